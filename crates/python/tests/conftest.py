import json
import os
import subprocess
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from distributed import Client, Nanny, Scheduler, SpecCluster

ROOT = Path(__file__).parents[3]
TRACKER = ROOT / "firmware-configs/tracker.toml"
PLASTIC = ROOT / "firmware-configs/plastic-synapse.toml"
# Packets in flight, long pulses, noise, learning, a timed write and a camera, for 200 ticks.
BUSY = ROOT / "tests/samples/busy.toml"
# The Rust program, which has no part in the Python package.
PROGRAM = os.environ.get("SPIKEWRIGHT_PROGRAM", ROOT / "target/debug/spikewright")


def program(*arguments: object) -> subprocess.CompletedProcess[str]:
    return subprocess.run([PROGRAM, *map(str, arguments)], capture_output=True, text=True, check=False)


def program_json(*arguments: object) -> dict[str, Any]:
    return json.loads(program(*arguments, "--json").stdout)


def load(path: Path) -> dict[str, Any]:
    return tomllib.loads(path.read_text())


def network(populations: dict[str, Any], **rest: object) -> dict[str, Any]:
    return {"chip": "mesh-1x1", "tick": "100 us", "duration": "100 ms", "populations": populations, **rest}


def feed(**keys: object) -> dict[str, Any]:
    return {"feed": {"from": "inputs", "to": "cells", **keys}}


def same(ours: dict[str, Any], theirs: dict[str, Any]) -> bool:
    """Whether two dicts of arrays are equal, and not all empty."""
    is_equal = ours.keys() == theirs.keys() and all(np.array_equal(ours[name], theirs[name]) for name in ours)
    return is_equal and any(map(len, ours.values()))


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def client(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Client]:
    """A scheduler and two worker processes, on loopback. A nanny starts a killed worker again."""
    local = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    worker = {**local, "nthreads": 1, "local_directory": tmp_path_factory.mktemp("dask")}
    scheduler = {"cls": Scheduler, "options": {**local, "port": 0}}
    workers = {name: {"cls": Nanny, "options": worker} for name in "ab"}
    with SpecCluster(workers, scheduler) as cluster, Client(cluster) as client:
        client.wait_for_workers(2)
        yield client
