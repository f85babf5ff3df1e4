"""A chip between two ticks."""

from pathlib import Path
from typing import Self

from . import _native
from ._input import AnyPath


class Snapshot:
    """What `Chip.snapshot` gives and `Chip.restore` takes. `bytes(snapshot)` is what its file holds."""

    def __init__(self, contents: bytes | _native.Snapshot) -> None:
        """Damaged bytes are refused."""
        self._native = _native.Snapshot(contents) if isinstance(contents, bytes) else contents

    @classmethod
    def load(cls, path: AnyPath) -> Self:
        """Reads a file that `save` wrote, in this version or an earlier one."""
        return cls(_native.Snapshot.load(Path(path)))

    def save(self, path: AnyPath, *, force: bool = False) -> None:
        """Writes it whole or not at all. An existing file is replaced only with `force`."""
        self._native.save(Path(path), force)

    @property
    def tick(self) -> int:
        """The ticks that had run."""
        return self._native.tick()

    def __bytes__(self) -> bytes:
        return self._native.contents()

    def __reduce__(self) -> tuple[type[Self], tuple[bytes]]:
        return type(self), (bytes(self),)

    def __repr__(self) -> str:
        return f"<Snapshot at tick {self.tick}>"
