"""What `input=` takes, as plain values that the native module reads and that can travel to a worker."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _native
from ._arrays import EVENT, TIMED, named_columns, real, records, whole
from ._errors import InputError

AnyPath: TypeAlias = str | os.PathLike[str]

_MOST_COUNT = 2**32 - 1
_MOST_US = 2**61
# A raster under this name goes to the input of the firmware's `[classifier]`.
_UNNAMED = ""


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
    raw_addresses: bool


@dataclass(eq=False)
class Recording:
    """A recording in memory, or a chunk of one. It can be an `input`, and `numpy.asarray` gives its `array`."""

    array: NDArray[Any] = field(repr=False)
    """Frames of 0s and 1s as (frames, rows, columns), or events in order of time with the fields `t` in microseconds,
    `x`, `y` and `p`. Row 0 is at the top."""
    format: str
    size: tuple[int, int]
    """The sensor's width and height."""
    frame_rate_hz: float | None
    """None for events."""
    origin_us: int
    """The time stamp of the whole recording's first event. Frames start at 0."""
    assumptions: list[str]
    """What the file left open, and how that was settled."""
    options: RecordingOptions = field(repr=False)
    """What is known of it and not assumed. As an `input`, it takes the rest from the firmware."""

    @property
    def frames(self) -> NDArray[np.uint8] | None:
        """The array, if it has frames."""
        return None if self.frame_rate_hz is None else self.array

    @property
    def events(self) -> NDArray[np.void] | None:
        """The array, if it has events."""
        return self.array if self.frame_rate_hz is None else None

    def __len__(self) -> int:
        return len(self.array)

    def __getitem__(self, index: Any) -> Any:  # noqa: ANN401 (as NumPy's)
        return self.array[index]

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.array, dtype) if copy else np.asarray(self.array, dtype)


AnyInput: TypeAlias = AnyPath | ArrayLike | Recording | Mapping[str, ArrayLike]


@dataclass
class Reading:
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
    raw_addresses: bool = False


@dataclass(repr=False)
class Input:
    reading: Reading
    path: Path | None = None
    frames: tuple[tuple[int, ...], bytes] | None = None
    events: bytes | None = None
    rasters: list[tuple[str, tuple[int, ...], bytes]] = field(default_factory=list)
    spikes: list[tuple[str, bytes]] = field(default_factory=list)
    loops: int = 1
    keep_origin: bool = False

    def size(self) -> int:
        """The bytes of its arrays."""
        arrays = [*([self.frames] if self.frames else []), *self.rasters, *self.spikes]
        return len(self.events or b"") + sum(len(array[-1]) for array in arrays)


def make_reading(options: RecordingOptions) -> Reading:
    require_known("recording option", options, RecordingOptions.__annotations__)
    return Reading(**options)


def make_input(source: AnyInput | None, options: RecordingOptions, folder: Path) -> Input:
    """A path starts from `folder`."""
    if isinstance(source, Recording):
        return make_input(source.array, {**source.options, **options}, folder)
    given = Input(make_reading(options))
    if source is None or isinstance(source, str | os.PathLike):
        given.path = None if source is None else folder / source
    elif isinstance(source, Mapping):
        require_known("recording option for rasters", options, ["frame_rate"])
        for population, spikes in source.items():
            _add_population(given, population, spikes)
    elif (columns := named_columns(source)) is not None and "neuron" in columns:
        _add_population(given, _UNNAMED, source)
    elif columns is not None:
        require_known("recording option for events in memory", options, ["size", "flip", "time_unit", "clock_steps"])
        given.events = packed_events(columns, given.reading.time_unit)
    else:
        require_known("recording option for spikes in memory", options, ["frame_rate"])
        counts = whole("spikes", source, 0, _MOST_COUNT, InputError)
        if counts.ndim == 3 and counts.max(initial=0) <= 1:
            given.frames = counts.shape, counts.astype(np.uint8, copy=False).tobytes()
        else:
            _add_population(given, _UNNAMED, counts)
    return given


def _add_population(given: Input, population: object, spikes: Any) -> None:  # noqa: ANN401 (any library's array)
    if not isinstance(population, str):
        raise InputError(f"error: the input has the key {population!r}\n  try: give the names of input populations")
    columns = named_columns(spikes)
    if columns is not None and (isinstance(spikes, np.ndarray | Mapping) or "neuron" in columns):
        given.spikes.append((population, timed_spikes(columns).tobytes()))
        return
    dense = spikes.toarray() if hasattr(spikes, "toarray") else spikes
    counts = whole(f"the counts for `{population}`", dense, 0, _MOST_COUNT, InputError)
    given.rasters.append((population, counts.shape, counts.astype("<u4").tobytes()))


def timed_spikes(columns: Mapping[str, NDArray[Any]]) -> NDArray[np.void]:
    """`TIMED` records of spikes such as `Run.spikes` gives."""
    if not {"time_s", "neuron"} <= set(columns):
        raise InputError(f"error: the spikes have the fields {', '.join(columns)}\n  try: give time_s and neuron")
    if not np.all(columns.get("on", True)):
        raise InputError("error: some spikes turn a binary neuron off\n  try: give only `spikes[spikes['on']]`")
    neurons = whole("the spikes' neurons", columns["neuron"], 0, 2**32 - 1, InputError)
    return records(TIMED, real("the spikes' times", columns["time_s"], InputError), neurons)


def packed_events(columns: Mapping[str, NDArray[Any]], time_unit: str | None, origin_us: int = 0) -> bytes:
    """`EVENT` records of columns that have any of the names that the file readers know."""
    roles = {name: _native.column_role(name) for name in columns}
    found = {role[0]: name for name, role in roles.items() if role is not None}
    unknown = [name for name, role in roles.items() if role is None]
    shapes = {column.shape for column in columns.values()}
    # A field that is not known may be the one that is missing.
    is_clear = len(found) + len(unknown) == len(columns) and (len(found) == len("txyp") or not unknown)
    if not is_clear or not {"x", "t"} <= set(found) or [len(shape) for shape in shapes] != [1]:
        raise InputError(
            f"error: the events have the shape {max(shapes, default=())} and the fields {', '.join(columns)}\n"
            "  try: give one row of events with one field each for x and t, and for y and p if the sensor has them"
        )
    packed = np.zeros(len(columns[found["t"]]), EVENT)
    _, named_unit = roles[found["t"]] or ("t", None)
    packed["t"] = _microseconds(columns[found["t"]], time_unit or named_unit) - origin_us
    for axis in {"x", "y"}.intersection(found):
        packed[axis] = whole(f"the events' {axis}", columns[found[axis]], 0, 2**16 - 1, InputError)
    packed["p"] = whole("the events' p", columns[found["p"]], -1, 1, InputError) > 0 if "p" in found else True
    return packed.tobytes()


def _microseconds(times: NDArray[Any], unit: str | None) -> NDArray[np.int64]:
    """Times in a stated unit are rounded, as those in a file are."""
    if unit is not None:
        times, unit_us = real("the events' t", times, InputError), _native.unit_us(unit)
        if times.dtype.kind in "iu" and unit_us < 1:
            # Nanoseconds since 1970 have more digits than a float.
            ticks = round(1 / unit_us)
            times = (times.astype(np.int64) + ticks // 2) // ticks
        else:
            times = np.floor(times.astype(float) * unit_us + 0.5)
    what = "the events' t, in microseconds unless `time_unit` says otherwise,"
    return whole(what, times, -_MOST_US, _MOST_US, InputError).astype(np.int64)


def require_known(what: str, given: Mapping[str, object], known: Iterable[str]) -> None:
    for name in given:
        if name not in known:
            raise TypeError(f"`{name}` is no {what}; those are {', '.join(known)}")
