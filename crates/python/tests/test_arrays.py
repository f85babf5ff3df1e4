"""Arrays and tables in place of a firmware's files and lists."""

from typing import Any

import numpy as np
import pandas as pd
import pytest
from conftest import feed, network, same
from scipy import sparse

import spikewright

WEIGHTS = np.array([[1, 0, 2, 0], [0, -3, 4, 0]]) / 8
POPULATIONS = {"inputs": {"input": "poisson", "size": 2, "rate": "300 Hz"}, "cells": {"size": 4, "threshold": 1}}
DENSE = network(POPULATIONS, projections=feed(pattern="explicit", weights=WEIGHTS))


class Tensor:
    """All that a PyTorch or JAX array has in common with NumPy's."""

    def __array__(self, dtype: object = None, copy: object = None) -> np.ndarray[Any, Any]:
        return WEIGHTS


class Millivolts(Tensor):
    units = "mV"


@pytest.mark.parametrize(
    "weights",
    [
        sparse.csr_matrix(WEIGHTS),
        sparse.dok_array(WEIGHTS),
        sparse.coo_array(([1 / 8, 2 / 8, -3 / 8, 1 / 8, 3 / 8], ([0, 0, 1, 1, 1], [0, 2, 1, 2, 2])), shape=(2, 4)),
        pd.DataFrame(WEIGHTS),
        pd.DataFrame(WEIGHTS, columns=list("abcd")),
        pd.DataFrame({"weight": [0.125, 0.25, -0.375, 0.5], "target": [0, 2, 1, 2], "source": [0, 0, 1, 1], "x": "a"}),
        Tensor(),
    ],
)
def test_weights_in_any_form_give_the_dense_matrixs_run(weights: object) -> None:
    digest = spikewright.run(DENSE).digest
    assert spikewright.run(network(POPULATIONS, projections=feed(pattern="explicit", weights=weights))).digest == digest
    other = network(POPULATIONS, projections=feed(pattern="explicit", weights=np.ones((2, 4))))
    assert spikewright.run(other, set={"projections.feed.weights": weights}).digest == digest
    assert spikewright.sweep(other, {"projections.feed.weights": [weights]})["digest"].tolist() == [digest]


@pytest.mark.parametrize(
    ("weights", "cause"),
    [
        (sparse.csr_array(np.eye(4, 2)), "matrix_shape"),
        (pd.DataFrame({"source": [0], "target": [0], "w": [1]}), "give source, target and weight"),
        (Millivolts(), "a unit of its own"),
        ((WEIGHTS, "mV"), "takes no unit"),
    ],
)
def test_weights_that_would_be_misread_are_refused(weights: object, cause: str) -> None:
    with pytest.raises(spikewright.ConfigurationError, match=cause):
        spikewright.run(DENSE, set={"projections.feed.weights": weights})


@pytest.mark.parametrize("key", ["weights", "codes"])
def test_a_runs_synapses_go_back_in_with_their_delays(key: str) -> None:
    drawn = {"weight": {"mean": 0.2, "sd": 0.05}, "delay": {"uniform": ["0 ms", "1 ms"]}}
    run = spikewright.run(network(POPULATIONS, projections=feed(pattern="all-to-all", step=1 / 128, **drawn)))
    synapses = run.synapses("feed")
    assert len(set(synapses["delay_ticks"])) > 1
    again = spikewright.run(network(POPULATIONS, projections=feed(pattern="explicit", step=1 / 128, **{key: synapses})))
    assert np.array_equal(again.synapses("feed"), synapses)
    assert same(again.spikes, run.spikes)


def test_a_runs_spikes_go_back_in_as_input_and_as_a_file() -> None:
    run = spikewright.run(DENSE)
    spikes = run.spikes["inputs"]
    assert same(spikewright.run(DENSE, input={"inputs": spikes}, seed=9).spikes, run.spikes)
    assert same(spikewright.run(DENSE, input={"inputs": pd.DataFrame(spikes)}, seed=9).spikes, run.spikes)
    listed = {**POPULATIONS, "inputs": {"input": "spikes", "size": 2, "file": spikes}}
    assert same(spikewright.run({**DENSE, "populations": listed}).spikes, run.spikes)
    assert not same(spikewright.run(DENSE, seed=9).spikes, run.spikes)


@pytest.mark.parametrize("shape", [(2, 3), (20, 12), (17, 30)])
def test_each_neuron_takes_its_value_from_an_array_with_one_unit(shape: tuple[int, int]) -> None:
    values = 1 + np.arange(np.prod(shape)).reshape(shape) / 64
    cells = {"shape": shape[::-1], "threshold": (values / 1000, "V"), "tau": (20, "ms"), "bias": (values, "mV/ms")}
    chip = spikewright.Chip(network({"cells": cells}, chip="mesh-4x4"), set={"populations.cells.rest": (-values, "mV")})
    assert chip.read("cells", "threshold") == pytest.approx(values, rel=1e-4)
    assert chip.read("cells", "bias") == pytest.approx(values * 1000, rel=1e-4)
    assert chip.read("cells", "rest") == pytest.approx(-values, rel=1e-4)


def test_spike_times_take_one_unit_too() -> None:
    inputs = {"input": "spikes", "size": 2, "times": [(np.arange(300) / 4, "ms"), ([0.5], "us")]}
    run = spikewright.run({**DENSE, "populations": {**POPULATIONS, "inputs": inputs}})
    assert run.spikes["inputs"]["cycle"][:3].tolist() == [0, 50, 25_000]
    assert run.counts["inputs"].tolist() == [300, 1]


def test_a_sweep_takes_its_values_with_one_unit() -> None:
    table = spikewright.sweep(DENSE, {"populations.inputs.rate": (np.array([0.1, 0.5]), "kHz")})
    written = spikewright.sweep(DENSE, {"populations.inputs.rate": ["100 Hz", "500 Hz"]})
    assert table["digest"].tolist() == written["digest"].tolist()


def test_a_population_may_have_the_name_of_a_key_that_takes_a_table() -> None:
    populations = {name: {"size": 1, "threshold": 1} for name in ("values", "weights", "file")}
    assert list(spikewright.run(network(populations)).counts) == list(populations)
