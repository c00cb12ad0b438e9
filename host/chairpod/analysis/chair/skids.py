"""Skids. Each wheel tells how the axle's middle moved; where the two differ, one has slipped.

The wheel to trust is the one whose acceleration agrees with the frame's. Without a frame's, it is
the one that keeps clearly closer to an even change of speed.
"""

from typing import NamedTuple

import numpy as np

from chairpod.analysis.amounts import union
from chairpod.analysis.chair.curves import Curve, middles
from chairpod.analysis.chair.pods import FramePod
from podref.trace import Array

SLIP_M_S = 0.15
SLIP_SHARE = 0.05
"""Of the speed, on top: tyres and their pressures differ."""
LEAST_SLIP_M = 0.1

_WINDOW_S = 0.4
_LONGEST_S = 6.0
_CLEARLY = 0.7
_POINTS = 16
_FIT_POINTS = 20_000


class Skid(NamedTuple):
    start_s: float
    end_s: float
    trusted: int
    """Which of the two wheels."""


def skids(
    t_s: Array, shared: Array, wheels_m: tuple[Curve, Curve], frame: FramePod | None
) -> list[Skid]:
    """`shared` marks the pieces between `t_s` that both wheels saw."""
    speeds_m_s = np.array([wheel_m.rate(middles(t_s), _WINDOW_S) for wheel_m in wheels_m])
    allowed_m_s = SLIP_M_S + SLIP_SHARE * np.abs(speeds_m_s).max(axis=0)
    apart = shared & (np.abs(speeds_m_s[0] - speeds_m_s[1]) > allowed_m_s)
    start_s, end_s = union(
        t_s[:-1][apart] - _WINDOW_S / 2, t_s[1:][apart] + _WINDOW_S / 2, _WINDOW_S
    )

    # Rows that fall at different times make the wheels differ too, but only for a moment.
    around_s = np.array([start_s - _WINDOW_S, end_s + _WINDOW_S])
    slip_m = np.diff(wheels_m[0].at(around_s) - wheels_m[1].at(around_s), axis=0)[0]
    real = (np.abs(slip_m) >= LEAST_SLIP_M) & (end_s - start_s <= _LONGEST_S)
    if not real.any():
        return []
    start_s, end_s = start_s[real], end_s[real]

    at_s = np.linspace(start_s - _WINDOW_S / 2, end_s + _WINDOW_S / 2, _POINTS, axis=1)
    seen_m_s = np.array([wheel_m.rate(at_s, _WINDOW_S) for wheel_m in wheels_m])
    gripping = shared & ~apart & (np.abs(speeds_m_s).min(axis=0) > 0.1)
    felt_m_s = _felt_m_s(frame, wheels_m, middles(t_s)[gripping], at_s)
    unexplained_m_s = seen_m_s - (0 if felt_m_s is None else felt_m_s)
    first, last = unexplained_m_s[..., [0, -1]].mean(axis=0).T
    errors = np.abs(unexplained_m_s - np.linspace(first, last, _POINTS, axis=1)).mean(axis=2)
    clear = errors.min(axis=0) < (_CLEARLY if felt_m_s is None else 1) * errors.max(axis=0)
    found = zip(start_s[clear], end_s[clear], errors.argmin(axis=0)[clear], strict=True)
    return [Skid(*skid) for skid in found]


def _felt_m_s(
    frame: FramePod | None, wheels_m: tuple[Curve, Curve], gripping_s: Array, at_s: Array
) -> Array | None:
    """The change of speed that the frame felt along each row of `at_s`.

    How its sensor is turned, and how far from the axle it sits, is fitted while both wheels grip.
    """
    if not (frame and frame.velocity_g_s and frame.heading_deg) or len(gripping_s) < 20:
        return None
    heading_deg, velocity = frame.heading_deg, frame.velocity_g_s
    turn_rad_s = np.radians(np.diff(heading_deg.value) / np.diff(heading_deg.t_s))
    sums = [Curve(velocity.t_s, column) for column in velocity.value.T]
    sums.append(Curve.summing(heading_deg.t_s, turn_rad_s**2 * np.diff(heading_deg.t_s)))

    def causes(t_s: Array) -> Array:
        near = [
            np.mean([part.at(t_s + by * _WINDOW_S / 3) for by in (-1, 0, 1)], 0) for part in sums
        ]
        return np.stack([*near, np.radians(heading_deg.rate(t_s, _WINDOW_S)), t_s], axis=-1)

    def speed_m_s(t_s: Array) -> Array:
        return np.asarray(np.mean([wheel_m.rate(t_s, _WINDOW_S) for wheel_m in wheels_m], axis=0))

    gripping_s = gripping_s[:: 1 + len(gripping_s) // _FIT_POINTS]
    before_s, after_s = gripping_s - _WINDOW_S, gripping_s + _WINDOW_S
    changes, gained_m_s = (
        causes(after_s) - causes(before_s),
        speed_m_s(after_s) - speed_m_s(before_s),
    )
    weights = np.linalg.lstsq(changes, gained_m_s, rcond=1e-4)[0]
    if np.std(changes @ weights - gained_m_s) > _CLEARLY * np.std(gained_m_s):
        return None
    felt = causes(at_s)
    return np.asarray((felt - felt[:, :1]) @ weights)
