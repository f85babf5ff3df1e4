"""What `evaluate` saves by compiling once and sharing the samples among threads, beside one `run` for each sample."""

import csv
import json
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

from bench import CACHE, ROOT
from bench.ours import Spikewright
from bench.process import Command, output_of, progress
from bench.results import Result
from bench.speed import show_ratios

LEAST_SPEEDUP = 5
EXAMPLE = ROOT / "examples" / "trained"


def _timed(commands: list[Command]) -> tuple[float, list[Any]]:
    """The time of whole processes, one after another, and their JSON."""
    start = time.perf_counter()
    printed = [output_of(command) for command in commands]
    return time.perf_counter() - start, [json.loads(text) for text in printed]


def evaluation(ours: Spikewright, rounds: int) -> Iterator[Result]:
    labels = EXAMPLE / "labels.csv"
    samples = [EXAMPLE / row["file"] for row in csv.DictReader(labels.read_text().splitlines())]
    flags = ["--json", *(["--threads", str(ours.threads)] if ours.threads else [])]
    with tempfile.TemporaryDirectory(dir=CACHE) as folder:
        output_of([ours.program, "import", EXAMPLE / "shapes.nir", "--out", folder, "--reset", "subtract"])
        firmware = Path(folder, "firmware.toml")
        ratios, is_same_work = [], True
        for number in range(1, rounds + 1):
            together_s, [result] = _timed([[ours.program, "evaluate", firmware, "--dataset", labels, *flags]])
            # The example's tick is 1 ms. Each run lasts as long as its sample did, and must use the same energy.
            runs: list[Command] = [
                [ours.program, "run", firmware, "--input", sample, "--duration", f"{answer['ticks']}ms", *flags]
                for sample, answer in zip(samples, result["results"], strict=True)
            ]
            apart_s, summaries = _timed(runs)
            is_same_work &= [run["energy"]["joules"] for run in summaries] == [it["joules"] for it in result["results"]]
            progress(f"shapes, round {number}: evaluate {together_s:.3f} s, {len(runs)} runs {apart_s:.3f} s")
            ratios.append(apart_s / together_s)
    met = is_same_work and median(ratios) >= LEAST_SPEEDUP
    measure = "speed of evaluate over one run for each sample"
    yield Result("shapes", measure, median(ratios), show_ratios(ratios, is_same_work), f">= {LEAST_SPEEDUP}x", met)
