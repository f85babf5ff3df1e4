"""The neuron's threshold, leak and refractory period, as its firing shows them."""

from typing import NamedTuple

from .figures import COARSE
from .ngspice import Corner, Failure, measure

CAPACITANCE = 2e-12
THRESHOLD = 0.9
LEAK = 100e-12
REFRACTORY_BIAS = 0.75e-9


class Neuron(NamedTuple):
    """What gives the interval `refractory + CAPACITANCE threshold / (I - leak)`, in SI units."""

    threshold: float
    leak: float
    refractory: float


def interval(current: float, corner: Corner) -> float:
    """Give the time between the second and the third spike under a steady current."""
    circuit = f"""iinput vdd mem {current}
vthreshold threshold 0 {THRESHOLD}
xneuron mem threshold spike neuron i_leak={LEAK} i_refractory={REFRACTORY_BIAS}
.ic v(mem)=0.8 v(xneuron.xrefractory.ramp)=1.8
{COARSE}"""
    end_s = 2.9 * (1.3e-3 + CAPACITANCE * THRESHOLD / (current - LEAK))
    wave = measure("The neuron's interval", circuit, f"tran {end_s / 2000} {end_s}", ["spike"], corner)
    spikes = wave.edges("spike", rising=True)
    if len(spikes) < 3:
        raise Failure(f"the neuron fires {len(spikes)} times in {end_s:.3g} s of {current:g} A at {corner.name}")
    return spikes[2] - spikes[1]


def fit_neuron(corner: Corner) -> Neuron:
    """Solve the formula for the intervals at three currents."""
    low, middle, high = 200e-12, 700e-12, 7e-9
    slow, usual, fast = (interval(current, corner) for current in (low, middle, high))
    # The ratio of the intervals' differences has neither the threshold nor the refractory period in it.
    ratio = (slow - usual) / (usual - fast) * (high - middle) / (middle - low)
    leak = (ratio * low - high) / (ratio - 1)
    charge = (usual - fast) / (1 / (middle - leak) - 1 / (high - leak))
    return Neuron(charge / CAPACITANCE, leak, fast - charge / (high - leak))
