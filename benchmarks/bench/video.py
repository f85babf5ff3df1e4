"""The memory that making a video takes."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from bench import CACHE
from bench.ours import Spikewright
from bench.process import BenchmarkError, progress
from bench.resources import LONGER, MOST_GROWTH, write_longer
from bench.results import Result

# Each ending and each method once. Windows of 2 ms overlap, and their number grows with the recording.
VIDEOS = (("video.gif", "tfp"), ("video.png", "tfi"), ("pictures", "tfp"))
TIMING = ("--window", "2ms", "--every", "1ms")


def of_longer_recording(ours: Spikewright, recording: Path, rounds: int) -> Iterator[Result]:
    """How the peak memory of `convert` grows with its recording, for each kind of video."""
    with tempfile.TemporaryDirectory(dir=CACHE) as directory:
        longer = write_longer(recording, Path(directory))
        for name, method in VIDEOS:
            progress(f"{name}: memory on a longer recording")
            (few, short), (many, long) = (
                _convert(ours, file, Path(directory) / f"{file.stem}-{name}", method, rounds)
                for file in (recording, longer)
            )
            if many < LONGER * few:
                raise BenchmarkError(f"the longer {name} has {many} pictures, and the shorter {few}")
            growth = long / short
            measure = f"{name} by {method}: peak memory, recording {LONGER}x longer"
            shown = f"{growth:.2f}x ({short:.1f} to {long:.1f} MB)"
            yield Result("video", measure, growth, shown, f"<= {MOST_GROWTH:g}x", growth <= MOST_GROWTH)


def _convert(ours: Spikewright, recording: Path, out: Path, method: str, rounds: int) -> tuple[int, float]:
    """The number of pictures, and the median of the peak memory in megabytes."""
    runs = []
    for number in range(rounds):
        fresh = out.with_name(f"{number}-{out.name}")
        runs.append(ours.measure(["convert", recording, fresh, "--method", method, *TIMING, "--json"]))
    return json.loads(runs[0][0])["frames"], median(cost.peak_bytes for _, cost in runs) / 1e6
