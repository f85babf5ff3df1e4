"""Sweeps, on this host's cores or on a Dask cluster.

On a cluster each task runs a shard, as `sweep --shard` does, and returns its journal. The client adds its rows to
its own journal, and refuses a worker that has read other files than the client has.
"""

import os
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from . import _native
from ._cluster import finished, shared
from ._errors import ConfigurationError
from ._input import AnyPath
from ._job import Firmware, Grid, Options, in_range, make_job, optional_in_range, optional_path
from ._results import Table, announced
from ._toml import has_unit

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
    out: AnyPath | None = None,
    force: bool = False,
    resume: bool = False,
    shard: tuple[int, int] | None = None,
    **options: Unpack[Options],
) -> Table:
    """Runs a firmware at every combination of the values in `over`, whose keys are those of `set`.

    `seeds` and `chips` repeat each point with the seeds or chip seeds from 1 to that number, and `corners` at every
    corner of the chip. `check` adds each point's sign-off verdict. With a Dask `client`, its workers run the points.

    `out` is a folder for the table and a journal of the points that are done, and `resume` runs only the others.
    `shard=(I, N)` runs every Nth point from the Ith, and writes only a journal for `merge`.
    """
    lists = {key: _listed(key, values) for key, values in (over or {}).items()}
    # A worker has another current folder, and must still find the recording.
    job = make_job(firmware, options, lists, Path.cwd())
    seeds, chips = optional_in_range("seeds", seeds, 1, 2**32 - 1), optional_in_range("chips", chips, 1, 2**32 - 1)
    grid = Grid(job, seeds, chips, corners, check)
    if shard is not None:
        if client is not None:
            raise ConfigurationError("error: a cluster shares out the points itself\n  try: leave out `shard`")
        shard = in_range("shard", shard[0], 1, 2**32 - 1), in_range("shard", shard[1], 1, 2**32 - 1)
    folder = (optional_path(out), force)
    if client is None:
        return announced(Table(_native.sweep(grid, folder, resume, shard)))
    return announced(_on_cluster(grid, client, folder, resume))


def merge(shards: AnyPath | Iterable[AnyPath], *, out: AnyPath | None = None, force: bool = False) -> Table:
    """Makes a sweep's table from the journals of all its shards, given as files or as folders that hold them."""
    places = [shards] if isinstance(shards, str | os.PathLike) else shards
    return announced(Table(_native.merge([Path(place) for place in places], (optional_path(out), force))))


def _listed(key: str, values: Iterable[Any]) -> list[Any]:
    if has_unit(values):
        numbers, unit = values
        return [(number, unit) for number in _listed(key, numbers)]
    is_list = isinstance(values, Iterable) and not isinstance(values, str | bytes | Mapping | set | frozenset)
    if not is_list or not (listed := list(values)):
        raise ConfigurationError(f"error: cannot sweep `{key}` over {values!r}\n  try: give a list of values")
    return listed


def _on_cluster(grid: Grid, client: "Client", out: tuple[Path | None, bool], resume: bool) -> Table:
    points, files = _native.sweep_files(grid)
    whole = replace(grid, job=replace(grid.job, files=files, threads=grid.job.threads or 1))
    count = min(points, _MOST_SHARDS)
    with closing(_native.Ledger(whole, out, resume)) as ledger, shared(client, whole) as remote:
        shards = sorted({point % count + 1 for point in ledger.missing()})
        with closing(finished(client, _run_shard, ((which, count, remote) for which in shards))) as journals:
            for journal in journals:
                ledger.add_shard(journal)
        return Table(ledger.finish())


def _run_shard(which: int, count: int, grid: Grid) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        _native.sweep_shard(grid, (which, count), Path(folder))
        (journal,) = Path(folder).iterdir()
        return journal.read_bytes()
