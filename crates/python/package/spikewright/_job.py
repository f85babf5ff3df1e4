"""A firmware and its options, as plain values that the native module reads and that can travel to a worker."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeAlias, TypedDict

import numpy as np
from numpy.typing import NDArray

from ._arrays import packed_events, packed_frames
from ._errors import ConfigurationError
from ._toml import Writer

AnyPath: TypeAlias = str | os.PathLike[str]
Firmware: TypeAlias = AnyPath | Mapping[str, Any]
Engine: TypeAlias = Literal["fast", "reference"]

# A dict is read as if it were this file in the current folder.
_DICT_FIRMWARE = "<firmware>"
_MOST_THREADS = 1024


class RecordingOptions(TypedDict, total=False):
    """What a recording doesn't say about itself. The keys are the command line's options."""

    size: tuple[int, int]
    frame_rate: str
    flip: bool
    row_padding: int
    format: str
    axes: str
    stream: str
    columns: str
    time_unit: str
    clock_steps: str


class Options(TypedDict, total=False):
    """The keywords that `run`, `check`, `sweep` and `Chip` share. They are the command line's options."""

    input: AnyPath | NDArray[Any] | None
    recording: RecordingOptions
    loop: int
    duration: str | None
    seed: int | None
    chip_seed: int | None
    corner: str | None
    set: Mapping[str, Any]
    threads: int | None
    engine: Engine


@dataclass
class Recording:
    size: tuple[int, int] | None = None
    frame_rate: str | None = None
    flip: bool | None = None
    row_padding: int | None = None
    format: str | None = None
    axes: str | None = None
    stream: str | None = None
    columns: str | None = None
    time_unit: str | None = None
    clock_steps: str | None = None


@dataclass
class Job:
    firmware: Path
    files: list[tuple[Path, bytes]] = field(repr=False)
    overrides: list[str]
    recording: Recording
    loops: int
    duration: str | None
    seed: int | None
    chip_seed: int | None
    corner: str | None
    threads: int | None
    is_reference: bool
    input: Path | None = None
    frames: tuple[tuple[int, ...], bytes] | None = field(default=None, repr=False)
    events: bytes | None = field(default=None, repr=False)


@dataclass
class Grid:
    """A job whose overrides list values, and what else a sweep varies."""

    job: Job
    seeds: int | None
    chips: int | None
    has_corners: bool
    is_checked: bool


def make_job(
    firmware: Firmware, options: Options, over: Mapping[str, Sequence[Any]] | None = None, folder: Path = Path()
) -> Job:
    """The paths of the firmware and the input start from `folder`."""
    recording, writer = options.get("recording", {}), Writer()
    _require_known("option", options, list(Options.__annotations__))
    _require_known("recording option", recording, list(RecordingOptions.__annotations__))
    if isinstance(firmware, Mapping):
        text = writer.document(firmware)
        firmware = _DICT_FIRMWARE
        writer.files = [(folder / path, contents) for path, contents in [*writer.files, (Path(firmware), text)]]
    overrides = settings(writer, options.get("set", {}))
    for key, values in (over or {}).items():
        overrides.append(f"{key}={''.join(writer.setting(key, value) + ',' for value in values)}")
    duration = options.get("duration")
    job = Job(
        firmware=folder / firmware,
        files=writer.files,
        overrides=overrides,
        recording=Recording(**recording),
        loops=in_range("loop", options.get("loop", 1), 1, 2**32 - 1),
        duration=None if duration is None else str(duration),
        seed=optional_in_range("seed", options.get("seed"), 0, 2**64 - 1),
        chip_seed=optional_in_range("chip_seed", options.get("chip_seed"), 0, 2**64 - 1),
        corner=options.get("corner"),
        threads=optional_in_range("threads", options.get("threads"), 1, _MOST_THREADS),
        is_reference=is_reference(options.get("engine", "fast")),
    )
    _connect(job, options.get("input"), recording)
    job.input = job.input and folder / job.input
    return job


def settings(writer: Writer, values: Mapping[str, Any]) -> list[str]:
    return [f"{key}={writer.setting(key, value)}" for key, value in values.items()]


def is_reference(engine: Engine) -> bool:
    if engine not in ("fast", "reference"):
        raise ConfigurationError(f"error: there is no engine `{engine}`\n  try: fast or reference")
    return engine == "reference"


def in_range(name: str, value: int, low: int, high: int) -> int:
    if not isinstance(value, int | np.integer) or not low <= value <= high:
        raise ConfigurationError(f"error: `{name}` is {value!r}\n  try: a whole number from {low} to {high}")
    return int(value)


def optional_in_range(name: str, value: int | None, low: int, high: int) -> int | None:
    return None if value is None else in_range(name, value, low, high)


def optional_path(path: AnyPath | None) -> Path | None:
    return None if path is None else Path(path)


def _connect(job: Job, source: AnyPath | NDArray[Any] | None, recording: RecordingOptions) -> None:
    if source is None or isinstance(source, str | os.PathLike):
        job.input = optional_path(source)
    elif (array := np.asanyarray(source)).dtype.names:
        _require_known("recording option for events in memory", recording, ["size", "flip", "clock_steps"])
        job.events = packed_events(array)
    else:
        _require_known("recording option for spikes in memory", recording, ["frame_rate"])
        job.frames = packed_frames(array)


def _require_known(what: str, given: Mapping[str, object], known: list[str]) -> None:
    for name in given:
        if name not in known:
            raise TypeError(f"`{name}` is no {what}; those are {', '.join(known)}")
