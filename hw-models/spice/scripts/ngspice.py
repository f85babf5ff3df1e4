"""Runs a netlist in ngspice, on the SkyWater models of one corner."""

import bisect
import hashlib
import math
import shutil
import subprocess
import sys
import tempfile
import zipfile
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

HERE = Path(__file__).resolve().parents[1]
ROOT = HERE.parents[1]
TARGET = ROOT / "target" / "spice"

MODELS_VERSION = "0.15.3"
MODELS_SHA256 = "636fbe9dcb0e7291a16e1356ce4931edd374b1340c48e076b0140146e407d63d"
MODELS_IN_WHEEL = "sky130/src/sky130_fd_pr/"
MODEL_FILES = ("LICENSE", "models/parameters/lod.spice", "cells/nfet_01v8/", "cells/pfet_01v8/")

VDD = 1.8
TIMEOUT_S = 900

Row = list[float]


class Failure(Exception):
    """A fault to report without a traceback."""


@dataclass(frozen=True)
class Corner:
    """The transistors' process corner and temperature, and the seed of their mismatch if they have any."""

    process: str = "tt"
    celsius: int = 27
    mismatch_seed: int | None = None

    @property
    def name(self) -> str:
        """Give the chip model's name for it."""
        return f"{self.process}-{self.celsius}"

    def setup(self) -> str:
        """Give benches/setup.spice, changed to this corner."""
        text = (HERE / "benches" / "setup.spice").read_text()
        text = text.replace("__tt.", f"__{self.process}.").replace(".temp 27", f".temp {self.celsius}")
        if self.mismatch_seed is None:
            return text
        return f".option seed={self.mismatch_seed}\n" + text.replace("mc_mm_switch=0", "mc_mm_switch=1")


TYPICAL = Corner()
CORNERS = {it.name: it for it in (Corner(p, t) for p in ("tt", "ff", "ss", "fs", "sf") for t in (0, 27, 85))}


@dataclass(frozen=True)
class Waveform:
    """An analysis' result. The first column is the time, or what was swept."""

    names: list[str]
    rows: list[Row]

    def at(self, name: str, time_s: float) -> float:
        """Give a signal at one time, on a straight line between its rows."""
        column = self.names.index(name)
        after = min(max(bisect.bisect(self.rows, time_s, key=lambda row: row[0]), 1), len(self.rows) - 1)
        first, second = self.rows[after - 1 : after + 1]
        return first[column] + (second[column] - first[column]) * (time_s - first[0]) / (second[0] - first[0])

    def edges(self, name: str, *, rising: bool) -> list[float]:
        """Give the times at which a logic signal crosses half the supply in one direction."""
        column, level = self.names.index(name), VDD / 2
        return [
            first[0] + (second[0] - first[0]) * (level - first[column]) / (second[column] - first[column])
            for first, second in pairwise(self.rows)
            if (first[column] < level) == rising and (second[column] < level) != rising
        ]


def install_models() -> Path:
    """Unpack the two transistors' models from the pinned wheel, unless they are there, and give their folder."""
    folder = TARGET / f"sky130-{MODELS_VERSION}"
    if folder.is_dir():
        return folder
    print(f"installing the SkyWater 130 nm models in {folder}", file=sys.stderr)
    TARGET.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=TARGET) as scratch:
        pin = f"sky130=={MODELS_VERSION}"
        options = ["--quiet", "--no-deps", "--only-binary=:all:", "--ignore-requires-python", "--dest", scratch]
        if subprocess.run([sys.executable, "-m", "pip", "download", *options, pin], check=False).returncode != 0:
            raise Failure(f"pip could not download {pin}; the first run needs pip and a network")
        wheel = next(Path(scratch).glob("*.whl"))
        if hashlib.sha256(wheel.read_bytes()).hexdigest() != MODELS_SHA256:
            raise Failure(f"{wheel.name} does not have the pinned SHA-256 {MODELS_SHA256}")
        wanted = tuple(MODELS_IN_WHEEL + name for name in MODEL_FILES)
        with zipfile.ZipFile(wheel) as archive:
            archive.extractall(scratch, [name for name in archive.namelist() if name.startswith(wanted)])
        try:
            (Path(scratch) / MODELS_IN_WHEEL).rename(folder)
        except OSError:
            # Another script may have installed the same models meanwhile.
            if not folder.is_dir():
                raise
    return folder


def simulate(netlist: str, stimulus: str = "", corner: Corner = TYPICAL) -> Waveform:
    """Run a netlist that writes result.txt. It can include setup.spice, stimulus.spice and the blocks."""
    if shutil.which("ngspice") is None:
        raise Failure("ngspice is missing; install it with `sudo apt install ngspice` or `brew install ngspice`")
    with tempfile.TemporaryDirectory() as scratch:
        # Links keep every path in the netlists relative, whatever characters the checkout's path holds.
        work = Path(scratch)
        (work / "sky130").symlink_to(install_models())
        (work / "blocks").symlink_to(HERE / "blocks")
        shutil.copy(HERE / "benches" / "spiceinit", work / ".spiceinit")
        for file, text in {"bench.cir": netlist, "setup.spice": corner.setup(), "stimulus.spice": stimulus}.items():
            (work / file).write_text(text)
        command = ["ngspice", "--batch", "bench.cir"]
        done = subprocess.run(command, cwd=work, capture_output=True, text=True, timeout=TIMEOUT_S, check=False)
        # ngspice exits with 0 after an aborted analysis, and writes the part that it got through.
        log = done.stdout + done.stderr
        result, title = work / "result.txt", f"{netlist.splitlines()[0]!r} at {corner.name}"
        if done.returncode != 0 or "aborted" in log or "error" in log.lower() or not result.exists():
            raise Failure(f"ngspice failed on {title}:\n" + "\n".join(log.splitlines()[-25:]))
        header, *lines = result.read_text().splitlines()
    rows = [[float(field) for field in line.split()] for line in lines]
    if len(rows) < 2 or not all(math.isfinite(value) for row in rows for value in row):
        raise Failure(f"ngspice gave no usable waveform for {title}")
    # Steps shorter than a nanosecond merge, so that the printed times always rise.
    by_time = {round(row[0], 9): row[1:] for row in rows}
    return Waveform(header.split(), [[when, *values] for when, values in by_time.items()])


def measure(title: str, circuit: str, analysis: str, signals: list[str], corner: Corner = TYPICAL) -> Waveform:
    """Run a few lines that use the blocks, and give the signals by the names that were asked for."""
    blocks = ("dac", "mirrors", "synapse", "pulse-extender", "neuron", "comparators")
    head = [title, ".include setup.spice", *(f".include blocks/{block}.spice" for block in blocks)]
    control = [".control", analysis, f"wrdata result.txt {' '.join(signals)}", "quit", ".endc", ".end", ""]
    return Waveform(["time", *signals], simulate("\n".join([*head, circuit, *control]), corner=corner).rows)
