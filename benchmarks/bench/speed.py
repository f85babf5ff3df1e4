"""Speed as a ratio to a peer, from interleaved runs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from statistics import median

from bench.process import progress
from bench.results import Contender, Population, Result, Sample
from bench.workloads import RATE_TOLERANCES, Workload

# A peer's configuration that is this many times slower than its best in the first round is not run again.
HOPELESS = 4


@dataclass(frozen=True)
class Goal:
    """One form of a network, and the least ratio of the peer's time to ours that passes."""

    workload: Workload
    mark: float
    # Whether it is also run once without SIMD instructions, for a figure that has no mark.
    shows_portable: bool = False
    # Whether our network has circuits that the peer's lacks, which change its rates. It must then do no less work.
    may_fire_more: bool = False


def interleave(
    workload: Workload, ours: Sequence[Contender], peer: Sequence[Contender], rounds: int
) -> dict[str, list[Sample]]:
    """Runs every contender once a round. The order flips each round, so that drift in the host favours no one."""
    samples: dict[str, list[Sample]] = {contender.name: [] for contender in [*ours, *peer]}
    for index in range(rounds):
        contenders = [*ours, *peer]
        for contender in reversed(contenders) if index % 2 else contenders:
            sample = contender.run()
            samples[contender.name].append(sample)
            pace = sample.seconds / workload.seconds
            progress(f"{workload.name} {index + 1}/{rounds}: {contender.name}, {pace:.4g} s per emulated second")
        limit = HOPELESS * min(samples[contender.name][0].seconds for contender in peer or ours)
        peer = [contender for contender in peer if samples[contender.name][0].seconds <= limit]
    return samples


def compare(
    goals: Sequence[Goal],
    ours: Callable[[Workload, str, str | None], Contender],
    peer: Sequence[Contender],
    rounds: int,
) -> Iterator[Result]:
    """Judges each form of one network against the fastest of a peer's configurations.

    `ours` takes a workload, a name and an instruction set. A ratio counts only if the work was the same.
    """
    network = goals[0].workload
    mine = [ours(goal.workload, goal.workload.label, None) for goal in goals]
    samples = interleave(network, mine, peer, rounds)
    finishers = [contender.name for contender in peer if len(samples[contender.name]) == rounds]
    best = min(finishers, key=lambda name: median(run.seconds for run in samples[name]))
    yield from (_pace(network, contender.name, samples[contender.name]) for contender in peer)
    for goal in goals:
        label, runs = goal.workload.label, samples[goal.workload.label]
        checks = list(_same_work(goal, list(zip(runs, samples[best], strict=True))))
        same = all(check.passed for check in checks)
        yield from checks
        yield real_time(label, goal.workload, runs)
        if goal.shows_portable:
            progress(f"{label}: portable")
            plain = ours(goal.workload, label, "portable").run()
            ratio, is_exact = (
                median(run.seconds for run in samples[best]) / plain.seconds,
                plain.digest == runs[0].digest,
            )
            yield Result(label, f"portable speed over {best}", ratio, f"{ratio:,.2f}x", "same digest", is_exact)
        ratios = [theirs.seconds / own.seconds for own, theirs in zip(runs, samples[best], strict=True)]
        shown, met = show_ratios(ratios, same), same and median(ratios) >= goal.mark
        yield Result(label, f"speed over {best}", median(ratios), shown, f">= {goal.mark:g}x", met)


def show_ratios(ratios: Sequence[float], same_work: bool) -> str:
    shown = f"{median(ratios):,.2f}x ({min(ratios):,.2f} to {max(ratios):,.2f})"
    return shown if same_work else f"{shown}, not the same work"


def real_time(label: str, workload: Workload, runs: Sequence[Sample]) -> Result:
    """Emulated time over the time that it took: above 1 is faster than the chip."""
    factor = workload.seconds / median(run.seconds for run in runs)
    return Result(label, "real-time factor", factor, f"{factor:.3g}x")


def peer_alone(workload: Workload, peer: Sequence[Contender], rounds: int) -> Iterator[Result]:
    """A peer's times and rates, with nothing judged."""
    for name, runs in interleave(workload, [], peer, rounds).items():
        yield _pace(workload, name, runs)
        for population, activity in runs[0].populations.items():
            yield Result(workload.name, f"{name}: {population} rate", activity.rate_hz, f"{activity.rate_hz:.1f} Hz")


def _pace(workload: Workload, name: str, runs: Sequence[Sample]) -> Result:
    pace = median(run.seconds for run in runs) / workload.seconds
    return Result(
        workload.name, f"{name}: time per emulated second", pace, f"{pace:,.0f} s" if pace >= 100 else f"{pace:.3g} s"
    )


def _same_work(goal: Goal, pairs: Sequence[tuple[Sample, Sample]]) -> Iterator[Result]:
    label, absent = goal.workload.label, Population(0, 0.0)
    for name in pairs[0][1].populations:
        rounds = [(mine.populations.get(name, absent), theirs.populations[name]) for mine, theirs in pairs]
        yield _agreement(goal, name, *max(rounds, key=lambda pair: abs(pair[0].rate_hz - pair[1].rate_hz)))
    if (exact := pairs[0][1].spikes) is not None:
        equal = exact > 0 and all(mine.spikes == theirs.spikes for mine, theirs in pairs)
        yield Result(label, "spikes, ours / peer's", exact, f"{pairs[0][0].spikes} / {exact}", "equal", equal)
    troubled = max(mine.late_or_dropped for mine, _ in pairs)
    yield Result(label, "packets late or dropped", troubled, f"{troubled:,}", "0", troubled == 0)


def _agreement(goal: Goal, name: str, mine: Population, theirs: Population) -> Result:
    label = goal.workload.label
    if mine.neurons != theirs.neurons:
        shown = f"{mine.neurons:,} / {theirs.neurons:,}"
        return Result(label, f"{name} neurons, ours / peer's", mine.neurons, shown, "equal", False)
    tolerance = RATE_TOLERANCES[goal.workload.name]
    excess = mine.rate_hz / theirs.rate_hz - 1 if theirs.rate_hz > 0 else float("nan")
    agrees = excess >= -tolerance and (goal.may_fire_more or excess <= tolerance)
    mark = f">= {1 - tolerance:.0%} of it" if goal.may_fire_more else f"within {tolerance:.0%}"
    shown = f"{mine.rate_hz:.1f} / {theirs.rate_hz:.1f} Hz"
    return Result(label, f"{name} rate, ours / peer's", mine.rate_hz, shown, mark, agrees)
