"""Trained networks: importing one, and evaluating it on this host's cores or on a Dask cluster.

On a cluster each task runs one chip on one share of the samples. The client reads the samples and sends them, apart
from those in files, of which it sends the hashes.
"""

import hashlib
import math
import os
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Protocol, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import whole
from ._cluster import finished, sent, shared, thread_count
from ._errors import ConfigurationError, InputError
from ._input import AnyPath, Input
from ._job import Firmware, Job, Options, in_range, job_input, make_job, optional_path, with_files
from ._results import Evaluation, Imported, announced

if TYPE_CHECKING:
    from distributed import Client

# A share is cut off once its samples have this many bytes.
_SHARE_BYTES = 32 << 20
# Each task compiles its chip again, so there are only enough of them to keep the workers evenly busy.
_TASKS_PER_THREAD = 2


class Dataset(Protocol):
    """Samples that are read one at a time, as from Tonic or PyTorch."""

    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> Any: ...  # noqa: ANN401


@dataclass
class Trial:
    job: Job
    out: tuple[Path | None, bool]
    chips: int
    corners: bool
    trim: bool


@dataclass
class Source:
    """A data set as the native module reads it."""

    names: list[str | None]
    fetch: Callable[[int], tuple[Input, int]]
    files: list[Path] = field(default_factory=list)


@dataclass
class Share:
    """Consecutive samples on their way to a worker."""

    first: int
    names: list[str | None] = field(default_factory=list)
    samples: list[tuple[Input, int]] = field(default_factory=list)
    hashes: dict[Path, bytes] = field(default_factory=dict)


def import_nir(
    network: AnyPath,
    *,
    out: AnyPath | None = None,
    force: bool = False,
    dt: str | None = None,
    reset: Literal["value", "subtract"] | None = None,
    chip: AnyPath | None = None,
    sensor: tuple[int, int] | None = None,
) -> Imported:
    """Turns a NIR file into firmware, with a chip that holds it unless `chip` names one.

    `dt` and `reset` are the time step and the reset that it was trained with. `summary["assumptions"]` lists what was
    assumed in their place. Without `out`, the firmware is only held in memory.
    """
    if reset not in (None, "value", "subtract"):
        raise ConfigurationError(f"error: there is no reset `{reset}`\n  try: value or subtract")
    subtracts, chip_name = None if reset is None else reset == "subtract", None if chip is None else os.fspath(chip)
    return announced(
        Imported(*_native.import_nir(Path(network), (optional_path(out), force), dt, subtracts, chip_name, sensor))
    )


def evaluate(
    firmware: Firmware,
    dataset: AnyPath | Dataset,
    labels: ArrayLike | None = None,
    *,
    chips: int = 0,
    corners: bool = False,
    trim: bool = False,
    client: "Client | None" = None,
    out: AnyPath | None = None,
    force: bool = False,
    **options: Unpack[Options],
) -> Evaluation:
    """Gives the accuracy of a firmware's `[classifier]`. A tie or a silent output counts as wrong.

    `dataset` is a CSV file with `file` and `label`, or samples whose classes are in `labels`, or pairs of a sample and
    its class. A sample is anything that `input` takes. `chips` also runs that many mismatched chips, `corners` every
    corner, and `trim` each chip once more with corrected weights. With a Dask `client`, its workers run the samples.
    """
    if options.get("input") is not None:
        raise TypeError("`evaluate` takes its inputs from `dataset`")
    # A worker has another current folder, and must still find the samples.
    folder = Path() if client is None else Path.cwd()
    job, chips = make_job(firmware, options, folder=folder), in_range("chips", chips, 0, 2**32 - 1)
    trial, source = (
        Trial(job, (optional_path(out), force), chips, corners, trim),
        _source(dataset, labels, options, folder),
    )
    return announced(
        Evaluation(_native.evaluate(trial, source)) if client is None else _on_cluster(trial, source, client)
    )


def _source(dataset: AnyPath | Dataset, labels: ArrayLike | None, options: Options, folder: Path) -> Source:
    names: list[str | None]
    if isinstance(dataset, str | os.PathLike):
        if labels is not None:
            raise TypeError("a data set's file has its own labels")
        rows = _native.dataset_rows(Path(dataset))
        names, paths = [name for name, _, _ in rows], [Path(dataset), *(path for _, path, _ in rows)]
        dataset = [(path, label) for _, path, label in rows]
    else:
        items = [item[0] if isinstance(item, tuple) else item for item in dataset] if isinstance(dataset, list) else []
        names, paths = [None] * len(dataset), [Path(item) for item in items if isinstance(item, str | os.PathLike)]
    classes = None if labels is None else whole("the labels", labels, 0, 2**32 - 1, InputError)
    if classes is not None and classes.shape != (len(dataset),):
        raise InputError(
            f"error: {len(dataset)} samples have labels of the shape {classes.shape}\n  try: one class each"
        )
    # A data set may keep a file open, and the emulator asks for samples from several threads.
    samples, lock = dataset, threading.Lock()

    def fetch(index: int) -> tuple[Input, int]:
        try:
            with lock:
                item = samples[index]
            sample, label = _labelled(item) if classes is None else (item, classes[index])
            return job_input({**options, "input": sample}, folder), int(label)
        except Exception as error:
            error.add_note(f"  in: sample {index}")
            raise

    return Source(names, fetch, [file for path in paths for file in (path, *_native.sample_files(path))])


def _labelled(item: object) -> tuple[Any, int]:
    if not isinstance(item, tuple | list) or len(item) != 2 or np.size(item[1]) != 1:
        raise InputError("error: a sample is not a pair of an input and a class\n  try: give the classes as `labels`")
    return item[0], int(whole("the labels", item[1], 0, 2**32 - 1, InputError).item())


def _on_cluster(trial: Trial, source: Source, client: "Client") -> Evaluation:
    job = with_files(trial.job, corners=trial.corners)
    trial = replace(trial, job=replace(job, threads=job.threads or 1))
    cases = _native.evaluation_cases(trial, source)
    if not source.names:
        raise ConfigurationError("error: the data set has no samples")
    wanted = math.ceil(_TASKS_PER_THREAD * max(thread_count(client), 1) / cases)
    with shared(client, replace(trial, out=(None, False))) as remote:
        shares = (sent(client, share) for share in _shares(source, math.ceil(len(source.names) / wanted)))
        tasks = ((remote, share, case) for share in shares for case in range(cases))
        with closing(finished(client, _run_part, tasks)) as parts:
            return Evaluation(_native.join_parts(trial, list(parts)))


def _shares(source: Source, most: int) -> Iterator[Share]:
    share, size = Share(0), 0
    for index, name in enumerate(source.names):
        given, label = source.fetch(index)
        share.names.append(name)
        share.samples.append((given, label))
        share.hashes.update(_hashes(given))
        size += given.size()
        if len(share.samples) == most or size >= _SHARE_BYTES or index + 1 == len(source.names):
            yield share
            share, size = Share(index + 1), 0


def _hashes(given: Input) -> Mapping[Path, bytes]:
    """Of each file that a sample is read from."""
    hashes = {}
    paths = [] if given.path is None else _native.sample_files(given.path)
    for path in filter(Path.is_file, paths):
        with path.open("rb") as file:
            hashes[path] = hashlib.file_digest(file, "sha256").digest()
    return hashes


def _run_part(trial: Trial, share: Share, case: int) -> str:
    found = {path: digest for given, _ in share.samples for path, digest in _hashes(given).items()}
    for path in sorted({path for path, _ in found.items() ^ share.hashes.items()})[:1]:
        raise InputError(
            f"error: a worker's `{path}` is missing, or differs from the client's\n"
            "  try: give each worker the client's samples at the same paths"
        )
    return _native.evaluate_part(trial, Source(share.names, share.samples.__getitem__), share.first, case)
