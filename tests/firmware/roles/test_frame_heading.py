"""The frame pod's heading, with six axes and with nine."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from chairpod.analysis.reference import analyze
from chairpod.readers import read_trace
from chairpod.synthetic.frame import Magnet, frame_trace, with_group
from chairpod.synthetic.imu import Imu
from chairpod.synthetic.ride import Leg, Ride, straight, turn
from chairpod.validation.frame import TRIALS, heading_errors_deg
from podwire.roles.frame import COMPASS, HEADING
from tests.support.frames import replayed

EARTH = Magnet((0, 0, 0), earth_ut=(25, 0, -43.3), hard_iron_ut=(30, -12, 5))
NINE_AXIS = {"nine_axis": True, "hard_iron_ut": [30, -12, 0]}
WINDING = Ride.of([Leg(5), *[turn(90, 1), straight(12)] * 4])


def both(trace, settings=None):
    return replayed(trace, settings).runs[0], analyze(trace, "frame", settings)


def errors_deg(run, ride):
    rows = run.table(HEADING)
    return np.interp(ride.time_s, rows["t_s"], rows["heading_deg"]) - ride.heading_deg


@pytest.mark.parametrize("trial", TRIALS)
def test_on_court_it_is_within_three_degrees(data, trial):
    folder = data / "court-mocap" / trial
    for run in both(read_trace(folder / "frame.csv")):
        assert abs(heading_errors_deg(run, folder / "truth.csv")[1]) < 3


@pytest.mark.parametrize("settings", [{}, {"sport": True}, {"frame_filter": "madgwick"}])
def test_it_follows_the_turns_however_it_is_mounted(settings):
    mounting = Rotation.from_euler("xyz", (70, -130, 20), degrees=True)
    for run in both(frame_trace(WINDING, Imu(), mounting=mounting), settings):
        assert np.abs(errors_deg(run, WINDING)).max() < 2
        assert abs(errors_deg(run, WINDING)[-1]) < 1  # a turn that ends a rest loses nothing


def test_few_rows_are_logged_and_none_at_rest():
    ride = Ride.of([Leg(5), turn(90, 1), straight(20), Leg(130)])
    time_s = replayed(frame_trace(ride, Imu(52))).runs[0].table(HEADING)["t_s"]
    assert len(time_s) < 20  # of a thousand steps
    assert not ((time_s > 30) & (time_s < ride.time_s[-1] - 1)).any()


def test_a_turn_across_a_tick_wrap():
    ride = Ride.of([Leg(4), turn(90), Leg(3)])
    run = replayed(frame_trace(ride), first_tick=2**30 - 5000).runs[0]
    assert np.abs(errors_deg(run, ride)).max() < 1.5


def test_sport_rows_hold_the_acceleration_in_the_mount_s_axes():
    ride = Ride.of([Leg(4), turn(720, 2, 60), Leg(2)])
    trace = frame_trace(ride, mounting=Rotation.from_euler("y", -90, degrees=True), ahead_m=0)
    for run in both(trace, {"sport": True, "frame_up": "x", "frame_forward": "-z"}):
        rows = run.table(HEADING)
        steady = (rows["t_s"] > 6) & (rows["t_s"] < 14)
        means_g = [rows[axis][steady].mean() for axis in ("forward_g", "left_g", "up_g")]
        assert means_g == pytest.approx([0, 0.2236, 1], abs=0.015)


def test_the_field_corrects_a_gyroscope_that_reads_low():
    trace = frame_trace(WINDING, Imu(gyro_scale=0.96), EARTH)
    assert errors_deg(analyze(trace, "frame"), WINDING)[-1] < -12
    for run in both(trace, NINE_AXIS):
        assert abs(errors_deg(run, WINDING)[-1]) < 1.5


@pytest.mark.parametrize("bent_ut", [(0, 15, 0), (8, 0, 8)])
def test_a_disturbed_field_is_not_followed(bent_ut):
    ride = Ride.of([Leg(12), straight(25), Leg(3)])
    trace = frame_trace(ride, Imu(), EARTH)
    near = (trace.time_s > 15) & (trace.time_s < 23)
    for run in both(
        with_group(trace, "mag_ut", trace["mag_ut"] + np.outer(near, bent_ut)), NINE_AXIS
    ):
        assert np.abs(errors_deg(run, ride)).max() < 1.5
        assert run.table(COMPASS)["trusted"].tolist() == [0, 1, 0, 1]
        assert run.table(COMPASS)["t_s"][2:] == pytest.approx([17, 23], abs=0.5)


def test_without_a_field_it_keeps_to_the_gyroscope():
    trace = frame_trace(WINDING, Imu(), replace(EARTH, earth_ut=(0, 0, -50)))
    for run in both(trace, NINE_AXIS):
        assert not run.table(COMPASS)["trusted"].any()
        assert np.abs(errors_deg(run, WINDING)).max() < 1.5
