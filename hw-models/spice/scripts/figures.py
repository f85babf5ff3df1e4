"""Single figures of the blocks: the DPI's slope and leakage, the pulse's trip point, and the limits."""

import math
from collections.abc import Iterable
from itertools import takewhile

from .dac import BINARY_CODES, deliver
from .ngspice import TYPICAL, VDD, Corner, Failure, measure
from .sources import SPIKE_US, pulses, source, wired_bits

# The blocks' capacitors, in farads.
DPI_CAPACITANCE = 2e-12
PULSE_CAPACITANCE = 1e-12

# Tolerances fit for nanoamperes, which spare most of the steps on logic edges.
COARSE = ".option abstol=1e-14 chgtol=1e-15 vntol=1e-6"

# A limit is where a block's error reaches this share.
LIMIT_ERROR = 0.1


def thermal_voltage(corner: Corner) -> float:
    """Give kT/q."""
    return 8.617333e-5 * (273.15 + corner.celsius)


def ladder(low: float, high: float) -> list[float]:
    """Give the values 1, 2 and 5 of each decade from `low` to `high`."""
    values = (float(f"{digit}e{power}") for power in range(-15, 7) for digit in (1, 2, 5))
    return [value for value in values if low <= value <= high]


def last_good(what: str, trials: Iterable[tuple[float, float]]) -> float:
    """Give the last of the values before the first whose relative error is beyond the limit."""
    good = [value for value, _ in takewhile(lambda trial: abs(trial[1]) <= LIMIT_ERROR, trials)]
    if not good:
        raise Failure(f"{what} is more than {LIMIT_ERROR:.0%} off at every value that was tried")
    return good[-1]


def pulse_width(current: float, corner: Corner) -> float:
    """Give the pulse extender's width at a bias current."""
    circuit = f"{pulses('spike', [10], SPIKE_US)}xextender spike pulse pulse_extender i_width={current}"
    end_s = 1e-5 + VDD * PULSE_CAPACITANCE / current
    wave = measure("The pulse's width", circuit, f"tran {end_s / 500} {end_s}", ["pulse"], corner)
    return wave.edges("pulse", rising=False)[0] - wave.edges("pulse", rising=True)[0]


def dpi_time_constant(i_tau: float, corner: Corner = TYPICAL) -> float:
    """Give the time in which the DPI's current falls by e, after one pulse has raised it to about 100 pA."""
    rough_s = DPI_CAPACITANCE * thermal_voltage(corner) / 0.75 / i_tau
    start_us = round(rough_s * 1e5)
    circuit = f"""{pulses("pulse", [start_us], 100)}
xsynapse {wired_bits(3)} pulse out excitatory i_unit=10n i_tau={i_tau} i_gain=5p
vmeter out 0 0.5
{COARSE}"""
    wave = measure("The DPI's decay", circuit, f"tran {rough_s / 100} {2 * rough_s}", ["i(vmeter)"], corner)
    return rough_s / math.log(wave.at("i(vmeter)", 0.6 * rough_s) / wave.at("i(vmeter)", 1.6 * rough_s))


def dpi_kappa() -> float:
    """Give the slope factor that makes C U_T / (kappa I_tau) the time constant at 20 pA."""
    return DPI_CAPACITANCE * thermal_voltage(TYPICAL) / (20e-12 * dpi_time_constant(20e-12))


def dpi_leakage(corner: Corner) -> float:
    """Give the current of a DPI that has had no input."""
    circuit = f"xsynapse {wired_bits(1)} 0 out excitatory i_tau=20p i_gain=5p\nvmeter out 0 0.5"
    return measure("The DPI at rest", circuit, "tran 1m 10m", ["i(vmeter)"], corner).at("i(vmeter)", 0.01)


def least_i_tau(kappa: float) -> float:
    """Give the least I_tau at which the DPI's time constant keeps to its formula."""
    charge = DPI_CAPACITANCE * thermal_voltage(TYPICAL) / kappa
    trials = ((it, dpi_time_constant(it) * it / charge - 1) for it in reversed(ladder(1e-14, 1e-11)))
    return last_good("the DPI's time constant", trials)


def least_bias() -> float:
    """Give the least current that a pFET mirror copies."""

    def error(current: float) -> float:
        circuit = f"""xbias gate pfet_bias current={current} w=2 l=2
xcopy out gate vdd vdd sky130_fd_pr__pfet_01v8 w=2 l=2
vmeter out 0 1.3"""
        return measure("A bias' mirror", circuit, "tran 1u 2u", ["i(vmeter)"]).at("i(vmeter)", 1e-6) / current - 1

    return last_good("a bias' mirror", ((it, error(it)) for it in reversed(ladder(1e-15, 1e-11))))


def greatest_bias() -> float:
    """Give the greatest unit current at which the DAC's highest code keeps its current."""
    trials = ((it, deliver(it, 100, [63])[0].charge / (63 * it * 100e-6) - 1) for it in ladder(1e-8, 1e-4))
    return last_good("the DAC's current", trials)


def shortest_dac_pulse(current: float) -> float:
    """Give the shortest pulse in which every bit delivers its charge at a unit current."""

    def error(width_us: float) -> float:
        delivered = deliver(current, width_us, BINARY_CODES)
        return max(abs(it.charge / (it.code * it.current * it.width) - 1) for it in delivered)

    return 1e-6 * last_good("the DAC's charge", ((it, error(it)) for it in reversed(ladder(0.2, 20))))


def comparator_delay() -> float:
    """Give the comparators' longest time to decide, as the membrane jumps between the middles of up, hold and down."""
    levels = [9, 8.2, 9, 9.8, 9, 8.2, 9.8, 8.2]
    circuit = f"""{source("vmem mem 0", [(step * 1000, level) for step, level in enumerate(levels)])}
gmem plus 0 mem 0 1n
irest minus 0 9n
xcomparators plus minus inc sl comparators i_sl=0.4n
{COARSE}"""
    wave = measure("The comparators' delay", circuit, f"tran 10u {len(levels)}m", ["inc", "sl"])
    edges = [edge for name in ("inc", "sl") for rising in (True, False) for edge in wave.edges(name, rising=rising)]
    return max(edge % 1e-3 for edge in edges)
