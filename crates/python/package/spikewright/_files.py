"""The commands that make, show and convert files."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Unpack, cast

from . import _native
from ._input import AnyPath, Reading, RecordingOptions, make_reading, require_known
from ._job import optional_in_range, optional_path, plain_settings
from ._results import Result, announced


class ViewOptions(RecordingOptions, total=False):
    """How to read a recording, which part of it to take, and how to make pictures of that.

    The keys are the command line's options, with `start` for `--from`.
    """

    start: str
    until: str
    method: Literal["tfp", "tfi", "on-off"]
    window: str
    every: str
    fps: float
    scale: int
    white: str
    gamma: float
    beside: AnyPath


@dataclass
class View:
    start: str | None = None
    until: str | None = None
    method: str | None = None
    window: str | None = None
    every: str | None = None
    fps: float | None = None
    scale: int | None = None
    white: str | None = None
    gamma: float | None = None
    beside: AnyPath | None = None


def init(folder: AnyPath, *, force: bool = False) -> Result:
    """Writes a firmware, its chip model, a scene and a recording to start from. `summary` has their paths."""
    return announced(Result(_native.init(Path(folder), force)))


def record(scene: AnyPath, out: AnyPath, *, set: Mapping[str, Any] | None = None, force: bool = False) -> Result:
    """Points the camera model at the scene in a file, and writes a spike-camera `.dat`."""
    return announced(Result(_native.record(Path(scene), plain_settings("a scene", set), Path(out), force)))


def inspect(
    path: AnyPath, *, picture: AnyPath | None = None, force: bool = False, **options: Unpack[ViewOptions]
) -> Result:
    """Says what a recording or a waveform file holds. `picture` is a `.png` file to make of a recording."""
    return announced(Result(_native.inspect(Path(path), *_split(options), (optional_path(picture), force))))


def convert(path: AnyPath, out: AnyPath, *, force: bool = False, **options: Unpack[ViewOptions]) -> Result:
    """Writes a recording, or a run's folder, in the format that `out` ends in: a recording, a video or pictures."""
    return announced(Result(_native.convert(Path(path), *_split(options), Path(out), force)))


def _split(options: ViewOptions) -> tuple[Reading, View]:
    require_known("option", options, ViewOptions.__annotations__)
    rest: dict[str, Any] = dict(options)
    view = View(**{name: rest.pop(name) for name in View.__annotations__ if name in rest})
    view.scale = optional_in_range("scale", view.scale, 1, 2**32 - 1)
    return make_reading(cast(RecordingOptions, rest)), view
