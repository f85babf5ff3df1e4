"""Python values as a firmware's text and as `--set` settings, so that the compiler checks them as it checks files."""

import io
import json
import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import is_array, named_columns, real, records
from ._errors import ConfigurationError
from ._input import timed_spikes
from ._weights import is_sparse, synapse_columns

# The keys that name a file of numbers, where an array can stand instead.
_TABLE_KEYS = {"weights", "codes", "delays", "file", "values"}
_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
_BARE_TEXT = re.compile(r"[\w./-]+( [\w/^]+)?")
# Text that is a unit alone, such as `mV`, `/ms` or `1/s`, and no quantity.
_UNIT = re.compile(r"(1?/)?[^\W\d_][\w/^* ]*")
_MOST_DEPTH = 32
# More values with one unit than these go into a file, since a firmware's text is limited to 4 MB.
_MOST_LISTED = 256


class Writer:
    """Writes TOML, and gathers the files in memory that its text names."""

    def __init__(self) -> None:
        self.files: list[tuple[Path, bytes]] = []

    def document(self, table: Mapping[str, Any], prefix: str = "") -> bytes:
        """A file's text, with a line for each top-level key."""
        lines = (self._entry(prefix, name, value) for name, value in {"format": 1, **table}.items())
        return "".join(line + "\n" for line in lines).encode()

    def setting(self, key: str, value: object) -> str:
        """What stands after `KEY=`. Text goes without quotes where that cannot change its meaning."""
        if "=" in key:
            raise ConfigurationError(f"error: `{key}` is not a dotted key")
        if isinstance(value, str) and _BARE_TEXT.fullmatch(value) and ".." not in value and not _is_toml(value):
            return value
        return self._value(key, value)

    def _entry(self, prefix: str, name: object, value: object) -> str:
        if not isinstance(name, str):
            raise ConfigurationError(f"error: the key `{prefix}{name}` is not text")
        return f"{name if _BARE_KEY.fullmatch(name) else _quoted(name)} = {self._value(prefix + name, value)}"

    def _value(self, key: str, value: object) -> str:
        if key.count(".") > _MOST_DEPTH:
            raise ConfigurationError(f"error: `{key}` is nested too deeply")
        match value:
            case (numbers, unit) if has_unit(value):
                return self._quantities(key, real(f"`{key}`", cast(ArrayLike, numbers)), str(unit))
            case _ if _is_table(key, value):
                return self._file(f"{key}.npy", _npy(key, value))
            case _ if is_array(value) and not isinstance(value, np.ndarray):
                return self._value(key, real(f"`{key}`", cast(ArrayLike, value)))
            case np.ndarray() if value.ndim > 1 and key.startswith("populations.") and _leaf(key) != "times":
                return self._value(key, value.ravel())
            case Mapping() if key == "chip":
                return self._file("chip.toml", self.document(value, "chip."))
            case np.ndarray() | np.generic() if value.dtype.kind in "biufU" and value.dtype != np.longdouble:
                return self._value(key, value.tolist())
            case bool():
                return str(value).lower()
            case int() | float():
                return repr(value)
            case str() | os.PathLike():
                return _quoted(os.fsdecode(value))
            case Mapping():
                entries = with_implied(value).items()
                return "{ " + ", ".join(self._entry(key + ".", *entry) for entry in entries) + " }"
            case list() | tuple() | range():
                return "[" + ", ".join(self._value(f"{key}.{place}", item) for place, item in enumerate(value)) + "]"
        raise ConfigurationError(
            f"error: `{key}` is of type {type(value).__name__}\n  try: give text, a number, a list, a dict or an array"
        )

    def _quantities(self, key: str, numbers: NDArray[Any], unit: str) -> str:
        """Numbers that share a unit. A sheet's are taken row by row."""
        if _leaf(key) in _TABLE_KEYS:
            raise ConfigurationError(f"error: `{key}` takes no unit\n  try: give plain numbers, as its file has them")
        if numbers.ndim > 1 and _leaf(key) != "times":
            numbers = numbers.ravel()
        if numbers.size > _MOST_LISTED and _leaf(key) != "times" and ".times." not in key:
            return self._value(key, {"values": numbers, "unit": unit})
        texts = [f"{number!r} {unit}" for number in numbers.astype(float).ravel().tolist()]
        return self._value(key, np.array(texts, dtype=object).reshape(numbers.shape).tolist())

    def _file(self, name: str, contents: bytes) -> str:
        # The name shows in messages. Its number and brackets keep it apart from all others, and from the disk's.
        path = f"<{len(self.files)} {name}>"
        self.files.append((Path(path), contents))
        return _quoted(path)


def with_implied(table: Mapping[str, Any]) -> dict[str, Any]:
    """A table, or dotted settings, with the keys that its arrays imply."""
    entries = dict(table)
    for key, value in table.items():
        if not isinstance(key, str):
            continue
        prefix = key.removesuffix(_leaf(key))
        if _leaf(key) in ("weights", "codes") and is_sparse(value):
            entries.setdefault(prefix + "matrix_shape", list(value.shape))
        has_seconds = _leaf(key) == "file" and "time_s" in (named_columns(value) or ())
        if has_seconds and entries.setdefault(prefix + "time_unit", "s") != "s":
            raise ConfigurationError(f"error: `{key}` has `time_s`, in seconds\n  try: leave `time_unit` out")
    return entries


def _leaf(key: str) -> str:
    return key.rpartition(".")[2]


def has_unit(value: object) -> bool:
    """Whether it is a pair of numbers and their unit."""
    if not isinstance(value, tuple) or len(value) != 2:
        return False
    return _is_numbers(value[0]) and isinstance(value[1], str) and bool(_UNIT.fullmatch(value[1]))


def _is_table(key: str, value: object) -> bool:
    # A dict under `populations.values` is a population of that name, and no table of columns.
    has_columns = isinstance(value, Mapping) and key.count(".") > 1
    return _leaf(key) in _TABLE_KEYS and (has_columns or isinstance(value, list | tuple) or is_array(value))


def _is_numbers(value: object) -> bool:
    is_listed = isinstance(value, list | tuple | range) and not any(isinstance(item, str) for item in value)
    return is_listed or is_array(value) or isinstance(value, int | float | np.number)


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _is_toml(text: str) -> bool:
    try:
        tomllib.loads(f"value = {text}")
    except tomllib.TOMLDecodeError:
        return False
    return True


def _npy(key: str, values: Any) -> bytes:  # noqa: ANN401 (any library's array or table)
    columns = synapse_columns(key, values) if _leaf(key) in ("weights", "codes") else None
    if _leaf(key) == "file" and (named := named_columns(values)) is not None:
        spikes = timed_spikes(named) if "time_s" in named else None
        columns = named if spikes is None else {"source": spikes["neuron"], "time": spikes["time_s"]}
    if columns is None:
        table = np.ascontiguousarray(real(f"`{key}`", values), dtype="<f8")
    else:
        table = records([(name, "<f8") for name in columns], *(real(f"`{key}`", it) for it in columns.values()))
    file = io.BytesIO()
    np.save(file, table)
    return file.getvalue()
