"""How the silicon departs from what is programmed, at each corner."""

import json
import subprocess
from pathlib import Path
from typing import Any

from . import dac, figures, neuron, nominal
from .benches import BENCHES
from .chip_file import Table, number, quantity, si
from .emulator import COMPARISONS
from .ngspice import TARGET, TIMEOUT_S, TYPICAL, Corner, Failure

SIDES = ("excitatory", "inhibitory")

# The greatest NRMSE on runs that were not fitted.
TYPICAL_LIMIT = 0.02
LIMIT = 0.03


def record(corner: Corner) -> Path:
    """Simulate the synapse's benches, and give the folder of their results."""
    folder = TARGET / "corners" / corner.name
    for name, bench in BENCHES.items():
        if bench.netlist == "synapse":
            bench.record(corner, folder / f"{name}.txt")
    return folder


def measured(corner: Corner) -> Table:
    """Give the settings that need no fit of waveforms, by their keys in the chip model."""
    width, typical_width = (figures.pulse_width(nominal.PULSE_BIAS, it) for it in (corner, TYPICAL))
    cell, leakage = neuron.fit_neuron(corner), quantity(figures.dpi_leakage(corner), "A")
    zone = dac.fit_dead_zone(corner)
    return {
        "dac.dead_zone": {
            "lost": quantity(zone.lost, "C"),
            "lost_per_unit": quantity(zone.lost_per_unit, "C"),
            "i_0": quantity(zone.i_0, "A"),
        },
        **{f"dpi.{side}.leakage": leakage for side in SIDES},
        "silicon.thermal_voltage": quantity(figures.thermal_voltage(corner), "V"),
        "silicon.pulse": number(width / typical_width),
        "silicon.threshold": number(cell.threshold / neuron.THRESHOLD),
        "silicon.leak": number(cell.leak / neuron.LEAK),
        "silicon.refractory": number(cell.refractory / (typical_width * nominal.PULSE_BIAS / neuron.REFRACTORY_BIAS)),
    }


def on_bench(program: Path, command: str, chip: Path, corner: Corner, data: Path) -> dict[str, Any]:
    """Run `compare` or `calibrate` on the synapse's bench, with a chip file at one of its corners."""
    settings = [f"chip={json.dumps(str(chip))}", f"chip.corner={corner.name}"]
    arguments = [str(program), command, str(COMPARISONS / "synapse.toml"), "--data", str(data), "--json"]
    arguments += [word for setting in settings for word in ("--set", setting)]
    done = subprocess.run(arguments, capture_output=True, text=True, timeout=TIMEOUT_S, check=False)
    if done.returncode not in (0, 1):
        raise Failure(f"spikewright could not {command} the synapse at {corner.name}:\n{done.stdout}{done.stderr}")
    return dict(json.loads(done.stdout))


def fitted(calibration: dict[str, Any]) -> Table:
    """Give a calibration's settings by their keys in the chip model, with those of each DPI together."""
    table: Table = {}
    sides: dict[str, Table] = {}
    for key, text in calibration["settings"].items():
        value = quantity(si(text), "A") if text.endswith("A") else number(float(text))
        parent, _, name = key.removeprefix("chip.").rpartition(".")
        if parent.startswith("silicon."):
            sides.setdefault(parent, {})[name] = value
        else:
            table[f"{parent}.{name}"] = value
    return {**table, **sides}


def judge(corner: Corner, result: dict[str, Any]) -> bool:
    """Print the worst NRMSE on the fitted and on the held-out runs, and tell whether the second is within its limit."""
    fit, held_out = (
        max(signal["nrmse"] for signal in result["signals"] if signal["run"].startswith(use))
        for use in ("fit", "held-out")
    )
    passed = bool(held_out <= (TYPICAL_LIMIT if corner == TYPICAL else LIMIT))
    line = f"{corner.name:6} fitted {fit:.2%}, held out {held_out:.2%}: {'pass' if passed else 'FAIL'}"
    print(line, *result.get("warnings", []), sep="\n    ", flush=True)
    return passed
