import csv
from datetime import date

import pytest
from pyarrow import parquet

from chairpod.errors import InputError
from chairpod.export.rows import columns_of, day_rows, glossary
from chairpod.export.table import write_table

SUMMARY = {
    "days": [
        {"day": 1, "date": "2024-03-01", "quality": {"gaps": 0, "coverage": None}},
        {"day": 3, "date": "2024-03-03", "wheel": {"revolutions": -1.5, "zones": {"s": [4, 5.5]}}},
    ]
}


def cells(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


def test_days_become_rows_in_which_unknown_is_empty(tmp_path):
    write_table(day_rows(SUMMARY), tmp_path / "days.csv")
    assert [",".join(row) for row in cells(tmp_path / "days.csv")] == [
        "day,date,wheel_revolutions,wheel_zones_s_1,wheel_zones_s_2,quality_gaps,quality_coverage",
        "1,2024-03-01,,,,0,",
        "3,2024-03-03,-1.5,4,5.5,,",
    ]


def test_parquet_has_types_and_meanings(tmp_path):
    rows = [row | {"label": "=1+1"} for row in day_rows(SUMMARY)]
    write_table(rows, tmp_path / "days.parquet", meanings=glossary(columns_of(rows)))
    table = parquet.read_table(tmp_path / "days.parquet")
    assert table["date"].to_pylist() == [date(2024, 3, 1), date(2024, 3, 3)]
    assert table["label"].to_pylist() == ["=1+1"] * 2
    assert table["quality_gaps"].to_pylist() == [0, None]
    assert str(table["quality_coverage"].type) == "double"
    assert b"without data" in table.field("quality_gaps").metadata[b"description"]


@pytest.mark.parametrize(
    ("label", "written"),
    [
        ("=1+1", "'=1+1"),
        ("+1", "'+1"),
        ("-2+3", "'-2+3"),
        ("@SUM(A1)", "'@SUM(A1)"),
        ("  =1", "'  =1"),
        ("\t=1", "\t'=1"),
        ("a;=1", "a;'=1"),
        ('a\r\n"=1', "a\r\n'\"=1"),
        ('Zoë-Ann, <b>"a=b"</b>', 'Zoë-Ann, <b>"a=b"</b>'),
    ],
)
def test_a_formula_stays_text(tmp_path, label, written):
    write_table([{label: label}], tmp_path / "a.csv")
    assert cells(tmp_path / "a.csv") == [[written], [written]]


def test_another_format_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.csv or \.parquet"):
        write_table([{"a": 1}], tmp_path / "a.xlsx")
    assert not list(tmp_path.iterdir())
