"""Finding the table in a text file: its separator, its headings and its first row."""

import csv
import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property

from chairpod.readers.common.refusal import MAX_LINE_BYTES, Refusal
from chairpod.readers.common.source import Source
from chairpod.readers.text import lines
from chairpod.readers.text.cells import decimal_mark, is_number, number
from chairpod.readers.text.headings import Heading, heading, squashed

MAX_TITLE_LINES = 200
_SAMPLE_LINES = 300
_MAX_COLUMNS = 5000  # a pressure mat has a column for each cell
_SEPARATORS = "\t;,|"


@dataclass(frozen=True)
class Table:
    source: Source
    preamble: list[str]
    """The lines above the headings."""
    names: list[str]
    """The headings; empty strings if the file has none."""
    separator: str
    first_line: int
    """How many lines lie above the first row."""
    sample: list[list[str]]
    """The cells of the first few rows."""

    @cached_property
    def headings(self) -> list[Heading | None]:
        return [heading(name) for name in self.names]

    def column(self, name: str) -> int | None:
        """The first column with this heading, in any spelling."""
        keys = [squashed(own) for own in self.names]
        return keys.index(squashed(name)) if squashed(name) in keys else None

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.sample if column < len(row) and row[column]]

    def decimal_mark(self, columns: Collection[int]) -> str | None:
        return decimal_mark(cell for column in columns for cell in self.cells(column))

    def blocks(self) -> Iterator[tuple[int, bytes]]:
        """The rows in blocks, each with the number of its first line."""
        done = 0
        for block in lines.blocks(self.source):
            skipped, count = max(self.first_line - done, 0), block.count(b"\n")
            if skipped < count:
                yield done + skipped + 1, block.split(b"\n", skipped)[-1] if skipped else block
            done += count


def split(line: str, separator: str) -> list[str]:
    """The cells of one line. A stray quote spoils that line only."""
    if separator == " ":
        line = line.strip()
    if '"' in line:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    else:
        cells = line.split(None if separator == " " else separator)
    return [cell.strip() for cell in cells]


def find_table(source: Source, names: Collection[str] = ()) -> Table:
    """The table under the line with the most known headings, or those in `names`."""
    top = _top(source)
    if not any(line.strip() for line in top):
        raise Refusal("it is empty. Export the recording again.")
    if top[0].lstrip().startswith(("{", "[{", "<")):
        raise Refusal("it is JSON, XML or a web page, not a table. Export the samples as CSV.")
    separators = _separators(top)
    at, separator = _known_headings(top, separators, names) or _above_numbers(top, separators)
    headings = split(top[at], separator) if at >= 0 else []
    first = at + 1
    if len(headings) < 2 or not any(map(squashed, headings)):  # a title or a rule
        at, headings = first, []
    elif first < len(top) and _is_units(units := split(top[first], separator)):
        units += [""] * len(headings)
        headings = [_with_unit(*pair) for pair in zip(headings, units, strict=False)]
        first += 1
    sample = [split(line, separator) for line in top[first : first + _SAMPLE_LINES]]
    sample = [row for row in sample if any(row)]
    if headings[:1] == ["#"] and sample and len(sample[0]) < len(headings):
        del headings[0]  # NumPy's mark of a comment, not a column of row numbers
    headings = headings or [""] * len(sample[0])
    if len(headings) > _MAX_COLUMNS:
        raise Refusal(f"it has over {_MAX_COLUMNS:,} columns, the limit. Put one sample in a row.")
    return Table(source, top[:at], headings, separator, first, sample)


def _top(source: Source) -> list[str]:
    top: list[bytes] = []
    for block in lines.blocks(source, MAX_LINE_BYTES):
        top += block.split(b"\n")[:-1]
        if len(top) >= MAX_TITLE_LINES + _SAMPLE_LINES:
            break
    top = top[: MAX_TITLE_LINES + _SAMPLE_LINES]
    lines.limit_line(max(map(len, top), default=0))
    return [lines.decoded(line) for line in top]


def _separators(top: list[str]) -> list[str]:
    """Those that occur in the rows. Spaces count only where nothing else does."""
    rows = "".join([line for line in top if line.strip()][-20:])
    return [separator for separator in _SEPARATORS if separator in rows] or [" "]


def _known_headings(
    top: list[str], separators: list[str], names: Collection[str]
) -> tuple[int, str] | None:
    wanted = {squashed(name) for name in names}
    best, found = 1, None
    for at, line in enumerate(top[:MAX_TITLE_LINES]):
        for separator in separators:
            cells = split(line, separator)[:_MAX_COLUMNS]
            words = {cell for cell in cells if cell and not cell.lstrip("+-")[:1].isdigit()}
            if len(words) > best:
                score = sum(bool(heading(word)) or squashed(word) in wanted for word in words)
                if score > best:
                    best, found = score, (at, separator)
    return found


def _above_numbers(top: list[str], separators: list[str]) -> tuple[int, str]:
    """The line above the first row of numbers, or -1 if there is none."""
    filled = [at for at, line in enumerate(top) if line.strip(" \t;,")]
    for separator in separators:
        rows = [split(top[at], separator)[:50] for at in filled]
        numeric = [sum(is_number(cell) or _is_stamp(cell) for cell in row) for row in rows]
        last = sorted(numeric[-5:])
        if last and (usual := last[len(last) // 2]) >= 2:
            first = next(index for index, count in enumerate(numeric) if count >= usual)
            return filled[first - 1] if first else -1, separator
    raise Refusal(
        f"no table of numbers starts in its first {MAX_TITLE_LINES} lines. "
        "Export the samples as CSV, with one row of headings."
    )


def _is_stamp(cell: str) -> bool:
    return ":" in cell and cell[:1].isdigit() and len(cell) < 40


def _is_units(cells: list[str]) -> bool:
    """Whether the row under the headings is more of them: words, and nothing like a number."""
    words = [cell for cell in cells if not math.isnan(number(cell, None)) or cell == "-"]
    return bool(words) and not any(re.match(r"[-+(.,]*[0-9]", cell) for cell in words)


def _with_unit(name: str, unit: str) -> str:
    unit = unit.strip("()[]-")
    return f"{name} ({unit})" if unit and not name.endswith((")", "]")) else name
