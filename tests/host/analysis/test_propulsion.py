import json
from dataclasses import replace
from datetime import datetime
from functools import cache

import numpy as np
import pytest

import chairpod
from chairpod.synthetic.arm import ArmRide, Spell
from chairpod.synthetic.frame import Magnet, frame_trace, hand_near, with_group
from chairpod.synthetic.gt3x import write_gt3x
from chairpod.synthetic.scenes import SCENES, scene
from chairpod.synthetic.strokes import REST_S, Rhythm
from chairpod.validation.arm import PUBLISHED
from podref.trace import Trace

REST = Spell("park", 8)
MIDNIGHT_S = 1_780_012_800


@cache
def outing():
    """40 pushes from 8 s, then arm work while parked, then 30 m of being pushed."""
    spells = [Spell("propel", 40), Spell("coast", 4), REST, Spell("work", 20), REST]
    return ArmRide.of([REST, *spells, Spell("pushed", 30), REST])


@cache
def runs():
    ride = outing()
    return chairpod.analyze(ride.wheel_trace(), "wheel"), chairpod.analyze(ride.arm_trace(), "arm")


def summary(wheel, arm, settings=None):
    found = [chairpod.analyze(wheel, "wheel"), chairpod.analyze(arm, "arm", settings)]
    return chairpod.summarize(found, "UTC")


def own_m(ride):
    return pytest.approx(ride.self_propelled_m, abs=0.02 * ride.ride.distance_m)


@pytest.mark.parametrize("name", SCENES)
@pytest.mark.parametrize("seed", [100, 101])
def test_distance_is_split_by_who_moved_the_chair(name, seed):
    truth, wheel, arm = scene(name, seed)
    chair = summary(wheel, arm)["chair"]
    assert chair["distance_m"] == pytest.approx(truth.ride.distance_m, 0.005)
    assert chair["self_propelled_m"] == own_m(truth)
    assert chair["self_propelled_m"] + chair["pushed_m"] == pytest.approx(chair["distance_m"])


def test_arm_work_while_parked_is_neither_pushes_nor_propulsion():
    joined, alone = (chairpod.summarize(found, "UTC") for found in (runs(), runs()[1]))
    assert alone["arm"]["pushes"] == pytest.approx(60, abs=2)
    assert "chair" not in alone
    assert joined["arm"]["pushes"] == joined["chair"]["push_count"] == pytest.approx(40, abs=1)
    assert joined["arm"]["propulsion_s"] == pytest.approx(40, abs=2.5)
    assert joined["chair"]["cadence_per_min"] == pytest.approx(60, abs=2)
    each_m = outing().self_propelled_m / 40
    assert joined["chair"]["distance_per_push_m"] == pytest.approx(each_m, 0.04)


def test_without_an_arm_the_split_is_unknown():
    assert chairpod.summarize(runs()[0], "UTC")["chair"]["self_propelled_m"] is None


@pytest.mark.parametrize(
    "spells",
    [
        [
            Spell("propel", 15, 2.0),
            Spell("coast", 18),
            Spell("propel", 15, 2.0),
            Spell("coast", 30),
        ],
        [Spell("propel", 40, 1.0), Spell("pushed", 40, 1.5), Spell("propel", 40, 1.0)],
        [Spell("work", 20), Spell("pushed", 9), REST, Spell("propel", 60)],
    ],
    ids=["long coasts", "taking over", "setting off during arm work"],
)
def test_coasting_is_the_users_and_being_pushed_is_not(spells):
    ride = ArmRide.of([REST, *spells, REST])
    assert summary(ride.wheel_trace(), ride.arm_trace())["chair"]["self_propelled_m"] == own_m(ride)


@pytest.mark.parametrize("amplitude_g", [0.15, 0.5, 2.5])
def test_weak_and_strong_strokes_count_alike(amplitude_g):
    ride = ArmRide.of([Spell("park", REST_S), Spell("propel", 40), Spell("park", REST_S)])
    chair = summary(ride.wheel_trace(), Rhythm("sine", amplitude_g).trace())["chair"]
    assert chair["self_propelled_m"] == own_m(ride)
    assert chair["push_count"] == pytest.approx(40, abs=1)


def shaken(ride, *rhythms):
    """A resting arm, to which each rhythm adds a sine: from when, until when, Hz, and g by axis."""
    time_s = np.arange(0, ride.ride.time_s[-1], 1 / 30)
    accel_g = np.random.default_rng(0).normal((0, 0, 1), 0.01, (len(time_s), 3))
    for start_s, end_s, hz, amplitudes_g in rhythms:
        wave = np.sin(2 * np.pi * hz * (time_s - start_s)) * (start_s < time_s) * (time_s < end_s)
        accel_g += np.outer(wave, amplitudes_g)
    return Trace(time_s, {"accel_g": accel_g})


BOUNCE = (0, 0, 0.09)  # all that is left of a swing at the arm's own pendulum rate


def test_a_rhythm_too_weak_for_pushes_counts_between_the_users_coasts():
    coast = Spell("coast", 14)
    ride = ArmRide.of([REST, Spell("propel", 10, 2), coast, Spell("propel", 8, 2), coast, REST])
    arm = shaken(ride, (8, 18, 1, (0.5, 0, 0)), (32, 40, 2, BOUNCE))
    chair = summary(ride.wheel_trace(), arm)["chair"]
    assert chair["self_propelled_m"] == own_m(ride)
    assert chair["push_count"] == pytest.approx(10, abs=1)


def test_the_same_rhythm_does_not_count_for_someone_who_never_pushed():
    coast = Spell("coast", 14)
    ride = ArmRide.of([REST, Spell("pushed", 10, 2), coast, Spell("pushed", 8, 2), coast, REST])
    arm = shaken(ride, (32, 40, 2, BOUNCE))
    assert summary(ride.wheel_trace(), arm)["chair"]["self_propelled_m"] == 0


@pytest.mark.parametrize("duration_s", [8, 60])
def test_a_lasting_rhythm_without_one_push_counts_unless_the_floor_is_raised(duration_s):
    ride = ArmRide.of([REST, Spell("propel", duration_s), REST])
    end_s = 8 + duration_s
    # The hand draws a circle, so no one direction has a swing that reaches the floor.
    arm = shaken(ride, (8, end_s, 1, (0.085, 0, 0)), (8.25, end_s, 1, (0, 0.085, 0)))
    chair = summary(ride.wheel_trace(), arm)["chair"]
    assert (chair["push_count"], chair["self_propelled_m"]) == (0, own_m(ride))
    raised = summary(ride.wheel_trace(), arm, {"push_floor_g": 0.3})["chair"]
    assert raised["self_propelled_m"] == 0


@pytest.mark.parametrize("step_hz", [1.6, 1.8, 2.0])
def test_an_attendants_steps_are_no_pushes(step_hz):
    ride = ArmRide.of([REST, Spell("pushed", 60), REST])
    arm = shaken(ride, (8, 68, step_hz, (0.12, 0, 0.05)))
    assert len(chairpod.analyze(arm, "arm").events["push"]["t_s"]) > 60
    found = summary(ride.wheel_trace(), arm)
    assert (found["chair"]["push_count"], found["chair"]["self_propelled_m"]) == (0, 0)
    assert not any("clocks" in sentence for sentence in found["quality"]["warnings"])


def test_an_attendant_who_takes_over_and_slows_the_chair_is_no_coast():
    ride = ArmRide.of([REST, Spell("propel", 30, 1.7), Spell("pushed", 40, 0.7), REST])
    assert summary(ride.wheel_trace(), ride.arm_trace())["chair"]["self_propelled_m"] == own_m(ride)


def test_the_published_method_counts_the_distance_between_peaks():
    ride = ArmRide.of(
        [Spell("park", REST_S), Spell("propel", 100), REST, Spell("pushed", 100), REST]
    )
    found = summary(ride.wheel_trace(), Rhythm("pulse", 1.5, count=100).trace(), PUBLISHED)
    assert found["chair"]["self_propelled_m"] == own_m(ride)


def test_loggers_that_start_apart_are_aligned_by_their_clocks(tmp_path, cli):
    ride, wheel, arm = outing(), tmp_path / "wheel.gt3x", tmp_path / "arm.gt3x"
    wheel_g, arm_g = (trace["accel_g"][:3750] for trace in (ride.wheel_trace(), ride.arm_trace()))
    write_gt3x(wheel, [wheel_g], 30, datetime(2024, 3, 1, 12, 1))
    write_gt3x(arm, [np.tile(arm_g[0], (1800, 1)), arm_g], 30, datetime(2024, 3, 1, 12))
    found = json.loads(cli("analyze", "--wheel", wheel, "--arm", arm, "--json").out)
    assert found["chair"]["self_propelled_m"] == own_m(ride)
    assert not any("clocks" in sentence for sentence in found["quality"]["warnings"])


@pytest.mark.parametrize(("late_s", "expected_m"), [(3600, None), (0, 0)])
def test_clocks_that_disagree_are_pointed_out(late_s, expected_m):
    ride = ArmRide.of([Spell("park", 60), Spell("pushed", 20), REST])
    arm = ArmRide.of([REST, Spell("propel", 30), Spell("park", 50)]).arm_trace()
    found = summary(ride.wheel_trace(), replace(arm, time_s=arm.time_s + late_s))
    assert found["chair"]["self_propelled_m"] == expected_m
    assert any("clocks" in sentence for sentence in found["quality"]["warnings"])


def test_distance_in_a_gap_of_the_arm_is_nobodys():
    ride, arm = outing(), outing().arm_trace()
    found = summary(ride.wheel_trace(), arm.rows((arm.time_s < 20) | (arm.time_s > 30)))
    assert found["chair"]["self_propelled_m"] == pytest.approx(ride.self_propelled_m - 10.5, abs=1)
    assert found["chair"]["pushed_m"] == pytest.approx(
        ride.ride.distance_m - ride.self_propelled_m, 0.02
    )
    assert any("neither the arm" in sentence for sentence in found["quality"]["warnings"])


def test_days_add_up_and_labels_fill_the_time():
    found = chairpod.summarize([run.shifted(MIDNIGHT_S - 25, "utc") for run in runs()], "UTC")
    keys = [("arm", key) for key in found["arm"]]
    for section, key in [*keys, ("chair", "self_propelled_m"), ("chair", "push_count")]:
        first, second = (day[section][key] for day in found["days"])
        assert first + second == pytest.approx(found[section][key], abs=1e-5)
    assert found["days"][0]["arm"]["pushes"] == pytest.approx(17, abs=1)
    labelled_s = sum(found["arm"][f"{label}_s"] for label in ("jogging", "propulsion", "other"))
    assert labelled_s == pytest.approx(found["quality"]["recorded_s"], abs=0.01)


def test_the_hand_on_the_rim_serves_without_an_arm():
    ride = outing()
    trace = frame_trace(ride.ride, magnet=Magnet())
    near = hand_near(trace.time_s, (trace.time_s > 8) & (trace.time_s < 48))
    frame = chairpod.analyze(with_group(trace, "hand_near", near), "frame")
    assert chairpod.summarize([runs()[0], frame])["chair"]["self_propelled_m"] == own_m(ride)
    by_magnet = chairpod.summarize(frame)["chair"]
    assert by_magnet["self_propelled_m"] == pytest.approx(ride.self_propelled_m, abs=2)
    assert by_magnet["push_count"] is None
