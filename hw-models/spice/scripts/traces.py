"""Writes a waveform in few rows and digits, so that it can be kept in the repository."""

import math

from .ngspice import Row

# A thinned waveform stays within this share of its range; logic levels matter less than edge times.
ANALOG_TOLERANCE = 2e-4
LOGIC_TOLERANCE = 0.02
LOGIC_SIGNALS = {"spike", "pulse", "strobe", "inc", "sl", "exc_spike", "inh_spike", "fired"}


def thin(names: list[str], rows: list[Row]) -> list[Row]:
    """Drop the rows that straight lines between the remaining ones reproduce within tolerance."""
    signals = range(1, len(names))
    slack = [
        (max(column) - min(column)) * (LOGIC_TOLERANCE if name in LOGIC_SIGNALS else ANALOG_TOLERANCE)
        for name, column in zip(names, zip(*rows, strict=True), strict=True)
    ]

    def slope(row: Row, signal: int, shift: float = 0) -> float:
        return (row[signal] + shift - kept[-1][signal]) / (row[0] - kept[-1][0])

    kept, previous = [rows[0]], rows[0]
    # For each signal, the slopes from the last kept row that pass near enough to every row since.
    low, high = [-math.inf] * len(names), [math.inf] * len(names)
    for row in rows[1:]:
        if not all(low[signal] <= slope(row, signal) <= high[signal] for signal in signals):
            kept.append(previous)
            low, high = [-math.inf] * len(names), [math.inf] * len(names)
        for signal in signals:
            low[signal] = max(low[signal], slope(row, signal, -slack[signal]))
            high[signal] = min(high[signal], slope(row, signal, slack[signal]))
        previous = row
    return [*kept, previous]


def table(names: list[str], rows: list[Row]) -> str:
    """Lay rows out as ngspice's wrdata does with a header and one time column, in fewer digits."""

    def field(name: str, value: float) -> str:
        if name == "time":
            return f"{value:.10g}"
        if name in LOGIC_SIGNALS:
            return f"{round(value, 2) + 0.0:g}"
        return f"{value:.5g}"

    return "".join(" ".join(line) + "\n" for line in [names, *(map(field, names, row) for row in rows)])
