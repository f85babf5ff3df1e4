"""A chip that runs a few ticks at a time."""

import math
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import SYNAPSE, real, spikes_by_name, unpacked, weight_matrix, whole
from ._errors import ConfigurationError
from ._job import Firmware, Options, in_range, make_job
from ._results import warn

_MOST_CYCLES = 2**53


class Chip:
    """A chip with its firmware loaded, for closed loops. One thread may use it at a time.

    Values are in millivolts, nanoamperes and seconds. `neurons` are numbers, with a sheet's counted row by row, or a
    boolean mask of the population's shape.
    """

    tick_s: float
    """The time from one tick to the next."""

    def __init__(self, firmware: Firmware, **options: Unpack[Options]) -> None:
        self._native = _native.Chip(make_job(firmware, options))
        self._populations, self.tick_s, self._clock_hz, warnings = self._native.outline()
        warn(warnings)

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
        return spikes_by_name(self._populations, self._native.step(in_range("ticks", ticks, 0, _MOST_CYCLES)))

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
        """Sends spikes of a `spikes` or `poisson` input into the port: now, or at later times of the chip."""
        cycles = np.asarray(self._native.now()[1])
        if time_s is not None:
            nearest = np.floor(real("time_s", time_s).astype(float) * self._clock_hz + 0.5)
            cycles = whole("the cycles of time_s", nearest, 0, _MOST_CYCLES).astype(np.int64)
        self._native.inject(population, _paired(self._members(population, neurons), "time_s", cycles))

    def synapses(self, projection: str) -> NDArray[np.void]:
        """A projection's synapses now, as `Run.synapses` gives them."""
        return unpacked(self._native.synapses(projection)[1], SYNAPSE)

    def weights(self, projection: str) -> NDArray[np.float64]:
        """The same as a matrix, with a row for each source and a column for each target."""
        return weight_matrix(*self._native.synapses(projection))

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
