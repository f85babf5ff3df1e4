"""Compile time and memory."""

import shutil
import tempfile
from pathlib import Path
from statistics import median

from bench import CACHE, workloads
from bench.ours import Spikewright
from bench.process import progress
from bench.results import Result
from bench.speed import real_time

MOST_COMPILE_SECONDS = 10
MOST_MEGABYTES = 500
LONGER = 10
MOST_GROWTH = 1.10
MOST_GIGABYTES = 4
LEAST_NEURONS, LEAST_SYNAPSES = 10**6, 10**8


def of_balanced(ours: Spikewright, rounds: int) -> list[Result]:
    """The time to compile `balanced`, and its peak memory while compiling or running."""
    progress("balanced: compile time and memory")
    workload = workloads.standard("balanced")
    compiles = [ours.compile(workload)[1] for _ in range(rounds)]
    seconds = median(cost.seconds for cost in compiles)
    peak = max(ours.run(workload).peak_bytes, *(cost.peak_bytes for cost in compiles)) / 1e6
    quick, small = seconds < MOST_COMPILE_SECONDS, peak < MOST_MEGABYTES
    return [
        Result("balanced", "compile time", seconds, f"{seconds:.2f} s", f"< {MOST_COMPILE_SECONDS} s", quick),
        Result("balanced", "peak memory", peak, f"{peak:.0f} MB", f"< {MOST_MEGABYTES} MB", small),
    ]


def write_longer(recording: Path, directory: Path) -> Path:
    """Writes `recording` LONGER times over into one file."""
    longer = directory / "longer.dat"
    with longer.open("wb") as sink:
        for _ in range(LONGER):
            with recording.open("rb") as source:
                shutil.copyfileobj(source, sink)
    return longer


def of_longer_recording(ours: Spikewright, recording: Path, rounds: int) -> Result:
    """How the tracker's peak memory grows with its recording.

    The longer one is a real file: looping the short one would hide a reader that loads its whole input.
    """
    progress("tracker: memory on a longer recording")
    with tempfile.TemporaryDirectory(dir=CACHE) as directory:
        longer = write_longer(recording, Path(directory))
        short, long = (
            median(ours.run(workloads.tracker(file, loops=1)).peak_bytes for _ in range(rounds)) / 1e6
            for file in (recording, longer)
        )
    growth = long / short
    measure, shown = f"peak memory, recording {LONGER}x longer", f"{growth:.2f}x ({short:.0f} to {long:.0f} MB)"
    return Result("tracker", measure, growth, shown, f"<= {MOST_GROWTH:g}x", growth <= MOST_GROWTH)


def of_a_million_neurons(ours: Spikewright) -> list[Result]:
    """The peak memory of a full 64x64 chip, compiled once and run once."""
    progress("million: compiling and running a 64x64 chip")
    workload = workloads.sheet(1024, 0.01)
    (synapses, cost), run = ours.compile(workload), ours.run(workload)
    neurons, peak = run.populations["cells"].neurons, max(cost.peak_bytes, run.peak_bytes) / 1e9
    full = neurons >= LEAST_NEURONS and synapses >= LEAST_SYNAPSES and run.synaptic_events > 0
    size, least = f"{neurons:,} and {synapses:,}", f">= {LEAST_NEURONS:,} and {LEAST_SYNAPSES:,}"
    small = full and peak < MOST_GIGABYTES
    return [
        Result("million", "neurons and synapses", synapses, size, least, full),
        Result("million", "compile time", cost.seconds, f"{cost.seconds:.1f} s"),
        real_time("million", workload, [run]),
        Result("million", "peak memory", peak, f"{peak:.2f} GB", f"< {MOST_GIGABYTES} GB", small),
    ]
