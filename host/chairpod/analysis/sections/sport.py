"""Mobility in court sports: six outcomes after van der Slikke and others (2020), and speed zones.

The exact definitions are ours. They take a wheel pod with `sport` set, for its closer rows.
"""

from typing import Any, NamedTuple

import numpy as np

from chairpod.analysis.amounts import Span
from chairpod.analysis.chair import motion
from chairpod.analysis.chair.curves import middles
from chairpod.analysis.intervals import Intervals
from chairpod.analysis.timeline import Timeline, derived
from podref.trace import Array

GLOSSARY = {
    "mean_speed_m_s": "Mean speed of the axle's middle, while it is 0.1 m/s or more either way.",
    "best_speed_m_s": "Mean top speed of the best five runs. A run stays above 0.5 m/s.",
    "peak_speed_m_s": "Top speed of the axle's middle, over 0.15 s.",
    "start_acceleration_m_s2": "Mean over starts from rest: speed after 2 m, over the time taken.",
    "curve_turn_dps": "Mean turn rate, while over 10 degrees a second on a radius over 0.5 m.",
    "best_spot_turn_dps": "Mean top rate of the best five turns on a radius under 0.5 m.",
    "turn_acceleration_dps2": "Mean size of the rotational acceleration, while moving or turning.",
    "reverse_s": "Time going backward.",
    "zone_1_s": "Time going forward at 0.1 to 0.5 m/s.",
    "zone_2_s": "Time at 0.5 to 1.5 m/s.",
    "zone_3_s": "Time at 1.5 to 2.5 m/s.",
    "zone_4_s": "Time above 2.5 m/s.",
}

MOVING_M_S = 0.1
ZONES_M_S = (MOVING_M_S, 0.5, 1.5, 2.5)
RUN_M_S = 0.5
START_M = 2.0
TURNING_DPS = 10.0
SPOT_RADIUS_M = 0.5
BEST = 5

STEP_S = 0.05
_WINDOW_S = 0.15
_CHANGE_WINDOW_S = 0.3
_MARGIN_S = 0.5


class Samples(NamedTuple):
    """One every `STEP_S` while the chair moves, and for a moment around. Turns may be NaN."""

    t_s: Array
    net_m: Array
    speed_m_s: Array
    turn_dps: Array
    turn_dps2: Array


@derived
def samples(timeline: Timeline) -> Samples:
    found = motion(timeline)
    assert found
    moved = (found.forward_m.steps != 0) | (found.turn_deg.steps != 0)
    spells = Intervals.of(found.t_s[:-1][moved], found.t_s[1:][moved])
    spells = spells.widened(_MARGIN_S, _MARGIN_S) & _watched(timeline)
    counts = ((spells.end_s - spells.start_s) // STEP_S).astype(int)
    since = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    t_s = np.repeat(spells.start_s, counts) + STEP_S * (since + 0.5)

    steered = np.interp(t_s, middles(found.t_s), found.turn_deg.known) > 0.5
    before, now, after = (
        np.where(
            steered, found.heading_deg.rate(t_s + way * _CHANGE_WINDOW_S / 2, _WINDOW_S), np.nan
        )
        for way in (-1, 0, 1)
    )
    speed_m_s = found.net_m.rate(t_s, _WINDOW_S)
    return Samples(t_s, found.net_m.at(t_s), speed_m_s, now, (after - before) / _CHANGE_WINDOW_S)


def figures(timeline: Timeline, span: Span) -> dict[str, Any] | None:
    if not _watched(timeline).seconds().within(span):
        return None
    whole = samples(timeline)
    found = Samples(*(column[slice(*np.searchsorted(whole.t_s, span))] for column in whole))
    speed_m_s, turn_dps = np.abs(found.speed_m_s), np.abs(found.turn_dps)
    moving, turning = speed_m_s >= MOVING_M_S, turn_dps >= TURNING_DPS
    on_spot = speed_m_s < SPOT_RADIUS_M * np.radians(turn_dps)
    zones_s = STEP_S * np.histogram(found.speed_m_s, (*ZONES_M_S, np.inf))[0]
    return {
        "mean_speed_m_s": _mean(speed_m_s[moving]),
        "best_speed_m_s": _best(speed_m_s, speed_m_s >= RUN_M_S),
        "peak_speed_m_s": speed_m_s.max(initial=0),
        "start_acceleration_m_s2": _mean(_starts_m_s2(found)),
        "curve_turn_dps": _mean(turn_dps[turning & ~on_spot]),
        "best_spot_turn_dps": _best(turn_dps * on_spot, turning),
        "turn_acceleration_dps2": _mean(
            np.abs(found.turn_dps2[(moving | turning) & (turn_dps >= 0)])
        ),
        "reverse_s": STEP_S * np.count_nonzero(found.speed_m_s <= -MOVING_M_S),
    } | {f"zone_{number}_s": zone_s for number, zone_s in enumerate(zones_s, 1)}


def warnings(timeline: Timeline) -> list[str]:
    return []


@derived
def _watched(timeline: Timeline) -> Intervals:
    runs = [run for run in timeline.of("wheel") if run.settings["sport"]]
    return Intervals.joined(Intervals.watched(run, "imu", "flash") for run in runs)


def _mean(values: Array) -> float | None:
    return float(values.mean()) if len(values) else None


def _spells(within: Array) -> tuple[Array, Array]:
    """The first sample of each, and the one after its last."""
    edges = np.flatnonzero(np.diff(within, prepend=False, append=False))
    return edges[::2], edges[1::2]


def _best(values: Array, within: Array) -> float | None:
    """Of the best spells, leaving out any that is not half as good as the very best."""
    firsts, _ = _spells(within)
    if not len(firsts):
        return None
    tops = np.sort(np.maximum.reduceat(np.where(within, values, 0), firsts))[-BEST:]
    return _mean(tops[tops > tops[-1] / 2])


def _starts_m_s2(found: Samples) -> Array:
    firsts, stops = _spells(found.speed_m_s >= MOVING_M_S)
    seen_at_rest = (firsts > 0) & (found.t_s[firsts] - found.t_s[firsts - 1] < 2 * STEP_S)
    far = seen_at_rest & (found.net_m[stops - 1] - found.net_m[firsts] >= START_M)
    rates_m_s2 = []
    for first, stop in zip(firsts[far], stops[far], strict=True):
        there = first + np.searchsorted(found.net_m[first:stop], found.net_m[first] + START_M)
        there = min(there, stop - 1)
        gained_m_s = found.speed_m_s[there] - found.speed_m_s[first]
        rates_m_s2.append(gained_m_s / (found.t_s[there] - found.t_s[first]))
    return np.array(rates_m_s2)
