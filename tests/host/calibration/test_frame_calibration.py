from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from chairpod.calibration import frame
from chairpod.calibration.frame import MPH
from chairpod.errors import InputError
from chairpod.settings import for_role
from chairpod.synthetic.frame import Magnet, frame_trace
from chairpod.synthetic.imu import Imu
from chairpod.synthetic.ride import Leg, Ride, straight, turn

DEFAULTS = for_role("frame", {})
ROLL = Ride.of([Leg(1), straight(12, pushing=True), Leg(1)])


@pytest.mark.parametrize(("mph", "rate_hz"), [(1, 2.1), (4, 36.4), (6, 82.6)])
def test_the_rate_that_resolves_a_tenth_of_a_mile_an_hour(mph, rate_hz):
    needed_hz = frame.rate_needed_hz(mph * MPH, 0.1 * MPH, 0.6096)
    assert needed_hz == pytest.approx(rate_hz, abs=0.05)
    assert frame.speed_step_m_s(mph * MPH, needed_hz, 0.6096) == pytest.approx(0.1 * MPH)


def test_the_resolution_in_words():
    sentence = frame.resolution(DEFAULTS | {"magnet_rate_hz": 40})
    assert "40 Hz" in sentence
    assert "0.091 mph at 4" in sentence


def test_turning_round_cancels_a_sloping_floor_and_a_push_shows_forward():
    legs = [Leg(5, slope_deg=1), Leg(4, 0, 45), Leg(7, slope_deg=-1), Leg(4, 1, slope_deg=-1)]
    mounting = Rotation.from_euler("xz", (94, 90), degrees=True)
    found = frame.level(frame_trace(Ride.of(legs), Imu(52, accel_bias_g=0), mounting=mounting), {})
    assert found["frame_up"] == pytest.approx(mounting.inv().apply([0, 0, 1]), abs=0.002)
    assert np.dot(found["frame_forward"], mounting.inv().apply([1, 0, 0])) > 0.99
    assert for_role("frame", found).items() >= found.items()


@pytest.mark.parametrize(("peak_ut", "threshold_ut"), [(60, 15), (-100, 25), (900, 40)])
def test_the_threshold_is_a_quarter_of_the_pulse(peak_ut, threshold_ut):
    found = frame.threshold(frame_trace(ROLL, Imu(80), Magnet((0, peak_ut, 0))), DEFAULTS)
    assert found["magnet_threshold_ut"] == pytest.approx(threshold_ut, rel=0.1)


def test_hard_iron_is_found_though_the_magnet_comes_by():
    ride = Ride.of([Leg(4), turn(400, 0, 20), Leg(1)])
    trace = frame_trace(ride, Imu(80), Magnet((0, 200, 0), hard_iron_ut=(35, -60, 20)))
    assert frame.hard_iron(trace, DEFAULTS)["hard_iron_ut"] == pytest.approx([35, -60, 0], abs=1)


@pytest.mark.parametrize(
    ("solve", "ride", "magnet", "reason"),
    [
        (frame.level, Ride.of([straight(12, pushing=True)]), None, "never stands still"),
        (frame.threshold, ROLL, None, "no samples from a magnetometer"),
        (frame.threshold, ROLL, Magnet((0, 0, 0)), "shows no magnet"),
        (frame.threshold, Ride.of([Leg(2), straight(3), Leg(2)]), Magnet(), "under three turns"),
        (frame.threshold, ROLL, Magnet((0, 0, 2500)), "overloads"),
        (frame.hard_iron, Ride.of([Leg(4), turn(180, 0, 20)]), Magnet(), "draws no circle"),
        (frame.hard_iron, Ride.of([Leg(20)]), Magnet(), "draws no circle"),
    ],
)
def test_a_routine_that_went_wrong_is_refused(solve, ride, magnet, reason):
    with pytest.raises(InputError, match=reason):
        solve(replace(frame_trace(ride, Imu(80), magnet), name="it"), DEFAULTS)
