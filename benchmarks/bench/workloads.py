"""What is run: the same network, input and length on every side."""

import tomllib
from dataclasses import dataclass, replace
from math import ceil
from pathlib import Path

from bench import ROOT
from bench.process import BenchmarkError

SENSOR_WIDTH, SENSOR_HEIGHT = 400, 250
FRAME_BYTES = SENSOR_WIDTH * SENSOR_HEIGHT // 8
FRAME_SECONDS = 50e-6

# The share by which a population's rate may differ from the peer's. Each side draws its own synapses, and the
# tolerance follows how much a network's rate depends on the draw.
RATE_TOLERANCES = {"balanced": 0.02, "tracker": 0.10, "coba": 0.15, "learning": 0.05, "random": 0.05}
EMULATED_SECONDS = {"balanced": 0.5, "tracker": 1.0, "coba": 5.0, "learning": 1.0, "tracker-4x4": 0.01, "random": 2.0}
NAMES = tuple(EMULATED_SECONDS)


@dataclass(frozen=True)
class Workload:
    name: str
    seconds: float
    recording: Path | None = None
    loops: int = 1
    # More arguments for `spikewright`.
    options: tuple[str, ...] = ()
    # Firmware that stands in for the network's own, and the words that tell this workload from others of its network.
    stand_in: str | None = None
    detail: str = ""

    @property
    def label(self) -> str:
        return ", ".join(filter(None, (self.stand_in or self.name, self.detail)))

    @property
    def firmware(self) -> Path:
        own = ROOT / "benchmarks" / "firmware" / f"{self.stand_in or self.name}.toml"
        return own if own.exists() else ROOT / "firmware-configs" / own.name

    def setting(self, *settings: str) -> "Workload":
        """The same, with each `KEY=VALUE` changed."""
        return replace(self, options=(*self.options, *(f"--set={setting}" for setting in settings)))

    def with_pulses(self, width: str) -> "Workload":
        """The same network, with pulses of this width in every projection."""
        projections = tomllib.loads(self.firmware.read_text())["projections"]
        return replace(self, detail=width).setting(*(f"projections.{name}.pulse={width}" for name in projections))

    def arguments(self) -> list[str]:
        arguments = [str(self.firmware), "--json", "--duration", f"{self.seconds * 1e3:.10g}ms", *self.options]
        return arguments + (["--input", str(self.recording), "--loop", str(self.loops)] if self.recording else [])


def recording_seconds(recording: Path) -> float:
    """The length of a spike-camera recording, which must be whole frames."""
    if not recording.is_file():
        raise BenchmarkError(f"{recording} is not a file")
    size = recording.stat().st_size
    if size == 0 or size % FRAME_BYTES:
        raise BenchmarkError(
            f"{recording} has {size:,} bytes; a {SENSOR_WIDTH}x{SENSOR_HEIGHT} spike-camera recording "
            f"has one or more frames of {FRAME_BYTES:,}"
        )
    return size // FRAME_BYTES * FRAME_SECONDS


def standard(name: str) -> Workload:
    """A workload that needs no input."""
    workload = Workload(name, EMULATED_SECONDS[name])
    return workload.setting("chip.core.synapses=131072") if name == "learning" else workload


def tracker(recording: Path, loops: int | None = None) -> Workload:
    """The tracker on `recording`, by default looped to about its standard length."""
    once = recording_seconds(recording)
    loops = loops or max(1, round(EMULATED_SECONDS["tracker"] / once))
    return Workload("tracker", round(once * loops, 9), recording, loops)


def nonlinear(workload: Workload) -> Workload:
    """The tracker with nonlinear DPIs and their output map, on a mismatched chip."""
    dpis = (f'chip.dpi.{side}={{ leakage = "0.05 pA", i_s = "47 nA" }}' for side in ("excitatory", "inhibitory"))
    changed = workload.setting(*dpis, *(f"populations.{name}.coupling=0.05 pA/Hz" for name in ("exc", "inh")))
    detail = f"{workload.detail}, nonlinear, mismatched"
    return replace(changed, options=(*changed.options, "--chip-seed", "1"), detail=detail)


def small_tracker(recording: Path) -> Workload:
    """The tracker on a 4x4 chip, for no longer than Verilator can bear."""
    seconds = EMULATED_SECONDS["tracker-4x4"]
    return Workload("tracker-4x4", seconds, recording, ceil(seconds / recording_seconds(recording)))


def sheet(side: int, seconds: float) -> Workload:
    """`side` by `side` neurons on the least square mesh that holds them. Fan-out and rate don't depend on `side`."""
    contacts, reach, cores = 116, 6, ceil(side / 16)
    return Workload("local", seconds).setting(
        f"chip.mesh.width={cores}",
        f"chip.mesh.height={cores}",
        f"populations.cells.shape=[{side}, {side}]",
        f"projections.near.probability={contacts / side**2}",
        f"projections.near.spread={reach / side}",
    )
