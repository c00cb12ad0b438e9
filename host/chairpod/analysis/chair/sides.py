"""Which of two wheels is the left one, and how far apart they are."""

import numpy as np

from chairpod.analysis.chair.curves import Curve
from chairpod.analysis.chair.pods import WheelPod, shared

OTHER = {"left": "right", "right": "left"}

_TURNING_DPS = 10.0
_ENOUGH_DEG = 80.0
_ROWS_S = 1.0
_TRACKS_M = (0.25, 1.5)
_ONE_WAY = 0.3


def side_of(lead: WheelPod, other: WheelPod, heading_deg: Curve | None) -> str:
    """The side of `lead`. Settings that differ were chosen; those that agree are defaults."""
    told = lead.side != other.side
    if cambered := next((pod for pod in (lead, other) if pod.forward.basis == "camber"), None):
        # With camber, the wrong side only makes the chair seem to go backward.
        net_m, travel_m = cambered.rolled_m.value[-1], cambered.travel_m.value[-1]
        if not told and abs(net_m) > _ONE_WAY * travel_m:
            side = cambered.side if net_m > 0 else OTHER[cambered.side]
            return side if cambered is lead else OTHER[side]
    elif lead.forward.basis != "pivoting" and (track_m := track_of(lead, other, heading_deg)):
        return "right" if track_m > 0 else "left"
    named = (s for s in OTHER if s in lead.name.lower() and OTHER[s] in other.name.lower())
    return lead.side if told else next(named, lead.side)


def track_of(lead: WheelPod, other: WheelPod, heading_deg: Curve | None) -> float | None:
    """How much further `lead` rolls for each radian turned left: a median, since wheels skid."""
    if not heading_deg:
        return None
    t_s = lead.t_s[np.diff(lead.t_s // _ROWS_S, prepend=np.nan) != 0]
    turned_deg = heading_deg.steps(t_s)
    turning = shared(lead, other, t_s) & (np.abs(turned_deg) > _TURNING_DPS * np.diff(t_s))
    weights = np.abs(turned_deg[turning])
    if weights.sum() < _ENOUGH_DEG:
        return None
    further_m = (lead.rolled_m.steps(t_s) - other.rolled_m.steps(t_s))[turning]
    tracks_m = further_m / np.radians(turned_deg[turning])
    track_m = float(np.quantile(tracks_m, 0.5, weights=weights, method="inverted_cdf"))
    return track_m if _TRACKS_M[0] < abs(track_m) < _TRACKS_M[1] else None
