"""The LSM6DSOX from its registers to the log: scale, clock trim, backlog, stalls and resets."""

from dataclasses import replace

import numpy as np
import pytest

from chairpod import list_events, summarize
from chairpod.runtime.replay import dump_of, replay_job
from chairpod.synthetic.imu import wheel_trace
from chairpod.synthetic.ride import Leg, Ride, straight
from podref.trace import Trace

RIDE = Ride.of([Leg(4), straight(60), Leg(6)])


def logged(trace=None, **conditions):
    job = replay_job(trace or wheel_trace(RIDE), "wheel", raw=True, **conditions)
    return dump_of(job, "micropython")


def events(dump, kind):
    return [event for event in list_events(dump) if event["type"] == kind]


def steady(gyro_dps, accel_g=(0, 0, 1), duration_s=5):
    time_s = np.arange(200 * duration_s) / 200
    rows = {"gyro_dps": gyro_dps, "accel_g": accel_g}
    return Trace(time_s, {name: np.outer(np.ones_like(time_s), row) for name, row in rows.items()})


def test_1000_gyroscope_counts_are_70_degrees_a_second(rig):
    job = replay_job(steady((0, 0, 70)), "wheel", raw=True)
    assert np.frombuffer(next(job.tapes["imu"].chunks()), "<i2")[2] == 1000
    groups = dump_of(job, "micropython").runs[0].raw.groups
    assert groups["gyro_dps"][-1] == pytest.approx((0, 0, 70))
    assert groups["accel_g"][-1] == pytest.approx((0, 0, 1), abs=0.0005)


@pytest.mark.parametrize("trim", [-20, 20])
def test_clock_trim_with_a_backlog_changes_neither_duration_nor_distance(rig, trim):
    # The chip's own clock is off, not the ride: so its tape has the ride at the chip's true rate.
    trace, gain = wheel_trace(RIDE), 1 + 0.0015 * trim
    job = replay_job(trace, "wheel", raw=True, trim=trim)
    stalls = tuple((at_ms, "stall", 1500) for at_ms in range(5000, 60_000, 5000))
    dump = dump_of(replace(job, mishaps=stalls), "micropython")
    raw, summary = dump.runs[0].raw, summarize(dump)
    assert events(dump, "gap") == []
    assert len(raw) / raw.duration_s == pytest.approx(104.17 * gain, rel=0.001)
    assert raw.duration_s == pytest.approx(70, abs=0.1)
    calm_s = summarize(logged())["wheel"]["moving_s"]
    assert summary["wheel"]["moving_s"] == pytest.approx(calm_s, abs=0.3)
    assert summary["wheel"]["distance_m"] == pytest.approx(60, rel=0.002)
    turned_deg = np.trapezoid(raw.groups["gyro_dps"][:, 1], raw.time_s)
    true_deg = np.trapezoid(trace.groups["gyro_dps"][:, 1], trace.time_s)
    assert turned_deg == pytest.approx(true_deg, rel=0.001)


def test_stalls_of_80_ms_lose_no_sample(rig):
    stalls = tuple((at_ms, "stall", 80) for at_ms in range(1000, 60_000, 1000))
    calm, stalled = logged(), logged(mishaps=stalls, erase_ms=80)
    assert events(stalled, "gap") == []
    samples = calm.runs[0].raw.groups["gyro_dps"]
    assert np.array_equal(stalled.runs[0].raw.groups["gyro_dps"], samples)


def test_a_stall_of_3_s_is_a_gap_as_long_as_what_the_fifo_lost(rig):
    calm, dump = logged(), logged(mishaps=((30_000, "stall", 3000),))
    (gap,) = events(dump, "gap")
    lost_s = (len(calm.runs[0].raw) - len(dump.runs[0].raw)) / 104.17
    assert gap["t_s"] == pytest.approx(30, abs=0.3)
    assert 0.5 < lost_s < 1.3
    assert gap["duration_s"] == pytest.approx(lost_s, abs=0.02)


def test_a_brown_out_of_the_chip_is_a_fault_and_it_is_set_up_again(rig):
    dump = logged(mishaps=((30_000, "brown_out", 0),))
    assert [fault["problem"] for fault in events(dump, "fault")] == ["no_answer", "recovered"]
    gap_s = sum(gap["duration_s"] for gap in events(dump, "gap"))
    assert 0.2 < gap_s < 2
    assert summarize(dump)["wheel"]["distance_m"] + gap_s == pytest.approx(60, abs=0.4)


@pytest.mark.parametrize(
    ("gyro_dps", "accel_g", "clipped"),
    [
        ((0, 2200, 0), (0, 0, 1), False),
        ((0, -2400, 0), (0, 0, 1), True),
        ((0,) * 3, (17, 0, 0), True),
    ],
)
def test_only_samples_at_the_end_of_a_range_count_as_clipped(rig, gyro_dps, accel_g, clipped):
    dump = logged(steady(gyro_dps, accel_g))
    count = sum(event["samples"] for event in events(dump, "clipping"))
    assert count == (len(dump.runs[0].raw) if clipped else 0)
