"""What a run yields, and what the benchmark makes of it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Population:
    neurons: int
    rate_hz: float


@dataclass(frozen=True)
class Sample:
    """One run. `seconds` is the time of its loop alone. A peer fills in what it can tell."""

    seconds: float
    populations: Mapping[str, Population]
    late_or_dropped: int = 0
    # The neurons' spikes, from a simulator that must give exactly the chip's.
    spikes: int | None = None
    synaptic_events: int = 0
    weight_updates: int = 0
    digest: str = ""
    peak_bytes: int = 0
    delivered: int = 0


@dataclass(frozen=True)
class Contender:
    """A simulator in one configuration, ready to run one workload."""

    name: str
    run: Callable[[], Sample]


@dataclass(frozen=True)
class Result:
    """One line of the table. A figure that has no mark has `passed` None."""

    workload: str
    measure: str
    value: float
    shown: str
    mark: str = ""
    passed: bool | None = None


def table(results: Sequence[Result]) -> str:
    """The results in Markdown, padded to read well on a terminal too."""
    verdicts = {True: "pass", False: "MISS", None: ""}
    rows = [("Workload", "Measure", "Measured", "Mark", "Result")]
    rows += [(each.workload, each.measure, each.shown, each.mark, verdicts[each.passed]) for each in results]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [[cell.ljust(width) for cell, width in zip(row, widths, strict=True)] for row in rows]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
