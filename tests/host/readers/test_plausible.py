"""Wrong units are refused; sound recordings never are, however wild."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from chairpod.errors import InputError
from chairpod.readers import read_trace, write_trace
from podref.trace import Trace

TIME_S = np.arange(1000) / 50
NOISE = np.random.default_rng(2).normal(size=(1000, 3))
REST_G = [0, 0.6, 0.8] + 0.005 * NOISE


def wheel(rate_rad_s, radius_m=0.25, noise_g=0.03):
    rate_rad_s = np.broadcast_to(rate_rad_s, TIME_S.shape)
    angle, zero = np.cumsum(rate_rad_s) / 50, np.zeros(1000)
    pull_g = rate_rad_s**2 * radius_m / 9.81
    accel_g = np.transpose([np.sin(angle) - pull_g, np.cos(angle), zero]) + noise_g * NOISE
    return {"accel_g": accel_g, "gyro_dps": np.transpose([zero, zero, np.degrees(rate_rad_s)])}


@pytest.fixture
def reread(tmp_path):
    def write_and_read(groups):
        groups = {name: np.asarray(values, np.float32) for name, values in groups.items()}
        write_trace(Trace(TIME_S, groups), tmp_path / "trace.csv")
        return read_trace(tmp_path / "trace.csv")

    return write_and_read


SOUND = {
    **{f"wheel at {rate} rad/s": wheel(rate) for rate in (0.3, 3, 6.3, 12, 19.6, 30)},
    **{f"no gyroscope at {rate}": {"accel_g": wheel(rate)["accel_g"]} for rate in (6.3, 19.6, 33)},
    "rough and fast": {"accel_g": wheel(19.6, noise_g=0.8)["accel_g"]},
    "speeding up": {"accel_g": wheel(np.linspace(15, 25, 1000))["accel_g"]},
    "hub on cobbles": wheel(7, radius_m=0, noise_g=0.3),
    "free fall": {"accel_g": REST_G * (np.abs(TIME_S - 10) > 0.7)[:, None]},
    "mostly falling": {"accel_g": REST_G * (TIME_S < 3)[:, None] + 0.005 * NOISE},
    "shaken": {"accel_g": REST_G + 2.5 * NOISE},
    "tiny forces": {"force_n": np.full((1000, 6), 1e-9)},
    "huge forces": {"force_n": np.full((1000, 6), 8e6)},
    "beside a magnet": {"mag_ut": 3000 + NOISE},
}


@pytest.mark.parametrize("kind", SOUND)
def test_a_sound_recording_is_read_as_it_is(reread, kind):
    trace = reread(SOUND[kind])
    assert trace.warnings == ()
    for name, values in SOUND[kind].items():
        assert_array_equal(trace[name], values.astype(np.float32))


@pytest.mark.parametrize(
    ("groups", "cause"),
    [
        ({"accel_g": REST_G * 9.81}, "m/s2"),
        ({"accel_g": (REST_G + 0.3 * NOISE) * 9.81}, "m/s2"),
        ({"accel_g": wheel(3)["accel_g"] * 9.81}, "m/s2"),
        ({"accel_g": REST_G / 9.81}, "seems to be in g"),
        ({"accel_g": REST_G * 256}, "ADC counts"),
        ({"accel_g": REST_G * 4}, "scale is wrong"),
        ({"accel_g": 0.1 * NOISE}, "gravity has been removed"),
        ({"accel_g": 0 * NOISE}, "zero"),
        (wheel(3) | {"gyro_dps": np.radians(wheel(3)["gyro_dps"])}, "rad/s"),
        (wheel(3) | {"gyro_dps": np.degrees(wheel(3)["gyro_dps"])}, "ADC counts or another unit"),
        ({"mag_ut": REST_G * 0.5}, "gauss"),
        ({"mag_ut": REST_G * 50_000}, "nT"),
        ({"hand_near": np.abs(NOISE[:, :1])}, "0 and 1"),
        ({"heart_bpm": np.full((1000, 1), 850)}, "beats a minute"),
    ],
    ids=range(14),
)
def test_wrong_units_are_refused(reread, groups, cause):
    with pytest.raises(InputError, match=cause):
        reread(groups)


def test_a_dead_sensor_is_left_out(reread):
    trace = reread({"accel_g": REST_G, "mag_ut": 0 * NOISE, "heart_bpm": np.nan * NOISE[:, :1]})
    assert list(trace.groups) == ["accel_g"]
    assert len(trace.warnings) == 2
