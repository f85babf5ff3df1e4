"""The commands that run or judge a firmware or a bench."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypedDict, Unpack

from . import _native
from ._input import AnyPath, require_known
from ._job import (
    Engine,
    Firmware,
    Options,
    in_range,
    is_reference,
    make_job,
    optional_in_range,
    optional_path,
    plain_settings,
    thread_count,
)
from ._results import Result, Run, announced


class TraceOptions(TypedDict, total=False):
    """A waveform or a packet trace of a run. The keys are the command line's options, with `start` for `--from`."""

    vcd: AnyPath
    signals: str | Iterable[str]
    packets: AnyPath
    start: str
    until: str


@dataclass
class Keeping:
    traces: bool
    leave_out: list[str]
    resume: bool
    checkpoint_every: str | None
    vcd: Path | None
    signals: list[str]
    packets: Path | None
    start: str | None
    until: str | None


@dataclass
class BenchJob:
    bench: Path
    data: Path | None
    overrides: list[str]
    is_reference: bool
    threads: int | None = None


def run(
    firmware: Firmware,
    *,
    traces: bool = True,
    leave_out: str | Iterable[str] = (),
    out: AnyPath | None = None,
    force: bool = False,
    resume: bool = False,
    checkpoint_every: str | None = None,
    cycles: TraceOptions | None = None,
    **options: Unpack[Options],
) -> Run:
    """Emulates a firmware, given as a path or a dict, or an image that `compile` wrote, from start to end.

    Without `traces`, spikes and probes are not kept, and memory doesn't grow with the run. `out` is a folder for the
    command line's files, and `force` lets them replace earlier ones. `resume` carries on from the checkpoint there,
    and needs `traces=False`. `leave_out` names populations whose spikes are only counted. `cycles` asks for a
    waveform or a packet trace.
    """
    cycles = cycles or {}
    require_known("key of `cycles`", cycles, TraceOptions.__annotations__)
    keeping = Keeping(
        traces=traces,
        leave_out=_names(leave_out),
        resume=resume,
        checkpoint_every=checkpoint_every,
        vcd=optional_path(cycles.get("vcd")),
        signals=_names(cycles.get("signals", ())),
        packets=optional_path(cycles.get("packets")),
        start=cycles.get("start"),
        until=cycles.get("until"),
    )
    shown, arrays, native = _native.run(make_job(firmware, options), (optional_path(out), force), keeping)
    return announced(Run(shown, arrays, native, traces))


def _names(given: str | Iterable[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(given)


def compile(
    firmware: Firmware,
    *,
    out: AnyPath | None = None,
    force: bool = False,
    vectors: bool = False,
    **options: Unpack[Options],
) -> Result:
    """Says what a firmware uses of the chip, and how each setting was rounded.

    `out` is a folder for the image, which `run` takes in place of a firmware. `vectors` adds test vectors for the RTL.
    """
    return announced(Result(_native.compile(make_job(firmware, options), (optional_path(out), force), vectors)))


def cosim(
    firmware: Firmware | None = None,
    *,
    random: int = 0,
    rtl: AnyPath | None = None,
    out: AnyPath | None = None,
    force: bool = False,
    **options: Unpack[Options],
) -> Result:
    """Runs a firmware, an image or a saved case against the RTL, or against your own in the folder `rtl`.

    `random` also runs that many random cases, chosen by `seed`: on the firmware's chip, or without a firmware on two
    small chips. It needs Verilator.
    """
    if firmware is None:
        require_known("option without a firmware", options, ["seed", "threads"])
    job = None if firmware is None else make_job(firmware, options)
    seed = optional_in_range("seed", options.get("seed"), 0, 2**64 - 1) or 0
    cases = in_range("random", random, 0 if job else 1, 2**32 - 1), seed, thread_count(options.get("threads"))
    return announced(Result(_native.cosim(job, (optional_path(out), force), optional_path(rtl), cases)))


def check(
    firmware: Firmware,
    *,
    chips: int = 0,
    margins: bool = False,
    mutants: bool = False,
    corners: bool = False,
    out: AnyPath | None = None,
    force: bool = False,
    **options: Unpack[Options],
) -> Result:
    """Judges a firmware by the sign-off rules. `summary["findings"]` says what is wrong.

    `chips` also runs that many mismatched chips, for the yield. `margins` also finds the slowest clock and the
    shallowest FIFOs that pass, and the headroom. `mutants` also breaks the firmware in each standard way, and fails if
    a mutant still passes. `corners` also judges every corner of the chip model.
    """
    job, chips = make_job(firmware, options), in_range("chips", chips, 0, 2**32 - 1)
    return announced(Result(_native.check(job, (optional_path(out), force), chips, margins, mutants, corners)))


def diff(a: Firmware, b: Firmware, **options: Unpack[Options]) -> Result:
    """Lists what differs between two firmwares, or folders of `run` or `check`. The result is true if nothing does.

    `summary["changes"]` has the list. The options apply to both firmwares.
    """
    return announced(Result(_native.diff(make_job(a, options), make_job(b, options))))


def compare(
    bench: AnyPath,
    *,
    data: AnyPath | None = None,
    set: Mapping[str, Any] | None = None,
    engine: Engine = "fast",
    out: AnyPath | None = None,
    force: bool = False,
) -> Result:
    """Holds the emulator against the circuit-level waveforms that a bench file names.

    `summary["signals"]` says how far each is. `data` replaces the folder of the waveforms.
    """
    job = BenchJob(Path(bench), optional_path(data), plain_settings("a bench", set), is_reference(engine))
    return announced(Result(_native.compare(job, (optional_path(out), force), fits=False)))


def calibrate(
    bench: AnyPath,
    *,
    data: AnyPath | None = None,
    set: Mapping[str, Any] | None = None,
    engine: Engine = "fast",
    threads: int | None = None,
    out: AnyPath | None = None,
    force: bool = False,
) -> Result:
    """Fits the parameters that a bench file names to its waveforms, and compares on those that it holds out."""
    overrides = plain_settings("a bench", set)
    job = BenchJob(Path(bench), optional_path(data), overrides, is_reference(engine), thread_count(threads))
    return announced(Result(_native.compare(job, (optional_path(out), force), fits=True)))


def reproduce(
    name: str | None = None,
    *,
    seed: int | None = None,
    set: Mapping[str, Any] | None = None,
    threads: int | None = None,
    out: AnyPath | None = None,
    force: bool = False,
) -> Result:
    """Runs one of the published experiments, or all of them, and holds each measure against its target."""
    seed, overrides = optional_in_range("seed", seed, 0, 2**64 - 1), plain_settings("an experiment", set)
    shown = _native.reproduce(name, (optional_path(out), force), seed, overrides, thread_count(threads))
    return announced(Result(shown))
