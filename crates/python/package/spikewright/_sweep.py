"""Sweeps, on this host's cores or on a Dask cluster.

On a cluster each task runs a shard, as `sweep --shard` does, and returns its journal. Merging the journals gives the
local table, and refuses workers that differ in their version or in the recording that they read.
"""

import pickle
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from . import _native
from ._errors import ConfigurationError
from ._job import Firmware, Grid, Options, make_job, optional_in_range
from ._results import Table, announced

if TYPE_CHECKING:
    from distributed import Client

# Each shard looks through all points once, and a scheduler keeps each task in memory.
_MOST_SHARDS = 1024


def sweep(
    firmware: Firmware,
    over: Mapping[str, Iterable[Any]] | None = None,
    *,
    seeds: int | None = None,
    chips: int | None = None,
    corners: bool = False,
    check: bool = False,
    client: "Client | None" = None,
    **options: Unpack[Options],
) -> Table:
    """Runs a firmware at every combination of the values in `over`, whose keys are those of `set`.

    `seeds` and `chips` repeat each point with the seeds or chip seeds from 1 to that number, and `corners` at every
    corner of the chip. `check` adds each point's sign-off verdict. With a Dask `client`, its workers run the points.
    """
    lists = {key: _listed(key, values) for key, values in (over or {}).items()}
    # A worker has another current folder, and must still find the recording.
    job = make_job(firmware, options, lists, Path.cwd())
    seeds, chips = optional_in_range("seeds", seeds, 1, 2**32 - 1), optional_in_range("chips", chips, 1, 2**32 - 1)
    grid = Grid(job, seeds, chips, corners, check)
    return announced(Table(_native.sweep(grid)) if client is None else _on_cluster(grid, client))


def _listed(key: str, values: Iterable[Any]) -> list[Any]:
    is_list = isinstance(values, Iterable) and not isinstance(values, str | bytes | Mapping | set | frozenset)
    if not is_list or not (listed := list(values)):
        raise ConfigurationError(f"error: cannot sweep `{key}` over {values!r}\n  try: give a list of values")
    return listed


def _on_cluster(grid: Grid, client: Any) -> Table:  # noqa: ANN401 (Dask's methods have no types)
    points, files = _native.sweep_files(grid)
    whole = replace(grid, job=replace(grid.job, files=files, threads=grid.job.threads or 1))
    count = min(points, _MOST_SHARDS)
    # As a task's result, it reaches each worker once. Unlike scattered data, it outlives the workers that hold it.
    shared = client.submit(_unpack, pickle.dumps(whole), pure=False)
    shards = client.map(_run_shard, range(1, count + 1), count=count, grid=shared, pure=False)
    try:
        journals = client.gather(shards)
    finally:
        client.cancel([*shards, shared])
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"shard-{which}") for which in range(1, count + 1)]
        for path, journal in zip(paths, journals, strict=True):
            path.write_bytes(journal)
        return Table(_native.merge(paths))


def _unpack(pickled: bytes) -> Grid:
    grid: Grid = pickle.loads(pickled)
    return grid


def _run_shard(which: int, count: int, grid: Grid) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        _native.sweep_shard(grid, (which, count), Path(folder))
        (journal,) = Path(folder).iterdir()
        return journal.read_bytes()
