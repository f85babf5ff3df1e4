"""The simulators that Spikewright is measured against. A new one is a module here and a line in `PEERS`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from bench import workloads
from bench.ours import Spikewright
from bench.peers import brian, sanafe, verilator
from bench.results import Contender
from bench.speed import Goal
from bench.workloads import Workload


@dataclass(frozen=True)
class Peer:
    describe: Callable[[], str]
    # Does all set-up for a workload, and returns the configurations of which the fastest counts.
    # It can ask for the `spikewright` program, which is built only then.
    prepare: Callable[[Workload, Callable[[], Spikewright]], Sequence[Contender]]
    # For each network that it runs, the forms in which we run that network against it.
    goals: Mapping[str, Callable[[Workload], Sequence[Goal]]]


def _as_it_is(mark: float) -> Callable[[Workload], list[Goal]]:
    return lambda workload: [Goal(workload, mark)]


def _by_pulse(marks: Mapping[str, float], workload: Workload) -> list[Goal]:
    return [Goal(workload.with_pulses(width), mark, shows_portable=True) for width, mark in marks.items()]


def _trackers(workload: Workload) -> list[Goal]:
    # Pulses of 1 ms are often stretched, and so weaken the inhibition. The analog chips change the rates too.
    unlike = [
        workload.with_pulses("1 ms"),
        workloads.nonlinear(workload.with_pulses("10 us")),
        replace(workload, stand_in="tracker-sky130"),
    ]
    goals = [Goal(each, 1, shows_portable=True, may_fire_more=True) for each in unlike]
    return [*_by_pulse({"10 us": 5, "100 us": 2}, workload), *goals]


# Brian2 has no pulses, fabric or nonlinearity, so one run of a network is set against all our forms of it.
BRIAN_GOALS: dict[str, Callable[[Workload], Sequence[Goal]]] = {
    "balanced": partial(_by_pulse, {"10 us": 20, "100 us": 5, "1 ms": 3}),
    "tracker": _trackers,
    "coba": partial(_by_pulse, {"10 us": 3.5, "1 ms": 1.2}),
    "learning": partial(_by_pulse, {"100 us": 1.5}),
}

PEERS = [
    Peer(brian.describe, brian.prepare, BRIAN_GOALS),
    Peer(verilator.describe, verilator.prepare, {"tracker-4x4": _as_it_is(100)}),
    Peer(sanafe.describe, partial(sanafe.prepare, "cycle"), {"random": _as_it_is(1000)}),
    Peer(sanafe.describe, partial(sanafe.prepare, "detailed"), {"random": _as_it_is(20)}),
]
