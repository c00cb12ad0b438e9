"""The wheel's angle and the chair's heading, for any mounting and camber."""

import numpy as np

from podref.attitude import Steps
from podref.trace import Array

MAX_RISE = 0.7  # with its axle steeper than this, the wheel is off the chair


def resolve(steps: Steps, axle: Array) -> tuple[Array, Array, Array]:
    """For each step after the first: turns by gravity, turns by gyroscope, degrees of heading.

    The sensor's rate is spin * axle + heading rate * up. Solving that for the heading rate leaves
    out all rotation about the axle, and with it the gyroscope's errors on that axis.
    """
    axle, before, after = axle[1:], steps.up[:-1], steps.up[1:]
    rise_before, rise_after = np.vecdot(before, axle), np.vecdot(after, axle)
    sine = np.vecdot(np.cross(after, before), axle)
    cosine = np.vecdot(before, after) - rise_before * rise_after

    upright = np.abs(rise_after) < MAX_RISE
    rise = np.where(upright, (rise_before + rise_after) / 2, 0)
    about_axle_rad = np.vecdot(steps.rotation_rad[1:], axle)
    heading_rad = (steps.yaw_rad[1:] - rise * about_axle_rad) / (1 - rise**2)
    spin_rad = about_axle_rad - rise * heading_rad
    angle_turns, spin_turns = np.arctan2(sine, cosine) / (2 * np.pi), spin_rad / (2 * np.pi)
    return (
        upright * (angle_turns + np.round(spin_turns - angle_turns)),
        upright * spin_turns,
        upright * np.degrees(heading_rad),
    )
