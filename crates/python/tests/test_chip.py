from collections.abc import Callable

import numpy as np
import pytest
from conftest import PLASTIC, feed, network

import spikewright

CELLS = {
    "shape": [4, 2],
    "threshold": "16 mV",
    "tau": "20 ms",
    "bias": "3 mV/ms",
    "leak": "0.1 mV/ms",
    "noise": "4 mV^2/ms",
}
SWELL = {"swell": {"to": "cells", "kind": "sine", "amplitude": "1 mV/ms", "period": "10 ms"}}
FIRMWARE = network({"cells": CELLS, "inputs": {"input": "poisson", "size": 8}}, stimuli=SWELL)
RELAY = network(
    {"inputs": {"input": "poisson", "size": 8}, "cells": {"size": 8, "threshold": 1}},
    projections=feed(pattern="one-to-one", weight=1),
)


@pytest.mark.parametrize("chip_seed", [None, 5])
@pytest.mark.parametrize(
    ("register", "value", "unit"),
    [
        ("threshold", 8, "mV"),
        ("reset", 6, "mV"),
        ("barrier", 5, "mV"),
        ("potential", -30, "mV"),
        ("refractory", 0.004, "s"),
        ("leak", 900, "mV/s"),
        ("bias", 7000, "mV/s"),
        ("drive", 90, "mV"),
        ("noise", 50_000, "mV^2/s"),
    ],
)
def test_a_write_acts_as_the_firmwares_timed_write_and_reads_back(
    register: str, value: float, unit: str, chip_seed: int | None
) -> None:
    write = {"at": "20 ms", "population": "cells", "neurons": [2, 5], register: f"{value} {unit}"}
    expected = spikewright.run({**FIRMWARE, "writes": [write]}, chip_seed=chip_seed).spikes["cells"]
    assert not np.array_equal(expected, spikewright.run(FIRMWARE, chip_seed=chip_seed).spikes["cells"])

    chip = spikewright.Chip(FIRMWARE, chip_seed=chip_seed)
    before = chip.step(200)["cells"]
    values = chip.read("cells", register)
    values.flat[2:6] = value
    chip.write("cells", register, value, neurons=range(2, 6))
    assert chip.read("cells", register) == pytest.approx(values, rel=0.005)
    assert np.array_equal(np.concatenate([before, chip.step(800)["cells"]]), expected)
    if register != "potential":
        assert chip.read("cells", register) == pytest.approx(values, rel=0.005)
    assert (chip.tick, chip.time_s) == (1000, 0.1)


def test_writing_back_what_was_read_adds_neither_mismatch_nor_stimuli() -> None:
    chip, steps = spikewright.Chip(FIRMWARE, chip_seed=5), []
    for _ in range(100):
        for register in ("threshold", "leak", "rest", "bias", "noise", "potential"):
            chip.write("cells", register, chip.read("cells", register))
        steps.append(chip.step(10)["cells"])
    assert np.array_equal(np.concatenate(steps), spikewright.run(FIRMWARE, chip_seed=5).spikes["cells"])


def test_state_reads_as_a_probe_records_it() -> None:
    probe, chip = spikewright.run(PLASTIC).probes["cell"][449], spikewright.Chip(PLASTIC)
    chip.step(450)
    assert chip.read("cell", "potential")[0] == probe["membrane"]
    assert chip.read("cell", "excitatory")[0] == probe["excitatory"] > 0


@pytest.mark.parametrize("engine", ["fast", "reference"])
def test_injected_spikes_enter_on_their_cycles_and_act_on_the_next_tick(engine: str) -> None:
    chip = spikewright.Chip(RELAY, engine=engine)
    chip.step(2)
    chip.inject("inputs", [6, 1], time_s=[0.00055, 0.00031])
    chip.inject("inputs", np.arange(8) == 3)
    spikes = chip.step(10)
    assert spikes["inputs"][["neuron", "cycle"]].tolist() == [(3, 20_000), (1, 31_000), (6, 55_000)]
    assert spikes["cells"][["neuron", "cycle"]].tolist() == [(3, 30_000), (1, 40_000), (6, 60_000)]
    assert (chip.packets["delivered"], chip.packets["dropped"]) == (3, 0)


def test_a_poisson_input_follows_rates_above_the_firmwares() -> None:
    chip = spikewright.Chip(RELAY, set={"populations.inputs.rate": "10 Hz"})
    chip.write("inputs", "rate", [2000, 500], neurons=[0, 1])
    counts = np.bincount(chip.step(10_000)["inputs"]["neuron"], minlength=8)
    expected = np.array([2000, 500, *[10] * 6])
    assert np.all(np.abs(counts - expected) < 4 * np.sqrt(expected))


def test_a_weight_stands_still_while_learning_is_off() -> None:
    chip = spikewright.Chip(PLASTIC)
    chip.set_learning("learned", False)
    chip.step(2000)
    assert chip.synapses("learned")["code"].tolist() == [8]
    chip.set_learning("learned", True)
    chip.step(2000)
    assert chip.synapses("learned")["code"].tolist() != [8]


def test_a_wider_pulse_delivers_more_charge() -> None:
    def charge(width_s: float) -> float:
        chip = spikewright.Chip(RELAY, set={"projections.feed.pulse": "10 us", "projections.feed.weight": 0.125})
        chip.set_pulse("feed", width_s)
        assert chip.pulse("feed") == pytest.approx(width_s)
        chip.inject("inputs", [0])
        chip.step(20)
        return float(chip.read("cells", "potential")[0])

    assert [charge(10e-6), charge(40e-6)] == pytest.approx([0.125, 0.5], rel=1e-3)


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        (lambda chip: chip.read("cell", "bias"), "did you mean `cells`"),
        (lambda chip: chip.read("cells", "treshold"), "did you mean `threshold`"),
        (lambda chip: chip.write("cells", "threshold", [0.5, 1e9], neurons=[0, 1]), "cannot hold"),
        (lambda chip: chip.write("cells", "threshold", np.nan), "finite"),
        (lambda chip: chip.write("cells", "threshold", [1, 2]), r"shape \(2,\)"),
        (lambda chip: chip.write("cells", "threshold", 2, neurons=[8]), "from 0 to 7"),
        (lambda chip: chip.write("cells", "leak", -1), "0 or more"),
        (lambda chip: chip.write("cells", "drive", 1), "no `tau`"),
        (lambda chip: chip.write("inputs", "rate", 1e30), "allowed: 0 to"),
        (lambda chip: chip.inject("cells", [0]), "cannot be injected"),
        (lambda chip: chip.inject("inputs", [0, 1], time_s=[0.0002, 0]), "has passed"),
        (lambda chip: chip.set_learning("feed", True), "is fixed"),
        (lambda chip: chip.set_pulse("feed", -1), "allowed"),
        (lambda chip: chip.weights("food"), "no projection"),
        (lambda chip: chip.step(-1), "`ticks` is -1"),
    ],
)
def test_a_refused_call_changes_nothing(action: Callable[[spikewright.Chip], object], cause: str) -> None:
    chip = spikewright.Chip(RELAY)
    chip.step()
    with pytest.raises(spikewright.ConfigurationError, match=cause):
        action(chip)
    assert len(chip.step(10)["inputs"]) == 0
    assert chip.read("cells", "threshold").tolist() == [1] * 8
