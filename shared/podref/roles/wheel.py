"""The wheel pod's events, in floating point."""

import numpy as np

from podref import attitude, bouts, madgwick, spin, travel, wheel
from podref.axle import Axle
from podref.events import Events, Table, table
from podref.trace import Array, Trace
from podwire.roles.wheel import AXLE, BOUT, MOTION, ROLLED_TURNS, TOTALS
from podwire.setting import Settings

_TOTALS_EVERY_S = 60.0
_NEW_AXLE_COSINE = 0.999


def events(trace: Trace, settings: Settings) -> Events:
    diameter_m = settings["wheel_diameter_m"]
    if settings["gyroscope"] and "gyro_dps" in trace:
        gain = madgwick.WHEEL_GAIN if settings["wheel_filter"] == "madgwick" else 0.0
        steps_in_chunks = attitude.follow(trace, gain=gain, wheel_radius_m=diameter_m / 2)
        rules = travel.WITH_GYROSCOPE
    else:
        steps_in_chunks, rules = spin.follow(trace), travel.WITHOUT_GYROSCOPE

    axle, odometer = Axle(), travel.Travel(rules, settings["sport"])
    rows, axles = [], [np.zeros((0, 5))]
    for steps in steps_in_chunks:
        fitted, rises = axle.fit(steps.up)
        by_gravity, by_gyroscope, heading_deg = wheel.resolve(steps, fitted, rises)
        measured = by_gyroscope if rules is travel.WITH_GYROSCOPE else by_gravity
        rows.append(odometer.follow(steps.time_s, by_gravity, measured, heading_deg))
        axles.append(_axle_rows(steps, fitted, np.abs(by_gravity)))
    motion = np.vstack([*rows, odometer.stop()])

    found, totals = _bouts_and_totals(motion, np.pi * diameter_m)
    return {
        MOTION.name: table(MOTION, motion[:, :3]),
        TOTALS.name: totals,
        BOUT.name: found,
        AXLE.name: table(AXLE, np.vstack(axles)),
    }


def _axle_rows(steps: attitude.Steps, axles: Array, turns: Array) -> Array:
    """One for each new fit, with its mean rise over the distance rolled."""
    axles, weight = axles[1:], turns**2
    if not turns.sum():
        return np.zeros((0, 5))
    firsts = np.flatnonzero(np.r_[True, np.vecdot(axles[1:], axles[:-1]) < _NEW_AXLE_COSINE])
    rises = np.add.reduceat(weight * np.vecdot(steps.up[1:], axles), firsts)
    rises /= np.maximum(np.add.reduceat(weight, firsts), 1e-12)
    return np.column_stack([steps.time_s[firsts], axles[firsts], rises])


def _bouts_and_totals(motion: Array, circumference_m: float) -> tuple[Table, Table]:
    time_s, angle_turns, heading_deg, peak_turns_s = motion.T
    turns = np.abs(np.diff(angle_turns, prepend=0))
    rolled = turns >= ROLLED_TURNS
    before_s = np.r_[time_s[:1], time_s[:-1]]
    start_s, end_s, peaks = before_s[rolled], time_s[rolled], peak_turns_s[rolled]
    pieces = turns[rolled]
    found = [
        (start_s[b][0], end_s[b][-1] - start_s[b][0], pieces[b].sum(), peaks[b].max())
        for b in bouts.find(start_s, end_s, pieces * circumference_m)
    ]
    if not len(motion):
        return table(BOUT, found), table(TOTALS, [])

    firsts = np.flatnonzero(np.diff(time_s // _TOTALS_EVERY_S, prepend=np.nan))
    lasts = np.r_[firsts[1:], len(motion)] - 1
    totals = [
        *(time_s[lasts], angle_turns[lasts], heading_deg[lasts], np.cumsum(turns)[lasts]),
        np.cumsum(rolled * (time_s - before_s))[lasts],
        np.searchsorted([bout[0] for bout in found], time_s[lasts]),
        np.maximum.reduceat(rolled * peak_turns_s, firsts),
    ]
    return table(BOUT, found), table(TOTALS, np.column_stack(totals))
