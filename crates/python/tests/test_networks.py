import pickle
import shutil
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from conftest import ROOT, network, program_json
from distributed import Client

import spikewright
from spikewright import _networks

EXAMPLE = ROOT / "examples/trained"
# Each class counts the spikes of one input, so the busiest input wins.
COUNTER = network(
    {"inputs": {"input": "poisson", "size": 3}, "classes": {"size": 3, "threshold": 2}},
    projections={"count": {"from": "inputs", "to": "classes", "pattern": "one-to-one", "weight": 1}},
    classifier={"output": "classes"},
)
RASTERS = np.array([np.tile(counts, (8, 1)) for counts in ([2, 1, 0], [0, 1, 2], [1, 2, 0], [1, 1, 0], [0, 0, 0])])
LABELS, PREDICTIONS = [0, 2, 0, 1, 1], [0, 2, 1, None, None]


class Spoken:
    """A data set in the form of Tonic's audio sets: events with a channel for x, and a class."""

    def __init__(self, broken: int | None = None) -> None:
        self.broken = broken

    def __len__(self) -> int:
        return 4

    def __getitem__(self, index: int) -> tuple[Any, Any]:
        if index == self.broken:
            raise OSError("the archive is cut short")
        steps, channels = np.nonzero(RASTERS[index])
        events = np.rec.fromarrays([100 * steps, channels, np.ones_like(steps)], names="t,x,p")
        return events.repeat(RASTERS[index][steps, channels]), np.int64(LABELS[index])


def test_rasters_are_evaluated_as_an_array_as_pairs_and_as_files() -> None:
    scores = spikewright.evaluate(COUNTER, RASTERS, LABELS)
    assert (scores.predictions, scores.accuracy) == (PREDICTIONS, 0.4)
    assert spikewright.evaluate(COUNTER, list(zip(RASTERS, LABELS, strict=True))).summary == scores.summary
    for place, raster in enumerate(RASTERS):
        np.save(f"{place}.npy", raster)
    assert spikewright.evaluate(COUNTER, [f"{place}.npy" for place in range(5)], LABELS).summary == scores.summary
    assert spikewright.run(COUNTER, input=RASTERS[0]).counts["inputs"].tolist() == [16, 8, 0]


def test_a_tonic_data_set_is_read_sample_by_sample_and_its_exception_comes_through() -> None:
    assert spikewright.evaluate(COUNTER, Spoken()).predictions == PREDICTIONS[:4]
    with pytest.raises(OSError, match="cut short\n  in: sample 2"):
        spikewright.evaluate(COUNTER, Spoken(broken=2))


@pytest.mark.parametrize(
    ("dataset", "labels", "cause"),
    [
        (RASTERS, None, "give the classes as `labels`"),
        (RASTERS, LABELS[1:], "5 samples have labels of the shape"),
        (RASTERS, [0, 1, 2, 0, 0.5], "one is 0.5"),
        (RASTERS[:, :, :2], LABELS, r"the shape \[8, 2\]"),
        ([], None, "no samples"),
    ],
)
def test_a_data_set_that_would_be_misread_is_refused(dataset: Any, labels: Any, cause: str) -> None:  # noqa: ANN401
    with pytest.raises(spikewright.Error, match=cause):
        spikewright.evaluate(COUNTER, dataset, labels)


@pytest.fixture
def labels() -> Path:
    """The example's first four samples."""
    lines = (EXAMPLE / "labels.csv").read_text().splitlines(keepends=True)[:5]
    shutil.copytree(EXAMPLE / "samples", "samples")
    Path("labels.csv").write_text("".join(lines))
    return Path("labels.csv")


def test_an_imported_network_is_evaluated_from_memory_as_the_commands_do_it(labels: Path) -> None:
    expected = program_json("import", EXAMPLE / "shapes.nir", "--out", "imported", "--reset", "subtract")
    imported = pickle.loads(pickle.dumps(spikewright.import_nir(EXAMPLE / "shapes.nir", reset="subtract")))
    assert imported.summary["layers"] == expected["layers"]
    scores = spikewright.evaluate(imported, labels, chips=1)
    assert scores.summary == program_json("evaluate", "imported/firmware.toml", "--dataset", labels, "--chips", 1)
    assert scores.accuracy >= 0.75


def test_a_cluster_gives_the_local_evaluation(client: Client, labels: Path) -> None:
    spikewright.import_nir(EXAMPLE / "shapes.nir", out="imported", reset="subtract")
    for arguments in [(COUNTER, RASTERS, LABELS), (COUNTER, Spoken()), ("imported/firmware.toml", labels)]:
        local = spikewright.evaluate(*arguments, chips=1, trim=arguments[0] is COUNTER)
        remote = spikewright.evaluate(*arguments, chips=1, trim=arguments[0] is COUNTER, client=client)
        assert (remote.summary, remote.report_html) == (local.summary, local.report_html)
    spikewright.evaluate(COUNTER, RASTERS, LABELS, client=client, out="out")
    with pytest.raises(spikewright.OutputError, match="already exists"):
        spikewright.evaluate(COUNTER, Spoken(broken=0), client=client, out="out")


def test_a_workers_stale_sample_is_refused(client: Client, monkeypatch: pytest.MonkeyPatch) -> None:
    np.save("sample.npy", RASTERS[0])

    def hash_and_replace(given: object, hashes: Any = _networks._hashes) -> object:  # noqa: ANN401
        found = hashes(given)
        np.save("sample.npy", RASTERS[1])
        return found

    monkeypatch.setattr(_networks, "_hashes", hash_and_replace)
    with pytest.raises(spikewright.InputError, match=r"sample\.npy` is missing, or differs from the client's"):
        spikewright.evaluate(COUNTER, ["sample.npy"], [0], client=client)
