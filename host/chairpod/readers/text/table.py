"""Finding the table in a text file: its separator, its headings and its first row."""

import csv
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property

from chairpod.readers.common.refusal import MAX_LINE_BYTES, Refusal
from chairpod.readers.common.source import Source
from chairpod.readers.text import lines
from chairpod.readers.text.cells import decimal_mark, is_number
from chairpod.readers.text.headings import UNITS, Heading, heading, squashed

MAX_TITLE_LINES = 200
_SAMPLE_LINES = 300
_MAX_COLUMNS = 1000
_SEPARATORS = ("\t", ";", ",", "|", " ")
_UNIT_NAMES = {unit for units in UNITS.values() for unit in units if unit}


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
    at, separator = _known_headings(top, names) or _above_numbers(top)
    headings = split(top[at], separator) if at >= 0 else []
    first = at + 1
    if headings and first < len(top) and _is_units(units := split(top[first], separator)):
        units += [""] * len(headings)
        headings = [_with_unit(*pair) for pair in zip(headings, units, strict=False)]
        first += 1
    sample = [split(line, separator) for line in top[first : first + _SAMPLE_LINES]]
    sample = [row for row in sample if any(row)]
    if not headings:
        headings = [""] * len(sample[0])
    if len(headings) > _MAX_COLUMNS:
        raise Refusal(f"it has over {_MAX_COLUMNS:,} columns, the limit. Put one sample in a row.")
    return Table(source, top[: max(at, 0)], headings, separator, first, sample)


def _top(source: Source) -> list[str]:
    top: list[bytes] = []
    for block in lines.blocks(source, MAX_LINE_BYTES):
        top += block.split(b"\n")[:-1]
        if len(top) >= MAX_TITLE_LINES + _SAMPLE_LINES:
            break
    top = top[: MAX_TITLE_LINES + _SAMPLE_LINES]
    lines.limit_line(max(map(len, top), default=0))
    return [lines.decoded(line) for line in top]


def _known_headings(top: list[str], names: Collection[str]) -> tuple[int, str] | None:
    wanted = {squashed(name) for name in names}
    best, found = 1, None
    for at, line in enumerate(top[:MAX_TITLE_LINES]):
        for separator in _SEPARATORS:
            cells = split(line, separator)[:_MAX_COLUMNS]
            words = [cell for cell in cells if cell and not cell.lstrip("+-")[:1].isdigit()]
            if len(words) <= best:
                continue
            score = sum(bool(heading(word)) or squashed(word) in wanted for word in words)
            if score > best and _has_rows(top[at + 1 : at + 30], separator):
                best, found = score, (at, separator)
            if len(words) > 1 and separator in "\t;," and score > 1:
                break  # spaces within these cells separate nothing
    return found


def _has_rows(below: list[str], separator: str) -> bool:
    """Whether numbers follow, or nothing at all: a title that mentions x and y has neither."""
    rows = [split(line, separator) for line in below if line.strip()]
    return not rows or any(len(row) > 1 and any(map(is_number, row[:20])) for row in rows)


def _above_numbers(top: list[str]) -> tuple[int, str]:
    """The line above the first rows of numbers, or -1 if they have no headings."""
    filled = [at for at, line in enumerate(top) if line.strip(" \t;,")]
    for separator in _SEPARATORS:
        rows = [split(top[at], separator)[:50] for at in filled]
        numeric = [sum(is_number(cell) or _is_stamp(cell) for cell in row) for row in rows]
        usual = sorted(numeric)[len(numeric) * 3 // 4] if numeric else 0
        if usual >= 2:
            first = next(index for index, count in enumerate(numeric) if count >= usual)
            return filled[first - 1] if first else -1, separator
    raise Refusal(
        f"no table of numbers starts in its first {MAX_TITLE_LINES} lines. "
        "Export the samples as CSV, with one row of headings."
    )


def _is_stamp(cell: str) -> bool:
    return ":" in cell and cell[:1].isdigit() and len(cell) < 40


def _is_units(cells: list[str]) -> bool:
    return not any(map(is_number, cells)) and any(squashed(cell) in _UNIT_NAMES for cell in cells)


def _with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit.strip('()[]')})" if unit and not name.endswith((")", "]")) else name
