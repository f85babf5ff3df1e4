from typing import Any

import numpy as np
import pandas as pd
import pytest
from conftest import network

import spikewright

CAMERA = network({"cell": {"size": 1, "threshold": 1}}, camera={"sensor": [4, 3], "off_population": "dark"})
TONIC = np.dtype([("x", np.int16), ("y", np.int16), ("t", np.int64), ("p", bool)])


@pytest.mark.parametrize("dtype", [bool, np.uint8, np.float32])
def test_each_pixel_of_a_spike_array_reaches_its_own_address(dtype: type) -> None:
    frames = (np.random.default_rng(0).random((4, 3, 50)) < 0.3).astype(dtype).T
    run = spikewright.run(CAMERA, input=frames, loop=2, recording={"frame_rate": "10 kHz"})
    assert np.array_equal(run.counts["camera"], 2 * frames.sum(axis=0))
    assert run.summary["ticks"] == 100
    np.save("frames.npy", np.ascontiguousarray(frames, dtype=np.uint8))
    from_file = spikewright.run(CAMERA, input="frames.npy", loop=2, recording={"frame_rate": "10 kHz", "axes": "thw"})
    assert from_file.digest == run.digest


@pytest.mark.parametrize(("dtype", "off"), [(TONIC, 0), ([(name, ">f8") for name in "xytp"], -1)])
def test_tonic_events_arrive_at_their_pixels_times_and_polarities(dtype: np.dtype, off: int) -> None:
    events = np.array([(3, 0, 1000, 1), (1, 2, 1250, off), (0, 1, 1700, 1)], dtype)
    spikes = spikewright.run(CAMERA, input=events, recording={"size": (4, 3)}).spikes
    assert spikes["camera"][["neuron", "cycle"]].tolist() == [(3, 0), (4, 70_000)]
    assert spikes["dark"][["neuron", "cycle"]].tolist() == [(9, 25_000)]


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (np.full((2, 3, 4), 256), "one is 256"),
        (np.full((2, 3, 4), 0.5), "one is 0.5"),
        (np.full((2, 3, 4), np.nan), "one is nan"),
        (np.zeros((0, 3, 4)), "don't make frames"),
        (np.zeros((5, 4)), r"shape \(5, 4\)"),
        (np.array([(-1, 0, 0, 1)], TONIC), "x must be whole numbers from 0"),
        (np.array([(0, 0.001)], [("x", int), ("t", float)]), "in microseconds"),
        (np.array([(0, 0, 0)], [("x", int), ("t", int), ("bright", int)]), "fields x, t, bright"),
        (np.zeros(1, [("x", int), ("t", int), ("timestamp", int)]), "one field each"),
        (np.zeros(1, [("x", int), ("t_days", int)]), "days"),
    ],
)
def test_an_array_that_would_be_misread_is_refused(source: np.ndarray[Any, Any], cause: str) -> None:
    with pytest.raises(spikewright.InputError, match=cause):
        spikewright.run(CAMERA, input=source)


def test_an_option_that_an_array_would_ignore_is_refused() -> None:
    with pytest.raises(TypeError, match="`axes` is no recording option for events"):
        spikewright.run(CAMERA, input=np.zeros(1, TONIC), recording={"axes": "thw"})


@pytest.mark.parametrize(
    ("names", "scale", "options"),
    [
        (["timestamp", "x", "y", "on"], 1, {}),
        (["ts", "col", "row", "polarity"], 1, {}),
        (["time_s", "X", "Y", "p"], 1e-6, {}),
        (["t_ns", "x", "y", "p"], 1000, {}),
        (["t", "x", "y", "p"], 1e-3, {"time_unit": "ms"}),
    ],
)
def test_events_have_the_field_names_and_units_that_files_have(names: list[str], scale: float, options: dict) -> None:
    events = np.rec.fromarrays([np.array([1000, 1251]) * scale, [3, 1], [0, 2], [True, False]], names=names)
    for source in (events, pd.DataFrame(events).assign(note="text")):
        spikes = spikewright.run(CAMERA, input=source, recording=options).spikes
        assert spikes["camera"][["neuron", "cycle"]].tolist() == [(3, 0)]
        assert spikes["dark"][["neuron", "cycle"]].tolist() == [(9, 25_100)]


def test_a_recordings_own_origin_can_be_kept() -> None:
    run = spikewright.run(CAMERA, input=np.array([(3, 0, 1000, 1)], TONIC), keep_origin=True)
    assert (run.spikes["camera"]["time_s"].tolist(), run.summary["ticks"]) == ([0.001], 11)


def test_each_population_gets_its_own_raster() -> None:
    rasters = {"camera": np.random.default_rng(0).poisson(1, (30, 3, 4)), "extra": np.eye(5, 2, dtype=bool)}
    run = spikewright.run(CAMERA, input=rasters, set={"populations.extra": {"input": "poisson", "size": 2}})
    assert run.summary["ticks"] == 30
    for name, raster in rasters.items():
        found = np.zeros((len(raster), raster[0].size))
        np.add.at(found, (run.spikes[name]["cycle"] // 10_000, run.spikes[name]["neuron"]), 1)
        assert np.array_equal(found.reshape(raster.shape), raster)
