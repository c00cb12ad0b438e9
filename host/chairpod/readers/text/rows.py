"""A table's cells as arrays, a block at a time.

Arrow parses a clean block at full speed. Any other block is read line by line, which forgives more
and knows which line is at fault.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
from pyarrow import csv

from chairpod.readers.common.refusal import quoted
from chairpod.readers.text import lines
from chairpod.readers.text.arrow import to_numpy
from chairpod.readers.text.cells import number
from chairpod.readers.text.table import Table, split
from podref.trace import Array


@dataclass
class Rows:
    """The rows of a block that are not blank. A cell that cannot be read is infinite."""

    line_numbers: Array
    numbers: dict[int, Array]
    texts: dict[int, pa.Array]
    faults: dict[int, str] = field(default_factory=dict)
    """What is wrong with a line, by its number."""
    repeated_headings: int = 0


def read_rows(table: Table, units: Mapping[int, str], texts: Sequence[int]) -> Iterator[Rows]:
    """Read the columns in `units` as numbers, and those in `texts` as they are."""
    mark = table.decimal_mark(units)
    for first_line, block in table.blocks():
        ends = np.flatnonzero(np.frombuffer(block, np.uint8) == ord("\n"))
        lengths = np.diff(ends, prepend=-1) - 1
        lines.limit_line(int(lengths.max()))
        line_numbers = first_line + np.flatnonzero(lengths)
        if not len(line_numbers):
            continue
        for attempt in mark or ".,":
            if rows := _parse_clean(table, block, line_numbers, list(units), texts, attempt):
                break
        yield rows or _parse_lines(table, block, line_numbers, units, texts, mark)


def _parse_clean(
    table: Table,
    block: bytes,
    line_numbers: Array,
    numbers: Sequence[int],
    texts: Sequence[int],
    mark: str,
) -> Rows | None:
    first = split(lines.decoded(block.lstrip(b"\n").partition(b"\n")[0]), table.separator)
    named = len(table.names)
    types = {str(column): pa.float64() for column in numbers}
    types |= {str(column): pa.string() for column in (*texts, *range(named, len(first)))}
    try:
        parsed = csv.read_csv(
            pa.BufferReader(block),
            csv.ReadOptions(
                column_names=[str(column) for column in range(len(first))],
                use_threads=False,
                block_size=len(block) + 1,
            ),
            csv.ParseOptions(delimiter=table.separator),
            csv.ConvertOptions(
                column_types=types,
                include_columns=list(types),
                decimal_point=mark,
                null_values=[""],
            ),
            memory_pool=pa.system_memory_pool(),
        )
    except pa.ArrowException:
        return None
    columns = {int(name): parsed[name].chunk(0) for name in types if parsed.num_rows}
    if parsed.num_rows != len(line_numbers):  # a stray quote has swallowed lines
        return None
    for spare in range(named, len(first)):
        if any(cell.strip() for cell in columns[spare].unique().to_pylist()):
            return None
    values = {column: to_numpy(columns[column]) for column in numbers}
    empty = all(columns[column].null_count for column in numbers)
    if empty and np.isnan(list(values.values())).all(axis=0).any():  # rows of bare separators
        return None
    if any(np.isinf(column).any() for column in values.values()):
        return None
    return Rows(line_numbers, values, {column: columns[column] for column in texts})


def _parse_lines(
    table: Table,
    block: bytes,
    line_numbers: Array,
    units: Mapping[int, str],
    texts: Sequence[int],
    mark: str | None,
) -> Rows:
    result = Rows(line_numbers, {}, {})
    width = len(table.names)
    kept, numbers, words = [], [], []
    for line_number, line in zip(
        line_numbers.tolist(), filter(None, block.split(b"\n")), strict=True
    ):
        cells = split(lines.decoded(line), table.separator)
        if not any(cells) or (cells[0].startswith(("# ", "//", "```")) or cells[0] == "#"):
            continue
        if cells == table.names:
            result.repeated_headings += 1
            continue
        too_long = any(cells[width:])
        cells += [""] * (width - len(cells))
        row = [number(cells[column], mark, unit) for column, unit in units.items()]
        if too_long:
            row = [math.inf] * len(row)
            result.faults[line_number] = (
                f"has {len(cells)} cells under {width} headings, as when a comma is both the "
                "separator and the decimal mark"
            )
        elif any(map(math.isinf, row)):
            column = next(c for c, value in zip(units, row, strict=True) if math.isinf(value))
            result.faults[line_number] = (
                f"has {quoted(cells[column])} for a number in {column_name(table, column)}"
            )
        kept.append(line_number)
        numbers.append(row)
        words.append([cells[column] for column in texts])
    result.line_numbers = np.array(kept, dtype=np.int64)
    result.numbers = dict(zip(units, np.reshape(numbers, (-1, len(units))).T, strict=True))
    result.texts = {
        column: pa.array([row[at] for row in words], pa.string()) for at, column in enumerate(texts)
    }
    return result


def column_name(table: Table, column: int) -> str:
    return f"column {quoted(table.names[column]) if table.names[column] else column + 1}"
