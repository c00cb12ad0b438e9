"""From samples to one step a batch: which way is up, and how the sensor has turned."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numba import njit

from podref import madgwick, rest, smooth
from podref.quaternion import (
    IDENTITY,
    ZERO,
    Quaternion,
    Vector,
    add,
    cross,
    dot,
    length,
    product,
    row,
    scale,
    to_world,
    turn,
    unit,
    up,
)
from podref.trace import Array, Trace

BATCH_S = 8 * 64 / 6667
ALIGN_S = 3.0
CALM_S = 0.3
CALM_DPS = 10.0
SATURATED_DPS = (2293.0, 2294.0)  # where the pod's own gyroscope ends
_CHUNK_BATCHES = 1 << 15
_COLUMNS = (0, slice(1, 4), slice(4, 7), 7, 8, slice(9, 12))


class Steps(NamedTuple):
    """Consecutive batches. The first row only says where they start from: after a gap, afresh."""

    time_s: Array
    up: Array
    rotation_rad: Array
    """The gyroscope's sum over the batch, without its bias, in the sensor's axes."""
    yaw_rad: Array
    """The part of that which is about the vertical, left positive."""
    resting: Array
    mean_up: Array
    """Over the batch's samples, and so shorter than 1 on a spinning wheel."""


def batch_size(trace: Trace) -> int:
    return max(1, round(BATCH_S / trace.period_s))


def chunks(trace: Trace, stretch: slice) -> Iterator[slice]:
    """Rows to work on in bounded memory: the last row of the chunk before, then whole batches."""
    size = batch_size(trace) * _CHUNK_BATCHES
    for start in range(stretch.start, stretch.stop - 1, size):
        yield slice(start, min(start + size + 1, stretch.stop))


def follow(trace: Trace, *, gain: float = 0.0, wheel_radius_m: float = 0.0) -> Iterator[Steps]:
    """Madgwick's filter at `gain`; at no gain, the `smooth` correction."""
    trace = trace.only("accel_g", "gyro_dps")
    batch = batch_size(trace)
    bias, smoothing = rest.NO_BIAS, smooth.START
    last = None
    for stretch in _unsaturated(trace):
        for rows in chunks(trace, stretch):
            time_s, gyro_dps, accel_g = (
                np.ascontiguousarray(values[rows], dtype=float)
                for values in (trace.time_s, trace["gyro_dps"], trace["accel_g"])
            )
            if rows.start == stretch.start:
                q = _align(time_s, gyro_dps, accel_g, bias[0], wheel_radius_m)
                resting = rest.start(bias)
                state = q, ZERO, resting, (*smooth.START[:2], *smoothing[2:])
            steps, state = _follow(time_s, gyro_dps, accel_g, batch, gain, wheel_radius_m, state)
            bias, smoothing = state[2][3], state[3]
            if last is not None and last[0] == time_s[0]:
                steps[0] = last
            last = steps[-1]
            time_s, ups, rotation_rad, yaw_rad, rested, mean_up = (steps[:, at] for at in _COLUMNS)
            yield Steps(time_s, ups, rotation_rad, yaw_rad, rested > 0, mean_up)


def _unsaturated(trace: Trace) -> Iterator[slice]:
    """The stretches between gaps, cut again wherever the gyroscope leaves the end of its range."""
    gyro_dps = trace["gyro_dps"]
    high = np.flatnonzero(np.abs(gyro_dps).ravel() > SATURATED_DPS[0])
    clipped = high[np.abs(gyro_dps[high // 3, high % 3]) < SATURATED_DPS[1]] // 3
    ends = clipped[np.diff(clipped, append=2 * len(trace)) > batch_size(trace)]
    for stretch in trace.stretches:
        cuts = ends[slice(*np.searchsorted(ends, (stretch.start, stretch.stop - 1)))].tolist()
        for start, last in pairwise([stretch.start, *cuts, stretch.stop - 1]):
            yield slice(start, last + 1)


@njit(cache=True)
def _align(
    time_s: Array, gyro_dps: Array, accel_g: Array, bias_dps: Vector, radius_m: float
) -> Quaternion:
    """The first attitude. In motion, only the mean over a few seconds points up.

    On a wheel, the hub's own share of that mean follows from how its rolling has changed.
    """
    calm = np.searchsorted(time_s, time_s[0] + CALM_S) + 1
    moving = np.abs(gyro_dps[:calm]).max() > CALM_DPS
    count = min(len(time_s), np.searchsorted(time_s, time_s[0] + ALIGN_S) if moving else calm)
    q, total, slowing_dps = IDENTITY, row(accel_g, 0), ZERO
    for i in range(1, count):
        rate_dps = add(row(gyro_dps, i), bias_dps, -1.0)
        q = product(q, turn(scale(rate_dps, math.radians(time_s[i] - time_s[i - 1]))))
        total = add(total, to_world(q, row(accel_g, i)), min(i + 1, count - i))
        slowing_dps = add(slowing_dps, to_world(q, rate_dps), np.sign(count - 2 * i))
    step_s = (time_s[count - 1] - time_s[0]) / (count - 1)
    lever = math.radians(radius_m) / smooth.GRAVITY_M_S2 / step_s
    total = add(total, cross(slowing_dps, unit(total)), lever)
    axis = cross(total, (0.0, 0.0, 1.0))
    about = unit(axis) if length(axis) > 1e-9 else (1.0, 0.0, 0.0)
    return turn(scale(about, math.atan2(length(axis), total[2])))


@njit(cache=True)
def _follow(
    time_s: Array,
    gyro_dps: Array,
    accel_g: Array,
    batch: int,
    gain: float,
    radius_m: float,
    state: Any,
) -> tuple[Array, Any]:
    q, pull, resting, smoothing = state
    steps = np.zeros(((len(time_s) + batch - 2) // batch + 1, 12))
    steps[0, 0], steps[0, 1:4] = time_s[0], up(q)
    for step in range(1, len(steps)):
        first, stop = (step - 1) * batch + 1, min(step * batch + 1, len(time_s))
        bias_dps, gyro_scale = resting[3][0], 1 + smoothing[2]
        gyro_sum = accel_sum = world_accel = rotation_rad = rolled_rad = up_sum = ZERO
        yaw_rad = 0.0
        for i in range(first, stop):
            step_s = time_s[i] - time_s[i - 1]
            gyro, accel = row(gyro_dps, i), row(accel_g, i)
            turned_rad = scale(add(gyro, bias_dps, -1.0), math.radians(step_s))
            q, pull = madgwick.update(q, pull, scale(turned_rad, gyro_scale), accel, step_s, gain)

            gyro_sum, accel_sum = add(gyro_sum, gyro), add(accel_sum, accel)
            world_accel = add(world_accel, to_world(q, accel))
            rolled_rad = add(rolled_rad, to_world(q, turned_rad))
            rotation_rad = add(rotation_rad, turned_rad)
            yaw_rad += dot(turned_rad, up(q))
            up_sum = add(up_sum, up(q))

        share, batch_s = 1 / (stop - first), time_s[stop - 1] - time_s[first - 1]
        resting = rest.update(resting, scale(gyro_sum, share), scale(accel_sum, share), batch_s)
        steps[step, 0], steps[step, 1:4], steps[step, 4:7] = time_s[stop - 1], up(q), rotation_rad
        steps[step, 7], steps[step, 8], steps[step, 9:] = yaw_rad, resting[4], scale(up_sum, share)
        if gain == 0:
            q, smoothing = smooth.correct(
                q, smoothing, scale(world_accel, share), rolled_rad, batch_s, radius_m
            )
    return steps, (q, pull, resting, smoothing)
