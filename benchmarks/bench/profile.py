"""Where one thread's time goes, and how far each part of the engine is from its floor.

A part's floor is the time of its memory traffic alone, which `floors.cpp` measures on tables of the same size.
"""

import json
import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from bench import CACHE, ours
from bench.process import BenchmarkError, output_of, progress
from bench.results import Result
from bench.workloads import Workload

FOLDER = CACHE / "profile"
ENGINE = "crates/engine/src/"
NEURONS, SYNAPSES, FABRIC, REST = "neurons", "synapses", "fabric", "the rest"
# By the start of a path in the engine. The first that matches counts.
PARTS = {
    "fabric/": FABRIC,
    "cores/neurons/tick": NEURONS,
    "cores/neurons/nonlinear": NEURONS,
    "cores/whole/": SYNAPSES,
    "cores/rows/": SYNAPSES,
    "cores/tallies": SYNAPSES,
    "": REST,
}
# A membrane and two DPIs, a small weight, and the cycles that a packet's service takes.
NEURON_BYTES, SYNAPSE_BYTES, COPY_BYTES = 12, 0.5, 1


def part_of(frames: Sequence[str]) -> str:
    """The part of an instruction, given the sources that were inlined there, the innermost first."""
    paths = (frame.partition(ENGINE)[2] for frame in frames)
    path = next((path for path in paths if path and not path.startswith(("simd/", "huge_pages."))), "")
    return next(part for start, part in PARTS.items() if path.startswith(start))


def shares(parts: Sequence[str]) -> dict[str, float]:
    """Each part's share of the samples, from the first tick to the last."""
    ticks = [place for place, part in enumerate(parts) if part == NEURONS]
    if len(ticks) < 2:
        raise BenchmarkError("perf took no samples in the engine")
    counts = Counter(parts[ticks[0] : ticks[-1] + 1])
    return {part: counts[part] / counts.total() for part in (NEURONS, SYNAPSES, FABRIC, REST)}


def _sampled_parts(program: Path, data: Path) -> list[str]:
    lines = output_of(["perf", "script", "-i", data, "--show-mmap-events", "-F", "ip,dso"])
    mapping = re.search(rf"\[(0x\w+)\(\w+\) @ (\w+) .*r-xp {re.escape(str(program))}", lines)
    segment = re.search(r"LOAD +(\w+) (\w+).* R E", output_of(["readelf", "-lW", program]))
    if not mapping or not segment:
        raise BenchmarkError(f"cannot tell where {program} was loaded")
    base = int(mapping[1], 16) - int(mapping[2], 16) + int(segment[1], 16) - int(segment[2], 16)
    samples = re.findall(r"^ *([0-9a-f]+) \((.*)\)$", lines, re.MULTILINE)
    places = [int(place, 16) - base if file == str(program) else 0 for place, file in samples]
    sources = output_of(["addr2line", "-ai", "-e", program, *map(hex, set(places))])
    entries = (entry.splitlines() for entry in re.split(r"^0x", sources, flags=re.MULTILINE)[1:])
    parts = {int(place, 16): part_of(frames) for place, *frames in entries}
    return [parts[place] for place in places]


def of(workloads: Sequence[Workload]) -> Iterator[Result]:
    variables = {"CARGO_TARGET_DIR": str(FOLDER), "CARGO_PROFILE_RELEASE_DEBUG": "line-tables-only"}
    program, floors, data = ours.build(variables).resolve(), FOLDER / "floors", FOLDER / "perf.data"
    source = Path(__file__).with_name("floors.cpp")
    output_of([os.environ.get("CXX", "c++"), "-O3", "-march=native", "-o", floors, source])

    def floor_ns(way: str, unit_bytes: float, *units: float) -> float:
        return unit_bytes * float(output_of([floors, way, *(str(unit_bytes * count) for count in units)]))

    for workload in workloads:
        progress(f"{workload.name}: profile")
        record = ["perf", "record", "-q", "-e", "cpu-clock", "-F", "5000", "-o", str(data), "--"]
        run = json.loads(output_of([*record, program, "run", *workload.arguments(), "--threads", "1"]))
        populations, events, copies = run["populations"], run["synaptic_events"], run["packets"]["delivered"]
        sources, spikes = (sum(each[key] for each in populations.values()) for key in ("neurons", "spikes"))
        neurons = sum(each["neurons"] for name, each in populations.items() if name != "camera")
        synapses = ours.Spikewright(program).compile(workload)[0]
        work = {
            NEURONS: ("update", neurons * run["ticks"], floor_ns("sweep", NEURON_BYTES, neurons)),
            SYNAPSES: ("event", events, floor_ns("read", SYNAPSE_BYTES, synapses, events / spikes)),
            FABRIC: ("delivery", copies, floor_ns("read", COPY_BYTES, sources * copies / spikes, copies / spikes)),
        }
        for part, share in shares(_sampled_parts(program, data)).items():
            shown = f"{share:.0%}"
            if part in work:
                unit, count, floor = work[part]
                each = share * run["run_seconds"] * 1e9 / count
                shown += f", {each:.2g} ns per {unit}, {each / floor:.1f}x its floor"
            yield Result(workload.name, f"one thread's time in {part}", share, shown)
