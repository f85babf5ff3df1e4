"""The benchmark's own judgement, on stand-ins whose times, rates and memory are known."""

import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np

from bench import CACHE, profile, resources, speed, variants, workloads
from bench.ours import Spikewright
from bench.peers.brian import camera
from bench.process import BenchmarkError
from bench.results import Contender, Population, Result, Sample

BALANCED = workloads.standard("balanced")

# Answers as `spikewright run` does, after holding HELD bytes.
STAND_IN = """
import json, os, sys
option = lambda name: sys.argv[sys.argv.index(name) + 1]
held = b"x" * (HELD)
seconds = float(option("--duration").removesuffix("ms")) / 1e3
print(json.dumps({"chip_seconds": SHARE * seconds, "run_seconds": 0.25,
                  "packets": {"late": 2, "dropped": 1, "delivered": 9},
                  "populations": {"exc": {"neurons": 8, "rate_hz": 3.0, "spikes": 12}},
                  "synaptic_events": 7, "weight_updates": 0, "digest": "d"}))
"""


def contender(name: str, times: list[float], rate_hz: float = 100, neurons: int = 10, late: int = 0) -> Contender:
    samples = (Sample(seconds, {"exc": Population(neurons, rate_hz)}, late) for seconds in times)
    return Contender(name, lambda: next(samples))


def repeating(name: str, sample: Sample) -> Contender:
    return Contender(name, lambda: sample)


def verdict(ours: Contender, *peer: Contender, rounds: int = 1, may_fire_more: bool = False) -> Result:
    goal = speed.Goal(BALANCED, 2, may_fire_more=may_fire_more)
    return list(speed.compare([goal], lambda _, name, __: Contender(name, ours.run), peer, rounds))[-1]


class Speed(unittest.TestCase):
    def test_the_ratio_is_the_median_over_rounds_against_the_fastest_configuration(self) -> None:
        peer = contender("slow", [2, 50, 50]), contender("fast", [3, 20, 8])
        result = verdict(contender("ours", [1, 2, 4]), *peer, rounds=3)
        self.assertEqual((result.measure, result.value, result.passed), ("speed over fast", 3, True))

    def test_a_far_slower_configuration_runs_only_once(self) -> None:
        result = verdict(contender("ours", [1, 1]), contender("slow", [13]), contender("fast", [3, 3]), rounds=2)
        self.assertEqual(result.value, 3)

    def test_a_ratio_below_the_mark_misses(self) -> None:
        self.assertIs(verdict(contender("ours", [1]), contender("peer", [1.99])).passed, False)

    def test_speed_on_different_work_misses(self) -> None:
        for ours in [
            contender("rate", [1], rate_hz=97),
            contender("not a number", [1], rate_hz=float("nan")),
            contender("size", [1], neurons=9),
            contender("late", [1], late=1),
        ]:
            self.assertIs(verdict(ours, contender("peer", [100])).passed, False, ours.name)

    def test_a_network_with_more_circuits_may_fire_more_than_the_peer_but_not_less(self) -> None:
        for rate_hz, passed in [(150, True), (97, False)]:
            result = verdict(contender("ours", [1], rate_hz=rate_hz), contender("peer", [9]), may_fire_more=True)
            self.assertIs(result.passed, passed)

    def test_the_portable_run_must_give_the_same_digest(self) -> None:
        for digest, passed in [("a", True), ("b", False)]:

            def ours(_: workloads.Workload, name: str, simd: str | None, digest: str = digest) -> Contender:
                return repeating(name, Sample(4, {}, digest=digest) if simd else Sample(1, {}, digest="a"))

            goal = speed.Goal(BALANCED, 2, shows_portable=True)
            portable = list(speed.compare([goal], ours, [repeating("peer", Sample(2, {}))], 1))[-2]
            self.assertEqual((portable.value, portable.passed), (0.5, passed))

    def test_two_silent_networks_do_not_count_as_agreeing(self) -> None:
        self.assertIs(verdict(contender("ours", [1], rate_hz=0), contender("peer", [9], rate_hz=0)).passed, False)

    def test_an_exact_peer_must_fire_the_same_spikes_and_some(self) -> None:
        for mine, theirs, passed in [(5, 5, True), (5, 6, False), (0, 0, False)]:
            ours, peer = repeating("ours", Sample(1, {}, spikes=mine)), repeating("peer", Sample(9, {}, spikes=theirs))
            self.assertIs(verdict(ours, peer).passed, passed)


class Variants(unittest.TestCase):
    def test_a_cost_passes_only_within_its_mark_and_for_the_same_result(self) -> None:
        base = repeating("base", Sample(2, {}, synaptic_events=1, digest="a"))
        for seconds, digest, passed in [(3, "a", True), (3.1, "a", False), (1, "b", False)]:
            other = repeating("other", Sample(seconds, {}, synaptic_events=1, digest=digest))
            pairs = variants.paired(BALANCED, base, other, 2)
            result = variants.cost(BALANCED, "cost", pairs, variants.same_result, 1.5)
            self.assertEqual((result.value, result.passed), (seconds / 2, passed))


class Profile(unittest.TestCase):
    def test_a_sample_belongs_to_the_engine_file_that_inlined_the_lanes(self) -> None:
        files = ("simd/x86/avx2.rs:7", "cores/tallies.rs:9", "cores/neurons/tick.rs:1")
        frames = ["library/core/src/iter.rs:3", *(f"crates/engine/src/{file}" for file in files)]
        self.assertEqual(profile.part_of(frames), "synapses")
        self.assertEqual(profile.part_of(frames[:2]), "the rest")

    def test_samples_before_the_first_tick_and_after_the_last_are_left_out(self) -> None:
        parts = ["the rest", "fabric", "neurons", "fabric", "synapses", "neurons", "the rest"]
        self.assertEqual(profile.shares(parts), {"neurons": 0.5, "synapses": 0.25, "fabric": 0.25, "the rest": 0})


class WithFiles(unittest.TestCase):
    def setUp(self) -> None:
        CACHE.mkdir(parents=True, exist_ok=True)
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def program(self, held: str = "0", share: float = 1) -> Spikewright:
        path = self.folder / "spikewright"
        path.write_text(f"#!{sys.executable}" + STAND_IN.replace("HELD", held).replace("SHARE", str(share)))
        path.chmod(0o755)
        return Spikewright(path)

    def recording(self, content: bytes) -> Path:
        path = self.folder / "recording.dat"
        path.write_bytes(content)
        return path

    def test_a_run_gives_its_summary_and_its_own_peak_memory(self) -> None:
        sample = self.program(held="100_000_000").run(BALANCED)
        self.assertEqual(sample, Sample(0.25, {"exc": Population(8, 3.0)}, 3, 12, 7, 0, "d", sample.peak_bytes, 9))
        self.assertTrue(100e6 < sample.peak_bytes < 130e6, sample)

    def test_a_run_that_stops_early_is_refused(self) -> None:
        with self.assertRaisesRegex(BenchmarkError, r"0\.25 s were emulated"):
            self.program(share=0.5).run(BALANCED)

    def test_only_a_program_that_loads_its_whole_recording_misses_the_memory_mark(self) -> None:
        recording = self.recording(bytes(100 * 12_500))
        for held, passed in [("0", True), ("os.path.getsize(option('--input'))", False)]:
            self.assertIs(resources.of_longer_recording(self.program(held), recording, 1).passed, passed)

    def test_a_recording_that_is_not_whole_frames_is_refused(self) -> None:
        for size in (0, 12_501):
            with self.assertRaisesRegex(BenchmarkError, f"has {size:,} bytes"):
                workloads.tracker(self.recording(bytes(size)))

    def test_the_first_stored_pixels_fire_the_bottom_left_address_once_per_divider(self) -> None:
        # 8 spikes a frame from a phase of 1000 reach 1024 in the third frame, and again 128 frames on.
        frames, addresses = camera.address_events(self.recording(b"\xff" + bytes(12_499)), 200, np.full(2500, 1000))
        self.assertEqual((frames.tolist(), addresses.tolist()), ([2, 130], [2450, 2450]))
