"""Whether the pod sits in its mount, and whether the chair is turning."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from podref.trace import Array, Trace

BATCH_S = 8 / 52
SMOOTHING_S = 0.4
DOUBT_S = 0.4
TILT_G = math.sin(math.radians(10))
BACK_G = math.sin(math.radians(9))
UPRIGHT_G = math.cos(math.radians(45))
TURNING_DPS = 15.0
TURN_MEMORY_S = 0.7


class Batches(NamedTuple):
    time_s: Array
    """Of each batch's last sample."""
    forward_g: Array
    mounted: Array
    turning: Array


def follow(trace: Trace, axes: Array) -> Batches:
    """`axes` has rows for forward, left and up."""
    size = max(1, round(BATCH_S / trace.period_s))
    firsts = np.concatenate([np.arange(rows.start, rows.stop, size) for rows in trace.stretches])
    counts = np.diff(firsts, append=len(trace))

    def means(group: str) -> Array:
        return np.asarray(np.add.reduceat(trace[group], firsts) / counts[:, None] @ axes.T)

    accel_g, gyroscope = means("accel_g"), "gyro_dps" in trace
    turn_dps = np.abs(means("gyro_dps")[:, 2]) if gyroscope else np.zeros(len(firsts))
    states = _follow(accel_g, turn_dps, counts * trace.period_s, gyroscope)
    return Batches(trace.time_s[firsts + counts - 1], accel_g[:, 0], *states)


@njit(cache=True)
def _follow(accel_g: Array, turn_dps: Array, step_s: Array, gyroscope: bool) -> tuple[Array, Array]:
    count = len(step_s)
    mounted, turning = np.zeros(count, np.bool_), np.zeros(count, np.bool_)
    left, up = accel_g[0, 1:]
    inside, doubt_s, recent_dps = True, math.inf, 0.0  # the first batch is believed at once
    for i in range(count):
        share = step_s[i] / (SMOOTHING_S + step_s[i])
        left += (accel_g[i, 1] - left) * share
        up += (accel_g[i, 2] - up) * share
        recent_dps = max(turn_dps[i], recent_dps * TURN_MEMORY_S / (TURN_MEMORY_S + step_s[i]))

        # A corner pulls sideways too, but takes nothing from the upward part.
        cornering = recent_dps > TURNING_DPS if gyroscope else up > 1 - left**2 / 4
        tilted = up < UPRIGHT_G or (abs(left) > TILT_G and not cornering)
        level = up > UPRIGHT_G and abs(left) < BACK_G and recent_dps <= TURNING_DPS
        doubt_s = doubt_s + step_s[i] if (tilted if inside else level) else 0.0
        if doubt_s > DOUBT_S:
            inside, doubt_s = not inside, 0.0
        mounted[i], turning[i] = inside, recent_dps > TURNING_DPS
    return mounted, turning
