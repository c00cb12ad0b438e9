"""The axle: the normal of the circle on which "up" moves as the wheel turns.

A pod must learn it as it goes. This reference may look ahead, so it fits each few turns afresh.
"""

import numpy as np
from numba import njit

from podref.quaternion import add, length, row
from podref.trace import Array
from podref.wheel import MAX_RISE

CHORD = 0.45
TURN_CHORDS = 12
WINDOW_CHORDS = 16 * TURN_CHORDS
# Scatter across the plane, over scatter along its thinner direction, beyond which no wheel turns.
MAX_MISFIT = 0.05
LEVEL_PRIOR = 1 / 64
CONDITIONED = 2.0


@njit(cache=True)
def _corners(up: Array) -> Array:
    """The rows at which `up` has moved another chord: too far to be noise."""
    corners = [0]
    for i in range(len(up)):
        if length(add(row(up, i), row(up, corners[-1]), -1.0)) >= CHORD:
            corners.append(i)
    return np.array(corners)


class Axle:
    """Fits one chunk of steps after another, and keeps the axle's sign throughout."""

    def __init__(self) -> None:
        self._known = np.zeros(3)
        self._spread = -1.0

    def fit(self, up: Array) -> tuple[Array, Array]:
        """For each row of `up`, an axle and its usual rise: the sine of the camber."""
        corners = _corners(up)
        axles, rises = np.empty_like(up), np.empty(len(up))
        pending = [(0, len(corners) - 1)]
        while pending:
            first, last = pending.pop()
            rows = slice(corners[first], len(up) if last == len(corners) - 1 else corners[last])
            chords = np.diff(up[[*corners[first : last + 1], rows.stop - 1]], axis=0)
            chords /= np.maximum(np.linalg.norm(chords, axis=1, keepdims=True), CHORD)
            level = LEVEL_PRIOR * np.outer(up[rows.start], up[rows.start])
            spread, directions = np.linalg.eigh(chords.T @ chords + level)
            count, misfit = last - first, spread[0] > MAX_MISFIT * spread[1]
            if count > WINDOW_CHORDS or (misfit and count > TURN_CHORDS):
                pending += [((first + last) // 2, last), (first, (first + last) // 2)]
                continue
            # Until some window holds half a turn, the longest arc so far has to do.
            normal, centre = directions[:, 0], up[corners[first : last + 1]].mean(axis=0)
            jolts = abs(normal @ centre) > MAX_RISE or (misfit and self._spread == CONDITIONED)
            if spread[1] > self._spread and not jolts:
                self._known = -normal if normal @ self._known < 0 else normal
                # Vibration before the first turn makes a poor fit, which must not shut out others.
                self._spread = min(spread[1], CONDITIONED / 2 if misfit else CONDITIONED)
            axles[rows] = self._known
            rises[rows] = centre @ self._known
        return axles, rises
