"""The seat's initialisation, and the calibration of its sensors."""

import numpy as np
import pytest

from chairpod import InputError, analyze, summarize
from chairpod.calibration.seat import STEPS, initialise, weigh
from chairpod.settings import for_role
from chairpod.synthetic.postures import Pose
from chairpod.synthetic.seat import Cushion, Seat
from podref.trace import Trace
from tests.support.seats import FORWARD, LEFT, RIGHT, away, routine, sitting, with_forces

DEFAULTS = for_role("seat", {})


def test_the_routine_takes_under_two_minutes():
    assert sum(seconds for _, seconds in STEPS) < 120


def test_the_order_of_the_leans_does_not_matter():
    found = initialise(routine(FORWARD, RIGHT, LEFT), DEFAULTS)
    other = initialise(routine(LEFT, FORWARD, RIGHT), DEFAULTS)
    assert other["seat_reach_cm"] == pytest.approx(found["seat_reach_cm"], abs=0.3)
    assert min(found["seat_reach_cm"]) > 2


@pytest.mark.parametrize(
    ("ways", "missing"),
    [
        ((FORWARD, RIGHT), "to the left"),
        ((FORWARD, LEFT), "to the right"),
        ((LEFT, RIGHT), "forward"),
        ((FORWARD,), "to the left or to the right"),
        ((), "to the left or to the right or forward"),
    ],
)
def test_a_missing_lean_is_named(ways, missing):
    with pytest.raises(InputError, match=f"no full lean {missing}\\."):
        initialise(routine(*ways) if ways else sitting(Pose(90)), DEFAULTS)


def test_an_empty_chair_is_refused():
    with pytest.raises(InputError, match="nobody sitting"):
        initialise(sitting(away(90)), DEFAULTS)


@pytest.mark.parametrize("cushion", [Cushion("rigid", 6, 0.6), Cushion("soft", 2)])
def test_the_spread_between_sensors_tells_the_cushion(cushion):
    trace = routine(FORWARD, RIGHT, LEFT, seat=Seat(cushion=cushion))
    assert initialise(trace, DEFAULTS)["cushion_base"] == cushion.kind


def loaded(force_n):
    return Trace(
        np.arange(12) / 4, {"force_n": np.tile(np.float32([0, force_n, 0, 0, 0, 0]), (12, 1))}
    )


def test_a_known_weight_sets_one_gain_and_clears_the_initialisation():
    found = weigh(loaded(25), DEFAULTS, 2, 20)
    assert found["seat_n_per_ms"] == [100, 80, 100, 100, 100, 100]
    assert found["seat_reach_cm"] is None


@pytest.mark.parametrize(
    ("force_n", "sensor", "reason"),
    [(25, 1, "reads 0 N"), (150, 2, "saturated"), (25, 0, "no seat")],
)
def test_a_weighing_that_went_wrong_is_refused(force_n, sensor, reason):
    with pytest.raises(InputError, match=reason):
        weigh(loaded(force_n), DEFAULTS, sensor, 20)


@pytest.mark.parametrize(("total_n", "occupied_s"), [(0, 0), (40, 0), (500, 120)])
def test_a_load_that_never_stirs_is_a_sitter_only_if_it_is_heavy(total_n, occupied_s):
    trace = sitting(Pose(120))
    trace = with_forces(trace, trace["force_n"] * total_n / trace["force_n"].sum(axis=1).mean())
    summary = summarize(analyze(trace, "seat"))
    assert summary["seat"]["occupied_s"] == pytest.approx(occupied_s, abs=0.25)
    assert any("as empty" in text for text in summary["quality"]["warnings"]) == (not occupied_s)
