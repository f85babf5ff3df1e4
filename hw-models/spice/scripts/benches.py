"""The benches that the emulator is compared with, and their stimuli."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from .ngspice import HERE, Corner, Waveform, simulate
from .sources import SPIKE_US, poisson_starts, pulses, source, weight_bits


def poisson_train(rate_hz: int, seed: int) -> str:
    """Give 0.8 s of spikes on the grid, and the 1 ms pulses that they make."""
    starts = poisson_starts(rate_hz, seed, 800_000)
    return pulses("spike", starts, SPIKE_US) + pulses("pulse", starts, 1000)


def isolated_and_retriggering_spikes() -> str:
    """Give two lone spikes, pairs 0.1, 0.5, 0.9 and 1.1 ms apart, and a burst of five."""
    singles = [1000, 5000]
    pairs = [9000, 9100, 13000, 13500, 17000, 17900, 21000, 22100]
    return pulses("spike", [*singles, *pairs, *range(25000, 28000, 600)], SPIKE_US)


def every_code() -> str:
    """Step the weight from -63 to 63, 1 ms a code."""
    return weight_bits(list(range(-63, 64)), 1000)


def comparator_grid() -> str:
    """Step the membrane current up and down by turns, 1 ms a point, at one weight after another."""
    currents = [(6.8 + 0.11 * step) * 1e-9 for step in range(41)]
    weights = [-63, -42, -21, -8, -1, 0, 1, 8, 21, 42, 63]
    points = [current for row in range(len(weights)) for current in (currents[::-1] if row % 2 else currents)]
    membrane = source("vmem mem 0", [(step * 1000, current * 1e9) for step, current in enumerate(points)], edge_us=10)
    return membrane + weight_bits(weights, len(currents) * 1000)


def offset_weights() -> str:
    """Hold the lowest, the middle and the highest weight for one sweep each."""
    return weight_bits([-63, 0, 63], 2_000_000)


def regular_train() -> str:
    """Give 60 spikes at 200 Hz, the first at 4 ms."""
    return pulses("spike", list(range(4000, 300_000, 5000)), SPIKE_US)


@dataclass(frozen=True)
class Bench:
    """A netlist in benches/, and the sources that it includes as stimulus.spice."""

    netlist: str
    stimulus: Callable[[], str]

    def simulate(self, corner: Corner) -> Waveform:
        """Run it in ngspice."""
        return simulate((HERE / "benches" / f"{self.netlist}.cir").read_text(), self.stimulus(), corner)


BENCHES = {
    "pulse-extender": Bench("pulse-extender", isolated_and_retriggering_spikes),
    **{
        f"dpi-{side}-{rate_hz}hz-{use}": Bench(f"dpi-{side}", partial(poisson_train, rate_hz, rate_hz + draw))
        for side in ("exc", "inh")
        for rate_hz in (100, 300)
        for draw, use in enumerate(("fit", "held-out"))
    },
    "dac": Bench("dac", every_code),
    "comparator-grid": Bench("comparator-grid", comparator_grid),
    "comparator-offset": Bench("comparator-offset", offset_weights),
    "closed-loop": Bench("closed-loop", regular_train),
}
