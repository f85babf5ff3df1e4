"""A firmware and its options, as plain values that the native module reads and that can travel to a worker."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, TypeAlias, TypedDict

import numpy as np

from . import _native
from ._errors import ConfigurationError
from ._input import AnyInput, AnyPath, Input, RecordingOptions, make_input, require_known
from ._results import Imported
from ._toml import Writer, with_implied

Firmware: TypeAlias = AnyPath | Mapping[str, Any] | Imported
Engine: TypeAlias = Literal["fast", "reference"]

# A dict is read as if it were this file in the current folder.
_DICT_FIRMWARE = "<firmware>"
_MOST_THREADS = 1024


class Options(TypedDict, total=False):
    """The keywords of every call that takes a firmware. They are the command line's options."""

    input: AnyInput | None
    recording: RecordingOptions
    loop: int
    keep_origin: bool
    duration: str | None
    seed: int | None
    chip_seed: int | None
    corner: str | None
    set: Mapping[str, Any]
    threads: int | None
    engine: Engine


@dataclass
class Job:
    firmware: Path
    files: list[tuple[Path, bytes]] = field(repr=False)
    overrides: list[str]
    input: Input
    duration: str | None
    seed: int | None
    chip_seed: int | None
    corner: str | None
    threads: int | None
    is_reference: bool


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
    require_known("option", options, Options.__annotations__)
    writer = Writer()
    if isinstance(firmware, Imported):
        writer.files = [(folder / path, contents) for path, contents in firmware._files]
        firmware = firmware._path
    elif isinstance(firmware, Mapping):
        text = writer.document(firmware)
        firmware = _DICT_FIRMWARE
        writer.files = [(folder / path, contents) for path, contents in [*writer.files, (Path(firmware), text)]]
    overrides = settings(writer, {**_implied_by(over or {}), **options.get("set", {})})
    for key, values in (over or {}).items():
        overrides.append(f"{key}={''.join(writer.setting(key, value) + ',' for value in values)}")
    duration = options.get("duration")
    return Job(
        firmware=folder / firmware,
        files=writer.files,
        overrides=overrides,
        input=job_input(options, folder),
        duration=None if duration is None else str(duration),
        seed=optional_in_range("seed", options.get("seed"), 0, 2**64 - 1),
        chip_seed=optional_in_range("chip_seed", options.get("chip_seed"), 0, 2**64 - 1),
        corner=options.get("corner"),
        threads=thread_count(options.get("threads")),
        is_reference=is_reference(options.get("engine", "fast")),
    )


def with_files(job: Job, *, corners: bool = False) -> Job:
    """The same job, holding the firmware's files as they are now, so that it needs them on no disk."""
    held = {path for path, _ in job.files}
    paths = sorted(path for path in _native.firmware_files(job, corners) if path not in held and path.is_file())
    return replace(job, files=[*job.files, *((path, path.read_bytes()) for path in paths)])


def job_input(options: Options, folder: Path) -> Input:
    given = make_input(options.get("input"), options.get("recording", {}), folder)
    given.loops = in_range("loop", options.get("loop", 1), 1, 2**32 - 1)
    given.keep_origin = options.get("keep_origin", False)
    return given


def _implied_by(over: Mapping[str, Sequence[Any]]) -> dict[str, Any]:
    """The settings that swept arrays imply, which are the same for all points."""
    implied: dict[str, Any] = {}
    for key, values in over.items():
        for name, setting in (entry for value in values for entry in with_implied({key: value}).items()):
            if name != key and implied.setdefault(name, setting) != setting:
                raise ConfigurationError(f"error: the matrices for `{key}` differ in shape")
    return implied


def settings(writer: Writer, values: Mapping[str, Any]) -> list[str]:
    return [f"{key}={writer.setting(key, value)}" for key, value in with_implied(values).items()]


def plain_settings(what: str, values: Mapping[str, Any] | None) -> list[str]:
    """The settings of a command that takes no files in memory."""
    writer = Writer()
    overrides = settings(writer, values or {})
    if writer.files:
        raise ConfigurationError(f"error: {what} takes weights and chip models only as files\n  try: give a path")
    return overrides


def thread_count(threads: int | None) -> int | None:
    return optional_in_range("threads", threads, 1, _MOST_THREADS)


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
