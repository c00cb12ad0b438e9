"""Exports of x-io, Xsens DOT, phyphox, Sensor Logger and BROAD."""

import io

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.io import savemat

from chairpod.errors import InputError
from chairpod.readers import read_trace

G = 9.80665
EPOCH_S = 1_700_000_000


def csv(head, rows):
    return "\n".join([head, *(",".join(map(str, row)) for row in rows)])


def test_an_x_imu3_folder_keeps_the_devices_clock(tmp_path):
    head = ",".join(
        ["Timestamp (us)"]
        + [f"Gyroscope {axis} (deg/s)" for axis in "XYZ"]
        + [f"Accelerometer {axis} (g)" for axis in "XYZ"]
    )
    rows = [(1_000_000_000 + 20_000 * at, 1, 2, 3, 0, 0, 1) for at in range(9)]
    (tmp_path / "Inertial.csv").write_text(csv(head, rows))
    (tmp_path / "Battery.csv").write_text("Timestamp (us),Percentage\n1,99")
    trace = read_trace(tmp_path)
    assert (trace.clock, trace.time_s[1], trace["gyro_dps"][0].tolist()) == (
        "own",
        1000.02,
        [1, 2, 3],
    )


def test_the_xsens_counter_wraps(read):
    head = "DeviceTag:,DOT\n\nPacketCounter,SampleTimeFine,Acc_X,Acc_Y,Acc_Z,Gyr_X,Gyr_Y,Gyr_Z,"
    rows = [(at, (at - 5) * 10_000 % 2**32, 0, 0, G * bool(at), 0, 0, 90, "") for at in range(10)]
    trace = read(csv(head, rows))
    assert_allclose(np.diff(trace.time_s), [0.01] * 8, atol=1e-9)
    assert_allclose([trace["accel_g"][0, 2], trace["gyro_dps"][0, 2]], [1, 90])
    with pytest.raises(InputError, match="gravity"):
        read(csv(head.replace("Acc_", "FreeAcc_"), rows))


def phyphox(name, unit, rate_hz, values):
    head = ",".join(
        ['"Time (s)"', *(f'"{name} {axis} ({unit})"'.replace('" ', '"') for axis in "xyz")]
    )
    return csv(head, [(at / rate_hz, *values(at / rate_hz)) for at in range(4 * rate_hz + 1)])


EXPERIMENT = {
    "Accelerometer.csv": phyphox("Acceleration", "m/s^2", 50, lambda t: (0, 0, G)),
    "Linear Acceleration.csv": phyphox("Linear Acceleration", "m/s^2", 50, lambda t: (0, 0, 0.1)),
    "Gyroscope.csv": phyphox("Gyroscope", "rad/s", 33, lambda t: (0, 0, t)),
    "Magnetometer.csv": phyphox("Magnetic field", "µT", 10, lambda t: (20, 0, t)),
    "Location.csv": '"Time (s)","Latitude (°)"\n',
    "meta/device.csv": '"property","value"\n"version","1.1"\n',
    "meta/time.csv": csv(
        '"event","experiment time","system time","system time text"',
        [
            ("START", 0, EPOCH_S, "x"),
            ("PAUSE", 2, EPOCH_S + 2, "x"),
            ("START", 2, EPOCH_S + 60, "x"),
        ],
    ),
}


def test_a_phyphox_zip_joins_its_sensors_and_keeps_a_pause(read):
    trace = read(EXPERIMENT)
    assert (trace.clock, trace.stretches) == ("utc", [slice(0, 100), slice(100, 201)])
    assert trace.time_s[[0, 100]].tolist() == [EPOCH_S, EPOCH_S + 60]
    assert_allclose(trace["accel_g"][:, 2], 1)
    assert_allclose(trace["gyro_dps"][:, 2], np.degrees(np.arange(201) / 50), rtol=1e-6)
    assert_allclose(trace.only("mag_ut")["mag_ut"][:, 2], np.arange(41) / 10, rtol=1e-6)


def test_phyphox_without_gravity_is_refused(read):
    with pytest.raises(InputError, match="Acceleration with g"):
        read({name: text for name, text in EXPERIMENT.items() if name != "Accelerometer.csv"})
    with pytest.raises(InputError, match="Acceleration with g"):
        read(phyphox("", "m/s^2", 50, lambda t: (0, 0, G)), name="Linear Accelerometer.csv")


def logged(x, y, z):
    rows = [(EPOCH_S * 10**9 + at * 10**7, at / 100, z, y, x) for at in range(200)]
    return csv("time,seconds_elapsed,z,y,x", rows)


@pytest.mark.parametrize(
    ("platform", "standard", "sign"), [("ios", "false", -1), ("ios", "true", 1), ("android", "", 1)]
)
def test_sensor_logger_adds_gravity_with_the_platforms_sign(read, platform, standard, sign):
    trace = read(
        {
            "Accelerometer.csv": logged(sign * 0.1 * G, 0, 0),
            "Gravity.csv": logged(0, 0, sign * G),
            "Gyroscope.csv": logged(np.pi, 0, 0),
            "Magnetometer.csv": "",
            "Metadata.csv": f"version,platform,standardisation\n3,{platform},{standard}",
        }
    )
    assert (trace.clock, trace.time_s[0], len(trace)) == ("utc", EPOCH_S, 200)
    assert_allclose(trace["accel_g"], [[0.1, 0, 1]] * 200, atol=1e-6)
    assert_allclose(trace["gyro_dps"], [[180, 0, 0]] * 200, atol=1e-4)


def test_a_renamed_sensor_logger_file_must_show_gravity(read):
    assert_allclose(read(logged(0, 0, G))["accel_g"][0], [0, 0, 1])
    assert read(logged(20, 0, 40), name="Magnetometer (1).csv")["mag_ut"][0].tolist() == [20, 0, 40]
    for content in (logged(20, 0, 40), logged(0.5, 0, 0)):
        with pytest.raises(InputError, match="tells no sensor"):
            read(content)


def test_sensor_logger_times_survive_a_spreadsheet(read):
    rows = [("1.7E+18", at / 100, G, 0, 0) for at in range(200)]
    trace = read(csv("time,seconds_elapsed,z,y,x", rows), name="TotalAcceleration.csv")
    assert (trace.clock, trace.duration_s) == ("own", 1.99)


def test_broad(read):
    def matlab(**variables):
        savemat(file := io.BytesIO(), variables, do_compression=True)
        return file.getvalue()

    up = np.tile([0, 0, 1.0], (50, 1))
    trace = read(matlab(imu_acc=up * G, imu_gyr=up * np.pi, imu_mag=up * 40, sampling_rate=25))
    assert trace.time_s[25] == 1
    assert_allclose([values[0, 2] for values in trace.groups.values()], [1, 180, 40])
    with pytest.raises(InputError, match="imu_acc"):
        read(matlab(other=up))
