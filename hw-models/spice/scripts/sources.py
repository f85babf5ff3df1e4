"""Voltage sources that drive the blocks."""

import random
from collections.abc import Iterable

from .ngspice import VDD

GRID_US = 10
EDGE_US = 0.1
SPIKE_US = 0.2


def source(element: str, levels: Iterable[tuple[float, float]], edge_us: float = EDGE_US) -> str:
    """Write a piecewise-linear source that starts to move to each level at its time in microseconds."""
    (_, held), *changes = levels
    lines = [f"{element} pwl(0 {held:.6g}"]
    for time_us, level in changes:
        if level != held:
            lines.append(f"+ {time_us:.1f}u {held:.6g} {time_us + edge_us:.1f}u {level:.6g}")
            held = level
    return "\n".join([*lines, "+ )\n"])


def pulses(node: str, starts_us: Iterable[float], width_us: float) -> str:
    """Drive a node high for a width after each start, as an ideal pulse extender would."""
    levels: list[tuple[float, float]] = [(0, 0)]
    for start in starts_us:
        if start <= levels[-1][0]:
            levels.pop()
        levels += [(start, VDD), (start + width_us, 0)]
    return source(f"v{node} {node} 0", levels)


def weight_bits(weights: list[int], step_us: float) -> str:
    """Drive the sign and the magnitude bits through the weights, one a step."""
    bits = {f"b{bit}": [abs(weight) >> bit & 1 for weight in weights] for bit in range(6)}
    bits["sign"] = [weight < 0 for weight in weights]
    return "".join(
        source(f"v{node} {node} 0", [(step * step_us, VDD * high) for step, high in enumerate(highs)], edge_us=1)
        for node, highs in bits.items()
    )


def wired_bits(code: int) -> str:
    """Give the nodes that tie a DAC's magnitude bits to one code."""
    return " ".join("vdd" if code >> bit & 1 else "0" for bit in range(6))


def poisson_starts(rate_hz: int, seed: int, until_us: int) -> list[int]:
    """Draw the times of a Poisson train, in microseconds on the grid."""
    generator = random.Random(seed)
    chance = rate_hz * GRID_US * 1e-6
    return [start for start in range(GRID_US, until_us, GRID_US) if generator.random() < chance]
