"""The frame pod reads its magnetometer less often while it can, and counts the same."""

import pytest

from chairpod.synthetic.frame import Magnet, frame_trace
from chairpod.synthetic.imu import Imu
from chairpod.synthetic.ride import Leg, Ride, straight
from podwire.roles.frame import REVOLUTION
from tests.support.frames import replayed

STROLL = straight(8, 1.1, pushing=True)
SPRINTS = Ride.of([Leg(2), STROLL, straight(12, 4), STROLL, Leg(10), straight(12, 4), Leg(2)])


def passes_s(trace, **settings):
    return replayed(trace, settings).runs[0].table(REVOLUTION)["t_s"]


@pytest.mark.parametrize(
    "magnet", [Magnet(), Magnet((0, 0, -60), "bell"), Magnet((0, 0, 300), width_rad=0.1)]
)
def test_a_sprint_after_a_stroll_or_a_rest_loses_no_pass(magnet):
    trace = frame_trace(SPRINTS, Imu(80), magnet)
    paced_s = passes_s(trace)
    assert len(paced_s) == magnet.passes(SPRINTS)
    assert paced_s == pytest.approx(passes_s(trace, power_saving=False), abs=0.013)


def test_raw_capture_keeps_every_sample_and_changes_no_pass():
    trace = frame_trace(Ride.of([Leg(2), STROLL, STROLL, Leg(2)]), Imu(80), Magnet())
    pod = replayed(trace, {"raw": True}).runs[0]
    assert len(pod.raw.only("mag_ut")) >= 79 * trace.duration_s
    assert pod.table(REVOLUTION)["t_s"].tolist() == passes_s(trace).tolist()
