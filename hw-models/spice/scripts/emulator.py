"""Finds the spikewright program."""

import json
import shutil
import subprocess
from pathlib import Path

from .ngspice import HERE, ROOT, Failure

COMPARISONS = HERE.parent / "benches"


def build_emulator() -> Path:
    """Build the spikewright program for release, and give its path."""
    if shutil.which("cargo") is None:
        raise Failure("cargo is missing; install Rust, or name a built program with --spikewright")
    command = ["cargo", "build", "--release", "--bin", "spikewright", "--message-format=json-render-diagnostics"]
    done = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=False)
    programs = [path for line in done.stdout.splitlines() if (path := json.loads(line).get("executable"))]
    if done.returncode != 0 or not programs:
        raise Failure("cargo could not build spikewright")
    return Path(programs[-1])


def find_emulator(named: Path | None) -> Path:
    """Give the program that the user named, or else build one."""
    program = named or build_emulator()
    if shutil.which(program) is None:
        raise Failure(f"{program} is not a program")
    return program
