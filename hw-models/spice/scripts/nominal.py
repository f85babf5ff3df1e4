"""The chip model's tables for the typical corner that say what is programmed, and within which limits."""

from . import figures, mismatch
from .chip_file import Table, number, quantity
from .ngspice import TYPICAL

# The pulse extender's bias for the default pulse of 100 us.
PULSE_BIAS = 7.5e-9
# The shortest pulse is sought at the greatest unit current at which the dead zone is checked.
FAST_UNIT_CURRENT = 100e-9


def sections() -> dict[str, Table]:
    """Measure the blocks, and give the tables by their names in the template."""
    kappa = figures.dpi_kappa()
    trip = figures.pulse_width(PULSE_BIAS, TYPICAL) * PULSE_BIAS / figures.PULSE_CAPACITANCE
    return {
        "dpi": {
            "capacitance": quantity(figures.DPI_CAPACITANCE, "F"),
            "thermal_voltage": quantity(figures.thermal_voltage(TYPICAL), "V"),
            "kappa": number(kappa, 3),
        },
        "pulse": {"capacitance": quantity(figures.PULSE_CAPACITANCE, "F"), "trip": quantity(trip, "V")},
        "limits": {
            "bias_current": [quantity(it, "A") for it in (figures.least_bias(), figures.greatest_bias())],
            "i_tau": quantity(figures.least_i_tau(kappa), "A"),
            "dac_pulse": quantity(figures.shortest_dac_pulse(FAST_UNIT_CURRENT), "s"),
            "comparator_pulse": quantity(figures.comparator_delay(), "s"),
        },
        "mismatch": {key: number(value, 2) for key, value in mismatch.spreads().items()},
    }
