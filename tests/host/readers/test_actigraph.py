import json
import zipfile
from datetime import datetime

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from chairpod.errors import InputError
from chairpod.readers import read_trace
from chairpod.synthetic import gt3x
from chairpod.synthetic.gt3x import ACTIVITY, ACTIVITY2, EVENT, SLEEP, WAKE, record

START = datetime(2024, 2, 1, 13, 30)
START_S = gt3x.wall_second(START)
COUNTS = np.random.default_rng(3).integers(-9, 9, (20, 30, 3)) + np.array([-20, 150, -200])


def second(at):
    return record(ACTIVITY2, START_S + at, COUNTS[at].astype("<i2").tobytes())


def event(at, payload):
    return record(EVENT, START_S + at, payload)


def device(*records, changes=None):
    return {"log.bin": b"".join(records), "info.txt": gt3x.info(30, START_S, START_S + 20, changes)}


def seconds_of(trace):
    return np.unique(np.floor(trace.time_s - START_S)).tolist()


@pytest.mark.parametrize("idle_sleep", [False, True])
def test_a_long_recording_with_rest_and_a_gap_comes_back(tmp_path, idle_sleep):
    accel_g = np.tile(COUNTS.reshape(-1, 3) / 256, (500, 1))
    accel_g[600:9000] = accel_g[599]
    accel_g[-300:] = accel_g[-301]
    accel_g[12_000:12_300] = np.nan
    gt3x.write_gt3x(tmp_path / "a", np.split(accel_g, 4), 30, START, idle_sleep=idle_sleep)
    trace, kept = read_trace(tmp_path / "a"), ~np.isnan(accel_g[:, 0])
    assert_allclose(trace["accel_g"], accel_g[kept], atol=0.000501)
    assert_allclose(trace.time_s - START_S, np.flatnonzero(kept) / 30, atol=1e-6)
    assert (trace.clock, trace.warnings, len(trace.stretches)) == ("wall", (), 2)


def test_the_old_format_with_an_odd_number_of_samples(tmp_path):
    accel_g = np.tile(COUNTS.reshape(-1, 3) / 256, (500, 1))[:-1]
    gt3x.write_old_gt3x(tmp_path / "a", accel_g, 40, START)
    trace = read_trace(tmp_path / "a")
    assert_allclose(trace["accel_g"], accel_g, atol=0.002)
    assert_allclose(trace.time_s - START_S, np.arange(len(accel_g)) / 40, atol=1e-6)


@pytest.mark.parametrize(
    ("serial", "firmware", "first_g"),
    [
        ("NEO1", "3.2.1", [0.023, 0.018, -0.947]),
        ("MOS2", "1.9.2", [0.031, 0.023, -1.262]),
        ("MOS2", "1.6.0", [0.023, -0.031, -1.262]),
    ],
)
def test_twelve_bit_records_take_scale_and_axes_from_the_model(read, serial, firmware, first_g):
    payload = gt3x.pack_12_bits(np.array([[8, 6, -323]] * 3))
    assert payload[:5].hex() == "006008ebd0"  # the worked example of ActiGraph's description
    changes = {"Serial Number": serial, "Firmware": firmware, "Acceleration Scale": ""}
    records = [record(ACTIVITY, START_S + at, payload) for at in range(2)]
    assert_allclose(read(device(*records, changes=changes))["accel_g"], [first_g] * 6, atol=1e-6)


def test_the_scale_can_come_from_the_parameters(read):
    parameters = record(0x15, START_S, bytes.fromhex("0000370000004009"))
    changes = {"Serial Number": "NEO1", "Acceleration Scale": ""}
    trace = read(device(parameters, second(0), changes=changes))
    assert_allclose(trace["accel_g"], COUNTS[0] / 256, atol=0.000501)


@pytest.mark.parametrize(
    ("records", "seconds", "warning"),
    [
        ([second(0), bytes(5), second(1)], [0, 1], None),
        ([second(0), event(1, SLEEP), event(3, WAKE), second(5)], [0, 1, 2, 5], None),
        ([second(0), event(1, SLEEP), second(3)], [0, 1, 2, 3], None),
        ([second(0), event(9, SLEEP), second(10)], [0, 9, 10], None),
        ([second(17), event(18, SLEEP)], [17, 18, 19], None),
        ([second(0), event(1, SLEEP), record(ACTIVITY2, START_S + 2, b"Z")], [0, 1], None),
        ([second(0), second(1)[:-9] + b"x" * 9, second(2)], [0, 2], "damaged"),
        ([second(0), second(1)[:50], second(2), second(3)[:4]], [0, 2], "2 damaged"),
        ([second(0), event(1, SLEEP), second(5)[1:], second(6)], [0, 6], "damaged"),
        ([second(0), second(1), second(1), second(0), second(2)], [0, 1, 2], "2 seconds"),
        ([second(0), record(ACTIVITY2, 2**32 - 1, bytes(180)), second(1)], [0, 1], "1 second"),
    ],
    ids=range(11),
)
def test_sleep_is_rest_and_all_else_is_a_gap(read, records, seconds, warning):
    trace = read(device(*records))
    assert (seconds_of(trace), len(trace)) == (seconds, 30 * len(seconds))
    assert warning in trace.warnings[0] if warning else not trace.warnings


def test_a_flipped_bit_costs_one_second(tmp_path):
    path = tmp_path / "a.gt3x"
    gt3x.write_gt3x(path, [COUNTS / 256], 30, START)
    data = bytearray(path.read_bytes())
    data[data.index(second(7)) + 40] ^= 4
    path.write_bytes(data)
    assert seconds_of(read_trace(path)) == [at for at in range(20) if at != 7]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ({"log.bin": second(0)}, "info.txt"),
        (device(second(0), changes={"Sample Rate": "0"}), "sample rate"),
        (device(second(0), changes={"Sample Rate": "10"}), "disagree"),
        (device(second(0), changes={"Serial Number": "X", "Acceleration Scale": ""}), "scale"),
        (device() | {"epoch.bin": "x"}, "epoch counts"),
        (device(record(0x0C, START_S, bytes(8))), "epoch counts only"),
        (device(second(0)) | {"calibration.json": '{"isCalibrated": false}'}, "calibration"),
        (device(second(0)) | {"calibration.json": '{"isCalibrated": fa'}, "calibration"),
    ],
    ids=range(8),
)
def test_an_unusable_gt3x_is_refused(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


HEADINGS = "Accelerometer X,Accelerometer Y,Accelerometer Z"
ROWS = ["0.5,-0.25,0.828"] * 30 + ["0,0,0"] * 30 + ["0,0.125,1"] * 30


def export(pattern="M/d/yyyy", date="2/1/2024", headings=HEADINGS, rows=ROWS, epoch="00:00:00"):
    lines = [
        f"---- Data File Created By ActiGraph GT3X+ ActiLife v6 date format {pattern} at 30 Hz"
        "  Filter Normal ----",
        "Serial Number: TAS0000000000",
        "Start Time 13:30:00",
        f"Start Date {date}",
        f"Epoch Period (hh:mm:ss) {epoch}",
        "Current Battery Voltage: 4.15     Mode = 12",
        "-" * 50,
    ]
    return "\r\n".join(filter(None, [*lines, headings, *rows]))


def with_stamps(date, digits=3):
    return [
        f"{date} 13:30:{at // 30 + at % 30 / 30:0{digits + 3}.{digits}f},{row}"
        for at, row in enumerate(ROWS)
    ]


@pytest.mark.parametrize(
    "content",
    [
        export(),
        export("dd/MM/yyyy", "01/02/2024"),
        export("d.M.yy", "1.2.24"),
        export("yyyy-MM-dd", "2024-02-01"),
        export("yy/MM/dd", "24/02/01"),
        export("yyyy. MM. dd.", "2024. 02. 01."),
        export("dd-MMM-yy", "01-Feb-24"),
        export("d MMMM yyyy", "1 février 2024"),
        export("M/d/yyyy", "2024-02-01"),
        export().replace("\r", ",,\r"),
        export().replace("Date ", "Date,").replace("Time ", "Time,"),
        export().lower(),
        export(rows=[row.replace(",", "\t") for row in ROWS], headings=HEADINGS.replace(",", "\t")),
        export(rows=[row.replace(",", ";").replace(".", ",") for row in ROWS], headings=None),
        export(rows=['"' + row.replace(",", '","').replace(".", ",") + '"' for row in ROWS]),
        export(headings=None),
        export(rows=["-,-,-", *ROWS]),
        export(rows=["g,g,g", *ROWS]),
        export(headings="Axis2,Axis1,Axis3"),
        export(headings=f"Timestamp,{HEADINGS}", rows=with_stamps("2/1/2024")),
        export(headings=f"Timestamp,{HEADINGS}", rows=with_stamps("01/02/2024")),
        export(headings=None, rows=with_stamps("2/1/2024")),
        "\n".join([f"Timestamp,{HEADINGS}", *with_stamps("2024-02-01")]),
    ],
    ids=range(23),
)
def test_actilife_exports_of_any_locale(read, content):
    trace = read(content)
    assert trace.clock == "wall"
    assert_allclose(trace.time_s - START_S, np.r_[0:30, 60:90] / 30, atol=0.0005)
    assert_allclose(trace["accel_g"][[0, -1]], [[0.5, -0.25, 0.828], [0, 0.125, 1]], rtol=1e-6)


def test_a_damaged_row_of_an_export_keeps_its_time(read):
    trace = read(export(rows=["0,0,1", "0,?,1", "", "0,0,1"]))
    assert_allclose(trace.time_s - START_S, [0, 2 / 30], atol=1e-6)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (export(epoch="00:01:00"), "epoch counts.*Raw"),
        ("Date,Time,Axis1,Axis2,Axis3\n2/1/2024,13:30:00,0,5,9\n", "epoch counts"),
        (export(pattern=""), "order of day and month"),
        (export().replace("at 30 Hz", ""), "no rate"),
        (export() + "\n" + export(), "joined"),
        (export(rows=["0,5,-0,25,0,828"] * 30), "decimal mark"),
    ],
    ids=range(6),
)
def test_an_unusable_export_is_refused(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.parametrize("name", ["ISM_Enabled", "ISM_Disabled", "TAS1H30182785"])
def test_real_files_agree_with_pygt3x(data, name):
    from pygt3x.reader import FileReader

    path = data / f"formats/actigraph/{name}.gt3x"
    with FileReader(str(path)) as reader:
        theirs = reader.to_pandas()
    trace = read_trace(path)
    assert_allclose(trace.time_s, theirs.index, rtol=0, atol=1e-5)
    assert_allclose(trace["accel_g"], theirs[["X", "Y", "Z"]], atol=0.000501)


@pytest.mark.parametrize("calibrated", [True, False])
def test_a_centrepoint_watch_agrees_with_pygt3x(read, tmp_path, calibrated):
    from pygt3x.reader import FileReader

    terms = {"offsetX": 12, "offsetY": -30, "offsetZ": 7}
    terms |= {"sensitivityXX": 25_100, "sensitivityYY": 26_000, "sensitivityZZ": 24_700}
    terms |= {"sensitivityXY": 310, "sensitivityXZ": -520, "sensitivityYZ": 140}
    calibration = {f"{name}_30": value for name, value in terms.items()}
    calibration |= {"isCalibrated": calibrated, "calibrationMethod": 2}
    records = [
        record(0x1B, START_S + at, gt3x.pack_12_bits(COUNTS[at][:, [1, 0, 2]])) for at in range(20)
    ]
    trace = read(device(*records) | {"calibration.json": json.dumps(calibration)})
    with FileReader(str(tmp_path / "recording")) as reader:
        theirs = reader.to_pandas()
    assert_allclose(trace["accel_g"], theirs[["X", "Y", "Z"]], atol=0.000501)
    assert np.allclose(trace["accel_g"], COUNTS.reshape(-1, 3) / 256, atol=0.001) == calibrated


def test_a_real_file_reads_the_same_unpacked(data, tmp_path):
    path = data / "formats/actigraph/ISM_Enabled.gt3x"
    with zipfile.ZipFile(path) as archive:
        archive.extractall(tmp_path)
    assert_array_equal(read_trace(tmp_path)["accel_g"], read_trace(path)["accel_g"])
