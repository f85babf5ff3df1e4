"""The chip model's tables for the typical corner."""

from . import dac, figures, mismatch
from .chip_file import Table, number, quantity
from .ngspice import TYPICAL, Corner

# The pulse extender's bias for the default pulse of 100 us.
PULSE_BIAS = 7.5e-9
# The shortest pulse is sought at the greatest unit current at which the dead zone is checked.
FAST_UNIT_CURRENT = 100e-9


def dead_zone(corner: Corner) -> Table:
    """Give `dac.dead_zone`."""
    fit = dac.fit_dead_zone(corner)
    charges: Table = {"lost": quantity(fit.lost, "A/Hz"), "lost_per_unit": quantity(fit.lost_per_unit, "A/Hz")}
    return charges | {"i_0": quantity(fit.i_0, "A")}


def sections() -> dict[str, Table]:
    """Measure the blocks, and give the tables by their names in the template."""
    kappa = figures.dpi_kappa()
    side: Table = {
        "leakage": quantity(figures.dpi_leakage(TYPICAL), "A"),
        "i_s": quantity(figures.output_specific_current(), "A"),
    }
    trip = figures.pulse_width(PULSE_BIAS, TYPICAL) * PULSE_BIAS / figures.PULSE_CAPACITANCE
    return {
        "dpi": {
            "capacitance": quantity(figures.DPI_CAPACITANCE, "F"),
            "thermal_voltage": quantity(figures.thermal_voltage(TYPICAL), "V"),
            "kappa": number(kappa, 3),
            "excitatory": side,
            "inhibitory": side,
        },
        "pulse": {"capacitance": quantity(figures.PULSE_CAPACITANCE, "F"), "trip": quantity(trip, "V")},
        "dac": {"dead_zone": dead_zone(TYPICAL)},
        "limits": {
            "bias_current": [quantity(it, "A") for it in (figures.least_bias(kappa), figures.greatest_bias())],
            "dac_pulse": quantity(figures.shortest_dac_pulse(FAST_UNIT_CURRENT), "s"),
            "comparator_pulse": quantity(figures.comparator_delay(), "s"),
        },
        "mismatch": {key: number(value, 2) for key, value in mismatch.spreads().items()},
    }
