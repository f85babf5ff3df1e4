"""A chip that runs a few ticks at a time."""

import math
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import TIMED, named_columns, real, spikes_by_name, unpacked, whole
from ._errors import ConfigurationError, InputError
from ._input import AnyInput, AnyPath, Recording, RecordingOptions, make_input, packed_events, timed_spikes
from ._job import Firmware, Job, Options, in_range, make_job, with_files
from ._results import warn
from ._snapshot import Snapshot
from ._weights import Matrix, rounded_codes, synapse_records, weight_matrix

# This warning waits for the first step, because the camera may be fed before then.
_DARK_CAMERA = "the camera port has no input"
_MOST_CYCLES = 2**53


class Chip:
    """A chip with its firmware loaded, for closed loops. One thread may use it at a time.

    Values are in millivolts, nanoamperes and seconds. `neurons` are numbers, with a sheet's counted row by row, or a
    boolean mask of the population's shape.
    """

    tick_s: float
    """The time from one tick to the next."""

    def __init__(self, firmware: Firmware, **options: Unpack[Options]) -> None:
        # A reset, or a copy in another process, must find the recording from any current folder.
        job = make_job(firmware, options, folder=Path.cwd())
        warnings = self._load(job)
        self._recording = options.get("recording", {})
        # A pickled chip has the firmware's files as they are now.
        self._job = with_files(job)
        warn(warnings)

    def _load(self, job: Job) -> list[str]:
        self._native, self._job = _native.Chip(job), job
        self._populations, self.tick_s, self._clock_hz, _ = self._native.outline()
        self._has_stepped = False
        return self._warnings(dark=False)

    def _warnings(self, *, dark: bool) -> list[str]:
        return [text for text in self._native.outline()[3] if text.startswith(_DARK_CAMERA) == dark]

    def __getstate__(self) -> tuple[Job, RecordingOptions, Snapshot]:
        return self._job, self._recording, self.snapshot()

    def __setstate__(self, state: tuple[Job, RecordingOptions, Snapshot]) -> None:
        job, self._recording, snapshot = state
        self._load(job)
        self.restore(snapshot)

    @property
    def tick(self) -> int:
        """The ticks that have run."""
        return self._native.now()[0]

    @property
    def time_s(self) -> float:
        """The time that has passed on the chip."""
        return self._native.now()[1] / self._clock_hz

    @property
    def packets(self) -> dict[str, int]:
        """How many packets so far were `sent`, `delivered`, `late` or `dropped`, or are `in_flight`."""
        return dict(self._native.packets())

    def step(self, ticks: int = 1) -> dict[str, NDArray[np.void]]:
        """Runs some ticks, and gives their spikes as `Run.spikes` does. After Ctrl-C, the next step gives them."""
        if not self._has_stepped:
            self._has_stepped = True
            warn(self._warnings(dark=True))
        return spikes_by_name(self._populations, self._native.step(in_range("ticks", ticks, 0, _MOST_CYCLES)))

    def reset(self, input: AnyInput | None = None, *, recording: RecordingOptions | None = None) -> None:
        """Goes back to before the first tick, without compiling. With `input`, that is its input from now on.

        What was written, fed or learned is gone. The weights of `load_weights` stay.
        """
        if input is None and recording is not None:
            raise TypeError("`recording` says how to read an `input`, and none is given")
        if input is None:
            self._native.reset(None)
            return
        given = make_input(input, self._recording if recording is None else recording, Path.cwd())
        given.loops, given.keep_origin = self._job.input.loops, self._job.input.keep_origin
        earlier = self._warnings(dark=False)
        self._native.reset(given)
        self._job = replace(self._job, input=given)
        warn(text for text in self._warnings(dark=False) if text not in earlier)

    def snapshot(self) -> Snapshot:
        """All that the chip's future depends on, apart from its firmware and its input."""
        return Snapshot(self._native.snapshot())

    def restore(self, snapshot: Snapshot | bytes | AnyPath) -> None:
        """Carries on from a snapshot, or its file, of a chip with the same firmware, seeds and input."""
        if not isinstance(snapshot, Snapshot):
            snapshot = Snapshot(snapshot) if isinstance(snapshot, bytes) else Snapshot.load(snapshot)
        self._native.restore(snapshot._native)

    def load_weights(self, projection: str, weights: Matrix) -> None:
        """Loads new weights into a projection's synapses, between two ticks. They are rounded to its step.

        A matrix, dense or sparse, sets all the synapses. Records of `source`, `target`, and `weight` or `code` set
        those that they list. The wiring stays, so a weight for a pair without a synapse is refused.
        """
        codes, warnings = rounded_codes(projection, weights, self._native.synapses(projection))
        self._native.load_weights(projection, codes.tobytes())
        warn(warnings)

    def feed(self, input: AnyInput, *, origin_us: int | None = None) -> None:
        """Gives the chip more input: frames, events, a chunk from `read_recording`, or a dict by population.

        Frames follow those that still wait, and rasters start with the next tick. Events and spikes come at their
        times, on the chip's clock. `origin_us` is the event time stamp at which the chip started: 0, or for a chunk
        its recording's first. The first frames or events end the firmware's own recording or scene.
        """
        if isinstance(input, str | os.PathLike):
            raise InputError("error: a chip is fed arrays, and not files\n  try: feed it what `read_recording` gives")
        if isinstance(input, Recording):
            self._require_frame_rate(input)
            if origin_us is None and not self._job.input.keep_origin:
                origin_us = input.origin_us
            input = input.array
        if not isinstance(input, Mapping) and (columns := named_columns(input)) is not None:
            self._native.feed_events(packed_events(columns, self._job.input.reading.time_unit, origin_us or 0))
            return
        given = make_input(input, {}, Path())
        if given.frames is not None and given.frames[0][0] > 0:
            self._native.feed_frames(*given.frames)
        for population, shape, counts in given.rasters:
            self._native.feed_raster(population, shape, counts)
        for population, spikes in given.spikes:
            self.inject(population, unpacked(spikes, TIMED))

    def _require_frame_rate(self, chunk: Recording) -> None:
        stated, chosen = chunk.options.get("frame_rate"), self._job.input.reading.frame_rate
        rate_hz = self._native.frame_rate_hz() if chosen is None else _native.hertz("frame_rate", chosen)
        if stated is not None and rate_hz not in (None, chunk.frame_rate_hz):
            raise InputError(
                f"error: the frames were taken at {stated}, and the chip's camera port runs at {rate_hz} Hz\n"
                f'  try: make the chip with recording={{"frame_rate": "{stated}"}}'
            )

    def read(self, population: str, register: str) -> NDArray[np.float64]:
        """What `write` sets, or the DPI currents `excitatory` and `inhibitory`, in the population's shape."""
        return unpacked(self._native.read(population, register), "<f8").reshape(self._native.shape(population))

    def write(self, population: str, register: str, values: ArrayLike, neurons: ArrayLike | None = None) -> None:
        """Sets a key of the firmware's `[[writes]]` just before the next tick: one value, or one for each neuron."""
        members = self._members(population, neurons)
        self._native.write(population, register, _paired(members, "values", real("values", values)))

    def set_learning(self, projection: str, enabled: bool) -> None:
        """Switches a plastic projection's learning on or off, just before the next tick."""
        self._native.set_learning(projection, enabled)

    def set_pulse(self, projection: str, width_s: float) -> None:
        """Sets a projection's pulse width, just before the next tick. Its current stays, so its charge follows."""
        self._native.set_pulse(projection, width_s)

    def pulse(self, projection: str) -> float:
        """A projection's pulse width in seconds, as last set and rounded."""
        return self._native.pulse(projection)

    def inject(self, population: str, neurons: ArrayLike, time_s: ArrayLike | None = None) -> None:
        """Sends spikes of a `spikes` or `poisson` input into the port: now, or at later times of the chip.

        `neurons` can also be records with `neuron` and `time_s`, as `step` gives them.
        """
        if time_s is None and (columns := named_columns(neurons)) is not None:
            spikes = timed_spikes(columns)
            neurons, time_s = spikes["neuron"], spikes["time_s"]
        cycles = np.asarray(self._native.now()[1])
        if time_s is not None:
            nearest = np.floor(real("time_s", time_s).astype(float) * self._clock_hz + 0.5)
            cycles = whole("the cycles of time_s", nearest, 0, _MOST_CYCLES).astype(np.int64)
        self._native.inject(population, _paired(self._members(population, neurons), "time_s", cycles))

    def synapses(self, projection: str) -> NDArray[np.void]:
        """A projection's synapses now, as `Run.synapses` gives them."""
        return synapse_records(self._native.synapses(projection))

    def weights(self, projection: str) -> NDArray[np.float64]:
        """The same as a matrix, with a row for each source and a column for each target."""
        return weight_matrix(self._native.synapses(projection))

    def _members(self, population: str, neurons: ArrayLike | None) -> NDArray[np.int64]:
        shape = tuple(self._native.shape(population))
        if neurons is None:
            return np.arange(math.prod(shape)).reshape(shape)
        chosen = real("neurons", neurons)
        is_mask = chosen.dtype == bool
        if chosen.shape != shape if is_mask else chosen.ndim > 1:
            raise ConfigurationError(
                f"error: neurons has the shape {chosen.shape}\n  try: a list of numbers, or a mask of the shape {shape}"
            )
        return np.flatnonzero(chosen) if is_mask else whole("neurons", chosen, 0, math.prod(shape) - 1).astype(np.int64)


def _paired(members: NDArray[np.int64], what: str, values: NDArray[Any]) -> list[tuple[int, Any]]:
    """Each member with its value."""
    if values.shape not in ((), members.shape, (members.size,)):
        raise ConfigurationError(
            f"error: {what} has the shape {values.shape}\n  try: one number, or the shape {members.shape}"
        )
    return list(zip(members.ravel().tolist(), np.broadcast_to(values.ravel(), members.size).tolist(), strict=True))
