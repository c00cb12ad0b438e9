"""A ride for tests that need some log, and its jobs."""

from dataclasses import replace
from functools import cache

from chairpod.runtime.replay import dump_of, replay_job
from chairpod.synthetic.imu import wheel_trace
from chairpod.synthetic.ride import Leg, Ride, straight, turn


@cache
def ride():
    """150 m in three bouts and 200 s, so that it takes four commits."""
    legs = [Leg(5), straight(60), Leg(20), turn(90), straight(50, 1.25), Leg(20), straight(40)]
    return Ride.of([*legs, Leg(13)])


@cache
def trace(start_s=None):
    """On its own clock, or in UTC from `start_s`."""
    made = wheel_trace(ride())
    return made if start_s is None else replace(made, time_s=made.time_s + start_s, clock="utc")


def replayed(runtime="auto", start_s=None, **conditions):
    return dump_of(replay_job(trace(start_s), "wheel", **conditions), runtime)


cached_dump = cache(replayed)
