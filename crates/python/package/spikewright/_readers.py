"""Recordings and waveforms as arrays."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Unpack, overload

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import EVENT, unpacked
from ._errors import InputError
from ._input import AnyPath, Recording, RecordingOptions, make_reading
from ._job import in_range
from ._results import warn

# The native module reads about this many bytes at a time, so that Ctrl-C is heard in between.
_BATCH_BYTES = 1 << 22
_ALL = 2**63


@overload
def read_recording(path: AnyPath, *, chunk: None = None, **options: Unpack[RecordingOptions]) -> Recording: ...
@overload
def read_recording(path: AnyPath, *, chunk: int | str, **options: Unpack[RecordingOptions]) -> Iterator[Recording]: ...
def read_recording(
    path: AnyPath, *, chunk: int | str | None = None, **options: Unpack[RecordingOptions]
) -> Recording | Iterator[Recording]:
    """Reads a recording in any format, or a run's spikes.

    With `chunk` it gives one part after another, in memory that doesn't grow with the file. A chunk is a number of
    frames or events, or a time such as "10 ms". A chunk of time is empty if nothing falls in it.
    """
    source = _Pass(Path(path), options)
    warn(source.warnings)
    if chunk is None:
        return source.read(_ALL)
    if isinstance(chunk, str):
        return source.by_time(_native.seconds("chunk", chunk))
    return source.by_count(in_range("chunk", chunk, 1, _ALL))


class _Pass:
    """One pass over a recording."""

    def __init__(self, path: Path, options: RecordingOptions) -> None:
        self._reader = _native.Reader(path, make_reading(options))
        name, size, assumptions, self.warnings = self._reader.outline()
        rate_hz, self._span_us = self._reader.frame_rate_hz(), self._reader.span_us()
        # An assumption names the option that would settle it.
        known: RecordingOptions = {}
        if rate_hz is None and not any("--size" in text for text in assumptions):
            known["size"] = size
        if rate_hz is not None and not any("--frame-rate" in text for text in assumptions):
            known["frame_rate"] = f"{rate_hz!r} Hz"
        origin_us = self._span_us[0] if self._span_us else 0
        self._empty = Recording(np.zeros(0), name, size, rate_hz, origin_us, assumptions, known)

    def read(self, count: int, until_us: int | None = None) -> Recording:
        (width, height), has_frames = self._empty.size, self._empty.frame_rate_hz is not None
        stride = math.ceil(width / 8)
        each = stride * height if has_frames else EVENT.itemsize
        data = bytearray()
        while part := self._reader.read(min(count - len(data) // each, _BATCH_BYTES // each + 1), until_us):
            data += part
        array: NDArray[Any] = np.frombuffer(data, np.uint8 if has_frames else EVENT)
        if has_frames:
            array = np.unpackbits(array.reshape(-1, height, stride), axis=2, count=width, bitorder="little")
        return replace(self._empty, array=array)

    def by_count(self, count: int) -> Iterator[Recording]:
        while chunk := self.read(count):
            yield chunk

    def by_time(self, length_s: float) -> Iterator[Recording]:
        rate_hz, origin_us = self._empty.frame_rate_hz, self._empty.origin_us

        def before(chunks: int) -> int:
            """The frames or microseconds that start within so many chunks. A rounding error moves no border."""
            return math.ceil(chunks * length_s * (rate_hz or 1e6) * (1 - 1e-13))

        for done in itertools.count():
            if rate_hz is None:
                if self._span_us is None or origin_us + before(done) > self._span_us[1]:
                    return
                yield self.read(_ALL, min(origin_us + before(done + 1), _ALL - 1))
                continue
            wanted = before(done + 1) - before(done)
            chunk = self.read(wanted)
            if wanted and not chunk:
                return
            yield chunk


@dataclass(eq=False)
class Signal:
    """A voltage, a current or another quantity over time, in SI units."""

    times_s: NDArray[np.float64]
    values: NDArray[np.float64]
    unit: str | None
    """Such as "V" or "A", if the file gives one."""


class Waveform(Mapping[str, Signal]):
    """A file's signals, by name. Case counts only where two names differ in nothing else."""

    format: str
    steps: int
    """The number of runs in the file: 1 unless it is stepped."""

    def __init__(self, native: _native.Waveform) -> None:
        self._native = native
        self.format, self._names, self.steps, _ = native.outline()

    def signal(self, name: str, step: int | None = None) -> Signal:
        """In a stepped file the step, counted from 1, must be given."""
        times, values, unit = self._native.trace(name, None if step is None else in_range("step", step, 1, _ALL))
        return Signal(unpacked(times, "<f8"), unpacked(values, "<f8"), unit)

    def __getitem__(self, name: str) -> Signal:
        try:
            return self.signal(name)
        except InputError as error:
            if name in self:
                raise
            raise KeyError(str(error)) from None

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self._native.has(name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return f"<Waveform in {self.format}: {', '.join(self._names)}>"


def read_waveform(path: AnyPath) -> Waveform:
    """Reads a circuit simulator's or an oscilloscope's file, in any format."""
    native = _native.Waveform(Path(path))
    warn(native.outline()[3])
    return Waveform(native)
