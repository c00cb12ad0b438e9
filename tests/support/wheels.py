"""Simulated wheels, and their summaries by the references or the firmware."""

from dataclasses import replace

import chairpod
from chairpod.runtime.replay import dump_of, replay_job
from chairpod.synthetic.imu import Imu, wheel_trace
from chairpod.synthetic.ride import Chair, Leg, Ride
from chairpod.validation.wheel import remounted


def ride(*legs, camber_deg=0.0, **more):
    """From rest to rest."""
    return Ride.of([Leg(3), *legs, Leg(3)], Chair(camber_deg=camber_deg), **more)


def recorded(ride, side="right", seed=0, **faults):
    trace = wheel_trace(ride, Imu(seed=seed, **faults), side=side)
    return replace(remounted(trace, seed), name=f"wheel {seed}")


def on_pod(trace, settings=None, **conditions):
    return dump_of(replay_job(trace, "wheel", settings, **conditions))


def in_floats(trace, settings=None):
    return chairpod.analyze(trace, "wheel", settings)


def figures(*sources):
    """The sections in one dict; where keys clash, the chair's have its name."""
    summary = chairpod.summarize(sources, "UTC")
    chair = summary["chair"] | {"chair_m": summary["chair"]["distance_m"]}
    return chair | summary.get("wheel", {}) | summary["quality"]
