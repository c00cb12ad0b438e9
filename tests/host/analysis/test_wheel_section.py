"""One wheel: which way is forward, bouts, days, and logs with holes."""

from dataclasses import replace

import numpy as np
import pytest

import chairpod
from chairpod.errors import InputError
from chairpod.synthetic.ride import Leg, straight, turn
from podref import attitude
from podwire import blocks
from tests.support.wheels import figures, in_floats, on_pod, recorded, ride


@pytest.mark.parametrize("side", ["left", "right"])
@pytest.mark.parametrize(
    ("legs", "camber_deg", "net_m", "source"),
    [
        ([straight(6), straight(-2)], 0, 4, "rolling"),
        ([straight(2), straight(-6)], 6, -4, "camber"),
        ([turn(360)], 0, 0, "pivoting"),
        ([turn(-270)], 18, 0, "camber"),
    ],
)
def test_forward_comes_from_camber_or_else_from_how_it_moves(side, legs, camber_deg, net_m, source):
    moved = ride(*legs, camber_deg=camber_deg)
    for seed in range(3):
        found = figures(in_floats(recorded(moved, side, seed), {"wheel_side": side}))
        assert found["forward_source"] == source
        assert found["net_distance_m"] == pytest.approx(net_m, abs=0.03)
        assert found["revolutions"] == pytest.approx(moved.wheel_turns(side)[-1], abs=0.01)


def test_a_cambered_wheel_on_the_wrong_side_keeps_its_distance_and_warns():
    moved = ride(straight(10), turn(180, 1.0), camber_deg=10)
    found = figures(in_floats(recorded(moved, "left")))
    assert found["chair_m"] == pytest.approx(moved.distance_m, abs=0.03)
    assert "correct wheel_side" in found["warnings"][0]


def test_madgwicks_filter_at_speed_warns():
    found = figures(in_floats(recorded(ride(Leg(4, 4), ease_s=2)), {"wheel_filter": "madgwick"}))
    assert "wheel_filter=smooth" in found["warnings"][0]


@pytest.mark.parametrize("run", [on_pod, in_floats])
def test_a_bout_takes_0_72_m_and_ends_after_15_s(rig, run):
    legs = [straight(5), Leg(10), straight(3), Leg(20), straight(0.5), Leg(20), straight(1, 0.5)]
    found = figures(run(recorded(ride(*legs))))
    assert (found["bouts"], found["distance_m"]) == (2, pytest.approx(9.5, abs=0.02))
    assert found["longest_bout_m"] == pytest.approx(8, abs=0.02)
    assert found["moving_s"] == pytest.approx(10.5 + 4 * 1.2, abs=0.8)  # with the easing
    assert found["peak_speed_m_s"] == pytest.approx(1, abs=0.02)


@pytest.fixture(scope="module")
def outing(rig):
    """Four minutes to and fro, across midnight."""
    legs = [straight(25), turn(90, 1.0), straight(-8), Leg(22)] * 4
    trace = recorded(ride(*legs, camber_deg=6))
    return on_pod(replace(trace, time_s=trace.time_s + 20_000 * 86_400 - 70, clock="utc"))


def test_days_add_up(outing):
    summary = chairpod.summarize(outing, "UTC")
    assert [day["wheel"]["bouts"] for day in summary["days"]] == [2, 2]
    keys = {"wheel": ("revolutions", "distance_m", "moving_s"), "chair": ("end_x_m", "distance_m")}
    for section, key in ((name, key) for name in keys for key in keys[name]):
        parts = [day[section][key] for day in summary["days"]]
        assert all(parts) and sum(parts) == pytest.approx(summary[section][key], abs=1e-5)


@pytest.mark.parametrize("lost", [[0], [1], [1, 2], [0, 2]])
def test_lost_blocks_cost_no_distance_not_even_that_to_and_fro(outing, lost):
    ((name, log),) = outing.logs.items()
    events = [number for number in sorted(log) if log[number].kind == blocks.EVENTS]
    kept = {number: log[number] for number in log if number not in np.take(events, lost)}
    found, whole = figures(replace(outing, logs={name: kept})), figures(outing)
    for key in ("revolutions", "distance_m", "moving_s", "bouts", "heading_change_deg"):
        assert found[key] == pytest.approx(whole[key], abs=0.11), key
    assert found["chair_m"] == pytest.approx(whole["chair_m"], rel=0.01)


def test_recordings_that_follow_each_other_add_up():
    trace = recorded(ride(straight(5)))
    later = replace(trace, time_s=trace.time_s + 100, name="later")
    found = figures(in_floats(trace), in_floats(later))
    assert (found["bouts"], found["distance_m"]) == (2, pytest.approx(10, abs=0.02))
    assert found["chair_m"] == pytest.approx(10, abs=0.02)


@pytest.mark.parametrize("gyroscope", [True, False])
def test_working_in_chunks_changes_nothing(monkeypatch, gyroscope):
    trace = recorded(ride(straight(12), turn(90, 1.0), straight(-3)), gyroscope=gyroscope)
    whole = figures(in_floats(trace))
    monkeypatch.setattr(attitude, "_CHUNK_BATCHES", 50)
    found = figures(in_floats(trace))
    for key in ("revolutions", "distance_m", "peak_speed_m_s", "moving_s"):
        assert found[key] == pytest.approx(whole[key], abs=0.005)


@pytest.mark.parametrize("run", [on_pod, in_floats])
@pytest.mark.parametrize("count", [2, 9, 40])
@pytest.mark.parametrize("gyroscope", [True, False])
def test_a_few_samples_are_a_wheel_that_stood(rig, run, count, gyroscope):
    trace = recorded(ride(), gyroscope=gyroscope).rows(slice(count))
    assert figures(run(trace))["distance_m"] == 0


def test_a_recording_without_acceleration_or_too_slow_is_refused():
    trace = recorded(ride())
    with pytest.raises(InputError, match="no acceleration"):
        in_floats(trace.only("gyro_dps"))
    with pytest.raises(InputError, match="too few"):
        in_floats(trace.rows(slice(None, None, 40)))


def test_a_full_flash_costs_no_distance(rig):
    trace = recorded(ride(*[straight(40, 2), straight(-10, 2), Leg(20)] * 4))
    found, whole = (figures(on_pod(trace, flash_bytes=size)) for size in (15 * 4096, 0))
    assert any("flash was full" in text for text in found["warnings"])
    for key in ("revolutions", "distance_m", "moving_s", "bouts", "chair_m"):
        assert found[key] == pytest.approx(whole[key], abs=0.11), key
