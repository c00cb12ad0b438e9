"""Frame recordings, and what the firmware makes of them."""

from functools import cache

import numpy as np

from chairpod.analysis.summary import summarize
from chairpod.runtime.replay import dump_of, replay_job
from chairpod.synthetic.frame import Magnet, frame_trace, hand_near, with_group
from chairpod.synthetic.imu import Imu
from chairpod.synthetic.ride import Leg, Ride, straight, turn

MAN = {"sex": "male", "weight_kg": 75, "age_years": 35}


def replayed(trace, settings=None, runtime="auto", **conditions):
    return dump_of(replay_job(trace, "frame", settings, **conditions), runtime)


def figures(source, **options):
    return summarize(source, "UTC", **options)["frame"]


@cache
def errand_ride():
    """Level, up 1.4 m, round a corner and on, all in 50 s."""
    legs = [Leg(4), straight(8, pushing=True), Leg(16, 1, slope_deg=5, pushing=True), straight(4)]
    return Ride.of([*legs, turn(180, 1.5, 40), straight(10), Leg(3)])


@cache
def errand():
    """With every sensor. The hand pushes from 4 to 28 s."""
    trace = frame_trace(errand_ride(), Imu(80), Magnet())
    pushing = (trace.time_s >= 4) & (trace.time_s < 28)
    trace = with_group(trace, "hand_near", hand_near(trace.time_s, pushing))
    return with_group(trace, "heart_bpm", np.round(100 + trace.time_s))
