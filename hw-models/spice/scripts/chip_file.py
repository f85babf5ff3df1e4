"""The text of hw-models/chips/sky130-6x6.toml, and whether two such texts agree."""

import json
import math
import tomllib
from collections.abc import Iterator
from string import Template
from typing import TypeAlias

from .ngspice import HERE, TYPICAL

CHIP = HERE.parent / "chips" / "sky130-6x6.toml"

Value: TypeAlias = "str | float | list[Value] | Table"
Table: TypeAlias = dict[str, Value]

PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12, "f": 1e-15}

# How far a fresh figure may lie from the file's. Another ngspice can draw other mismatch from the same seeds.
TOLERANCE = 0.02
MISMATCH_TOLERANCE = 0.3


def number(value: float, digits: int = 4) -> float:
    """Round to significant digits."""
    return float(f"{value:.{digits}g}")


def quantity(value: float, unit: str) -> str:
    """Write an SI value with the prefix that suits it."""
    prefix = next((prefix for prefix, size in PREFIXES.items() if abs(number(value)) >= size), "f")
    return f"{value / PREFIXES[prefix]:.4g} {prefix}{unit}"


def si(value: Value) -> float:
    """Read a number, or what `quantity` wrote."""
    digits, _, unit = str(value).partition(" ")
    return float(digits) * (PREFIXES.get(unit[0], 1.0) if len(unit) > 1 else 1.0)


def inline(value: Value) -> str:
    """Write a value as TOML."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {inline(item)}" for key, item in value.items()) + " }"
    return json.dumps(value)


def lines(table: Table) -> str:
    """Write a table's keys, one on a line."""
    return "\n".join(f"{json.dumps(key) if '.' in key else key} = {inline(value)}" for key, value in table.items())


def render(nominal: dict[str, Table], corners: dict[str, Table]) -> str:
    """Fill in the template. Each corner has dotted keys, and those of the typical one are also the chip's own."""
    sections: dict[str, Table] = {"dac": {}, "silicon": {}} | {name: dict(table) for name, table in nominal.items()}
    for dotted, value in corners[TYPICAL.name].items():
        section, key, *inner = dotted.split(".")
        earlier = sections[section].get(key)
        sections[section][key] = {**(earlier if isinstance(earlier, dict) else {}), inner[0]: value} if inner else value
    template = Template((HERE / "scripts" / "chip_template.toml").read_text())
    listed = "\n\n".join(f"[corners.{name}]\n{lines(table)}" for name, table in corners.items())
    return template.substitute({name: lines(table) for name, table in sections.items()}, corners=listed)


def leaves(value: Value, key: str = "") -> Iterator[tuple[str, Value]]:
    """Give every plain value in a table, by its dotted key."""
    if isinstance(value, dict | list):
        for name, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(item, f"{key}.{name}".lstrip("."))
    else:
        yield key, value


def disagreements(kept_text: str, fresh_text: str) -> Iterator[str]:
    """Name each key that only one of two chip files has, or in which they differ by more than its tolerance."""
    kept, fresh = (dict(leaves(tomllib.loads(text))) for text in (kept_text, fresh_text))
    for key in kept | fresh:
        old, new = kept.get(key, "missing"), fresh.get(key, "missing")
        tolerance = MISMATCH_TOLERANCE if key.startswith("mismatch.") else TOLERANCE
        try:
            agrees = old == new or math.isclose(si(old), si(new), rel_tol=tolerance)
        except ValueError:
            agrees = False
        if not agrees:
            yield f"{key} is {old} in the file, and {new} from the netlists"
