"""Spikewright against its peers.

`workloads` says what is run. `ours` and each module of `peers` turn a workload into `Contender`s, `speed` runs those
in turn and judges them, `variants` and `awkward` set Spikewright against itself, `resources` checks compile time and
memory, and `profile` tells where the time goes.
"""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CACHE = ROOT / "target" / "benchmarks"
