"""The trace CSV, and any other table whose headings, or the user's mapping, say what it holds."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

from chairpod.files import replacing
from chairpod.progress import Progress
from chairpod.readers.common.samples import batches
from chairpod.readers.text.arrow import to_arrow
from chairpod.readers.text.layout import by_headings
from chairpod.readers.text.load import load
from chairpod.readers.text.mapping import Rule, apply_rules
from chairpod.readers.text.table import Table
from podref.trace import COLUMNS, Trace

WALL_CLOCK = "wall_clock"
"""A column of ones, which says that `time_s` counts local time and not UTC."""


def read(table: Table, rules: Sequence[Rule] = ()) -> Trace:
    layout = by_headings(table)
    apply_rules(table, layout, rules)
    column = table.column(WALL_CLOCK)
    if column is not None and any(cell.startswith("1") for cell in table.cells(column)[:1]):
        layout.clock = "wall"
    return load(table, layout)


def write(trace: Trace, path: Path, progress: Progress) -> None:
    groups = [group for group in COLUMNS if group in trace]
    names = ["time_s", *(name for group in groups for name in COLUMNS[group])]
    names += [WALL_CLOCK] * (trace.clock == "wall")
    digits = 9 if trace.clock == "own" else 6
    with replacing(path) as scratch, _opened(scratch) as file:
        file.write(",".join(names).encode() + b"\n")
        for batch in batches(len(trace)):
            time_s = trace.time_s[batch]
            whole_s = np.floor(time_s)  # a date has too many digits to be rounded as it is
            columns = [whole_s + np.round(time_s - whole_s, digits)]
            columns += [values for group in groups for values in trace[group][batch].T]
            columns += [np.ones(len(time_s), dtype=np.int8)] * (trace.clock == "wall")
            rows = pa.Table.from_arrays([to_arrow(values) for values in columns], names)
            csv.write_csv(rows, file, csv.WriteOptions(include_header=False))
            progress(batch.stop / len(trace))


def _opened(path: Path) -> pa.NativeFile:
    return pa.output_stream(path, compression="gzip" if path.suffix == ".gz" else None)
