"""Properties that hold for all input, the limits, and a bounded fuzz of the parsers."""

import contextlib
import gzip
import random
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from chairpod.errors import InputError
from chairpod.readers import read_trace, write_trace
from chairpod.readers.common import refusal
from chairpod.readers.common.order import in_order
from chairpod.synthetic import gt3x
from podref.trace import Trace

ROUNDS = 150
START_S = 1_700_000_000
ROWS = [f"0.0{at % 7},-0.6,0.8" for at in range(40)]
TEXTS = [
    "time_s,accel_x_g,accel_y_g,accel_z_g,gyro_x_dps,gyro_y_dps,gyro_z_dps,heart_bpm\n"
    + "".join(f"{at / 20},{row},{row},{'' if at % 9 else 70}\n" for at, row in enumerate(ROWS)),
    "Date,Time,ax (g),ay (g),az (g)\n"
    + "".join(f"25/3/2024,9:00:{at / 9:.2f}+01:00,{row}\n" for at, row in enumerate(ROWS)),
    "--- Data File Created By ActiGraph date format M/d/yyyy at 30 Hz ---\nStart Time 11:55:00\n"
    "Start Date 12/20/2021\n---\nAccelerometer X,Accelerometer Y,Accelerometer Z\n"
    + "\n".join(ROWS),
    "SampleTimeFine,Acc_X,Acc_Y,Acc_Z,\n" + "".join(f"{at}0000, 0, 6, 8,\n" for at in range(40)),
    "time,seconds_elapsed,z,y,x\n"
    + "".join(f"{START_S * 10**9 + at * 10**7},{at / 100},0,6,8\n" for at in range(40)),
    '"Time (s)";"X (m/s^2)";"Y (m/s^2)";"Z (m/s^2)"\n'
    + "".join(f"{at},0E-2;0;6,1;8\n" for at in range(40)),
]
PIECES = [b",", b";", b"\n", b"\r", b'"', b"\0", b"\xff", b"-", b":", b"e99", b"nan", b"9" * 25]
RECORDS = [
    (0x15, 0, bytes.fromhex("0000370000004009")),
    *((gt3x.ACTIVITY2, at, b"\1\0\2\0\0\1" * 30) for at in (0, 1, 9)),
    (gt3x.EVENT, 10, gt3x.SLEEP),
    (gt3x.EVENT, 15, gt3x.WAKE),
    (gt3x.ACTIVITY, 15, gt3x.pack_12_bits(np.full((30, 3), 148))),
    (gt3x.EVENT, 16, gt3x.SLEEP),
]
INFO = gt3x.info(30, START_S, START_S + 20).encode()


def mutated(data, chance):
    data = bytearray(data)
    for _ in range(chance.choice([1, 1, 2, 8])):
        at = chance.randrange(min(len(data), chance.choice([100, 10**6])) + 1)
        start = chance.randrange(len(data) + 1)
        insert = chance.choice([b"", chance.randbytes(1), *PIECES, data[start : start + 200]])
        data[at : at + chance.choice([0, 1, 1, len(insert), 30, len(data)])] = insert
    return bytes(data)


def assert_sound_or_refused(read, content):
    with contextlib.suppress(InputError):
        trace = read(content)
        assert len(trace) >= 2
        assert np.isfinite(trace.time_s).all()
        assert (np.diff(trace.time_s) > 0).all()
        for values in trace.groups.values():
            assert (values.dtype, len(values)) == (np.float32, len(trace))
            assert (np.isfinite(values).all(axis=1) | np.isnan(values).all(axis=1)).all()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(len(TEXTS)))
def test_fuzzed_text(read, seed):
    chance = random.Random(seed)
    assert len(read(TEXTS[seed])) == 40
    for _ in range(ROUNDS):
        assert_sound_or_refused(read, mutated(TEXTS[seed].encode(), chance))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("part", ["archive", "info", "log", "records", "old"])
def test_fuzzed_gt3x(read, tmp_path, part):
    chance = random.Random(part)
    log = b"".join(gt3x.record(kind, START_S + at, payload) for kind, at, payload in RECORDS)
    assert len(read({"log.bin": log, "info.txt": INFO}, name="sound")) == 13 * 30

    def odd_record():
        kind, at, payload = chance.choice(RECORDS)
        at = chance.choice([at, at, chance.randrange(99), -START_S, 2**31])
        return gt3x.record(kind, START_S + at, chance.choice([payload, mutated(payload, chance)]))

    makers = {
        "archive": lambda: mutated((tmp_path / "sound").read_bytes(), chance),
        "info": lambda: {"log.bin": log, "info.txt": mutated(INFO, chance)},
        "log": lambda: {"log.bin": mutated(log, chance), "info.txt": INFO},
        "records": lambda: {"log.bin": b"".join(odd_record() for _ in range(9)), "info.txt": INFO},
        "old": lambda: {"activity.bin": mutated(log, chance), "info.txt": mutated(INFO, chance)},
    }
    for _ in range(ROUNDS):
        assert_sound_or_refused(read, makers[part]())


@given(
    steps_ms=st.lists(st.integers(1, 400), min_size=3, max_size=30),
    clock=st.sampled_from(["own", "utc", "wall"]),
    name=st.sampled_from(["trace.csv", "trace.csv.gz"]),
    scale=st.floats(1e-20, 1e20),
)
def test_a_written_trace_reads_back(tmp_path_factory, steps_ms, clock, name, scale):
    time_s = np.cumsum(steps_ms) / 1000 + START_S * (clock != "own")
    force_n = np.float32(np.random.default_rng(0).random((len(time_s), 6)) * scale)
    heart_bpm = np.float32([[70 if step % 2 else np.nan] for step in [1, *steps_ms[1:]]])
    path = tmp_path_factory.getbasetemp() / name
    write_trace(Trace(time_s, {"force_n": force_n, "heart_bpm": heart_bpm}, clock), path)
    trace = read_trace(path)
    assert (trace.clock, trace.warnings) == (clock, ())
    assert_allclose(trace.time_s, time_s, rtol=0, atol=1e-6)
    assert_array_equal(trace["force_n"], force_n)
    assert_array_equal(trace["heart_bpm"], heart_bpm)


@given(st.permutations(range(30)), st.lists(st.integers(0, 29), max_size=9))
def test_shuffled_and_repeated_rows_come_back_once_and_in_order(order, repeats):
    rows = np.array([*order, *repeats])
    trace = in_order(Trace(rows / 30, {"heart_bpm": np.float32(rows)[:, None]}))
    assert_array_equal(trace.time_s, np.arange(30) / 30)
    assert_array_equal(trace["heart_bpm"][:, 0], np.arange(30))


@pytest.mark.parametrize("rows_before", [0, 2000])
def test_a_long_line_is_refused(read, rows_before):
    with pytest.raises(InputError, match="line of over 64 KiB"):
        read(TEXTS[0] + "0,0,0,1\n" * rows_before + "1" * 70_000 + "\n")


def test_expansion_is_limited_for_large_contents_only(read, monkeypatch):
    content = TEXTS[2] + "\n0,0,1" * 300_000
    assert len(read(gzip.compress(content.encode()))) == 300_040
    monkeypatch.setattr(refusal, "FREE_EXPANSION_BYTES", 2**20)
    for packed in (gzip.compress(content.encode()), {"a.csv": content}):
        with pytest.raises(InputError, match="expands more than 500 times"):
            read(packed)


def test_endless_sleep_is_refused_before_it_is_filled_in(read):
    log = gt3x.record(gt3x.ACTIVITY2, START_S, RECORDS[1][2])
    log += gt3x.record(gt3x.EVENT, START_S + 1, gt3x.SLEEP)
    with pytest.raises(InputError, match="300,000,000 samples"):
        read({"log.bin": log, "info.txt": gt3x.info(30, START_S, START_S + 10**9)})


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(refusal.MAX_BYTES + 1)
    with pytest.raises(InputError, match="32 GiB"):
        read_trace(tmp_path / "huge")


def test_a_zip_whose_memory_has_no_bound_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_BZIP2) as archive:
        archive.writestr("a.csv", TEXTS[0])
    with pytest.raises(InputError, match="Unpack it"):
        read_trace(tmp_path / "a.zip")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"gone\.csv: there is no such file"):
        read_trace(tmp_path / "gone.csv")
