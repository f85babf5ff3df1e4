"""What a small share of awkward events costs: plastic rows, late packets, and input that is not aligned to ticks."""

import random
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import median

from bench import CACHE
from bench.ours import Spikewright
from bench.results import Result, Sample
from bench.speed import show_ratios
from bench.variants import BALANCED, cost, events_grow, with_change
from bench.workloads import Workload

MOST_COST_OF_ONE_PERCENT = 1.3
MOST_COST_OF_UNALIGNED = 1.5

# At this clock about 1% of the balanced network's packets are served after the next tick.
SLOW_CLOCK = "3.65 MHz"
DRIVEN = Workload("driven", 0.5)
COLUMNS, ROWS, RATE_HZ, TICK_US = 40, 25, 200, 100


def with_a_hundred_apart(is_plastic: bool) -> Workload:
    """`balanced`, with 100 of its excitatory neurons in a population of their own. They have 1% of the rows."""
    few = 'size = 100, threshold = 15, reset_mode = "subtract", bias = "2 /ms", initial = { uniform = [0, 15] }'
    settings = ["populations.exc.size=7900", f"populations.few={{ {few} }}"]
    for target, weight in {"exc": 0.000166667, "inh": 0.0004}.items():
        wiring = f'from = "few", to = "{target}", pattern = "random", probability = 0.25, pulse = "10 us"'
        learning = ", plastic = { feedback = 0, stop_band = 1 }" if is_plastic else ""
        settings.append(f"projections.few_to_{target}={{ {wiring}, step = {weight / 8}, code = 8{learning} }}")
        settings.append(f"populations.{target}.rest=7.5")
    return BALANCED.setting(*settings)


def spike_times(is_aligned: bool) -> list[tuple[int, int]]:
    """Microseconds and inputs, in order. Aligned spikes fall on ticks, and no input has two on one."""
    draw, inputs, ticks = random.Random(1), COLUMNS * ROWS, round(DRIVEN.seconds * 1e6 / TICK_US)
    count = round(inputs * RATE_HZ * DRIVEN.seconds)
    step_us, steps = (TICK_US, ticks) if is_aligned else (1, ticks * TICK_US)
    return [(step_us * (each // inputs), each % inputs) for each in sorted(draw.sample(range(steps * inputs), count))]


def from_the_host(source: str) -> Workload:
    return DRIVEN.setting(f"populations.host={{ size = {COLUMNS * ROWS}, {source} }}", "projections.feed.from=host")


def listed(folder: Path, is_aligned: bool) -> Workload:
    file = folder / f"spikes-{is_aligned}.csv"
    file.write_text("".join(f"{source},{time}\n" for time, source in spike_times(is_aligned)))
    return from_the_host(f"input = 'spikes', file = '{file}', time_unit = 'us'")


def from_a_camera(folder: Path, is_aligned: bool) -> Workload:
    file = folder / f"events-{is_aligned}.csv"
    rows = (f"{time},{source % COLUMNS},{source // COLUMNS},1\n" for time, source in [(0, 0), *spike_times(is_aligned)])
    file.write_text("t_us,x,y,p\n" + "".join(rows))
    camera = f"camera={{ sensor = [{COLUMNS}, {ROWS}], bin = [1, 1], divider = 1 }}"
    return replace(DRIVEN.setting(camera, "projections.feed.from=camera"), recording=file)


def _one_percent(ours: Spikewright, rounds: int) -> Iterator[Result]:
    def has_learnt(fixed: Sample, plastic: Sample) -> bool:
        return plastic.weight_updates > 0 and events_grow(1, 0.05)(fixed, plastic)

    pairs = with_change(ours, with_a_hundred_apart(False), with_a_hundred_apart(True), "plastic", rounds)
    yield cost(BALANCED, "time, 1% of the rows plastic", pairs, has_learnt, MOST_COST_OF_ONE_PERCENT)

    def share_late(run: Sample) -> float:
        return run.late_or_dropped / max(1, run.delivered)

    def is_as_busy(punctual: Sample, late: Sample) -> bool:
        return late.synaptic_events >= 0.98 * punctual.synaptic_events > 0 and share_late(late) >= 0.01

    pairs = with_change(ours, BALANCED, BALANCED.setting(f"chip.clock={SLOW_CLOCK}"), "late", rounds)
    yield Result(
        BALANCED.name, f"packets late at {SLOW_CLOCK}", share_late(pairs[0][1]), f"{share_late(pairs[0][1]):.1%}"
    )
    yield cost(BALANCED, "time, 1% of the packets late", pairs, is_as_busy, MOST_COST_OF_ONE_PERCENT)


def _unaligned(ours: Spikewright, rounds: int, folder: Path) -> Iterator[Result]:
    on_ticks = listed(folder, True)
    for name, aligned, unaligned in [
        ("listed spikes", on_ticks, listed(folder, False)),
        ("an event camera", from_a_camera(folder, True), from_a_camera(folder, False)),
        ("Poisson sources", on_ticks, from_the_host(f"input = 'poisson', rate = '{RATE_HZ} Hz'")),
    ]:
        pairs = with_change(ours, aligned, unaligned, name, rounds)
        has_work = all(run.synaptic_events > 0 for pair in pairs for run in pair)
        ratios = [
            late.seconds * base.synaptic_events / (base.seconds * max(1, late.synaptic_events)) for base, late in pairs
        ]
        met, mark = has_work and median(ratios) <= MOST_COST_OF_UNALIGNED, f"<= {MOST_COST_OF_UNALIGNED:g}x"
        measure = f"time for a synaptic event, {name} over aligned input"
        yield Result(DRIVEN.name, measure, median(ratios), show_ratios(ratios, has_work), mark, met)


def awkward(ours: Spikewright, rounds: int) -> Iterator[Result]:
    yield from _one_percent(ours, rounds)
    with tempfile.TemporaryDirectory(dir=CACHE) as folder:
        yield from _unaligned(ours, rounds, Path(folder))
