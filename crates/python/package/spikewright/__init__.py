"""A cycle-accurate emulator of a multi-core neuromorphic chip.

Each command of the `spikewright` program is a call of that name, and `import` is `import_nir`. A `Chip` runs a few
ticks at a time. `read_recording` and `read_waveform` give files as arrays.
"""

from . import _native
from ._chip import Chip
from ._commands import TraceOptions, calibrate, check, compare, compile, cosim, diff, reproduce, run
from ._errors import ConfigurationError, Error, InputError, OutputError
from ._files import ViewOptions, convert, init, inspect, record
from ._input import Recording, RecordingOptions
from ._job import Options
from ._networks import evaluate, import_nir
from ._readers import Signal, Waveform, read_recording, read_waveform
from ._results import Evaluation, Imported, Result, Run, Table
from ._snapshot import Snapshot
from ._sweep import merge, sweep

__version__ = _native.VERSION
__all__ = [
    "Chip",
    "ConfigurationError",
    "Error",
    "Evaluation",
    "Imported",
    "InputError",
    "Options",
    "OutputError",
    "Recording",
    "RecordingOptions",
    "Result",
    "Run",
    "Signal",
    "Snapshot",
    "Table",
    "TraceOptions",
    "ViewOptions",
    "Waveform",
    "calibrate",
    "check",
    "compare",
    "compile",
    "convert",
    "cosim",
    "diff",
    "evaluate",
    "import_nir",
    "init",
    "inspect",
    "merge",
    "read_recording",
    "read_waveform",
    "record",
    "reproduce",
    "run",
    "sweep",
]
