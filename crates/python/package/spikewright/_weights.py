"""Weights as matrices, sparse matrices and tables, to and from the native module's records."""

from collections.abc import Mapping
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import CODE, SYNAPSE, named_columns, real, records, unpacked, whole
from ._errors import ConfigurationError

_MOST_CODE = 63
_MOST_DELAY = 63
# The same share as for a setting that the compiler rounds.
_NOTABLE_ERROR = 0.01


class Sparse(Protocol):
    """A SciPy sparse matrix or array."""

    def tocoo(self) -> Any: ...  # noqa: ANN401


Matrix: TypeAlias = ArrayLike | Sparse | Mapping[str, ArrayLike]
# A projection's shape, its step, its `SYNAPSE` records, and their delays if those differ.
Stored: TypeAlias = tuple[list[int], float, bytes, bytes]


def synapse_records(stored: Stored) -> NDArray[np.void]:
    synapses, delays = unpacked(stored[2], SYNAPSE), unpacked(stored[3], "u1")
    if not len(delays):
        return synapses
    return records([*SYNAPSE.descr, ("delay_ticks", "u1")], *(synapses[name] for name in SYNAPSE.names or ()), delays)


def weight_matrix(stored: Stored) -> NDArray[np.float64]:
    synapses, matrix = synapse_records(stored), np.zeros(stored[0])
    np.add.at(matrix, (synapses["source"], synapses["target"]), synapses["weight"])
    return matrix


def is_sparse(value: object) -> bool:
    return hasattr(value, "tocoo")


def synapse_columns(key: str, value: Any) -> dict[str, NDArray[Any]] | None:  # noqa: ANN401 (any library's matrix)
    """The columns of a list file for `weights` or `codes`, unless `value` is a dense matrix."""
    column = key.rpartition(".")[2].removesuffix("s")
    if is_sparse(value):
        if len(value.shape) != 2:
            raise ConfigurationError(f"error: `{key}` is sparse, with the shape {value.shape}\n  try: a matrix")
        entries = value.tocoo()
        return {"source": entries.row, "target": entries.col, column: entries.data}
    columns = named_columns(value)
    # A data frame may be a matrix whose columns have the targets' names.
    if columns is None or (hasattr(value, "columns") and not {"source", "target"} & set(columns)):
        return None
    if not {"source", "target", column} <= set(columns):
        raise ConfigurationError(
            f"error: `{key}` has the columns {', '.join(columns)}\n  try: give source, target and {column}"
        )
    used = {name: columns[name] for name in ("source", "target", column, "delay_ticks") if name in columns}
    if [len(shape) for shape in {values.shape for values in used.values()}] != [1]:
        raise ConfigurationError(f"error: the columns of `{key}` must be lists of one length")
    return used


def rounded_codes(projection: str, weights: Matrix, stored: Stored) -> tuple[NDArray[np.void], list[str]]:
    """`CODE` records for new weights, and warnings of what rounding does to them."""
    step, what = stored[1], f"the weights of `{projection}`"
    synapses, steps = synapse_records(stored), _in_steps(projection, weights, stored)
    if not np.isfinite(steps).all():
        raise ConfigurationError(f"error: {what} must be finite, and one is {steps[~np.isfinite(steps)][0]}")
    codes = np.trunc(steps + np.copysign(0.5, steps))
    if (np.abs(codes) > _MOST_CODE).any():
        raise ConfigurationError(
            f"error: {what} reach {np.abs(steps).max() * step:.6g}, and its {_MOST_CODE} steps end at "
            f"{_MOST_CODE * step:.6g}\n  try: scale them, or give the projection a larger `step`"
        )
    zeroed, error = (
        np.count_nonzero((codes == 0) & (np.abs(steps) > _NOTABLE_ERROR)),
        np.abs(codes - steps).max(initial=0),
    )
    warnings = [f"{zeroed} of the {len(steps)} weights of `{projection}` were rounded to zero"] if zeroed else []
    if not zeroed and error > _NOTABLE_ERROR * np.abs(steps).max(initial=0):
        warnings.append(f"{what} were rounded by up to {error * step:.3g}, to its step of {step:.6g}")
    return records(CODE, synapses["source"], synapses["target"], codes), warnings


def _in_steps(projection: str, weights: Any, stored: Stored) -> NDArray[np.float64]:  # noqa: ANN401
    """The new weight of each of a projection's synapses, in steps."""
    shape, step, synapses = stored[0], stored[1], synapse_records(stored)
    names = set(named_columns(weights) or ())
    is_list = "source" in names
    column = "code" if is_list and "code" in names and "weight" not in names else "weight"
    columns = synapse_columns(f"{projection}.{column}s", weights)
    if not is_list:
        columns = _nonzero(projection, weights, columns, shape)
    assert columns is not None
    has_delays = "delay_ticks" in columns and "delay_ticks" in (synapses.dtype.names or ())
    present, given = (_keys(table, shape, has_delays) for table in (named_columns(synapses) or {}, columns))
    values = real("the weights", columns[column]).astype(float) / (step if column == "weight" else 1)
    places = np.searchsorted(present, given)
    matches = np.searchsorted(present, given, side="right") - places
    for wrong in np.flatnonzero(matches != 1)[:1]:
        pair = f"from {np.asarray(columns['source'])[wrong]} to {np.asarray(columns['target'])[wrong]}"
        raise ConfigurationError(
            f"error: `{projection}` has synapses of several delays {pair}\n  try: give records with `delay_ticks`"
            if matches[wrong]
            else f"error: `{projection}` has no synapse {pair}\n  try: leave it out, or compile with the synapse"
        )
    # A matrix sets every synapse. As in a firmware's list, the weights for one synapse add up.
    steps = synapses["code"].astype(float) if is_list else np.zeros(len(synapses))
    steps[places] = 0
    np.add.at(steps, places, values)
    return steps


def _nonzero(
    projection: str,
    matrix: Any,  # noqa: ANN401
    entries: dict[str, NDArray[Any]] | None,
    shape: list[int],
) -> dict[str, NDArray[Any]]:
    """The columns of a matrix's weights that need a synapse. A sparse matrix comes with its `entries`."""
    found = np.shape(matrix) if entries is None else matrix.shape
    if list(found) != shape:
        raise ConfigurationError(
            f"error: the weights of `{projection}` have the shape {found}\n"
            f"  try: give {shape[0]} rows of sources and {shape[1]} columns of targets"
        )
    if entries is not None:
        return {name: column[entries["weight"] != 0] for name, column in entries.items()}
    dense = real("the weights", matrix)
    source, target = np.nonzero(dense)
    return {"source": source, "target": target, "weight": dense[source, target]}


def _keys(columns: Mapping[str, NDArray[Any]], shape: list[int], has_delays: bool) -> NDArray[np.int64]:
    """A number for each synapse, which rises with its source, its target and its delay."""
    source = whole("the sources", columns["source"], 0, shape[0] - 1).astype(np.int64)
    target = whole("the targets", columns["target"], 0, shape[1] - 1).astype(np.int64)
    delay = whole("the delays", columns["delay_ticks"], 0, _MOST_DELAY).astype(np.int64) if has_delays else 0
    return np.asarray((source * shape[1] + target) * (_MOST_DELAY + 1) + delay, np.int64)
