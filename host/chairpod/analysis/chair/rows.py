"""One run of a wheel pod as pieces of motion, mended from its totals where rows are lost."""

from typing import NamedTuple

import numpy as np

from chairpod.analysis.chair.curves import middles, rising
from chairpod.analysis.intervals import Intervals
from chairpod.run import Run
from podref.events import Table
from podref.trace import Array
from podwire.common import GAP, START
from podwire.roles.wheel import LAG_WITHOUT_GYROSCOPE_MS, MOTION, ROLLED_TURNS, TOTALS

_SAME_TIME_S = 1e-4


class Pieces(NamedTuple):
    """What happened between each two of `t_s`. Turns are about the pod's own axle."""

    t_s: Array
    turns: Array
    heading_deg: Array
    hidden_turns: Array
    """Travel to and fro that only the totals tell of."""
    moving_s: Array


def pieces(run: Run) -> Pieces:
    totals, gaps = run.table(TOTALS), run.table(GAP)
    holes = Intervals.logged(gaps, gaps["part"] == "flash")
    rows = _with_edges(_positions(run), holes)
    t_s, turns = rows[:, 0], np.diff(rows[:, 1])
    rolled = np.abs(turns) >= ROLLED_TURNS
    blind_s = np.diff(t_s) * holes.holds(middles(t_s))
    moving_s = np.diff(t_s) * rolled * (blind_s == 0)
    moving_s += missing(t_s, moving_s, blind_s, totals["t_s"], totals["moving_s"])
    hidden_turns = missing(t_s, np.abs(turns), blind_s, totals["t_s"], totals["travel_turns"])
    if not run.settings["gyroscope"]:
        t_s = np.maximum(t_s - LAG_WITHOUT_GYROSCOPE_MS / 1000, t_s[0])
    return Pieces(rising(t_s), turns, np.diff(rows[:, 2]), hidden_turns, moving_s)


def missing(t_s: Array, steps: Array, blind_s: Array, totals_s: Array, totals: Array) -> Array:
    """What running totals hold beyond the steps, spread over the blind time that led up to each."""
    if not blind_s.any() or not len(totals):
        return np.zeros(len(steps))
    period = np.searchsorted(totals_s + _SAME_TIME_S, t_s[1:])
    seen, blind = (np.bincount(period, part, len(totals) + 1) for part in (steps, blind_s))
    lacking = np.maximum(np.r_[np.diff(totals, prepend=0), 0] - seen, 0)
    return np.asarray(lacking[period] * blind_s / np.maximum(blind[period], 1e-9))


def _positions(run: Run) -> Array:
    """Time, angle and heading from the run's start, out of the rows of motion and of totals."""
    motion, totals = (_columns(run.table(record)) for record in (MOTION, TOTALS))
    last = np.searchsorted(motion[:, 0], totals[:, 0] + _SAME_TIME_S) - 1
    twins = np.append(motion[:, 0], -np.inf)[last] >= totals[:, 0] - _SAME_TIME_S
    # After an erase, the totals count from the dump's start, and the rows from the run's.
    if twins.any():
        offset = np.median(motion[last[twins]] - totals[twins], axis=0)
        motion[:, 1:] -= offset[1:] * (np.abs(offset[1:]) > (ROLLED_TURNS, 0.5))
    elif len(motion) and START.name not in run.events:
        before = totals[totals[:, 0] < motion[0, 0]]
        motion[:, 1:] -= motion[0, 1:] - (before[-1, 1:] if len(before) else 0)
    rows = np.concatenate([motion, totals[~twins]])
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    return np.vstack([(rows[:1, 0].min(initial=run.start_s), 0, 0), rows])


def _columns(rows: Table) -> Array:
    return np.column_stack([rows["t_s"], rows["angle_turns"], rows["heading_deg"]])


def _with_edges(rows: Array, holes: Intervals) -> Array:
    """Whatever changed across a hole changed within it."""
    for edges_s, neighbour in ((holes.end_s, 0), (holes.start_s, -1)):
        at = np.searchsorted(rows[:, 0], edges_s).clip(1)
        added = rows[np.minimum(at + neighbour, len(rows) - 1)]
        added[:, 0] = edges_s
        rows = np.insert(rows, at, added, axis=0)
    return rows
