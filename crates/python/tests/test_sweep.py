import os
import shutil
import signal
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT, feed, network, program_json
from distributed import Client

import spikewright
from spikewright import _native

FIRMWARE = """
format = 1
chip = "chip.toml"
tick = "100 us"
duration = "200 ms"
populations.inputs = { input = "poisson", size = 16, rate = "200 Hz" }
populations.cells = { size = 32, threshold = 8, excitatory = { tau = "2 ms" } }
projections.feed = { from = "inputs", to = "cells", pattern = "explicit", weights = "weights.npy" }
"""


@pytest.fixture
def firmware() -> Path:
    """A firmware with its own chip model and weights."""
    folder = Path("design")
    folder.mkdir()
    shutil.copy(ROOT / "hw-models/chips/mesh-1x1.toml", folder / "chip.toml")
    np.save(folder / "weights.npy", np.random.default_rng(0).integers(1, 9, (16, 32)) / 8)
    (folder / "net.toml").write_text(FIRMWARE)
    return folder / "net.toml"


def test_a_local_sweep_gives_the_programs_table(firmware: Path) -> None:
    table = spikewright.sweep(firmware, {"tick": ["50us", "100us"], "populations.cells.threshold": [4, 8]}, chips=2)
    sets = ["--set", "tick=50us,100us", "--set", "populations.cells.threshold=4,8"]
    assert table.summary == program_json("sweep", firmware, *sets, "--chips", 2)
    assert table["chip_seed"].tolist() == [1, 2] * 4


def test_a_point_that_cannot_run_is_a_row_without_numbers(firmware: Path) -> None:
    with pytest.warns(UserWarning, match="1 of 2 points could not run"):
        table = spikewright.sweep(firmware, {"tick": ["1 ns", "100 us"]})
    assert np.isnan(table["ticks"][0])
    assert table["ticks"][1] == 2000
    assert "`tick`" in table["error"][0]


@pytest.mark.parametrize("values", ["123", [], 5, {1, 2}])
def test_only_a_list_of_values_is_swept(firmware: Path, values: object) -> None:
    with pytest.raises(spikewright.ConfigurationError, match="give a list"):
        spikewright.sweep(firmware, {"seed": values})


def test_64_chips_on_two_workers_without_the_files_equal_the_local_sweep(
    firmware: Path, client: Client, monkeypatch: pytest.MonkeyPatch
) -> None:
    local = spikewright.sweep(firmware, chips=64)
    assert len(set(local["digest"])) == 64

    def read_and_remove(grid: object, read: object = _native.sweep_files) -> object:
        files = read(grid)
        shutil.rmtree(firmware.parent)
        return files

    monkeypatch.setattr(_native, "sweep_files", read_and_remove)
    before = client.run(lambda dask_worker: dask_worker.state.executed_count)
    remote = spikewright.sweep(firmware, chips=64, client=client)
    assert not firmware.exists()
    assert (remote.summary, remote.report_html) == (local.summary, local.report_html)
    after = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert [after[worker] - before[worker] > 1 for worker in before] == [True, True]
    assert len({os.getpid(), *client.run(os.getpid).values()}) == 3


def test_arrays_travel_to_the_workers(client: Client) -> None:
    firmware = network(
        {"cells": {"size": 2, "threshold": 1}},
        camera={"sensor": [2, 2], "population": "inputs"},
        projections=feed(pattern="explicit", weights=np.ones((4, 2))),
    )
    over = {"projections.feed.weights": [np.full((4, 2), 1 / 4), np.full((4, 2), 1 / 8)]}
    frames = np.arange(21)[:, None, None] < np.full((2, 2), 20)
    options = {"input": frames, "recording": {"frame_rate": "10 kHz"}, "check": True}
    remote = spikewright.sweep(firmware, over, client=client, **options)
    assert remote["populations.cells.spikes"].tolist() == [40, 20]
    assert remote.summary == spikewright.sweep(firmware, over, **options).summary


def test_workers_find_a_recording_that_is_named_from_the_clients_folder(client: Client) -> None:
    np.save("frames.npy", np.ones((30, 2, 2), dtype=np.uint8))
    camera = {"sensor": [2, 2], "recording": "frames.npy"}
    firmware = network({"cell": {"size": 1, "threshold": 1}}, camera=camera, duration="1.5 ms")
    table = spikewright.sweep(firmware, seeds=2, recording={"axes": "thw"}, client=client)
    assert table["input.events"].tolist() == [120, 120]


def test_64_chips_equal_the_local_sweep_when_a_worker_is_killed_midway(firmware: Path, client: Client) -> None:
    def die_in_the_fifth_shard() -> None:
        run_shard, shards = _native.sweep_shard, iter(range(1, 65))

        def run_or_die(*arguments: object) -> None:
            run_shard(*arguments)
            if next(shards) == 5:
                os.kill(os.getpid(), signal.SIGKILL)

        _native.sweep_shard = run_or_die

    victim = min(client.run(os.getpid))
    client.run(die_in_the_fifth_shard, workers=[victim])
    remote = spikewright.sweep(firmware, chips=64, client=client)
    assert victim not in client.nthreads()
    assert remote.summary == spikewright.sweep(firmware, chips=64).summary


def cut_journal(rows: int) -> None:
    """Leaves in `out` what a sweep does that is killed after so many points."""
    lines = Path("out/sweep.journal").read_text().splitlines(keepends=True)
    shutil.rmtree("out")
    Path("out").mkdir()
    Path("out/sweep.journal").write_text("".join(lines[: 1 + rows]))


@pytest.mark.parametrize("is_remote", [False, True])
def test_a_sweep_resumes_with_only_the_points_that_it_lacks(firmware: Path, client: Client, is_remote: bool) -> None:
    options = {"seeds": 6, "out": "out", "client": client if is_remote else None}
    whole = spikewright.sweep(firmware, **options)
    table = Path("out/table.csv").read_text()
    cut_journal(4)
    with pytest.raises(spikewright.OutputError, match="resume"):
        spikewright.sweep(firmware, **options)
    with pytest.raises(spikewright.InputError, match="from another sweep"):
        spikewright.sweep(firmware, resume=True, duration="1 ms", **options)
    before = sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
    assert spikewright.sweep(firmware, resume=True, **options).summary == whole.summary
    after = sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
    # One more task brings the firmware to the workers.
    assert after - before == (3 if is_remote else 0)
    assert (Path("out/table.csv").read_text(), Path("out/sweep.journal").read_text().count("\n")) == (table, 7)
    cut_journal(2)
    assert program_json("sweep", firmware, "--seeds", 6, "--out", "out", "--resume") == whole.summary


def test_shards_merge_into_the_whole_table(firmware: Path) -> None:
    for which in (1, 2):
        spikewright.sweep(firmware, seeds=3, shard=(which, 2), out="shards")
    assert spikewright.merge("shards").summary == spikewright.sweep(firmware, seeds=3).summary


def test_a_stale_recording_on_every_worker_is_refused(client: Client, monkeypatch: pytest.MonkeyPatch) -> None:
    np.save("frames.npy", np.ones((30, 2, 2), dtype=np.uint8))

    def open_and_replace(*arguments: object, ledger: type = _native.Ledger) -> object:
        opened = ledger(*arguments)
        np.save("frames.npy", np.zeros((30, 2, 2), dtype=np.uint8))
        return opened

    monkeypatch.setattr(_native, "Ledger", open_and_replace)
    firmware = network({"cell": {"size": 1, "threshold": 1}}, camera={"sensor": [2, 2]})
    with pytest.raises(spikewright.InputError, match="the recording differs from this host's"):
        spikewright.sweep(firmware, seeds=2, input="frames.npy", recording={"axes": "thw"}, client=client, out="out")
    assert Path("out/sweep.journal").read_text().count("\n") == 1


def test_a_journal_knows_its_rasters_and_its_time_origin(firmware: Path) -> None:
    raster = np.eye(16)
    spikewright.sweep(firmware, seeds=1, input={"inputs": raster}, out="out")
    for other in ({"input": {"inputs": raster[::-1]}}, {"input": {"inputs": raster}, "keep_origin": True}):
        with pytest.raises(spikewright.InputError, match="from another sweep"):
            spikewright.sweep(firmware, seeds=1, out="out", resume=True, **other)
