"""The charge that the gated DAC delivers in a pulse, and the chip model's dead zone fitted to it."""

import math
import statistics
from typing import NamedTuple

from .ngspice import TYPICAL, Corner, measure
from .sources import pulses, weight_bits

# The DAC rests this long before each pulse. Its charge is counted from just before the pulse to just after it.
IDLE_US = 2000
MARGIN_US = 100

BINARY_CODES = [1, 2, 4, 8, 16, 32, 63]
# Unit currents in amperes, with pulse widths in microseconds.
FITTED = [(current, width) for current in (50e-12, 500e-12, 5e-9, 50e-9) for width in (2, 20)]
HELD_OUT = [(70e-12, 1000), (200e-12, 100), (1e-9, 10), (3e-9, 1), (2e-9, 300), (10e-9, 100), (25e-9, 40), (1e-7, 5)]


class Pulse(NamedTuple):
    """One pulse and its charge, in SI units."""

    current: float
    width: float
    code: int
    charge: float


class DeadZone(NamedTuple):
    """A code delivers `code (I width - lost_per_unit ln(1 + I / i_0)) - lost`."""

    lost: float
    lost_per_unit: float
    i_0: float


def deliver(current: float, width_us: float, codes: list[int], corner: Corner = TYPICAL) -> list[Pulse]:
    """Give each code one pulse, into a meter that holds the output at 0.7 V."""
    period_us = IDLE_US + width_us + 2 * MARGIN_US
    starts_us = [place * period_us + IDLE_US for place in range(len(codes))]
    circuit = f"""{weight_bits(codes, period_us)}{pulses("pulse", starts_us, width_us)}
xdac b0 b1 b2 b3 b4 b5 sign pulse out vdd dac i_unit={current}
vmeter 0 out -0.7
fcount 0 charge vmeter 1
ccount charge 0 1p
rcount charge 0 1e18
.ic v(charge)=0"""
    wave = measure("The DAC's charge", circuit, f"tran 100u {len(codes) * period_us}u", ["charge"], corner)

    def counted(time_us: float) -> float:
        return wave.at("charge", time_us * 1e-6) * 1e-12

    return [
        Pulse(current, width_us * 1e-6, code, counted(start + width_us + MARGIN_US) - counted(start - MARGIN_US))
        for code, start in zip(codes, starts_us, strict=True)
    ]


def fit_dead_zone(corner: Corner) -> DeadZone:
    """Fit each operating point's loss with a line in the code, and the lines' slopes with one in ln(I)."""
    lines = []
    for current, width_us in FITTED:
        losses = [
            it.code * it.current * it.width - it.charge for it in deliver(current, width_us, BINARY_CODES, corner)
        ]
        lines.append(statistics.linear_regression(BINARY_CODES, losses))
    per_unit = statistics.linear_regression([math.log(it) for it, _ in FITTED], [line.slope for line in lines])
    lost = statistics.median(line.intercept for line in lines)
    return DeadZone(lost, per_unit.slope, math.exp(-per_unit.intercept / per_unit.slope))


def held_out_table() -> str:
    """Give every code's charge at currents and widths that the fit doesn't see, as CSV."""
    rows = [it for current, width_us in HELD_OUT for it in deliver(current, width_us, list(range(1, 64)))]
    lines = [f"{it.current:g},{it.width:g},{it.code},{it.charge:.4e}\n" for it in rows]
    return "unit_current_a,pulse_s,code,charge_c\n" + "".join(lines)
