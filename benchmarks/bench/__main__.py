"""The command line of `benchmarks/run`."""

import argparse
import json
import sys
from collections.abc import Callable, Iterator
from dataclasses import asdict
from functools import cache
from pathlib import Path

from bench import (
    CACHE,
    awkward,
    evaluation,
    hardware,
    hdf5_memory,
    ours,
    profile,
    resources,
    speed,
    variants,
    video,
    workloads,
)
from bench.peers import PEERS
from bench.process import BenchmarkError, progress
from bench.results import Result, table

PARTS = (*workloads.NAMES, *variants.PARTS, "awkward", "evaluate", "resources", "million")
# It needs perf and a build of its own, so it runs only when it is named.
PROFILE = "profile"
# The peers take most of the time, and the marks against ourselves are the narrow ones.
PEER_ROUNDS, OWN_ROUNDS = 3, 5
WATCHERS: dict[str, Callable[[Path], workloads.Workload]] = {
    "tracker": workloads.tracker,
    "tracker-4x4": workloads.small_tracker,
}


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text} is not 1 or more")
    return int(text)


def absolute(text: str) -> Path:
    return Path(text).resolve()


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="benchmarks/run",
        description="Compares Spikewright with its peers, side by side.",
        epilog="Exit status: 0 every mark met, 1 a mark missed, 2 a measurement could not be made.",
    )
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)} (default: all), and {PROFILE}")
    add("--repeats", type=positive, metavar="N", help=f"rounds (default: {PEER_ROUNDS} with a peer, else {OWN_ROUNDS})")
    add("--recording", type=absolute, metavar="FILE", help="the tracker's 400x250 .dat (default: the moving disc)")
    add("--threads", type=positive, metavar="N", help="Spikewright's threads (default: its own choice)")
    add("--program", type=absolute, metavar="FILE", help="measure this spikewright program instead of building one")
    add("--peers-only", action="store_true", help="print the peers' times and rates, and judge nothing")
    add("--json", action="store_true", help="print one JSON object instead of the table")
    arguments = parser.parse_intermixed_args()
    for part in arguments.parts:
        if part not in (*PARTS, PROFILE):
            parser.error(f"unknown part {part!r}; choose from {', '.join(PARTS)}, {PROFILE}")
        if arguments.peers_only and part not in workloads.NAMES:
            parser.error(f"{part} measures only Spikewright, so it cannot go with --peers-only")
    if arguments.program and not arguments.program.is_file():
        parser.error(f"{arguments.program} is not a file")
    arguments.parts = dict.fromkeys(arguments.parts or (workloads.NAMES if arguments.peers_only else PARTS))
    return arguments


def measure(arguments: argparse.Namespace) -> Iterator[Result | Exception]:
    """Each part's results. A part that cannot be measured gives its error, and the others go on."""

    @cache
    def spikewright() -> ours.Spikewright:
        return ours.Spikewright(arguments.program or ours.build(), arguments.threads)

    @cache
    def recording() -> Path:
        return arguments.recording or spikewright().record_moving_disc()

    def against_peers(part: str, rounds: int) -> Iterator[Result]:
        workload = WATCHERS[part](recording()) if part in WATCHERS else workloads.standard(part)
        for peer in (peer for peer in PEERS if part in peer.goals):
            theirs = peer.prepare(workload, spikewright)
            if arguments.peers_only:
                yield from speed.peer_alone(workload, theirs, rounds)
            else:
                yield from speed.compare(peer.goals[part](workload), spikewright().contender, theirs, rounds)

    def alone(part: str, rounds: int) -> Iterator[Result]:
        if part == "resources":
            yield from resources.of_balanced(spikewright(), rounds)
            yield resources.of_longer_recording(spikewright(), recording(), rounds)
            yield from video.of_longer_recording(spikewright(), recording(), rounds)
            yield from hdf5_memory.of_longer_recordings(spikewright(), rounds)
        elif part == PROFILE:
            tracker = workloads.tracker(recording())
            yield from profile.of([workloads.standard("balanced"), tracker, workloads.standard("coba")])
        elif part == "awkward":
            yield from awkward.awkward(spikewright(), rounds)
        elif part == "evaluate":
            yield from evaluation.evaluation(spikewright(), rounds)
        elif part == "million":
            yield from resources.of_a_million_neurons(spikewright())
        else:
            yield from variants.PARTS[part](spikewright(), rounds)

    try:
        # What would spoil every part is refused now, not after minutes of other work.
        CACHE.mkdir(parents=True, exist_ok=True)
        if arguments.recording:
            workloads.recording_seconds(arguments.recording)
        if not arguments.peers_only:
            spikewright()
    except (BenchmarkError, OSError) as error:
        yield error
        return
    for part in arguments.parts:
        run, rounds = (against_peers, PEER_ROUNDS) if part in workloads.NAMES else (alone, OWN_ROUNDS)
        try:
            yield from run(part, arguments.repeats or rounds)
        except (BenchmarkError, OSError) as error:
            yield error


def main() -> int:
    arguments = parse_arguments()
    peers = [peer for peer in PEERS if peer.goals.keys() & arguments.parts]
    setting = {
        "hardware": hardware.describe(),
        "peers": "; ".join(dict.fromkeys(peer.describe() for peer in peers)) or "none",
        "recording": arguments.recording.name if arguments.recording else "the moving disc",
        "threads": arguments.threads or "default",
        "rounds": arguments.repeats or f"{PEER_ROUNDS} with a peer, else {OWN_ROUNDS}",
    }
    results: list[Result] = []
    unmeasured = False
    for outcome in measure(arguments):
        if isinstance(outcome, Result):
            results.append(outcome)
        else:
            progress(f"error: {outcome}")
            unmeasured = True
    status = 2 if unmeasured else int(any(result.passed is False for result in results))
    if arguments.json:
        passed = None if arguments.peers_only else status == 0
        print(json.dumps({**setting, "passed": passed, "results": [asdict(result) for result in results]}, indent=2))
    elif results:
        print(*(f"{key.capitalize()}: {value}" for key, value in setting.items()), "", table(results), sep="\n")
    return status


if __name__ == "__main__":
    sys.exit(main())
