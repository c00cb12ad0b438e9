"""The sport outcomes on a ride whose answers can be worked out by hand."""

import numpy as np
import pytest

import chairpod
from chairpod.analysis.sections import sport
from chairpod.synthetic.ride import Ride
from tests.support.wheels import in_floats, on_pod, recorded

# 1.5 m/s2 up to 3 m/s, a curve, a stop; a turn on the spot; a second run; then backward.
SPEEDS = [(3, 0), (5, 3), (11, 3), (13, 0), (20, 0), (21.5, 2.25), (23, 2.25), (24.5, 0)]
SPEEDS += [(27, 0), (28, -1), (30, -1), (31, 0)]
TURNS = [(6, 0), (6.5, 40), (9.5, 40), (10, 0), (15, 0), (16, -180), (17, -180), (18, 0)]


def scripted():
    time_s = np.arange(0, 34, 0.005)
    speed_m_s, turn_dps = (np.interp(time_s, *np.transpose(knots)) for knots in (SPEEDS, TURNS))
    return Ride(time_s, speed_m_s, turn_dps, 0 * time_s)


@pytest.mark.parametrize("run", [on_pod, in_floats])
def test_the_outcomes_and_zones(rig, run):
    ride = scripted()
    source = run(recorded(ride), {"sport": True})
    found = chairpod.summarize(source)["sport"]
    assert found.keys() == sport.GLOSSARY.keys()

    speed_m_s = np.abs(ride.speed_m_s)
    active_s = np.count_nonzero((speed_m_s >= 0.1) | (np.abs(ride.turn_dps) >= 10)) / 200
    assert found["mean_speed_m_s"] == pytest.approx(speed_m_s[speed_m_s >= 0.1].mean(), rel=0.04)
    assert found["peak_speed_m_s"] == pytest.approx(3, rel=0.02)
    assert found["best_speed_m_s"] == pytest.approx((3 + 2.25) / 2, rel=0.02)
    assert found["start_acceleration_m_s2"] == pytest.approx((1.5 + 1.37) / 2, rel=0.08)
    assert found["curve_turn_dps"] == pytest.approx(37, rel=0.03)
    assert found["best_spot_turn_dps"] == pytest.approx(180, rel=0.02)
    assert found["turn_acceleration_dps2"] == pytest.approx(2 * (40 + 180) / active_s, rel=0.15)
    zones_s = np.histogram(ride.speed_m_s, (-9, -0.1, 0.1, 0.5, 1.5, 2.5, 9))[0] / 200
    keys = ["reverse_s", *(f"zone_{number}_s" for number in range(1, 5))]
    assert [found[key] for key in keys] == pytest.approx(
        np.delete(zones_s, 1), abs=0.1 * 5
    )  # five starts

    t_s = (source.runs[0] if run is on_pod else source).events["motion"]["t_s"]
    assert np.count_nonzero((t_s > 4) & (t_s < 12)) >= 10 * 8


def test_it_is_left_out_unless_asked_for_and_turns_are_unknown_without_a_gyroscope():
    trace = recorded(scripted())
    assert "sport" not in chairpod.summarize(in_floats(trace))
    found = chairpod.summarize(in_floats(trace, {"sport": True, "gyroscope": False}))["sport"]
    assert found["curve_turn_dps"] is found["turn_acceleration_dps2"] is None
    assert found["zone_4_s"] > 5
