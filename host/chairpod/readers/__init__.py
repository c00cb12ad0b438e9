"""Recordings in, traces out. docs/recordings.md lists the formats."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from chairpod.errors import InputError
from chairpod.progress import Progress, silent
from chairpod.readers.common.refusal import Refusal
from podref.trace import Trace

__all__ = ["read_trace", "write_trace"]


def read_trace(
    path: Path | str, *, columns: Sequence[str] = (), progress: Progress = silent
) -> Trace:
    """Read a recording in any known format: a file, or an app's zip or folder.

    `columns` maps the columns of an unknown CSV, as in `accel=AX,AY,AZ:m/s2`. Whatever had to be
    left out is in the trace's `warnings`. Raises `InputError` if the file is ambiguous or wrong.
    """
    from chairpod.readers import detect  # Arrow is slow to import

    path = Path(path)
    try:
        if not path.exists():
            raise Refusal("there is no such file. Check the name.")
        if not (path.is_file() or path.is_dir()):
            raise Refusal("it is a pipe or a device. Save the recording to a file first.")
        trace = detect.read(path, columns, progress)
    except Refusal as refusal:
        raise InputError(f"{path}: {refusal}") from None
    except OSError as error:
        cause = error.strerror or error
        raise InputError(f"{path} cannot be read: {cause}. Check the file.") from error
    except MemoryError:
        raise InputError(f"{path} does not fit in memory. Export it in parts.") from None
    progress(1.0)
    name = path.name or path.resolve().name
    return replace(trace, name=name, warnings=tuple(f"{name}: {text}" for text in trace.warnings))


def write_trace(trace: Trace, path: Path | str, *, progress: Progress = silent) -> None:
    """Write a trace CSV, gzipped if the name ends in .gz. Reading it gives the same trace."""
    from chairpod.readers import trace_csv

    trace_csv.write(trace, Path(path), progress)
