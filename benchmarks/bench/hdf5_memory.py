"""How peak memory grows with an HDF5 recording. The recordings are written by h5py, with its own choice of chunks."""

import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median

import h5py
import numpy

from bench import CACHE
from bench.ours import Spikewright
from bench.process import progress
from bench.resources import LONGER, MOST_GROWTH
from bench.results import Result
from bench.workloads import Workload

WIDTH, HEIGHT = 400, 250
EVENTS_PER_SECOND = 20_000_000
FRAMES_PER_SECOND = 20_000
SPIKE_SHARE = 0.05
# The shorter recordings, which are already larger than the blocks that they are read in.
EVENT_SECONDS, FRAME_SECONDS = 0.1, 0.01


def write_events(path: Path, seconds: float) -> None:
    """Random events as an array for each column, under gzip."""
    random, count = numpy.random.default_rng(1), round(seconds * EVENTS_PER_SECOND)
    with h5py.File(path, "w") as file:
        times_us = numpy.arange(count, dtype="u4") // (EVENTS_PER_SECOND // 1_000_000)
        file.create_dataset("events/t", data=times_us, compression=1)
        for name, limit in (("x", WIDTH), ("y", HEIGHT), ("p", 2)):
            file.create_dataset(f"events/{name}", data=random.integers(limit, size=count, dtype="u2"), compression=1)


def write_frames(path: Path, seconds: float) -> None:
    """Random spike frames as one array, under gzip."""
    shape = (round(seconds * FRAMES_PER_SECOND), HEIGHT, WIDTH)
    spikes = numpy.random.default_rng(1).integers(256, size=shape, dtype="u1") < 256 * SPIKE_SHARE
    with h5py.File(path, "w") as file:
        file.create_dataset("raw_spike", data=spikes.view("u1"), compression=1)


def of_longer_recordings(ours: Spikewright, rounds: int) -> Iterator[Result]:
    """The tracker's peak memory on events and on frames, each against a recording ten times as long."""
    yield _growth(ours, "events", write_events, EVENT_SECONDS, rounds)
    yield _growth(ours, "frames", write_frames, FRAME_SECONDS, rounds)


def _growth(ours: Spikewright, kind: str, write: Callable[[Path, float], None], seconds: float, rounds: int) -> Result:
    progress(f"tracker: memory on longer HDF5 {kind}")
    peaks = []
    with tempfile.TemporaryDirectory(dir=CACHE) as directory:
        for length in (seconds, seconds * LONGER):
            recording = Path(directory) / f"{length}.h5"
            write(recording, length)
            workload = Workload("tracker", length, recording)
            peaks.append(median(ours.run(workload).peak_bytes for _ in range(rounds)) / 1e6)
    short, long = peaks
    growth = long / short
    measure, shown = f"peak memory, HDF5 {kind} {LONGER}x longer", f"{growth:.2f}x ({short:.0f} to {long:.0f} MB)"
    return Result("tracker", measure, growth, shown, f"<= {MOST_GROWTH:g}x", growth <= MOST_GROWTH)
