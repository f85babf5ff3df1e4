"""Resets, snapshots, new weights, feeding and pickling."""

import pickle
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import BUSY, PLASTIC, feed, network, same
from scipy import sparse

import spikewright

COUNTER = network(
    {"inputs": {"input": "poisson", "size": 2}, "cells": {"size": 4, "threshold": 1024}},
    projections=feed(pattern="explicit", weights=np.array([[1, 2, 0, 0], [0, 1, 1, 1]])),
)


def test_one_sample_run_three_times_with_reset_gives_the_runs_spikes() -> None:
    expected, chip = spikewright.run(BUSY, chip_seed=2).spikes, spikewright.Chip(BUSY, chip_seed=2)
    for _ in range(3):
        assert same(chip.step(200), expected)
        chip.write("sheet", "threshold", 0.1)
        chip.reset()


def test_a_reset_takes_the_next_sample_and_keeps_it() -> None:
    chip = spikewright.Chip(COUNTER)
    for raster, sums in [([[4, 0]], [4, 8, 0, 0]), ([[0, 1], [1, 2], [0, 0]], [1, 5, 3, 3]), (None, [1, 5, 3, 3])]:
        chip.reset(raster and {"inputs": raster})
        chip.step(5)
        assert chip.read("cells", "potential").tolist() == sums


def test_a_snapshot_restored_in_another_process_continues_to_the_same_spikes() -> None:
    chip = spikewright.Chip(BUSY)
    chip.step(70)
    chip.write("background", "rate", 9000)
    chip.snapshot().save("chip.snapshot")
    child = (
        "import pickle, sys, spikewright; chip = spikewright.Chip(sys.argv[1]); chip.restore('chip.snapshot');"
        "sys.stdout.buffer.write(pickle.dumps(chip.step(130)))"
    )
    assert same(pickle.loads(subprocess.check_output([sys.executable, "-c", child, BUSY])), chip.step(130))


def test_a_snapshot_is_refused_if_damaged_or_of_another_chip() -> None:
    chip = spikewright.Chip(BUSY)
    chip.step(3)
    snapshot = pickle.loads(pickle.dumps(chip.snapshot()))
    assert snapshot.tick == 3
    with pytest.raises(spikewright.InputError, match="damaged"):
        chip.restore(bytes(snapshot)[:-1])
    with pytest.raises(spikewright.InputError, match="its seed is 3, and this chip's is 4"):
        spikewright.Chip(BUSY, seed=4).restore(snapshot)


def test_a_pickled_chip_carries_on_without_its_files(monkeypatch: pytest.MonkeyPatch) -> None:
    Path("design").mkdir()
    for name in ("busy.toml", "chip.toml", "scene.toml"):
        shutil.copy(BUSY.with_name(name), "design")
    chip = spikewright.Chip("design/busy.toml")
    shutil.rmtree("design")
    chip.reset(np.random.default_rng(0).random((120, 8, 16)) < 0.4)
    chip.step(50)
    chip.load_weights("driven", chip.weights("driven") * 2)
    pickled = pickle.dumps(chip)
    monkeypatch.chdir(BUSY.parents[1])
    copy = pickle.loads(pickled)
    assert copy.tick == 50
    assert same(copy.step(100), chip.step(100))
    copy.reset()
    chip.reset()
    assert same(copy.step(100), chip.step(100))


def test_a_pickled_run_has_its_arrays_report_and_learned_weights() -> None:
    run = spikewright.run(PLASTIC)
    copy = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(run))))
    assert (copy.digest, copy.report_html, str(copy)) == (run.digest, run.report_html, str(run))
    assert same(copy.spikes, run.spikes)
    assert same(copy.probes, run.probes)
    assert np.array_equal(copy.synapses("learned"), run.synapses("learned"))
    with pytest.raises(spikewright.ConfigurationError, match="`lerned` is no projection"):
        copy.weights("lerned")


NEW = np.array([[3, 0, 0, 0], [0, -2, 1, 5]])


@pytest.mark.parametrize(
    "weights",
    [
        NEW,
        sparse.csr_array(NEW),
        pd.DataFrame(NEW, columns=list("abcd")),
        pd.DataFrame({"source": [0, 0, 1, 1], "target": [0, 1, 1, 3], "weight": [3, 0, -2, 5]}),
        {"source": [0, 0, 1, 1], "target": [0, 1, 1, 3], "code": [3, 0, -2, 5]},
    ],
)
def test_weights_in_any_form_are_loaded_between_ticks(weights: object) -> None:
    chip = spikewright.Chip(COUNTER, input={"inputs": np.ones((2, 2))})
    chip.step(1)
    chip.load_weights("feed", weights)
    chip.step(2)
    assert np.array_equal(chip.weights("feed"), NEW)
    assert chip.read("cells", "potential").tolist() == [4, 1, 2, 6]


def test_learned_weights_go_back_in_and_outlast_a_reset() -> None:
    learned, chip = spikewright.run(BUSY).synapses("learned"), spikewright.Chip(BUSY)
    assert not np.array_equal(chip.synapses("learned"), learned)
    with warnings.catch_warnings(action="error"):
        chip.load_weights("learned", learned)
    chip.reset()
    assert np.array_equal(chip.synapses("learned"), learned)


@pytest.mark.parametrize(
    ("weights", "cause"),
    [
        (NEW.T, r"shape \(4, 2\)"),
        (sparse.coo_array(NEW[:, :2]), r"shape \(2, 2\)"),
        (np.ones((2, 4)), "no synapse"),
        (NEW * 20, "reach 100, and its 63 steps end at 63"),
        (np.where(NEW, np.nan, 0), "finite"),
        ({"source": [0], "target": [4], "weight": [1]}, "the targets"),
        ({"source": [0], "target": [0], "w": [1]}, "give source, target and weight"),
    ],
)
def test_weights_that_the_chip_cannot_hold_are_refused(weights: object, cause: str) -> None:
    chip = spikewright.Chip(COUNTER)
    before = chip.weights("feed")
    with pytest.raises(spikewright.ConfigurationError, match=cause):
        chip.load_weights("feed", weights)
    assert np.array_equal(chip.weights("feed"), before)


@pytest.mark.parametrize(("scale", "warning"), [(0.3, "1 of the 5 weights .* to zero"), (1.2, "by up to 0.4")])
def test_the_rounding_of_loaded_weights_is_reported(scale: float, warning: str) -> None:
    with pytest.warns(UserWarning, match=warning):
        spikewright.Chip(COUNTER).load_weights("feed", NEW * scale)


@pytest.mark.parametrize("name", ["scene.dat", "events.csv"])
def test_a_recording_that_is_fed_in_chunks_gives_the_spikes_of_the_whole_file(name: str) -> None:
    path, chip = BUSY.with_name("format-1") / name, spikewright.Chip(BUSY)
    rate = {"frame_rate": "15 kHz"} if name == "scene.dat" else {}
    steps = []
    for chunk in spikewright.read_recording(path, chunk="1 ms", size=(16, 8), **rate):
        chip.feed(chunk)
        steps.append(chip.step(20))
    fed = {population: np.concatenate([step[population] for step in steps]) for population in steps[0]}
    assert len(steps) > 2
    assert same(fed, spikewright.Chip(BUSY, input=path, recording={"size": (16, 8)}).step(chip.tick))


def test_frames_of_another_rate_are_not_fed_at_the_chips() -> None:
    frames = spikewright.read_recording(BUSY.with_name("format-1") / "scene.dat", size=(16, 8), frame_rate="40 kHz")
    with pytest.raises(spikewright.InputError, match=r"taken at 40000\.0 Hz"):
        spikewright.Chip(BUSY).feed(frames)


def test_one_chips_spikes_feed_another() -> None:
    first, second = spikewright.Chip(COUNTER, set={"populations.inputs.rate": "1 kHz"}), spikewright.Chip(COUNTER)
    spikes = first.step(100)["inputs"]
    second.feed({"inputs": spikes})
    assert np.array_equal(second.step(100)["inputs"], spikes)
    second.feed({"inputs": [[0, 3]]})
    assert second.step(1)["inputs"]["neuron"].tolist() == [1, 1, 1]


def test_a_dark_camera_is_warned_of_only_if_nothing_is_fed() -> None:
    firmware = {**COUNTER, "camera": {"sensor": [2, 1]}}
    with warnings.catch_warnings(action="error"):
        fed, dark = spikewright.Chip(firmware), spikewright.Chip(firmware)
        fed.feed(np.array([(1, 5030)], [("x", int), ("t", int)]), origin_us=5000)
        assert fed.step()["camera"][["neuron", "cycle"]].tolist() == [(1, 3000)]
    with pytest.warns(UserWarning, match="the camera port has no input"):
        dark.step()
