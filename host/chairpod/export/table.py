"""Writing rows of None, numbers and text as CSV or Parquet."""

import csv
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any, TextIO

from chairpod.errors import InputError
from chairpod.export.rows import Row, columns_of
from chairpod.files import replacing

# A spreadsheet that expects semicolons or tabs starts a cell after those too, quoted or not.
_FORMULA = re.compile(r'(?:^|(?<=[;\t\r\n]))(?=[ "]*[-+=@\uff0b\uff0d\uff1d\uff20])')


def check_name(path: Path) -> None:
    """For refusing before slow work what `write_table` would refuse after it."""
    if path.suffix.lower() not in (".csv", ".parquet") or path.is_dir():
        raise InputError(f"{path} cannot hold a table. Name a file that ends in .csv or .parquet.")


def write_table(
    rows: Sequence[Row],
    path: Path,
    columns: Sequence[str] = (),
    meanings: Mapping[str, str] | None = None,
) -> None:
    """The name's ending chooses the format. Parquet keeps `meanings` as each field's metadata."""
    check_name(path)
    columns = columns or columns_of(rows)
    with replacing(path) as scratch:
        if path.suffix.lower() == ".parquet":
            _write_parquet(rows, scratch, columns, meanings or {})
        else:
            with scratch.open("w", encoding="utf-8", errors="replace", newline="") as file:
                write_csv(rows, file, columns)


def write_csv(rows: Iterable[Row], file: TextIO, columns: Sequence[str]) -> None:
    writer = csv.writer(file)
    writer.writerow(map(as_text, columns))
    for row in rows:
        cells = map(row.get, columns)
        writer.writerow(as_text(cell) if isinstance(cell, str) else cell for cell in cells)


def as_text(text: str) -> str:
    """With an apostrophe wherever a spreadsheet would see a formula begin."""
    return _FORMULA.sub("'", text)


def _write_parquet(
    rows: Sequence[Row], path: Path, columns: Sequence[str], meanings: Mapping[str, str]
) -> None:
    import pyarrow as pa
    from pyarrow import parquet

    arrays, fields = [], []
    for name in columns:
        values = [_storable(name, row.get(name)) for row in rows]
        array = pa.array(values, pa.date32() if name == "date" else None)
        arrays.append(array.cast(pa.float64()) if pa.types.is_null(array.type) else array)
        metadata = {"description": meanings[name]} if name in meanings else None
        fields.append(pa.field(name, arrays[-1].type, metadata=metadata))
    parquet.write_table(pa.Table.from_arrays(arrays, schema=pa.schema(fields)), path)


def _storable(column: str, value: Any) -> Any:
    if not isinstance(value, str):
        return value
    if column == "date":
        return date.fromisoformat(value)
    return value.encode(errors="replace").decode()  # a file's name need not be valid Unicode
