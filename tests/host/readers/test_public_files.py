"""Unchanged files from devices and apps."""

from datetime import UTC, datetime

import pytest
from numpy.testing import assert_allclose, assert_array_equal

from chairpod.errors import InputError
from chairpod.readers import read_trace


@pytest.mark.parametrize(
    ("name", "samples", "rate_hz", "stretches", "start"),
    [
        ("formats/actigraph/neo.gt3x", 18_004, 30, 1, "wall 2021-12-20 11:55:00"),
        ("formats/actigraph/ISM_Enabled.gt3x", 9000, 30, 1, "wall 2021-03-19 15:57:00"),
        ("formats/actigraph/ISM_Disabled.gt3x", 9000, 30, 1, "wall 2021-03-19 15:57:00"),
        ("formats/actigraph/TAS1H30182785.csv.gz", 215_300, 100, 2, "wall 2019-09-17 18:40:00"),
        ("formats/actigraph/exampleRAW.csv", 10_800, 90, 1, "wall 2019-02-14 08:58:00"),
        ("formats/actigraph/timestamped.csv", 4989, 40, 1, "wall 2018-06-14 12:08:39"),
        ("formats/phyphox/comma.csv", 4647, 100, 1, "own 1970-01-01 00:00:00"),
        ("formats/phyphox/semicolon.csv", 3560, 100, 1, "own 1970-01-01 00:00:00"),
        ("formats/phyphox/magnetometer.csv", 2379, 100, 1, "own 1970-01-01 00:00:00"),
        ("formats/sensor-logger/TotalAcceleration.csv", 725, 100, 1, "utc 2023-11-24 07:25:55"),
        ("formats/xsens-dot/car-wheel.csv", 3599, 120, 1, "own 1970-01-01 00:11:55"),
        ("court-mocap/a-pivot/wheel.csv", 614, 49.4, 1, "own 1970-01-01 00:16:40"),
        ("three-imu/frame.csv", 14_103, 400, 1, "own 1970-01-01 00:00:00"),
        ("broad/02_undisturbed_slow_rotation_B.mat", 53_240, 286, 1, "own 1970-01-01 00:00:00"),
    ],
)
def test_size_rate_and_clock(data, name, samples, rate_hz, stretches, start):
    trace = read_trace(data / name)
    assert (len(trace), len(trace.stretches)) == (samples, stretches)
    assert 1 / trace.period_s == pytest.approx(rate_hz, rel=0.01)
    assert f"{trace.clock} {datetime.fromtimestamp(trace.time_s[0], UTC):%F %T}" == start


@pytest.mark.parametrize(
    ("name", "first_m_s2"),
    [
        ("phyphox/comma.csv", [-1.9417, 3.5877, 9.2045]),
        ("sensor-logger/TotalAcceleration.csv", [-0.3974, 4.3742, 8.7703]),
        ("xsens-dot/car-wheel.csv", [5.4410, -8.0193, 0.1952]),
    ],
)
def test_axes_and_units(data, name, first_m_s2):
    first_g = read_trace(data / "formats" / name)["accel_g"][0]
    assert_allclose(first_g * 9.80665, first_m_s2, atol=1e-4)


@pytest.mark.parametrize(
    ("device", "export", "samples"),
    [("neo.gt3x", "neo.csv", 18_004), ("TAS1H30182785.gt3x", "TAS1H30182785.csv.gz", 214_000)],
)
def test_a_gt3x_equals_its_export(data, device, export, samples):
    ours, theirs = (read_trace(data / "formats/actigraph" / name) for name in (device, export))
    assert_array_equal(ours["accel_g"][:samples], theirs["accel_g"][:samples])
    assert_allclose(ours.time_s[:samples], theirs.time_s[:samples], rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("actigraph/WRIST_rawLSB_032Hz.csv", "ADC counts"),
        ("actigraph/example1sec.csv", "epoch counts.*Raw to Raw"),
        ("phyphox/gravity-removed.csv", "gravity has been removed"),
        ("sensor-logger/Accelerometer.csv", "gravity has been removed.*TotalAcceleration"),
    ],
)
def test_refusals(data, name, cause):
    with pytest.raises(InputError, match=cause):
        read_trace(data / "formats" / name)
