"""Each call against its command."""

import json
from pathlib import Path

import numpy as np
import pytest
from conftest import BUSY, ROOT, program, program_json

import spikewright

CLIP = BUSY.with_name("format-1") / "scene.dat"


def test_every_command_has_a_call() -> None:
    listed = program("--help").stdout.partition("Commands:\n")[2].partition("\n\n")[0]
    commands = {line.split()[0] for line in listed.splitlines() if line[2] != " "} - {"help"}
    assert {"run", "import", "diff"} <= commands
    assert {"import_nir" if name == "import" else name for name in commands} <= set(spikewright.__all__)


def test_init_and_record_write_the_commands_files() -> None:
    program("init", "theirs")
    files = spikewright.init("ours").summary
    assert Path(files["firmware"]).read_text() == Path("theirs/firmware.toml").read_text()
    recorded = spikewright.record(files["scene"], "short.dat", set={"duration": "1 ms"})
    assert recorded.summary["frames"] == 20
    assert Path("short.dat").read_bytes() == Path("theirs/recording.dat").read_bytes()[: 20 * 400 * 250 // 8]
    assert recorded._repr_html_() is None
    with pytest.raises(spikewright.OutputError, match="already exists"):
        spikewright.init("ours")


def test_inspect_and_convert_make_the_commands_pictures_and_video() -> None:
    flags = ["--size", "16x8", "--from", "1ms", "--until", "5ms", "--method", "tfi", "--scale", 2]
    options = {"size": (16, 8), "start": "1 ms", "until": "5 ms", "method": "tfi", "scale": 2}
    expected = program_json("inspect", CLIP, *flags, "--picture", "theirs.png")
    assert spikewright.inspect(CLIP, picture="ours.png", **options).summary["events"] == expected["events"]
    program("convert", CLIP, "theirs.gif", *flags, "--every", "1ms", "--fps", 5)
    spikewright.convert(CLIP, "ours.gif", every="1 ms", fps=5, **options)
    for ending in ("png", "gif"):
        assert Path(f"ours.{ending}").read_bytes() == Path(f"theirs.{ending}").read_bytes()
    with pytest.raises(TypeError, match="`windw` is no option"):
        spikewright.convert(CLIP, "other.gif", windw="1 ms")


def test_a_run_writes_the_commands_waveform_and_packet_trace() -> None:
    traced = ["--vcd", "theirs.vcd", "--signals", "*.neurons.v[0]", "--packets", "theirs.csv"]
    program("run", BUSY, *traced, "--from", "1ms", "--until", "2ms")
    cycles = {"vcd": "ours.vcd", "signals": "*.neurons.v[0]", "packets": "ours.csv", "start": "1 ms", "until": "2 ms"}
    spikewright.run(BUSY, cycles=cycles)
    for ending in ("vcd", "csv"):
        assert Path(f"ours.{ending}").read_text() == Path(f"theirs.{ending}").read_text()


def test_calibrate_and_reproduce_give_the_commands_figures() -> None:
    bench = ROOT / "hw-models/benches/closed-loop.toml"
    fitted = spikewright.calibrate(bench, set={"bench.evaluations": 40})
    expected = program_json("calibrate", bench, "--set", "bench.evaluations=40")
    assert {**fitted.summary, "run_seconds": 0} == {**expected, "run_seconds": 0}
    ours, theirs = spikewright.reproduce("plastic-synapse"), program_json("reproduce", "plastic-synapse")
    assert ours.passed
    assert ours.summary["measures"] == theirs["measures"]


def test_a_compiled_image_runs_steps_and_resets_as_its_firmware_does() -> None:
    assert spikewright.compile(BUSY).summary == program_json("compile", BUSY)
    spikewright.compile(BUSY, out="image")
    run = spikewright.run(BUSY)
    assert spikewright.run("image").digest == run.digest
    chip = spikewright.Chip("image")
    first, snapshot = chip.step(90)["sheet"], chip.snapshot()
    chip.reset()
    chip.restore(snapshot)
    assert np.array_equal(np.concatenate([first, chip.step(110)["sheet"]]), run.spikes["sheet"])


def test_diff_names_what_changed() -> None:
    spikewright.run(BUSY, out="before")
    assert spikewright.diff(BUSY, BUSY, duration="1 ms")
    spikewright.run(BUSY, out="after", set={"populations.readout.threshold": 2})
    changed = spikewright.diff("before", "after")
    assert not changed
    assert changed.summary == json.loads(program("diff", "before", "after", "--json").stdout)


def test_cosim_runs_the_tool_that_it_names_or_says_that_it_is_missing(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("PATH", "")
    for firmware, random in [(BUSY, 0), (None, 2)]:
        with pytest.raises(spikewright.Error, match="Verilator"):
            spikewright.cosim(firmware, random=random)
    with pytest.raises(TypeError, match="`duration` is no option without a firmware"):
        spikewright.cosim(random=2, duration="1 ms")


def test_a_run_has_a_sheets_membranes_and_leaves_populations_out() -> None:
    sheet = {"probes.all": {"population": "sheet", "neuron": "all"}}
    run = spikewright.run(BUSY, set=sheet, leave_out="camera")
    assert np.array_equal(run.sheet_probes["all"][:, 1, 1], run.probes["cell"]["membrane"])
    assert "camera" not in run.spikes
    assert run.counts["camera"].sum() > 0
