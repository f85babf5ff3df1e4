"""NumPy arrays to and from the native module's records. Nothing is cast unless it keeps its value."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ._errors import ConfigurationError, Error

SPIKE = np.dtype([("time_s", "<f8"), ("cycle", "<u8"), ("neuron", "<u4"), ("on", "?")])
SYNAPSE = np.dtype([("source", "<u4"), ("target", "<u4"), ("code", "i1"), ("weight", "<f8")])
EVENT = np.dtype([("t", "<i8"), ("x", "<u2"), ("y", "<u2"), ("p", "?")])
TIMED = np.dtype([("time_s", "<f8"), ("neuron", "<u4")])
CODE = np.dtype([("source", "<u4"), ("target", "<u4"), ("code", "i1")])


def unpacked(records: bytes, dtype: DTypeLike) -> NDArray[Any]:
    return np.frombuffer(bytearray(records), dtype)


def spikes_by_name(names: Iterable[str], populations: list[bytes]) -> dict[str, NDArray[np.void]]:
    return {name: unpacked(records, SPIKE) for name, records in zip(names, populations, strict=True)}


def is_array(value: object) -> bool:
    """Whether NumPy can make an array of it without looking into a list, or it is a SciPy sparse matrix."""
    return not isinstance(value, np.generic) and (hasattr(value, "__array__") or hasattr(value, "tocoo"))


def named_columns(value: Any) -> dict[str, NDArray[Any]] | None:  # noqa: ANN401 (any library's table)
    """The fields of records, or the columns of a data frame or a dict. An array of plain numbers has none."""
    if isinstance(value, np.ndarray):
        names = value.dtype.names
    else:
        names = list(value) if isinstance(value, Mapping) else getattr(value, "columns", None)
    if names is None or not all(isinstance(name, str) for name in names):
        return None
    return {name: np.asanyarray(value[name]) for name in names}


def records(dtype: DTypeLike, *columns: NDArray[Any]) -> NDArray[np.void]:
    """Records whose fields have the values of `columns`."""
    shapes = {column.shape for column in columns}
    if len(shapes) > 1 or columns[0].ndim != 1:
        raise ConfigurationError(f"error: the columns have the shapes {sorted(shapes)}\n  try: lists of one length")
    table = np.zeros(len(columns[0]), dtype)
    for name, column in zip(table.dtype.names or (), columns, strict=True):
        table[name] = column
    return table


def real(what: str, values: ArrayLike, error: type[Error] = ConfigurationError) -> NDArray[Any]:
    """The values as an array of real numbers."""
    if any(hasattr(type(values), name) for name in ("units", "unit", "dimensions")):
        raise error(f"error: {what} has a unit of its own, which would be lost\n  try: give plain numbers")
    array = np.asarray(values)
    if array.dtype.kind not in "biuf":
        raise error(f"error: {what} must be real numbers, not {array.dtype}")
    if np.ma.is_masked(values):
        raise error(f"error: {what} has masked values\n  try: give `array.filled(0)`")
    return array


def whole(what: str, values: ArrayLike, low: int, high: int, error: type[Error] = ConfigurationError) -> NDArray[Any]:
    """The same, if all are whole numbers from `low` to `high`."""
    array = real(what, values, error)
    suspects = [array.min(), array.max()] if array.size else []
    if array.dtype.kind == "f":
        suspects.extend(array[array != np.floor(array)][:1])
    for suspect in suspects:
        if not low <= suspect.item() <= high or suspect.item() % 1:
            raise error(f"error: {what} must be whole numbers from {low} to {high}, and one is {suspect}")
    return array
