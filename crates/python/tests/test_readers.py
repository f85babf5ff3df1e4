from pathlib import Path

import numpy as np
import pytest
from conftest import BUSY

import spikewright

FRAMES = (np.random.default_rng(0).random((50, 8, 16)) < 0.3).astype(np.uint8)
EVENTS = [(5000, 3, 1, True), (5999, 0, 7, False), (6000, 15, 0, True), (8200, 2, 2, True)]


@pytest.fixture
def dat() -> str:
    """A spike camera stores the bottom row first, with the leftmost pixel in the lowest bit."""
    Path("clip.dat").write_bytes(np.packbits(FRAMES[:, ::-1], bitorder="little").tobytes())
    return "clip.dat"


@pytest.fixture
def table() -> str:
    rows = (f"{t},{x},{y},{int(p)}\n" for t, x, y, p in reversed(EVENTS))
    Path("events.csv").write_text("t,x,y,p\n" + "".join(rows))
    return "events.csv"


def test_frames_are_read_whole_and_in_chunks(dat: str) -> None:
    whole = spikewright.read_recording(dat, size=(16, 8))
    assert np.array_equal(whole.frames, FRAMES)
    assert (whole.events, whole.size, whole.frame_rate_hz) == (None, (16, 8), 20_000)
    for chunk, lengths in [(20, [20, 20, 10]), (25, [25, 25]), ("0.625 ms", [13, 12, 13, 12])]:
        chunks = list(spikewright.read_recording(dat, chunk=chunk, size=(16, 8)))
        assert list(map(len, chunks)) == lengths
        assert np.array_equal(np.concatenate(chunks), FRAMES)


def test_a_width_that_fills_no_whole_byte_is_read_as_it_is() -> None:
    np.save("narrow.npy", FRAMES[:, :, :11])
    assert np.array_equal(spikewright.read_recording("narrow.npy", axes="thw"), FRAMES[:, :, :11])


def test_events_come_in_order_with_their_own_times(table: str) -> None:
    whole = spikewright.read_recording(table)
    assert (whole.events.tolist(), whole.frames, whole.origin_us) == (EVENTS, None, 5000)
    for chunk, lengths in [(3, [3, 1]), ("1 ms", [2, 1, 0, 1])]:
        chunks = list(spikewright.read_recording(table, chunk=chunk))
        assert list(map(len, chunks)) == lengths
        assert np.concatenate(chunks).tolist() == EVENTS


def test_what_was_read_is_the_same_input_as_its_file(dat: str, table: str) -> None:
    for path, options in [(dat, {"size": (16, 8)}), (dat, {"size": (16, 8), "frame_rate": "5 kHz"}), (table, {})]:
        read = spikewright.read_recording(path, **options)
        assert spikewright.run(BUSY, input=read).digest == spikewright.run(BUSY, input=path, recording=options).digest


def test_a_file_that_cannot_be_read_is_refused_before_the_first_chunk(table: str) -> None:
    with pytest.raises(spikewright.InputError, match="outside the 4x4 sensor"):
        spikewright.read_recording(table, chunk=1, size=(4, 4))
    with pytest.raises(spikewright.ConfigurationError, match="`chunk` is 0"):
        spikewright.read_recording(table, chunk=0)
    with pytest.raises(spikewright.Error, match=r"events\.csv"):
        spikewright.read_waveform("event.csv")


def test_a_waveform_has_its_signals_in_si_units() -> None:
    Path("scope.csv").write_text("time (us),V(out) (mV),I(in) (nA)\n0,100,1\n2,300,-4\n")
    waveform = spikewright.read_waveform("scope.csv")
    assert (list(waveform), waveform.steps) == (["V(out)", "I(in)"], 1)
    signal = waveform["v(out)"]
    assert (signal.times_s.tolist(), signal.unit) == ([0, 2e-6], "V")
    assert signal.values == pytest.approx([0.1, 0.3])
    assert "out" not in waveform
    with pytest.raises(KeyError, match=r"nearest: `V\(out\)`"):
        waveform["out"]
