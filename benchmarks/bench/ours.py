"""The `spikewright` program, driven through its command line."""

import json
import math
import sys
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from bench import CACHE, ROOT
from bench.process import BenchmarkError, Command, output_of, progress
from bench.results import Contender, Population, Sample
from bench.workloads import Workload


def build(variables: Mapping[str, str] | None = None) -> Path:
    """Builds the program for release and returns its path."""
    progress("Building spikewright")
    command = ["cargo", "build", "--release", "-p", "spikewright-cli", "--message-format=json-render-diagnostics"]
    for message in map(json.loads, output_of(command, variables=variables).splitlines()):
        if message.get("executable") and message["target"]["name"] == "spikewright":
            return Path(message["executable"])
    raise BenchmarkError("cargo built no program named spikewright")


@dataclass(frozen=True)
class Cost:
    """What a whole process took, from start to exit."""

    seconds: float
    peak_bytes: int


@dataclass(frozen=True)
class Spikewright:
    program: Path
    threads: int | None = None
    simd: str | None = None

    def contender(self, workload: Workload, name: str = "Spikewright", simd: str | None = None) -> Contender:
        return Contender(name, lambda: replace(self, simd=simd or self.simd).run(workload))

    def run(self, workload: Workload) -> Sample:
        threads = ["--threads", str(self.threads)] if self.threads else []
        summary, cost = self.measure(["run", *workload.arguments(), *threads])
        try:
            return _read_summary(summary, workload, cost)
        except (ValueError, KeyError, TypeError) as error:
            raise BenchmarkError(f"cannot use the summary of {workload.name}: {error!r}") from error

    def compile(self, workload: Workload) -> tuple[int, Cost]:
        """The number of synapses, and what compiling them took."""
        summary, cost = self.measure(["compile", *workload.arguments()])
        return sum(each["synapses"] for each in json.loads(summary)["projections"].values()), cost

    def record_moving_disc(self) -> Path:
        recording = CACHE / "moving-disc.dat"
        recording.unlink(missing_ok=True)
        output_of([self.program, "record", ROOT / "traces" / "moving-disc.toml", "-o", recording])
        return recording

    def measure(self, arguments: Command) -> tuple[str, Cost]:
        launcher = Path(__file__).with_name("launcher.py")
        variables = {"SPIKEWRIGHT_SIMD": self.simd} if self.simd else {}
        output = output_of([sys.executable, "-I", "-S", launcher, self.program, *arguments], variables=variables)
        printed, _, last_line = output.rstrip().rpartition("\n")
        seconds, peak_bytes = last_line.split()
        return printed, Cost(float(seconds), int(peak_bytes))


def _read_summary(text: str, workload: Workload, cost: Cost) -> Sample:
    summary = json.loads(text)
    if not math.isclose(summary["chip_seconds"], workload.seconds, rel_tol=1e-3):
        raise ValueError(f"{summary['chip_seconds']} s were emulated, not {workload.seconds} s")
    if not summary["run_seconds"] > 0:
        raise ValueError(f"run_seconds is {summary['run_seconds']}")
    populations = {name: Population(each["neurons"], each["rate_hz"]) for name, each in summary["populations"].items()}
    return Sample(
        summary["run_seconds"],
        populations,
        late_or_dropped=summary["packets"]["late"] + summary["packets"]["dropped"],
        spikes=sum(each["spikes"] for name, each in summary["populations"].items() if name != "camera"),
        synaptic_events=summary["synaptic_events"],
        weight_updates=summary["weight_updates"],
        digest=summary["digest"],
        delivered=summary["packets"]["delivered"],
        peak_bytes=cost.peak_bytes,
    )
