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
_DOUBT_S = 1.0  # so that a moment's rolling corrects little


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
    drift_dps = gained_deg / (np.bincount(spell, straight * step_s) + _DOUBT_S)
    drift_deg = Curve.summing(t_s, drift_dps[spell] * step_s * moving)
    at_s = knots([frame.heading_deg.t_s, t_s[np.diff(np.r_[0, moving, 0]) != 0]])
    return replace(frame, heading_deg=Curve(at_s, frame.heading_deg.at(at_s) - drift_deg.at(at_s)))
