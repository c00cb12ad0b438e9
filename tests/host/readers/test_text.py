"""Tables as people save them, and their times."""

import gzip
import re
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from chairpod.errors import InputError

HEAD = "time_s,accel_x_g,accel_y_g,accel_z_g"
TIME_S = np.arange(100) / 20
ACCEL_G = np.random.default_rng(1).normal([0, -0.6, 0.8], 0.01, (100, 3)).round(3)
CELLS = [",".join(f"{value:.3f}" for value in row) for row in ACCEL_G]
ROWS = [f"{time_s},{cells}" for time_s, cells in zip(TIME_S, CELLS, strict=True)]
TEXT = "\n".join([HEAD, *ROWS, ""])
BODY = TEXT.removeprefix(HEAD)
START = datetime(2024, 3, 25, 14, 59, 58)


def table(rows, head=HEAD):
    return "\n".join([head, *rows, ""])


def timed(times, name):
    rows = (f"{time},{cells}" for time, cells in zip(times, CELLS, strict=True))
    return table(rows, HEAD.replace("time_s", name))


def stamped(pattern, start=START, name="Timestamp"):
    return timed([f"{start + timedelta(seconds=s):{pattern}}" for s in TIME_S], name)


def unix_s(moment):
    return moment.replace(tzinfo=UTC).timestamp()


SAVED = {
    "bom": TEXT.encode("utf-8-sig"),
    "utf16": TEXT.replace(",", "\t").encode("utf-16"),
    "utf16 without a mark": TEXT.encode("utf-16-be"),
    "utf32": TEXT.encode("utf-32"),
    "code page": f"Größe: 5 µm\n{TEXT}".encode("cp1252"),
    "gzip": gzip.compress(TEXT.encode()),
    "zip": {"a/ride.csv": TEXT, "__MACOSX/a/._ride.csv": "x"},
    "crlf": TEXT.replace("\n", "\r\n"),
    "cr": TEXT.replace("\n", "\r"),
    "blank rows": TEXT.replace("\n", "\n\n,,,\n  \n"),
    "no last line end": TEXT.rstrip(),
    "semicolons and commas": TEXT.replace(",", ";").replace(".", ","),
    "quoted commas": ('"' + TEXT.replace(",", '","').replace("\n", '"\n"')[:-1]).replace(".", ","),
    "spaces": TEXT.replace(",", "   "),
    "from NumPy": "# " + table((f"{row},7" for row in ROWS), f"{HEAD},n").replace(",", " "),
    "numbered rows": table((f"{at},{row}" for at, row in enumerate(ROWS)), f"#,{HEAD}"),
    "spaced separators": TEXT.replace(",", " , "),
    "trailing separators": HEAD + BODY.replace("\n", ",,\n")[2:],
    "upper case": TEXT.upper(),
    "titles": f"sep=,\nRide of x and y, by time\nRate,20\n\n{TEXT}",
    "units in headings": f"Time [s],Acc X (g),Acc Y (g),Acc Z (g){BODY}",
    "row of units": f"time,ax,ay,az\ns,g,g,g{BODY}",
    "typographic minus": TEXT.replace("-", "\N{MINUS SIGN}"),
    "row of dashes for units": f"{HEAD}\n-,-,-,-{BODY}",
    "both decimal marks": TEXT.replace(",", ";").replace("0.", "0,").replace("-0,", "-0."),
    "minus as brackets": re.sub(r"-([0-9.]+)", r"(\1)", TEXT),
    "trailing minus": re.sub(r"-([0-9.]+)", r"\1-", TEXT),
    "unit in cells": table(row + " g" for row in ROWS),
    "reversed columns": "\n".join(",".join(line.split(",")[::-1]) for line in TEXT.split()),
    "other columns": table((f'{row},"a, b",7' for row in ROWS), f"{HEAD},note,accel_x_raw"),
    "stray quote": table((f'{row},"5 inch' for row in ROWS), f"{HEAD},note"),
    "repeated headings": table([*ROWS[:50], HEAD, *ROWS[50:]]),
    "comments": table([*ROWS[:50], "# lap 2", *ROWS[50:]]),
    "newest first": table(ROWS[::-1]),
    "swapped rows": table(ROWS[:10] + ROWS[14:18] + ROWS[10:14] + ROWS[18:]),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_resaved_file_gives_the_same_trace(read, form):
    trace = read(SAVED[form])
    assert_array_equal(trace.time_s, TIME_S)
    assert_array_equal(trace["accel_g"], ACCEL_G.astype(np.float32))
    assert (trace.clock, trace.warnings, list(trace.groups)) == ("own", (), ["accel_g"])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_blocks_join_without_a_seam(read, encoding):
    rows = [f"{row / 50},0,{row % 97 / 1000},1" for row in range(70_000)]
    rows[60_000] = "1200,0,oops,1"
    trace = read(table(rows).replace("\n", "\r\n").encode(encoding))
    kept = np.delete(np.arange(70_000), 60_000)
    assert_array_equal(trace.time_s, kept / 50)
    assert_allclose(trace["accel_g"][:, 1], kept % 97 / 1000, atol=1e-7)
    assert "line 60002 has 'oops'" in trace.warnings[0]


@pytest.mark.parametrize(
    ("content", "clock", "offset_s"),
    [
        (stamped("%Y-%m-%dT%H:%M:%S.%fZ"), "utc", 0),
        (stamped("%Y-%m-%d %H:%M:%S.%f-05:30", name="time_s"), "utc", 19_800),
        (stamped("%Y-%m-%d %H:%M:%S.%f"), "wall", 0),
        (stamped("%d.%m.%Y %H:%M:%S.%f"), "wall", 0),
        (stamped("%m/%d/%y %I:%M:%S.%f %p"), "wall", 0),
        (stamped("%d-%b-%Y %H:%M:%S.%f"), "wall", 0),
        (stamped("%d/%m/%Y,%H:%M:%S.%f", name="Date,Time"), "wall", 0),
        (stamped("%Y-%m-%d %H:%M:%S"), "wall", 0),
        (timed(unix_s(START) + TIME_S, "time_s"), "utc", 0),
        (timed(np.rint((unix_s(START) + TIME_S) * 1e3).astype(int), "timestamp"), "utc", 0),
        (timed(np.rint((unix_s(START) + TIME_S) * 1e3).astype(int), "time_s"), "utc", 0),
        (timed(((unix_s(START) + TIME_S) * 1e9).astype(int), "time"), "utc", 0),
        (timed((unix_s(START) + TIME_S) / 86_400 + 25_569, "time"), "wall", 0),
        (stamped("%H:%M:%S.%f"), "own", -unix_s(datetime(2024, 3, 25))),
    ],
    ids=range(14),
)
def test_times(read, content, clock, offset_s):
    trace = read(content)
    assert trace.clock == clock
    assert_allclose(trace.time_s - unix_s(START) - offset_s, TIME_S, atol=1e-5)


def test_a_date_that_reads_both_ways_needs_the_users_word(read):
    content = stamped("%d/%m/%Y %H:%M:%S.%f", datetime(2024, 2, 1))
    with pytest.raises(InputError, match=r"01/02/2024.*time=:dmy"):
        read(content)
    assert read(content, "time=:dmy").time_s[0] == unix_s(datetime(2024, 2, 1))
    assert read(content, "time=:mdy").time_s[0] == unix_s(datetime(2024, 1, 2))


@pytest.mark.parametrize("date", ["%d/%m/%Y ", "%m/%d/%Y ", ""])
def test_midnight_is_passed_and_shows_the_order_of_a_date(read, date):
    trace = read(stamped(f"{date}%H:%M:%S.%f", datetime(2024, 2, 1, 23, 59, 58)))
    assert_allclose(trace.time_s - trace.time_s[0], TIME_S, atol=1e-5)


def test_whole_second_stamps_are_spread_from_a_start_within_a_second(read):
    trace = read(timed(np.floor(TIME_S + 0.25 + 1e-9), "time_s"))
    assert_allclose(trace.time_s, TIME_S + 0.25, atol=1e-9)


@pytest.mark.parametrize(
    "rows",
    [
        [row for row in ROWS for _ in range(2)],
        ROWS[:90] + ROWS[10:],
        [*ROWS[:50], "2.4499,0,0,1", *ROWS[50:]],
        [*ROWS[:50], "2.33,0,0,1", "2.38,0,0,1", *ROWS[50:]],
        [*ROWS[:50], "9999,0,0,1", *ROWS[50:]],
        [*ROWS[:50], "-9999,0,0,1", *ROWS[50:]],
        [*ROWS[:50], "2.47,#DIV/0!,0,1", *ROWS[50:]],
        [*ROWS[:50], "2.47,,0,1", *ROWS[50:]],
        [*ROWS[:50], "2.47,0,0,1e99", *ROWS[50:]],
        [*ROWS[:50], "2.47,0,0,99999", *ROWS[50:]],
        [*ROWS[:50], "2.47,0,0,12.48,0,0,1", *ROWS[50:]],
        [*ROWS, "5.0,0.1"],
        [*ROWS, "5.0,0.1,0.2,0." + "\0" * 100_000],
    ],
    ids=range(13),
)
def test_a_row_that_cannot_be_right_is_left_out_with_a_warning(read, rows):
    trace = read(table(rows))
    assert_array_equal(trace.time_s, TIME_S)
    assert_array_equal(trace["accel_g"], ACCEL_G.astype(np.float32))
    assert "left out" in trace.warnings[0]


@pytest.mark.parametrize("filler", [None, ",,", "NaN,NaN,NaN", "0,0,0"])
def test_a_gap_stays_a_gap(read, filler):
    gap = [f"{time_s},{filler}" for time_s in TIME_S[20:80] if filler]
    trace = read(table(ROWS[:20] + gap + ROWS[80:]))
    assert trace.stretches == [slice(0, 20), slice(20, 40)]
    assert trace.time_s[20] == 4


def test_a_slow_group_keeps_its_own_times(read):
    rows = [f"{row},{at > 49},{'' if at % 20 else 70 + at}" for at, row in enumerate(ROWS)]
    trace = read(table(rows, f"{HEAD},hand_near,heart_bpm"))
    assert trace["hand_near"].sum() == 50
    assert trace.only("heart_bpm").time_s.tolist() == [0, 1, 2, 3, 4]
    assert trace.only("heart_bpm")["heart_bpm"][:, 0].tolist() == [70, 90, 110, 130, 150]


def test_sensors_on_alternate_rows_are_paired(read):
    rows = [f"{at / 50},,,,{at},0,0" if at % 2 else f"{at / 50},0,0,1,,," for at in range(100)]
    trace = read(table(rows, f"{HEAD},gyro_x_dps,gyro_y_dps,gyro_z_dps"))
    assert len(trace) == 49
    assert_allclose(trace["gyro_dps"][:, 0], trace.time_s * 50, rtol=1e-6)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (HEAD, "no samples"),
        (table(ROWS[:1]), "fewer than two"),
        ("Dear reader\nno numbers here", "no table"),
        ('{"x": 1}', "JSON"),
        (bytes(range(256)), "not a recording"),
        (b"\xc7P\x01\x01", "dump"),
        (b"SQLite format 3\0", "epoch counts"),
        ({"[Content_Types].xml": "", "xl/workbook.xml": ""}, "workbook"),
        ({"wheel.csv": TEXT, "frame.csv": TEXT}, "Name one file"),
        (gzip.compress(TEXT.encode())[:-20], "cut short"),
        (TEXT.replace("accel_z_g", "other"), "no column for accel_z_g"),
        (TEXT.replace("time_s", "index"), "no time column"),
        (TEXT.replace("accel_y_g", "accel_x_g"), "columns 2 .* and 3"),
        (TEXT.replace(".", ","), "both the separator and the decimal mark"),
        (f"time,ax,ay,az{BODY}", "accel=:g or --column accel=:m/s2"),
        (f"t,a,b,c{BODY}", "'t', 'a', 'b', 'c'.*--column"),
        (timed(range(0, 5000, 50), "time"), "unit of time"),
        (timed(range(0, 5000, 50), "time_s"), "50 s apart"),
        (timed([*TIME_S[:70], *TIME_S[:30]], "time_s"), "goes back by 3.45 s"),
        (timed(["1.71138E+09"] * 100, "time_s"), "share one time"),
        (stamped("%m/%d/%Y %H:%M"), "line 2 .*03/25/2024 14:59.*seconds"),
        (stamped("%H:%M:%S.%f").replace("00000,", "00000Z,"), "only some"),
        (timed([f'"{1000 + 50 * at:,}"' for at in range(100)], "time (ms)"), "'1,000'"),
    ],
    ids=range(24),
)
def test_refusals_name_the_file_and_the_cause(read, content, cause):
    with pytest.raises(InputError, match=f"recording: .*{cause}"):
        read(content)


def test_a_mapping_names_columns_units_and_signs(read):
    content = table([f"{at * 50};{at};3;9,80665;0" for at in range(100)], "Zeit;spin;B;A (m/s²);C")
    trace = read(content, "time=zeit:ms", "accel=C,B,-A:m/s2", "heart=2")
    assert_array_equal(trace.time_s, TIME_S)
    assert_allclose(trace["accel_g"][0], [0, 3 / 9.80665, -1], rtol=1e-6)
    assert trace["heart_bpm"][7] == 7


def test_a_mapping_gives_a_rate_and_a_factor_to_a_file_without_headings(read):
    trace = read("0,-128,222\n" * 50, "time=25Hz", "accel=1,2,3:1/256")
    assert_array_equal(trace.time_s, np.arange(50) / 25)
    assert trace["accel_g"][0].tolist() == [0, -0.5, 222 / 256]


def test_a_mapping_for_another_file_is_not_used(read):
    assert "not used" in read(TEXT, "accel=AX,AY,AZ:m/s2").warnings[0]


@pytest.mark.parametrize(
    ("column", "cause"),
    [
        ("speed=a", "not understood"),
        ("accel=a,b:g", "needs 3 columns"),
        ("accel=a,b,d:g", "'d', which is not there"),
        ("accel=a,b,c", "needs a known unit"),
        ("accel=a,b,c:furlong", "needs a known unit"),
        ("accel=a,a,c:g", "two axes"),
        ("gyro=:dps", "no columns to go by"),
        ("accel=p,q,r:g", "names none"),
    ],
)
def test_a_wrong_mapping_is_explained(read, column, cause):
    with pytest.raises(InputError, match=cause):
        read(f"t,a,b,c{BODY}", column)
