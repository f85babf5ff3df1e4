"""`run`, `check` and `compare`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Unpack

from . import _native
from ._errors import ConfigurationError
from ._job import AnyPath, Engine, Firmware, Options, in_range, is_reference, make_job, optional_path, settings
from ._results import Result, Run, announced
from ._toml import Writer


def run(
    firmware: Firmware,
    *,
    traces: bool = True,
    out: AnyPath | None = None,
    force: bool = False,
    resume: bool = False,
    **options: Unpack[Options],
) -> Run:
    """Emulates a firmware, given as a path or a dict, from start to end.

    Without `traces`, spikes and probes are not kept, and memory doesn't grow with the run. `out` is a folder for the
    command line's files, and `force` lets them replace earlier ones. `resume` carries on from the checkpoint there,
    and needs `traces=False`.
    """
    shown, arrays, native = _native.run(make_job(firmware, options), (optional_path(out), force), resume, traces)
    return announced(Run(shown, arrays, native, traces))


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
    writer = Writer()
    overrides = settings(writer, set or {})
    if writer.files:
        raise ConfigurationError("error: a bench takes weights and chip models only as files\n  try: give a path")
    shown = _native.compare(
        Path(bench), (optional_path(out), force), optional_path(data), overrides, is_reference(engine)
    )
    return announced(Result(shown))
