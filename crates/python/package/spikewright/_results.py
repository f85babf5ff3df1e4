"""What the calls give."""

import html
import json
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import spikes_by_name, unpacked
from ._errors import ConfigurationError, Error
from ._weights import Stored, synapse_records, weight_matrix


class Result:
    """A finished command. `print` gives its text, and a notebook shows its report."""

    summary: dict[str, Any]
    """What the command prints with `--json`."""
    passed: bool
    """False where the command would exit with status 1."""
    report_html: str
    """The report, as one self-contained page. It is empty if the command makes none."""

    def __init__(self, shown: tuple[str, str, str, bool]) -> None:
        summary, self._text, self.report_html, self.passed = shown
        self.summary = json.loads(summary)

    def __bool__(self) -> bool:
        """The same as `passed`, so that `assert check(...)` cannot pass a firmware that fails."""
        return self.passed

    def __repr__(self) -> str:
        return self._text.rstrip()

    def _repr_html_(self) -> str | None:
        if not self.report_html:
            return None
        # The frame keeps the page's style to itself, and the base keeps its links within it.
        page = html.escape(self.report_html.replace("<head>", '<head><base href="about:srcdoc"/>', 1))
        return f'<iframe sandbox srcdoc="{page}" title="Report" style="width:100%;height:40em;border:0"></iframe>'


class Run(Result):
    """A finished run."""

    digest: str
    """A hash of all spikes with their cycles, the counters and the final state."""
    counts: dict[str, NDArray[np.int64]]
    """Each population's spike counts, in its own shape."""

    def __init__(
        self,
        shown: tuple[str, str, str, bool],
        traces: tuple[list[bytes], list[bytes], list[bytes], list[bytes]],
        native: _native.Run,
        has_traces: bool,
    ) -> None:
        super().__init__(shown)
        (spikes, counts, probes, sheets), populations = traces, self.summary["populations"]
        # A run that was pickled has each projection's synapses, in place of the chip that held them.
        self._chip: _native.Run | dict[str, Stored] = native
        self._has_traces, self.digest = has_traces, self.summary["digest"]
        self.counts = {
            name: unpacked(records, "<i8").reshape(population["shape"])
            for (name, population), records in zip(populations.items(), counts, strict=True)
        }
        named = spikes_by_name(populations, spikes)
        self._spikes = {name: named[name] for name, population in populations.items() if not population["left_out"]}
        self._sheet_probes = {
            name: unpacked(values, "<f8").reshape(-1, *probe["shape"])
            for (name, probe), values in zip(self.summary["sheet_probes"].items(), sheets, strict=has_traces)
        }
        self._probes = {
            name: unpacked(records, [(column, "<f8") for column in probe["columns"]])
            for (name, probe), records in zip(self.summary["probes"].items(), probes, strict=has_traces)
        }

    @property
    def spikes(self) -> dict[str, NDArray[np.void]]:
        """Each population's spikes in order of time, with the fields `time_s`, `cycle`, `neuron` and `on`."""
        return self._kept(self._spikes)

    @property
    def probes(self) -> dict[str, NDArray[np.void]]:
        """Each probe's samples: a row for each tick, and a field for each column."""
        return self._kept(self._probes)

    @property
    def sheet_probes(self) -> dict[str, NDArray[np.float64]]:
        """Each probe of a whole population's membranes, as frames in its shape. The summary has their times."""
        return self._kept(self._sheet_probes)

    def synapses(self, projection: str) -> NDArray[np.void]:
        """A projection's synapses at the end, with the fields `source`, `target`, `code` and `weight`."""
        return synapse_records(self._stored(projection))

    def weights(self, projection: str) -> NDArray[np.float64]:
        """The same as a matrix, with a row for each source and a column for each target."""
        return weight_matrix(self._stored(projection))

    def __getstate__(self) -> dict[str, Any]:
        names = self._chip if isinstance(self._chip, dict) else self._chip.projections()
        return {**vars(self), "_chip": {name: self._stored(name) for name in names}}

    def _stored(self, projection: str) -> Stored:
        if not isinstance(self._chip, dict):
            return self._chip.synapses(projection)
        if projection not in self._chip:
            raise ConfigurationError(f"error: `{projection}` is no projection\n  try: one of {', '.join(self._chip)}")
        return self._chip[projection]

    def _kept(self, traces: dict[str, NDArray[Any]]) -> dict[str, NDArray[Any]]:
        if not self._has_traces:
            raise Error("error: this run kept no spikes or probes\n  try: run it with traces=True")
        return traces


class Table(Result):
    """A finished sweep. `table[column]` is an array, and `pandas.DataFrame(table.rows)` is the whole of it."""

    @property
    def rows(self) -> list[dict[str, Any]]:
        """A dict for each point, with None for what it lacks."""
        rows: list[dict[str, Any]] = self.summary["rows"]
        return rows

    def __getitem__(self, column: str) -> NDArray[Any]:
        """A column. A number that a point lacks is NaN."""
        cells = [row[column] for row in self.rows]
        kinds = set(map(type, cells))
        has_gaps = type(None) in kinds and bool(kinds & {int, float})
        return np.array(cells, dtype=float if has_gaps else object if str in kinds else None)


class Imported(Result):
    """A trained network as firmware. It can stand wherever a firmware does."""

    def __init__(self, shown: tuple[str, str, str, bool], path: Path, files: list[tuple[Path, bytes]]) -> None:
        super().__init__(shown)
        # Without a folder of its own, it is read as if its files were in the current one.
        self._path, self._files = path if files else path.absolute(), files


class Evaluation(Result):
    """A classifier's results on a data set. `summary["chips"]` has those of the mismatched chips."""

    @property
    def accuracy(self) -> float:
        """The share of samples that the nominal chip, or that of `chip_seed`, got right."""
        return float(self.summary["accuracy"])

    @property
    def predictions(self) -> list[int | None]:
        """That chip's class for each sample, or None for a tie or silence."""
        predictions: list[int | None] = self.summary["predictions"]
        return predictions


AnyResult = TypeVar("AnyResult", bound=Result)


def warn(messages: Iterable[str], stacklevel: int = 3) -> None:
    """Raises a warning for each message, at the user's line."""
    for message in messages:
        warnings.warn(message, stacklevel=stacklevel)


def announced(result: AnyResult) -> AnyResult:
    warn(result.summary["warnings"], stacklevel=4)
    return result
