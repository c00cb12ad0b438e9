"""Events as columns: the form in which references make them and dumps are decoded."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from podref.trace import Array
from podwire.schema import Record

Table = dict[str, Array]
"""Events of one type, oldest first: `t_s` on the recording's clock, and each field in its unit."""
Events = dict[str, Table]
"""Tables by their record's name."""


def table(record: Record, rows: Sequence[Sequence[Any]] | Array) -> Table:
    """Rows of `t_s` and then the record's fields. A field with `names` holds the name."""
    columns = rows.T if isinstance(rows, np.ndarray) else list(zip(*rows, strict=True))
    if not len(rows):
        columns = [()] * (1 + len(record.fields))
    made = {"t_s": np.asarray(columns[0], dtype=float)}
    for field, column in zip(record.fields, columns[1:], strict=True):
        made[field.name] = np.asarray(column, dtype=str if field.names else float)
    return made


def joined(tables: Iterable[Table]) -> Table:
    """One table from several of the same type, in order of time."""
    parts = list(tables)
    order = np.argsort(np.concatenate([part["t_s"] for part in parts]), kind="stable")
    return {name: np.concatenate([part[name] for part in parts])[order] for name in parts[0]}
