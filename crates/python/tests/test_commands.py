import html
import json
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from conftest import PLASTIC, ROOT, TRACKER, feed, load, network, program, program_json

import spikewright

CELL = network({"cell": {"size": 1, "threshold": 1, "bias": "156.25 /s"}}, probes={"v": {"population": "cell"}})


def test_the_tracker_has_the_programs_digest_as_a_file_as_a_dict_and_by_the_command() -> None:
    arguments = ["run", str(TRACKER), "--duration", "10ms", "--seed", "3", "--chip-seed", "2"]
    expected = program_json(*arguments)
    for firmware in (TRACKER, load(TRACKER)):
        run = spikewright.run(firmware, duration="10 ms", seed=3, chip_seed=2)
        assert run.digest == expected["digest"]
        assert len(run.spikes["exc"]) == expected["populations"]["exc"]["spikes"] > 0
        assert np.array_equal(np.bincount(run.spikes["exc"]["neuron"], minlength=6400), run.counts["exc"].ravel())
    printed = subprocess.check_output([sys.executable, "-m", "spikewright", *arguments, "--json"])
    assert json.loads(printed)["digest"] == expected["digest"]


def test_the_command_exits_with_the_programs_status() -> None:
    done = subprocess.run([sys.executable, "-m", "spikewright", "run", "none.toml"], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (2, program("run", "none.toml").stderr)


def test_a_neuron_that_gains_a_64th_a_tick_fires_on_every_64th_tick() -> None:
    run = spikewright.run(CELL, engine="reference")
    assert run.spikes["cell"]["cycle"].tolist() == [tick * 10_000 for tick in range(63, 1000, 64)]
    assert run.spikes["cell"]["time_s"][0] == 0.0063
    assert run.probes["v"]["membrane"][:3].tolist() == [1 / 64, 2 / 64, 3 / 64]


def test_arrays_hold_what_the_programs_files_hold() -> None:
    program("run", PLASTIC, "--out", "theirs")
    run = spikewright.run(PLASTIC, out="ours")
    assert np.array_equal(run.probes["synapse"].tolist(), np.load("theirs/probes/synapse.npy"))
    assert np.array_equal(run.spikes["pacer"]["cycle"], np.load("theirs/spikes.npy")["cycle"])
    code = np.loadtxt("theirs/weights/learned.csv", delimiter=",", skiprows=1)[2]
    assert run.synapses("learned")["code"].tolist() == [code] != [8]
    assert run.weights("learned")[0, 0] == pytest.approx(code * 0.051, rel=0.01)
    assert Path("ours/spikes.npy").read_bytes() == Path("theirs/spikes.npy").read_bytes()
    with pytest.raises(spikewright.OutputError, match="already exists"):
        spikewright.run(PLASTIC, out="ours")


def test_a_run_without_traces_says_so_rather_than_showing_no_spikes() -> None:
    run = spikewright.run(CELL, traces=False)
    assert run.counts["cell"].tolist() == [15]
    with pytest.raises(spikewright.Error, match="traces=True"):
        _ = run.spikes


@pytest.mark.parametrize("order", ["C", "F"])
def test_a_weight_matrix_has_a_row_for_each_source(order: str) -> None:
    weights = np.array([[1, 0, 2], [0, -3, 4]], dtype=np.float32, order=order) / 8
    inputs = {"input": "spikes", "size": 2, "times": [["1 ms"], []]}
    firmware = network(
        {"inputs": inputs, "cells": {"size": 3, "threshold": 0.25}},
        projections=feed(pattern="explicit", weights=weights, layout="matrix"),
    )
    run = spikewright.run(firmware)
    assert np.array_equal(run.weights("feed"), weights)
    assert run.counts["cells"].tolist() == [0, 0, 1]
    assert spikewright.run(firmware, set={"projections.feed.weights": weights * 2}).counts["cells"].tolist() == [
        1,
        0,
        1,
    ]


def test_a_chip_model_can_be_a_dict() -> None:
    chip = {**load(ROOT / "hw-models/chips/mesh-1x1.toml"), "clock": "1 MHz"}
    assert spikewright.run({**CELL, "chip": chip}).summary["cycles"] == 100_000


def test_errors_have_the_programs_messages() -> None:
    with pytest.raises(spikewright.ConfigurationError) as caught:
        spikewright.run(PLASTIC, set={"tick": "5 mV"})
    assert f"{caught.value}\n" == program("run", PLASTIC, "--set", "tick=5 mV").stderr
    Path("empty.dat").touch()
    with pytest.raises(spikewright.InputError) as refused:
        spikewright.run(TRACKER, input="empty.dat")
    assert f"{refused.value}\n" == program("run", TRACKER, "--input", "empty.dat").stderr


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"seed": -1}, "`seed` is -1"),
        ({"threads": 0}, "`threads` is 0"),
        ({"duration": 5}, "with no unit"),
        ({"engine": "quick"}, "no engine `quick`"),
        ({"set": {"tick": None}}, "NoneType"),
        ({"set": {"tick": '1 ms"\nseed = "\x7f'}}, "`tick` is"),
        ({"set": {"populations.cell.threshold": float("nan")}}, "finite"),
        ({"set": {"projections.a.weights": np.ones((1, 1), complex)}}, "real numbers"),
    ],
)
def test_a_bad_option_is_refused_with_its_cause(options: dict[str, Any], cause: str) -> None:
    with pytest.raises(spikewright.ConfigurationError, match=cause):
        spikewright.run(CELL, **options)


def test_a_misspelt_keyword_is_refused() -> None:
    with pytest.raises(TypeError, match="`sed` is no option"):
        spikewright.run(CELL, sed=1)


def test_the_programs_warnings_are_raised_at_the_callers_line() -> None:
    with pytest.warns(UserWarning, match="the camera port has no input") as caught:
        spikewright.run({**CELL, "camera": {"sensor": [2, 2]}})
    assert caught[0].filename == __file__


@pytest.mark.parametrize(("least", "passes"), [("140 Hz", True), ("160 Hz", False)])
def test_check_holds_150_hz_against_the_firmwares_expectation(least: str, passes: bool) -> None:
    verdict = spikewright.check({**CELL, "expect": [{"measure": "rate", "population": "cell", "min": least}]})
    assert verdict.passed is bool(verdict) is passes
    assert ("expectation" in [finding["rule"] for finding in verdict.summary["findings"]]) is not passes


@pytest.mark.parametrize(("tau", "status"), [(None, 0), ("60ms", 1)])
def test_compare_gives_the_programs_figures(tau: str | None, status: int) -> None:
    bench, settings = ROOT / "hw-models/benches/closed-loop.toml", {"populations.cell.tau": tau} if tau else {}
    done = program("compare", bench, "--json", *(f"--set={key}={value}" for key, value in settings.items()))
    comparison = spikewright.compare(bench, set=settings)
    assert (done.returncode, comparison.passed) == (status, status == 0)
    assert comparison.summary["signals"] == json.loads(done.stdout)["signals"]


def test_a_notebook_gets_the_report_in_a_frame_of_its_own() -> None:
    run = spikewright.run(CELL)
    shown = run._repr_html_()
    assert shown.startswith("<iframe sandbox ")
    assert shown.count("<") == 2
    assert html.escape(run.report_html.partition("<body>")[2]) in shown
    assert "<svg" in run.report_html
    assert run.digest in str(run)


CHAIN = network({"a": {"size": 4, "threshold": 1, "bias": "1.05 /ms"}, "b": {"size": 4, "threshold": 1}}) | {
    "duration": "20 ms",
    "projections": {"ab": {"from": "a", "to": "b", "pattern": "all-to-all", "weight": 0.125}},
}
CORNERS = {"chip.corners": {"usual": {"silicon": {"threshold": 1}}, "stuck": {"silicon": {"threshold": 9}}}}


def test_a_check_names_the_mutants_that_it_does_not_notice() -> None:
    assert spikewright.check(CHAIN)
    result = spikewright.check(CHAIN, mutants=True)
    assert not result
    assert [it["name"] for it in result.summary["mutants"] if not it["caught"]] == ["projection ab doubled"]


def test_corners_can_be_run_checked_and_swept() -> None:
    assert spikewright.run(CHAIN, set=CORNERS, corner="stuck").counts["b"].sum() == 0
    corners = spikewright.check(CHAIN, set=CORNERS, corners=True).summary["corners"]
    assert [(it["name"], it["passed"]) for it in corners] == [("usual", True), ("stuck", False)]
    assert spikewright.sweep(CHAIN, set=CORNERS, corners=True, check=True)["passed"].tolist() == [True, False]
