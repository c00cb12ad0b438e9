"""What has gone wrong in other odometers, on the firmware and in the references alike."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from chairpod.runtime.replay import dump_of, replay_job
from chairpod.synthetic.arm import ACTIGRAPH, ArmRide, Spell
from chairpod.synthetic.ride import Leg, Ride, straight, turn
from chairpod.validation.wheel import sprint
from podref.trace import Trace
from tests.support.wheels import figures, in_floats, on_pod, recorded, ride


@pytest.fixture(params=[on_pod, in_floats])
def run(request, rig):
    return request.param


def changed(trace, group, start_s, end_s, values):
    rows = trace[group].copy()
    rows[(trace.time_s >= start_s) & (trace.time_s < end_s)] = values
    return replace(trace, groups=trace.groups | {group: rows})


@pytest.mark.parametrize("wheel_filter", ["smooth", "madgwick"])
def test_exactly_level_and_still_gives_nothing(run, wheel_filter):
    still = {"accel_g": np.tile([0, 0, 1], (2000, 1)), "gyro_dps": np.zeros((2000, 3))}
    found = figures(run(Trace(np.arange(2000) / 100, still), {"wheel_filter": wheel_filter}))
    assert found["distance_m"] == found["rotation_deg"] == found["moving_s"] == found["bouts"] == 0


@pytest.mark.parametrize("wheel_filter", ["smooth", "madgwick"])
def test_a_turn_goes_on_through_free_fall(run, wheel_filter):
    curve = ride(straight(3), turn(90, 1.0), straight(3))
    trace = changed(recorded(curve), "accel_g", 7, 7.3, 0)
    found = figures(run(trace, {"wheel_filter": wheel_filter}))
    assert found["heading_change_deg"] == pytest.approx(90, abs=1)
    assert found["chair_m"] == pytest.approx(curve.distance_m, abs=0.03)


@pytest.mark.parametrize("start_s", [5, 9.4])
def test_a_recording_may_begin_in_motion_or_in_a_curve(run, start_s):
    curve = ride(straight(9, 1.5, pushing=True), turn(180, 1.5, 57), straight(9), camber_deg=15)
    trace = recorded(curve)
    found, first = figures(run(trace.rows(trace.time_s >= start_s))), int(200 * start_s)
    assert found["revolutions"] == pytest.approx(np.ptp(curve.wheel_turns()[first:]), abs=0.03)
    assert found["heading_change_deg"] == pytest.approx(np.ptp(curve.heading_deg[first:]), abs=2.5)


def test_a_saturated_gyroscope_is_flagged_and_then_all_is_right_again(run):
    rolls = ride(straight(4), Leg(6), straight(6), turn(90, 1.0), straight(2))
    trace = changed(recorded(rolls), "gyro_dps", 9, 9.2, (2293.7, 0, -2293.7))
    source = run(trace)
    rows = (source.runs[0] if run is on_pod else source).events["motion"]
    turns, turned_deg = (
        rows[name][-1] - np.interp(11, rows["t_s"], rows[name])
        for name in ("angle_turns", "heading_deg")
    )
    assert abs(turns) == pytest.approx(np.ptp(rolls.wheel_turns()[2200:]), abs=0.02)
    assert turned_deg == pytest.approx(90, abs=1.5)
    assert run is in_floats or figures(source)["clipped_samples"] >= 18


@pytest.mark.parametrize("speed_m_s", [0, 1])
@pytest.mark.parametrize("rest_s", [0.01, 5])
def test_a_steady_turn_of_2_degrees_a_second_is_not_learnt_as_bias(run, speed_m_s, rest_s):
    slow = Ride.of([Leg(rest_s), Leg(60, speed_m_s, 2), Leg(rest_s)])
    found = figures(run(recorded(slow, gyro_bias_dps=0.3 * (rest_s > 1))))
    assert found["heading_change_deg"] == pytest.approx(120, abs=2)


def test_a_turn_across_the_wrap_of_the_ticks_is_90_degrees(rig):
    found = figures(on_pod(recorded(ride(turn(90, 1.0))), first_tick=2**30 - 4200))
    assert found["heading_change_deg"] == pytest.approx(90, abs=1)
    assert (found["bouts"], found["moving_s"]) == (1, pytest.approx(2.8, abs=0.6))


def shaken(seconds, gyroscope):
    """A roll, so that the axle is known, and then 0.25 g of noise and of an engine's hum."""
    roll = recorded(ride(straight(4)), rate_hz=50, gyroscope=gyroscope)
    count, random = 50 * seconds, np.random.default_rng(1)
    t_s = np.arange(count)[:, None] / 50
    groups = {}
    for name, rows in roll.groups.items():
        shake = random.normal(size=(count, 3)) + np.sin(t_s * random.uniform(25, 90, 3))
        shake *= 0.2 if name == "accel_g" else 2.0
        groups[name] = np.vstack([rows, rows[-50:].mean(axis=0) + shake], dtype=np.float32)
    return Trace(np.arange(len(roll) + count) / 50, groups)


@pytest.mark.parametrize("gyroscope", [True, False])
def test_vibration_at_rest_adds_no_distance(run, gyroscope):
    """For an hour in floats. The firmware gets five minutes here, and an hour in validation."""
    trace = shaken(300 if run is on_pod else 3600, gyroscope)
    found, before = figures(run(trace)), figures(run(trace.rows(slice(500))))
    assert found["distance_m"] == pytest.approx(before["distance_m"], abs=0.001)
    assert found["chair_m"] == pytest.approx(4, abs=0.02)


def test_a_gyroscope_scale_error_at_7_m_s_costs_no_distance_and_only_its_share_of_heading(run):
    fast = sprint(7)
    found = figures(run(recorded(fast, gyro_scale=1.02)))
    assert found["revolutions"] == pytest.approx(fast.wheel_turns()[-1], abs=0.02)
    assert found["heading_change_deg"] == pytest.approx(1.02 * 180, abs=2)


def test_an_accelerometer_alone_counts_where_the_pull_outweighs_gravity(run):
    fast = sprint(6)
    found = figures(run(recorded(fast, gyroscope=False, rate_hz=50)))
    assert found["revolutions"] == pytest.approx(fast.wheel_turns()[-1], abs=0.1)
    assert found["heading_change_deg"] is found["end_x_m"] is None


def test_after_a_gap_in_motion_the_wheel_is_followed_again(run):
    rolls = ride(straight(15, 3), straight(-2, 1.5), straight(15, 3), ease_s=1.3)
    trace = recorded(rolls)
    found = figures(run(trace.rows(abs(trace.time_s - 8.4) > 0.6)))
    lost = np.diff(np.interp((7.8, 9), rolls.time_s, rolls.wheel_turns()))[0]
    assert found["revolutions"] == pytest.approx(rolls.wheel_turns()[-1] - lost, abs=0.06)
    assert found["gaps"] == 1


@pytest.mark.parametrize("seed", [256, 412, 538])
def test_vibration_before_the_first_turn_is_not_kept_as_the_axle(run, seed):
    rough = ArmRide.of([Spell("park", 6), Spell("pushed", 40, 1.1), Spell("park", 6)])
    imu = replace(ACTIGRAPH, vibration_g=0.26 + 0.08 * (seed % 7) / 6, seed=seed)
    trace = rough.wheel_trace(imu, Rotation.random(random_state=seed))
    assert figures(run(trace))["distance_m"] == pytest.approx(rough.ride.distance_m, abs=1)


def test_a_pod_that_is_moved_finds_its_new_axle(run):
    one, other = (recorded(ride(straight(60, 2)), seed=seed, gyro_bias_dps=0) for seed in (1, 2))
    time_s = np.r_[one.time_s, other.time_s + 40]
    trace = Trace(time_s, {name: np.vstack([one[name], other[name]]) for name in one.groups})
    assert figures(run(trace))["net_distance_m"] == pytest.approx(120, abs=1.5)


def test_noise_over_the_whole_range_never_touches_the_heap(rig):
    noise = np.random.default_rng(2).uniform(-1, 1, (300, 6)).repeat(7, axis=0).astype("f4")
    trace = Trace(
        np.arange(2100) / 104, {"gyro_dps": 2280 * noise[:, :3], "accel_g": 16 * noise[:, 3:]}
    )
    for settings in ({"sport": True}, {"wheel_filter": "madgwick"}, {"gyroscope": False}):
        found = figures(on_pod(trace, settings))
        assert (found["faults"], found["gaps"]) == (0, 0)


@pytest.mark.parametrize(
    "settings", [{"wheel_filter": "madgwick", "sport": True}, {"gyroscope": False}]
)
def test_the_other_methods_too_give_the_same_log_on_every_runtime(rig, settings):
    job = replay_job(recorded(Ride.of([Leg(1), turn(90, 2.0, 60), Leg(0.5)])), "wheel", settings)
    runtimes = ("micropython", "cortex-m0", "cortex-m4", "cpython")
    logs = [dump_of(job, runtime).runs[0].events for runtime in runtimes]
    assert len(logs[0]["motion"]["t_s"]) > 2
    for log in logs[1:]:
        np.testing.assert_equal(log, logs[0])
