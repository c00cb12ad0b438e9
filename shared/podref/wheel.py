"""The wheel's angle and the chair's heading, for any mounting and camber."""

import numpy as np

from podref.attitude import Steps
from podref.trace import Array

MAX_RISE = 0.7  # with its axle steeper than this, the wheel is off the chair


def resolve(steps: Steps, axle: Array, usual_rise: Array) -> tuple[Array, Array, Array]:
    """For each step after the first: turns by gravity, turns by gyroscope, degrees of heading.

    The sensor's rate is spin * axle + heading rate * up. Only the heading rate has a part in the
    wheel's plane, so the gyroscope's errors about the axle stay out of it. That part is divided by
    the cosine of the usual camber and not of the present one, which a fast curve seems to change.
    """
    axle, usual_rise, before, after = axle[1:], usual_rise[1:], steps.up[:-1], steps.up[1:]
    rise_before, rise_after = np.vecdot(before, axle), np.vecdot(after, axle)
    sine = np.vecdot(np.cross(after, before), axle)
    cosine = np.vecdot(before, after) - rise_before * rise_after

    rise = np.vecdot(steps.mean_up[1:], axle)
    upright = np.abs(rise) < MAX_RISE
    rise, usual_rise = rise * upright, np.clip(usual_rise, -MAX_RISE, MAX_RISE)
    about_axle_rad = np.vecdot(steps.rotation_rad[1:], axle)
    in_plane_rad = (steps.yaw_rad[1:] - rise * about_axle_rad) / np.sqrt(1 - rise**2)
    heading_rad = in_plane_rad / np.sqrt(1 - usual_rise**2)
    spin_rad = about_axle_rad - usual_rise * heading_rad
    angle_turns, spin_turns = np.arctan2(sine, cosine) / (2 * np.pi), spin_rad / (2 * np.pi)
    return (
        upright * (angle_turns + np.round(spin_turns - angle_turns)),
        upright * spin_turns,
        upright * np.degrees(heading_rad),
    )
