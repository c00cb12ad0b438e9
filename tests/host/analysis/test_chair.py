"""Joining wheels and a frame: sides, clocks, skids, the magnet, and which source is used."""

import re
from dataclasses import replace

import numpy as np
import pytest

import chairpod
from chairpod.synthetic.courts import Skidding, lap
from chairpod.synthetic.frame import Magnet, frame_trace
from chairpod.synthetic.imu import Imu
from chairpod.synthetic.ride import Chair, Leg, straight, turn
from chairpod.validation.chair import SLIPS, drill, traces
from tests.support.wheels import figures, in_floats, on_pod, recorded, ride


def analysed(trace, later_s=0.0, **settings):
    role = "frame" if trace.name == "frame" else "wheel"
    return chairpod.analyze(replace(trace, time_s=trace.time_s + later_s), role, settings)


def frame(moved, magnet=None, **faults):
    return replace(frame_trace(moved, Imu(seed=7, **faults), magnet), name="frame")


def missed_m(found, moved):
    return np.hypot(*(moved.position_m[-1, :2] - (found["end_x_m"], found["end_y_m"])))


@pytest.mark.parametrize("run", [on_pod, in_floats])
@pytest.mark.parametrize("camber_deg", [0, 6, 18])
def test_a_lap_is_within_half_a_percent_and_closes_within_35_cm(rig, run, camber_deg):
    moved = lap(camber_deg)
    found = figures(run(recorded(moved, seed=camber_deg)))
    assert found["chair_m"] == pytest.approx(moved.distance_m, rel=0.005)
    assert np.hypot(found["end_x_m"], found["end_y_m"]) < 0.35


@pytest.mark.parametrize("camber_deg", [0, 15])
@pytest.mark.parametrize("sides", [("left", "right"), ("right", "left")])
def test_two_wheels_find_their_sides(camber_deg, sides):
    moved = replace(drill(), chair=Chair(camber_deg=camber_deg))
    found = figures(*(in_floats(recorded(moved, side, seed)) for seed, side in enumerate(sides)))
    assert found["net_distance_m"] == pytest.approx(moved.distance_m, abs=0.05)
    assert found["bouts"] == 1 and found["skid_m"] < 0.15 and missed_m(found, moved) < 0.35
    assert (found["distance_source"], found["warnings"]) == ("left wheel, right wheel", [])


def test_swapped_sides_and_a_wrong_track_are_put_right_with_a_warning():
    made, told = traces(drill()), {"track_width_m": 0.8}
    found = figures(
        analysed(made["left"], wheel_side="right", **told),
        analysed(made["right"], wheel_side="left", **told),
    )
    assert "turns like a left wheel" in found["warnings"][0]
    assert re.search(r"0\.5[567] m apart", found["warnings"][1])
    assert found["skid_m"] < 0.15


def test_two_accelerometers_give_a_heading_by_their_difference():
    moved = ride(straight(5), turn(180, 1.5, 30), straight(5))
    made = traces(moved)
    found = figures(*(analysed(made[side], gyroscope=False) for side in ("left", "right")))
    assert found["heading_source"] == "wheel difference"
    assert found["heading_change_deg"] == pytest.approx(180, abs=3)


def test_a_frame_steers_a_wheel_without_a_gyroscope_even_on_the_spot():
    moved = ride(turn(-360))
    found = figures(in_floats(recorded(moved, gyroscope=False)), analysed(frame(moved)))
    assert (found["heading_source"], found["forward_source"]) == ("frame", "pivoting")
    assert found["net_distance_m"] == pytest.approx(0, abs=0.05)


@pytest.mark.parametrize(("left_s", "frame_s"), [(0, 0), (2.73, -6.1), (-0.4, 500)])
def test_clocks_are_set_by_shared_turns(left_s, frame_s):
    made = traces(drill())
    lags_s = {"right": 0, "left": left_s, "frame": frame_s}
    found = figures(*(analysed(made[name], later_s) for name, later_s in lags_s.items()))
    assert found["chair_m"] == pytest.approx(drill().distance_m, abs=0.1)
    assert found["heading_change_deg"] == pytest.approx(-30, abs=1)
    assert missed_m(found, drill()) < 0.35
    assert sum("clock" in text for text in found["warnings"]) == (left_s > 1) + (frame_s != 0)


def test_a_clock_that_runs_fast_is_followed():
    moved = ride(*[straight(4), turn(120, 1.0), straight(3), turn(-60), Leg(70)] * 4)
    made = {name: replace(trace, clock="utc") for name, trace in traces(moved).items()}
    fast = replace(made["left"], time_s=1.004 * made["left"].time_s)
    found = figures(analysed(made["right"]), analysed(fast))
    assert found["chair_m"] == pytest.approx(moved.distance_m, abs=0.3)
    assert "ahead of" in found["warnings"][0]


def test_pods_of_two_chairs_get_a_warning():
    other = ride(turn(-200, 0.5), straight(4), turn(-200, 0.5))
    found = figures(analysed(traces(drill())["right"]), analysed(frame(other)))
    assert any("do not show the same turns" in text for text in found["warnings"])


@pytest.mark.parametrize("slip", SLIPS.values())
def test_the_frame_tells_which_wheel_skids(slip):
    moved = Skidding.on(drill(), slip)
    slip_m = abs(moved.wheel_distance_m(slip.side) - drill().wheel_distance_m(slip.side))
    found = figures(*map(analysed, traces(moved).values()))
    assert found["chair_m"] == pytest.approx(moved.distance_m, abs=0.1)
    assert found["skid_m"] == pytest.approx(slip_m, abs=0.15)


def test_a_wheel_takes_the_drift_out_of_a_frame_that_never_rested():
    moved = lap()
    pair = recorded(moved), frame(moved, gyro_bias_dps=0.0)
    drifting = replace(pair[1], groups=pair[1].groups | {"gyro_dps": pair[1]["gyro_dps"] + 2.0})
    runs = [analysed(trace.rows(trace.time_s > 4)) for trace in (pair[0], drifting)]
    assert figures(*runs)["heading_change_deg"] == pytest.approx(360, abs=3)


@pytest.fixture(scope="module")
def walk():
    return ride(straight(30), turn(90, 1.5), straight(30))


def test_a_frame_alone_gives_a_chair(walk):
    found = figures(analysed(frame(walk, Magnet())))
    assert (found["distance_source"], found["heading_source"]) == ("magnet", "frame")
    assert found["chair_m"] == pytest.approx(walk.distance_m, abs=1.92)
    assert missed_m(found, walk) < 2


def test_without_a_magnet_its_distance_is_unknown_and_not_zero():
    circles = ride(turn(720, 1.0, 60))
    for magnet in (None, Magnet(peak_ut=(0, 0, 0))):
        found = figures(analysed(frame(circles, magnet)))
        assert found["chair_m"] is found["end_x_m"] is None
        assert found["heading_change_deg"] == pytest.approx(720, abs=2)


def test_the_magnet_fills_a_wheels_gap_and_a_disagreement_warns(walk):
    wheel, magnet = recorded(walk), frame(walk, Magnet())
    found = figures(in_floats(wheel.rows(abs(wheel.time_s - 18) > 10)), analysed(magnet))
    assert found["distance_source"] == "magnet, right wheel"
    assert found["chair_m"] == pytest.approx(walk.distance_m, abs=0.3)
    assert not any("The magnet gives" in text for text in found["warnings"])

    found = figures(in_floats(wheel), analysed(magnet, wheel_diameter_m=0.5))
    assert found["chair_m"] == pytest.approx(walk.distance_m, abs=0.05)
    assert any("The magnet gives" in text for text in found["warnings"])


def test_turning_in_a_vehicle_is_no_distance():
    about_the_wheel = Leg(6, np.radians(15) * 0.28, -15)
    found = figures(in_floats(recorded(ride(straight(4), Leg(40), about_the_wheel))))
    assert found["chair_m"] == pytest.approx(4, abs=0.03)
