"""Spikewright against itself: what one change to the host, the chip or the network costs."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from math import isclose
from statistics import median

from bench import hardware, workloads
from bench.ours import Spikewright
from bench.process import BenchmarkError
from bench.results import Contender, Result, Sample
from bench.speed import interleave, real_time, show_ratios
from bench.workloads import Workload

# "No slower" and "the same" allow for 5% of noise.
NO_SLOWER = 1.05
LEAST_GAIN_OF_TWO_THREADS = 1.5
MOST_COST_OF_AVX2 = 1.5
MOST_COST_OF_MISMATCH = 2
MOST_TIME_OF_TENFOLD, MOST_MEMORY_OF_TENFOLD = 13, 11

BALANCED, COBA, TINY = Workload("balanced", 0.2), Workload("coba", 2.0), Workload("cosim", 10.0)
SHEET, TENFOLD_SHEET = workloads.sheet(160, 0.1), workloads.sheet(506, 0.1)
QUIET = workloads.sheet(64, 5.0).setting("populations.cells.bias=1.1/ms")

# Each round's run without the change, and with it.
Pairs = Sequence[tuple[Sample, Sample]]
SameWork = Callable[[Sample, Sample], bool]


def paired(workload: Workload, base: Contender, changed: Contender, rounds: int) -> Pairs:
    samples = interleave(workload, [base, changed], [], rounds)
    return list(zip(samples[base.name], samples[changed.name], strict=True))


def same_result(base: Sample, changed: Sample) -> bool:
    return base.synaptic_events > 0 and base.digest == changed.digest


def events_grow(factor: float, within: float) -> SameWork:
    """The test of two runs that cannot be equal: their synaptic events are in this ratio, and no packet is late."""

    def test(base: Sample, changed: Sample) -> bool:
        near = isclose(changed.synaptic_events, factor * base.synaptic_events, rel_tol=within)
        return near and base.synaptic_events > 0 and base.late_or_dropped + changed.late_or_dropped == 0

    return test


def cost(workload: Workload, measure: str, pairs: Pairs, same_work: SameWork, most: float | None) -> Result:
    """The time with the change over the time without it."""
    ratios = [changed.seconds / base.seconds for base, changed in pairs]
    same = all(same_work(*pair) for pair in pairs)
    result = Result(workload.name, measure, median(ratios), show_ratios(ratios, same))
    return result if most is None else replace(result, mark=f"<= {most:g}x", passed=same and result.value <= most)


@contextmanager
def _one_of_two_cores_busy() -> Iterator[None]:
    """Keeps this process and its children to two cores, and spins on one of them."""
    if not hasattr(os, "sched_setaffinity"):
        raise BenchmarkError("keeping one core busy needs Linux")
    allowed = os.sched_getaffinity(0)
    two = sorted(allowed)[:2]
    # It ends by itself if the benchmark is killed.
    spin = f"import os\nwhile os.getppid() == {os.getpid()}: sum(range(10**6))"
    with subprocess.Popen([sys.executable, "-I", "-S", "-c", spin]) as spinner:
        try:
            os.sched_setaffinity(spinner.pid, two[-1:])
            os.sched_setaffinity(0, two)
            yield
        finally:
            spinner.kill()
            os.sched_setaffinity(0, allowed)


def threads(ours: Spikewright, rounds: int) -> Iterator[Result]:
    def one_and_two(workload: Workload) -> Pairs:
        one, two = (replace(ours, threads=count).contender(workload, f"{count} thread(s)") for count in (1, 2))
        return paired(workload, one, two, rounds)

    pairs = one_and_two(BALANCED)
    gains, same = [one.seconds / two.seconds for one, two in pairs], all(same_result(*pair) for pair in pairs)
    mark, met = f">= {LEAST_GAIN_OF_TWO_THREADS:g}x", same and median(gains) >= LEAST_GAIN_OF_TWO_THREADS
    yield Result(BALANCED.name, "speed, two threads over one", median(gains), show_ratios(gains, same), mark, met)
    for small in (COBA, TINY):
        pairs = one_and_two(small)
        yield cost(small, "time, two threads over one", pairs, same_result, NO_SLOWER)
    yield real_time(TINY.name, TINY, [two for _, two in pairs])
    with _one_of_two_cores_busy():
        pairs = one_and_two(BALANCED)
    yield cost(BALANCED, "time, two threads over one, other core busy", pairs, same_result, NO_SLOWER)


def simd(ours: Spikewright, rounds: int) -> Iterator[Result]:
    measure = "time, AVX2 over AVX-512, one thread"
    if "AVX-512" not in hardware.vector_sets():
        yield Result(BALANCED.name, measure, 0, "not measured: this processor has no AVX-512")
        return
    for workload in (BALANCED, COBA):
        wide, narrow = (replace(ours, threads=1, simd=name).contender(workload, name) for name in ("avx512", "avx2"))
        yield cost(workload, measure, paired(workload, wide, narrow, rounds), same_result, MOST_COST_OF_AVX2)


def with_change(ours: Spikewright, base: Workload, changed: Workload, name: str, rounds: int) -> Pairs:
    return paired(base, ours.contender(base, "plain"), ours.contender(changed, name), rounds)


def _events(workload: Workload, measure: str, pairs: Pairs) -> Result:
    ratio = pairs[0][1].synaptic_events / max(1, pairs[0][0].synaptic_events)
    return Result(workload.name, f"synaptic events, {measure}", ratio, f"{ratio:.2f}x")


def mismatch(ours: Spikewright, rounds: int) -> Iterator[Result]:
    def is_another_chip(base: Sample, changed: Sample) -> bool:
        return base.digest != changed.digest and events_grow(1, 0.25)(base, changed)

    for workload in (BALANCED, COBA):
        pairs = with_change(ours, workload, replace(workload, options=("--chip-seed", "1")), "mismatched", rounds)
        yield _events(workload, "mismatched over nominal", pairs)
        yield cost(workload, "time, mismatched over nominal", pairs, is_another_chip, MOST_COST_OF_MISMATCH)


def scaling(ours: Spikewright, rounds: int) -> Iterator[Result]:
    pairs = with_change(ours, SHEET, TENFOLD_SHEET, "tenfold", rounds)
    yield _events(SHEET, "10x the neurons", pairs)
    for workload, runs in zip((SHEET, TENFOLD_SHEET), zip(*pairs, strict=True), strict=True):
        yield real_time(f"{workload.name}, {runs[0].populations['cells'].neurons:,} neurons", workload, runs)
    yield cost(SHEET, "time, 10x the neurons", pairs, events_grow(10, 0.03), MOST_TIME_OF_TENFOLD)
    small, large = (median(run.peak_bytes for run in runs) / 1e6 for runs in zip(*pairs, strict=True))
    growth, mark = large / small, f"<= {MOST_MEMORY_OF_TENFOLD}x"
    shown = f"{growth:.2f}x ({small:.0f} to {large:.0f} MB)"
    yield Result(SHEET.name, "peak memory, 10x the neurons", growth, shown, mark, growth <= MOST_MEMORY_OF_TENFOLD)


def clock(ours: Spikewright, rounds: int) -> Iterator[Result]:
    pairs = with_change(ours, QUIET.setting("chip.clock=100MHz"), QUIET.setting("chip.clock=1GHz"), "1 GHz", rounds)
    yield real_time(f"{QUIET.name}, quiet", QUIET, [slow for slow, _ in pairs])
    yield cost(QUIET, "time, 10x the clock on a quiet chip", pairs, events_grow(1, 0.01), NO_SLOWER)


PARTS: dict[str, Callable[[Spikewright, int], Iterator[Result]]] = {
    part.__name__: part for part in (threads, simd, mismatch, scaling, clock)
}
