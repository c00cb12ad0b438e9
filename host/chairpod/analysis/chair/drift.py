"""Taking the drift out of a frame's heading.

A gyroscope's bias turns with a rolling wheel and cancels, but on the frame it adds up. Wherever the
chair rolls straight, the wheel therefore shows how fast the frame's heading drifts.
"""

from dataclasses import replace

import numpy as np

from chairpod.analysis.chair.curves import Curve, knots
from chairpod.analysis.chair.pods import FramePod, WheelPod, shared

_STRAIGHT_DPS = 6.0
_ROLLING_TURNS_S = 0.1
_SPELL_S = 120.0
_PAUSE_S = 3.0
_DOUBT_S = 3.0  # over a shorter straight, the two differ more by timing than by drift


def steadied(frame: FramePod, wheel: WheelPod) -> FramePod:
    if not (frame.heading_deg and wheel.heading_deg) or len(wheel.t_s) < 2:
        return frame
    t_s, step_s = wheel.t_s, np.diff(wheel.t_s)
    turned_deg = np.diff(wheel.heading_deg.value)
    moving = shared(frame, wheel, t_s) & (step_s < _PAUSE_S)
    straight = moving & (np.abs(turned_deg) < _STRAIGHT_DPS * step_s)
    straight &= np.abs(np.diff(wheel.turns.value)) > _ROLLING_TURNS_S * step_s
    # Beside a turn, rows that fall at different times differ by more than any drift.
    straight &= np.r_[False, straight[:-1]] & np.r_[straight[1:], False]
    if not straight.any():
        return frame

    begun_s = np.maximum.accumulate(np.where(moving, t_s[0], t_s[1:]))
    spell = np.cumsum(~moving | (np.diff((t_s[1:] - begun_s) // _SPELL_S, prepend=0) > 0))
    gained_deg = np.bincount(spell, straight * (frame.heading_deg.steps(t_s) - turned_deg))
    straight_s = np.bincount(spell, straight * step_s)
    straights = np.bincount(spell, np.diff(straight, prepend=False) & straight).clip(1)
    drift_dps = gained_deg * straight_s / (straight_s**2 + straights * _DOUBT_S**2)
    drift_deg = Curve.summing(t_s, drift_dps[spell] * step_s * moving)
    at_s = knots([frame.heading_deg.t_s, t_s[np.diff(np.r_[0, moving, 0]) != 0]])
    return replace(frame, heading_deg=Curve(at_s, frame.heading_deg.at(at_s) - drift_deg.at(at_s)))
