"""The benches that the emulator is compared with, and their stimuli."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from .ngspice import HERE, Corner, simulate
from .sources import SPIKE_US, poisson_starts, pulses, source, weight_bits
from .traces import table, thin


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


def operating_point(seed: int, rate_hz: int, code: int, biases: str) -> str:
    """Give 120 ms of Poisson spikes, a code, and the currents of the DAC's unit, the extender, I_tau and I_gain."""
    names = ("unit_bias", "width_bias", "tau_bias", "gain_bias")
    parameters = " ".join(f"{name}={value}" for name, value in zip(names, biases.split(), strict=True))
    spikes = pulses("spike", poisson_starts(rate_hz, seed, 120_000), SPIKE_US)
    return f".param {parameters}\n{weight_bits([code], 1)}{spikes}"


# A rate, a code and four biases. hw-models/benches/synapse.toml has the same settings.
OPERATING_POINTS = {
    "fit-1": (200, 8, "9n 7.03125n 13.5p 2.25p"),
    "fit-2": (300, 48, "9n 9n 27p 9p"),
    "fit-3": (150, 3, "1.125n 2.25n 9p 18p"),
    "fit-4": (300, 20, "4.5n 27n 27p 4.5p"),
    "held-out-1": (200, 27, "4.5n 18n 18p 4.5p"),
    "held-out-2": (200, 5, "9n 4.5n 13.5p 9p"),
    "held-out-3": (250, 37, "18n 13.5n 27p 2.25p"),
    "fit-5": (200, 60, "13.5n 18n 18p 2.25p"),
}


def staircase() -> str:
    """Step the neuron's input through a decade, 40 ms a step."""
    return source("vinput input 0", [(step * 40_000, level) for step, level in enumerate([0.3, 0.5, 1, 2, 3])], 10)


def excitation_and_inhibition(seed: int, rates_hz: tuple[int, int]) -> str:
    """Give 0.5 s of two Poisson trains."""
    trains = zip(("exc_spike", "inh_spike"), rates_hz, (seed, seed + 1), strict=True)
    return "".join(pulses(node, poisson_starts(rate, draw, 500_000), SPIKE_US) for node, rate, draw in trains)


@dataclass(frozen=True)
class Bench:
    """A netlist in benches/, and the sources that it includes as stimulus.spice."""

    netlist: str
    stimulus: Callable[[], str]

    def record(self, corner: Corner, result: Path) -> float:
        """Run it in ngspice, write the result, and give the time that was simulated."""
        waveform = simulate((HERE / "benches" / f"{self.netlist}.cir").read_text(), self.stimulus(), corner)
        result.parent.mkdir(parents=True, exist_ok=True)
        result.write_text(table(waveform.names, thin(waveform.names, waveform.rows)))
        return waveform.rows[-1][0]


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
    **{
        f"synapse-{name}": Bench("synapse", partial(operating_point, seed, *point))
        for seed, (name, point) in enumerate(OPERATING_POINTS.items())
    },
    "neuron": Bench("neuron", staircase),
    "chain-driven": Bench("chain", partial(excitation_and_inhibition, 10, (300, 100))),
    "chain-balanced": Bench("chain", partial(excitation_and_inhibition, 20, (250, 220))),
    "chain-held-out-1": Bench("chain", partial(excitation_and_inhibition, 30, (350, 150))),
    "chain-held-out-2": Bench("chain", partial(excitation_and_inhibition, 40, (300, 200))),
}
