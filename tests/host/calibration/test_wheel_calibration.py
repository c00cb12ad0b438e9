"""Forward, and the rolling diameter."""

from dataclasses import replace

import pytest

from chairpod.calibration import wheel
from chairpod.errors import InputError
from chairpod.settings import for_role
from chairpod.synthetic.ride import Chair, straight, turn
from tests.support.wheels import figures, in_floats, recorded, ride

SETTINGS = for_role("wheel", {})


@pytest.mark.parametrize("seed", range(4))
def test_once_calibrated_a_wheel_may_mostly_roll_backward(seed):
    found = wheel.forward(recorded(ride(straight(4)), seed=seed), SETTINGS)
    later = figures(in_floats(recorded(ride(straight(-3)), seed=seed), found))
    assert (later["forward_source"], later["warnings"]) == ("calibration", [])
    assert later["net_distance_m"] == pytest.approx(-3, abs=0.02)


def test_camber_shows_the_side():
    trace = recorded(ride(straight(4), camber_deg=8), "left")
    assert wheel.forward(trace, SETTINGS)["wheel_side"] == "left"


def test_an_axle_that_no_longer_fits_is_set_aside_with_a_warning():
    x, y, _ = wheel.forward(trace := recorded(ride(straight(4))), SETTINGS)["wheel_axle"]
    found = figures(in_floats(trace, {"wheel_axle": [-y, x, 0]}))
    assert found["net_distance_m"] == pytest.approx(4, abs=0.02)
    assert "Calibrate it again" in found["warnings"][0]


@pytest.mark.parametrize("gyroscope", [True, False])
def test_ten_metres_give_the_diameter_to_a_millimetre(gyroscope):
    soft = replace(ride(straight(10, pushing=True)), chair=Chair(wheel_diameter_m=0.592))
    found = wheel.diameter(recorded(soft, gyroscope=gyroscope), SETTINGS)
    assert found["wheel_diameter_m"] == pytest.approx(0.592, abs=0.001)


@pytest.mark.parametrize(
    ("legs", "rows", "cause"),
    [
        ([], slice(None), "0.0 turns"),
        ([straight(6), straight(-4)], slice(None), "without reversing"),
        ([straight(5), turn(60, 4.8, 12)], slice(None), "straight line"),
        ([straight(10)], slice(1100), "still rolls"),
        ([straight(4)], slice(None), "unlikely"),
    ],
)
def test_a_poor_roll_is_refused_with_the_cause(legs, rows, cause):
    with pytest.raises(InputError, match=cause):
        wheel.diameter(recorded(ride(*legs)).rows(rows), SETTINGS)
