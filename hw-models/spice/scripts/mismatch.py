"""Monte Carlo runs of the blocks, which give the chip model's spreads."""

import math
import statistics
from collections.abc import Iterator

from . import neuron
from .figures import COARSE
from .ngspice import Corner, Waveform, measure
from .sources import SPIKE_US, pulses

# Loading slows with the square of the transistors, so the 64 copies of a block are spread over several runs.
RUNS = 8
COPIES = 8


def copies(title: str, shared: str, each: str, analysis: str, signals: list[str]) -> Iterator[Waveform]:
    """Run mismatched copies of `each`, in which # is the copy's number, and give each one's signals."""
    for seed in range(1, RUNS + 1):
        numbers = [str(number) for number in range(COPIES)]
        circuit = "\n".join([shared, COARSE, *(each.replace("#", number) for number in numbers)])
        names = [signal.replace("#", number) for number in numbers for signal in signals]
        wave = measure(title, circuit, analysis, names, Corner(mismatch_seed=seed))
        for first in range(1, len(wave.names), len(signals)):
            yield Waveform(["time", *signals], [[row[0], *row[first : first + len(signals)]] for row in wave.rows])


def spread(values: list[float]) -> float:
    """Give the standard deviation over the mean."""
    return statistics.stdev(values) / abs(statistics.mean(values))


def dpi() -> dict[str, float]:
    """Give the spreads of the time constant, and of the peak current, which I_tau doesn't change."""
    each = """ginput# in# 0 pulse 0 {100n / 1.8}
xdpi# in# out# dpi_wide i_tau=20p i_gain=2p
vmeter# out# 0 0.5"""
    taus, peaks = [], []
    for wave in copies("Mismatched DPIs", pulses("pulse", [100], 100), each, "tran 50u 4m", ["i(vmeter#)"]):
        early, late = (wave.at("i(vmeter#)", time_s) for time_s in (1e-3, 4e-3))
        taus.append(3e-3 / math.log(early / late))
        peaks.append(early * math.exp(0.85e-3 / taus[-1]))
    return {"tau": spread(taus), "gain": spread(peaks)}


def dac() -> dict[str, float]:
    """Give the spreads of one unit beside the 32 of the top bit, and of a whole DAC, at 10 nA a unit."""
    each = """xdac# b0 0 0 0 0 b5 0 vdd out# vdd dac i_unit=10n
vmeter# 0 out# -0.7"""
    shared = pulses("b0", [100], 400) + pulses("b5", [500], 400)
    units, wholes = [], []
    for wave in copies("Mismatched DACs", shared, each, "tran 20u 0.9m", ["i(vmeter#)"]):
        wholes.append(wave.at("i(vmeter#)", 850e-6))
        units.append(wave.at("i(vmeter#)", 450e-6) / wholes[-1])
    return {"dac": spread(units) / math.sqrt(1 + 1 / 32), "synapse": spread(wholes)}


def widths(current: float) -> float:
    """Give the spread of the pulse extender's width at a bias current."""
    each, end_s = f"xextender# spike pulse# pulse_extender i_width={current}", 1.8e-12 / current
    runs = copies("Mismatched pulses", pulses("spike", [1], SPIKE_US), each, f"tran {end_s / 200} {end_s}", ["pulse#"])
    return spread([wave.edges("pulse#", rising=False)[0] - 1e-6 for wave in runs])


def neurons() -> dict[str, float]:
    """Give the spreads of the membrane's voltage at a spike, and of the leak that lowers it before the input starts."""
    shared = f"vthreshold threshold 0 {neuron.THRESHOLD}\n{pulses('drive', [1000], 5000)}"
    each = f"""ginput# vdd mem# drive 0 {{1n / 1.8}}
xneuron# mem# threshold spike# neuron i_leak={neuron.LEAK}
.ic v(mem#)=0.7 v(xneuron#.xrefractory.ramp)=1.8"""
    thresholds, leaks = [], []
    for wave in copies("Mismatched neurons", shared, each, "tran 5u 1.9m", ["mem#"]):
        thresholds.append(max(row[1] for row in wave.rows))
        leaks.append(wave.at("mem#", 0.2e-3) - wave.at("mem#", 0.9e-3))
    return {"threshold": spread(thresholds), "leak": spread(leaks)}


def bias() -> float:
    """Give the spread of a 2/2 pFET that copies 100 pA into a membrane."""
    each = """xbias# gate# pfet_bias current=100p w=2 l=2
xcopy# out# gate# vdd vdd sky130_fd_pr__pfet_01v8 w=2 l=2
vmeter# out# 0 0.5"""
    runs = copies("Mismatched biases", "", each, "tran 1u 2u", ["i(vmeter#)"])
    return spread([wave.at("i(vmeter#)", 1e-6) for wave in runs])


def comparator() -> float:
    """Give the spread of the current at which INC falls, over the 9 nA of a branch."""
    each = """gmem# plus# 0 mem 0 1n
irest# minus# 0 9n
xcomparators# plus# minus# inc# sl# comparators i_sl=0.4n"""
    runs = copies("Mismatched comparators", "vmem mem 0 pwl(0 1 0.24 25)", each, "tran 1m 0.24", ["inc#"])
    return statistics.stdev(100 * wave.edges("inc#", rising=False)[0] for wave in runs) / 9


def spreads() -> dict[str, float]:
    """Give every key of the chip model's [mismatch]."""
    timing = {"pulse": widths(7.5e-9), "refractory": widths(neuron.REFRACTORY_BIAS)}
    return {**neurons(), **dpi(), **dac(), "comparator": comparator(), **timing, "bias": bias()}
