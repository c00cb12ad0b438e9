"""Recordings in, traces out."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from chairpod.errors import InputError
from chairpod.files import replacing
from podref.trace import COLUMNS, Trace

__all__ = ["COLUMN_HELP", "read_trace", "write_trace"]

COLUMN_HELP = "Say what a column of an unknown CSV holds, as in accel_x=AX:m/s2. Repeatable."

_XIO = {"accel_g": "Accelerometer {} (g)", "gyro_dps": "Gyroscope {} (deg/s)"}


def read_trace(path: Path | str, *, columns: Sequence[str] = ()) -> Trace:
    """Read a recording."""
    import pandas as pd

    try:
        table = pd.read_csv(path)
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read as a CSV. Check the file.") from error
    names = {"Time (s)": "time_s"}
    for group, pattern in _XIO.items():
        names |= dict(zip(map(pattern.format, "XYZ"), COLUMNS[group], strict=True))
    table = table.rename(columns=names)
    if "Timestamp (us)" in table:
        table["time_s"] = table["Timestamp (us)"] / 1e6
    if "time_s" not in table:
        raise InputError(f"{path} has no time column. Name it time_s.")
    table = table.drop_duplicates("time_s").sort_values("time_s")
    groups = {
        group: table[list(heads)].to_numpy(np.float32)
        for group, heads in COLUMNS.items()
        if all(head in table for head in heads)
    }
    return Trace(table["time_s"].to_numpy(np.float64), groups, name=Path(path).name)


def write_trace(trace: Trace, path: Path | str) -> None:
    """Write a trace CSV."""
    import pandas as pd

    table = {"time_s": trace.time_s}
    for group, values in trace.groups.items():
        table |= dict(zip(COLUMNS[group], values.T, strict=True))
    with replacing(Path(path)) as scratch:
        pd.DataFrame(table).to_csv(scratch, index=False)
