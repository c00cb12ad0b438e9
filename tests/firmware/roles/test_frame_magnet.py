"""The frame pod's odometer and incline, on simulated rides."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from chairpod.analysis.reference import analyze
from chairpod.calibration.frame import MPH, level
from chairpod.dump import Dump
from chairpod.dump.image import log_of_image
from chairpod.readers import read_trace
from chairpod.runtime.launcher import run
from chairpod.runtime.replay import replay_job
from chairpod.synthetic.frame import Magnet, course, frame_trace, ramp, stopping_over, with_group
from chairpod.synthetic.imu import Imu
from chairpod.synthetic.ride import Leg, Ride, straight, turn
from podref.trace import Trace
from podwire.common import FAULT, GAP
from podwire.roles.frame import REVOLUTION
from tests.support.frames import figures, replayed

BELL = Magnet(shape="bell")
SCRIPT = Path(__file__).parents[2] / "onpod" / "frame_mishaps.py"
CIRCLES = Ride.of([Leg(3), turn(720, 2, 30), Leg(3)])


def counts(trace, settings=None):
    """Of the pod and of the reference."""
    sources = replayed(trace, settings), analyze(trace, "frame", settings)
    return [figures(source)["magnet_revolutions"] for source in sources]


def scripted(trace, **conditions):
    job = replay_job(
        trace, "frame", script=SCRIPT.stem, modules={SCRIPT.name: SCRIPT}, **conditions
    )
    outcome = run(job)
    return outcome.result, Dump.parse(log_of_image(outcome.flash, "it"), "it", whole=False)


@pytest.mark.parametrize(
    ("mph", "rate_hz", "magnet"),
    [
        (0.5, 40, Magnet((0, 0, -45), "bell", 0.3)),
        (1, 40, Magnet((0, 60, 0))),
        (3, 40, Magnet((-80, 0, 30), "along", 0.25)),
        (5, 40, Magnet((0, 0, -60))),
        (6, 80, Magnet((0, 0, 600), width_rad=0.1)),
    ],
)
def test_the_course_is_counted_exactly(mph, rate_hz, magnet):
    ride = course(mph * MPH)
    trace = frame_trace(ride, Imu(rate_hz, vibration_g=0.02), magnet)
    assert counts(trace, {"magnet_rate_hz": rate_hz}) == [magnet.passes(ride)] * 2 == [106] * 2


@pytest.mark.parametrize("peak_ut", [60, -60])
def test_the_published_method_does_not_count_the_rebound_of_a_broad_peak(peak_ut):
    magnet, ride = (
        Magnet((0, 0, peak_ut), "bell", 0.3),
        Ride.of([Leg(2), straight(30, MPH), Leg(2)]),
    )
    trace = frame_trace(ride, Imu(40), magnet)
    assert counts(trace, {"magnet_method": "published"}) == [magnet.passes(ride)] * 2


@pytest.mark.parametrize(
    ("magnet", "rock_m"),
    [(Magnet(), 0), (Magnet((0, 0, -60), "bell"), 0), (Magnet(), 0.03), (BELL, 0.03), (BELL, 0.15)],
)
def test_stopping_over_the_magnet_or_rocking_across_it_counts_once(magnet, rock_m):
    ride = stopping_over(magnet, 1, 6, rock_m)
    assert counts(frame_trace(ride, Imu(80), magnet)) == [12, 12]


def curving(mph, peak_ut, width_deg, turn_dps, stop_s, rock_turns=0, rock_hz=0):
    """Eight turns of the wheel on a steady curve, with a stop or a rock over the fifth pass."""
    turn_s = np.pi * 0.6096 / (mph * MPH)
    knots_s = np.cumsum([0, 2, 4.5 * turn_s, stop_s, 3.5 * turn_s, 2])
    time_s = np.arange(0, knots_s[-1], 0.02)
    turns = np.interp(time_s, knots_s, [0, 0, 4.5, 4.5, 8, 8])
    rocked_s = np.clip(time_s - knots_s[2] - 2, 0, max(0, stop_s - 4))
    turns += rock_turns * np.sin(2 * np.pi * rock_hz * rocked_s)
    heading = np.radians(turn_dps) * turns * turn_s
    pulse = np.exp(-(((turns % 1 - 0.5) * 360 / width_deg) ** 2) / 2)
    zero = np.zeros_like(time_s)
    groups = {
        "mag_ut": [22 * np.cos(heading), -22 * np.sin(heading) + peak_ut * pulse, zero - 42],
        "accel_g": [zero, zero, zero + 1],
        "gyro_dps": [zero, zero, np.degrees(np.gradient(heading, time_s))],
    }
    return Trace(time_s, {name: np.float32(np.column_stack(axes)) for name, axes in groups.items()})


@pytest.mark.parametrize(
    "ride", [(0.5, 60, 15, 20, 0), (1, -30, 10, 25, 0), (1, 25, 10, 0, 12), (3, -30, 20, 0, 12)]
)
def test_a_gentle_pulse_counts_in_a_curve_and_after_a_stop(ride):
    assert counts(curving(*ride)) == [8, 8]


@pytest.mark.parametrize("ride", [(2, 100, 5, 0, 10, 0.03, 0.5), (1, -100, 12, 0, 8, 0.03, 1)])
def test_rolling_off_the_magnet_after_rocking_on_it_is_no_pass(ride):
    assert counts(curving(*ride)) == [8, 8]


@pytest.mark.parametrize("gyroscope", [True, False])
def test_turning_without_a_magnet_counts_nothing(gyroscope):
    ride = Ride.of([Leg(2), turn(1080, 0, 120), Leg(2), turn(-720, 0, 30), Leg(2)])
    assert counts(frame_trace(ride, Imu(50, gyroscope), Magnet((0, 0, 0)))) == [0, 0]


def test_a_phone_that_is_turned_by_hand_counts_nothing(data):
    assert counts(read_trace(data / "formats/phyphox/magnetometer.csv")) == [0, 0]


@pytest.mark.parametrize(("roll_deg", "gyroscope"), [(12, False), (-25, True), (180, True)])
def test_out_of_its_mount_it_counts_nothing(roll_deg, gyroscope):
    mounting = Rotation.from_euler("x", roll_deg, degrees=True)
    ride = Ride.of([straight(10, 1.5), turn(90, 1.5, 57), straight(10, 1.5)])
    assert counts(frame_trace(ride, Imu(80, gyroscope), BELL, mounting=mounting)) == [0, 0]


def test_a_chair_that_runs_down_a_hill_at_16_mph_is_still_counted():
    ride = Ride.of([Leg(2), *[straight(8, speed) for speed in (2, 3, 4, 5, 6, 7, 7, 4)], Leg(2)])
    assert counts(frame_trace(ride, Imu(80), BELL)) == [BELL.passes(ride)] * 2


def test_speed_is_timed_between_passes_and_times_out():
    ride = Ride.of([Leg(2), straight(10, 2), Leg(9), straight(6, 1), Leg(2)])
    rows = replayed(frame_trace(ride, Imu(80), BELL)).runs[0].table(REVOLUTION)
    assert rows["speed_m_s"] == pytest.approx([0, 2, 2, 2, 2, 0, 1, 1], rel=0.02)


@pytest.mark.parametrize(("slope_deg", "gyroscope"), [(4, True), (4, False), (-4, False)])
def test_a_ramp_gives_its_height(slope_deg, gyroscope):
    trace = frame_trace(ramp(30, slope_deg), Imu(50, gyroscope, vibration_g=0.03), Magnet())
    for source in replayed(trace), analyze(trace, "frame"):
        found = figures(source)
        heights_m = [found["climb_m"], found["descent_m"]][:: np.sign(slope_deg)]
        assert heights_m == pytest.approx([2.093, 0], rel=0.1)


def test_a_calibrated_mount_may_be_any_way_up():
    mounting = Rotation.from_euler("xy", (90, 8), degrees=True)
    trace = frame_trace(ramp(30, 4), Imu(50), Magnet(), mounting=mounting)
    found = figures(replayed(trace, level(trace.rows(trace.time_s < 4), {})))
    assert found["climb_m"] == pytest.approx(2.093, rel=0.05)


def test_a_level_kilometre_with_corners_and_stops_gives_no_height():
    lap = [straight(42, 2, pushing=True), turn(90, 1.5, 70), straight(2), Leg(0.5), turn(-45)]
    ride = Ride.of([*lap * 11, Leg(20), straight(3), Leg(17), *lap * 11], surge=0.25)
    trace = frame_trace(ride, Imu(40, False, vibration_g=0.04), Magnet())
    found = figures(replayed(trace, {"magnet_rate_hz": 40}))
    assert found["distance_m"] > 1000
    assert found["climb_m"] + found["descent_m"] < 0.5


def test_a_pass_that_falls_into_a_flash_erase_is_put_back_across_a_tick_wrap():
    ride = Ride.of([Leg(2), straight(30, 2.5), Leg(2)])
    trace = frame_trace(ride, Imu(80), Magnet(shape="bell", width_rad=0.1))
    passes_s = analyze(trace, "frame").table(REVOLUTION)["t_s"]
    stall = (round(1000 * passes_s[7]) - 50, "stall", 80)
    pod = replayed(trace, mishaps=(stall,), first_tick=2**30 - stall[0]).runs[0]
    assert pod.table(REVOLUTION)["t_s"] == pytest.approx(passes_s, abs=0.04)
    assert not len(pod.table(GAP)["t_s"])


def test_a_long_stall_is_a_gap():
    gaps = replayed(frame_trace(CIRCLES, Imu(80), BELL), mishaps=((9000, "stall", 3000),))
    gaps = gaps.runs[0].table(GAP)
    assert gaps["duration_s"][gaps["part"] == "magnetometer"] == pytest.approx([3], abs=0.1)


def test_a_stuck_magnetometer_is_reset_while_the_heading_goes_on():
    _, dump = scripted(frame_trace(CIRCLES, Imu(80), BELL), mishaps=((10_000, "freeze", 0),))
    faults, gaps = dump.runs[0].table(FAULT), dump.runs[0].table(GAP)
    assert faults["problem"].tolist() == ["stuck", "recovered"]
    assert {*faults["part"], *gaps["part"]} == {"magnetometer"}
    assert (gaps["t_s"][0], gaps["duration_s"].sum()) == pytest.approx((10, 1.2), abs=0.3)
    assert 0 <= BELL.passes(CIRCLES) - figures(dump)["magnet_revolutions"] <= 1
    assert dump.runs[0].events["heading"]["heading_deg"][-1] == pytest.approx(720, abs=3)


def test_a_recording_that_stays_stuck_has_one_fault_on_the_pod_and_in_the_reference():
    trace = frame_trace(CIRCLES, Imu(80), BELL)
    rows = np.minimum(np.arange(len(trace)), 800)
    trace = with_group(trace, "mag_ut", trace["mag_ut"][rows])
    for found in replayed(trace).runs[0], analyze(trace, "frame"):
        assert found.table(FAULT)["problem"].tolist() == ["stuck"]
        assert found.table(FAULT)["t_s"] == pytest.approx([11.2], abs=0.3)


def test_a_noiseless_field_at_rest_is_not_stuck():
    ride = Ride.of([Leg(2), turn(180, 0, 200), Leg(20)], ease_s=0.1)
    trace = frame_trace(ride, Imu(80), replace(BELL, noise_ut=0))
    for found in replayed(trace).runs[0], analyze(trace, "frame"):
        assert not len(found.table(FAULT)["t_s"])


def test_a_brown_out_costs_half_a_second():
    _, dump = scripted(frame_trace(CIRCLES, Imu(80), BELL), mishaps=((10_000, "reset", 0),))
    assert dump.runs[0].table(GAP)["duration_s"] == pytest.approx([0.5], abs=0.05)


def test_a_pod_without_its_magnetometer_says_so_and_keeps_the_heading():
    job = replay_job(frame_trace(CIRCLES, Imu(80), BELL), "frame")
    flash = run(replace(job, tapes={"imu": job.tapes["imu"]})).flash
    pod = Dump.parse(log_of_image(flash, "it"), "it", whole=False).runs[0]
    assert pod.table(FAULT)["problem"].tolist() == ["no_answer"]
    assert pod.events["heading"]["heading_deg"][-1] == pytest.approx(720, abs=3)


@pytest.mark.parametrize("stop_m", [8.45, 8.618])  # just before the magnet, and over it
def test_dozing_loses_no_revolution(stop_m):
    ride = Ride.of([Leg(2), straight(stop_m), Leg(45), straight(10, 1.5), Leg(2)])
    result, dump = scripted(frame_trace(ride, Imu(80), BELL), options={"doze": True})
    assert result["dozed_ms"] > 10_000
    assert figures(dump)["magnet_revolutions"] == BELL.passes(ride)
    assert not len(dump.runs[0].table(GAP)["t_s"])
