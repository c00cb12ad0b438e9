"""Strokes of the arm, found as they happen, for any mounting.

Acceleration is filtered into something like the arm's velocity, which has one crest a stroke
however jerky the stroke is. A crest along the main direction of motion is a stroke if the swing in
acceleration that came with it stands clear of a fixed floor and of the ground's vibration.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numba import njit
from scipy.signal import butter

from podref.cells import RATE_HZ, Filter
from podref.trace import Array

MURKY, FAINT, CLEAR, BOLD = 1, 2, 3, 4

_SMOOTH = butter(2, 3.5, fs=RATE_HZ)
_ROUGH = butter(2, 5.0, "highpass", fs=RATE_HZ)

# In cells.
_MEMORY = 64
_STEER_EVERY = 4
_SHORTEST = 12

_CREST_SHARE = 3 / 8
_LEAST_CREST_G = 0.03
_LOPSIDED = 3
_RESTING_G = 0.02
_RESTING_AXIS = (0.36, 0.48, 0.8)  # square to no likely direction of motion

_STATE = np.dtype(
    [
        ("spread", float, (3, 3)),
        ("axis", float, 3),
        ("up", float, 3),
        *[(name, float) for name in ("envelope", "rough", "jolt", "high", "low", "level")],
        *[(name, float) for name in ("ahead", "crest", "straight")],
        *[(name, np.int64) for name in ("cell", "crest_cell", "last_cell", "armed")],
    ]
)


def strokes(cells: Iterable[Array], floor_g: float) -> Array:
    """A row for each stroke: seconds since the first cell, trough-to-peak swing and grade."""
    state = np.zeros(1, _STATE)
    state["armed"], state["last_cell"] = 1, -_SHORTEST
    smoothed, roughened = Filter(*_SMOOTH), Filter(*_ROUGH)
    settled, summed = Filter([1 / 16], [1, -15 / 16]), Filter([1 / 4], [1, -7 / 8])
    found = [np.zeros((0, 3))]
    for chunk in cells:
        smooth, rough = smoothed(chunk), roughened(chunk)
        gravity = settled(smooth)
        motion = smooth - gravity
        velocity = summed(motion)
        found.append(_crests(state, gravity, motion, velocity, rough, float(floor_g)))
    return np.vstack(found)


@njit(cache=True)
def _crests(
    states: Array, gravity: Array, motion: Array, velocity: Array, rough: Array, floor_g: float
) -> Array:
    state, keep = states[0], 1 - 1 / _MEMORY
    found, count = np.zeros((len(motion) // _SHORTEST + 2, 3)), 0
    for row in range(len(motion)):
        if state.cell % _STEER_EVERY == 0:
            state.straight = _steer(state.spread, state.axis, velocity[row])
            _point(state.up, gravity[row, 0], gravity[row, 1], gravity[row, 2])
        accel_g, speed = _dot(state.axis, motion[row]), _dot(state.axis, velocity[row])
        level_g2 = _dot(motion[row], motion[row]) - _dot(state.up, motion[row]) ** 2
        state.envelope = max(abs(speed), keep * state.envelope)
        shake_g = abs(_dot(state.axis, rough[row]))
        state.rough += (shake_g**2 - state.rough) / _MEMORY
        state.jolt = max(shake_g, keep * state.jolt)
        state.high = max(accel_g, keep * state.high)
        state.low = min(accel_g, keep * state.low)
        state.level = max(level_g2, keep * keep * state.level)

        # A lone stroke has only a weak rebound, so the axis must point the way that it goes.
        state.ahead = max(speed, keep * state.ahead)
        if not state.crest and -speed > max(_LOPSIDED * state.ahead, _LEAST_CREST_G):
            _point(state.axis, -state.axis[0], -state.axis[1], -state.axis[2])
            state.high, state.low = -state.low, -state.high
            state.ahead, state.armed, speed = -speed, 1, -speed

        threshold = max(_CREST_SHARE * state.envelope, _LEAST_CREST_G)
        if state.armed and speed > max(threshold, state.crest):
            state.crest, state.crest_cell = speed, state.cell
        elif state.crest and speed < 0:
            swing_g = state.high - state.low
            grade = _grade(state, swing_g, floor_g)
            if grade and state.crest_cell - state.last_cell >= _SHORTEST:
                found[count, 0] = state.crest_cell / RATE_HZ
                found[count, 1], found[count, 2] = swing_g, grade
                count += 1
                state.last_cell = state.crest_cell
            state.high = state.low = state.level = state.jolt = state.crest = 0.0
            state.armed = 0
        if speed < -threshold / 2:
            state.armed = 1
        state.cell += 1
    return found[:count]


@njit(cache=True)
def _grade(state: Any, swing_g: float, floor_g: float) -> int:
    """How well a swing stands out from the vibration's RMS and its sharpest jolt; 0 if it does not.

    The ground shakes along gravity or every way at once, so more is asked of a swing that has
    little reach across gravity, and of a small one that keeps to no line.
    """
    level_g, rough_g, jolt_g = np.sqrt(state.level), np.sqrt(state.rough), state.jolt
    across = level_g >= swing_g * 5 / 16
    if swing_g < max(floor_g, 3 * rough_g, 0 if across else 1.5 * jolt_g):
        return 0
    armlike = state.straight >= 11 / 16 and level_g >= swing_g * 6 / 16
    if not armlike and swing_g < min(3 * floor_g, 9 * rough_g):
        return MURKY if swing_g < 6 * rough_g else FAINT
    if swing_g < max(5 * rough_g, (2.5 if across else 4) * jolt_g):
        return FAINT
    return CLEAR if swing_g < 1.5 * floor_g else BOLD


@njit(cache=True)
def _steer(spread: Array, axis: Array, velocity: Array) -> float:
    """Step toward the main eigenvector of the velocity's covariance. Returns its share of that."""
    for row in range(3):
        for column in range(3):
            change = velocity[row] * velocity[column] - spread[row, column]
            spread[row, column] += change * _STEER_EVERY / _MEMORY
    whole = spread[0, 0] + spread[1, 1] + spread[2, 2]
    # Noise would leave the axis pointing either way, and a stroke's time depends on which.
    if whole < _RESTING_G**2:
        axis[0], axis[1], axis[2] = _RESTING_AXIS
        return 0.0
    x, y, z = _dot(spread[0], axis), _dot(spread[1], axis), _dot(spread[2], axis)
    _point(axis, x, y, z)
    return float(np.sqrt(x * x + y * y + z * z) / whole)


@njit(cache=True)
def _point(unit: Array, x: float, y: float, z: float) -> None:
    length = np.sqrt(x * x + y * y + z * z)
    if length > 0:
        unit[0], unit[1], unit[2] = x / length, y / length, z / length


@njit(cache=True)
def _dot(a: Array, b: Array) -> float:
    return float(a[0] * b[0] + a[1] * b[1] + a[2] * b[2])
