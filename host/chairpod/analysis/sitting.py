"""What the seat pods of a timeline saw, for the summary and for charts."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from chairpod.analysis.amounts import Amounts
from chairpod.analysis.intervals import Intervals
from chairpod.analysis.timeline import Timeline, derived
from chairpod.run import Run
from podref.events import Table, joined
from podref.trace import Array
from podwire.common import GAP
from podwire.roles import seat
from podwire.schema import Record

BRIDGED_S = 60.0
"""A pod that was blind for less than this between two sightings does not end a stretch."""
_SAMPLE_S = 1 / seat.RATE_HZ


class Sitting(NamedTuple):
    watched: Intervals
    occupied: Intervals
    unrelieved: Intervals
    """The stretches of sitting without a weight shift."""
    faulty: Intervals
    """When some sensor was dead, stuck or saturated."""
    shifts: Table
    movements: Table
    transfers: Table
    reminders: Table
    postures: Table
    totals: dict[str, Amounts]
    """By the fields of `seat_totals`. These include what lost blocks held."""


@derived
def sitting(timeline: Timeline) -> Sitting | None:
    runs = timeline.of("seat")
    if not runs:
        return None

    def rows(record: Record) -> Table:
        return joined(run.table(record) for run in runs)

    sittings = [sittings_of(run) for run in runs]
    occupied = Intervals.joined(sittings)
    shifts, transfers = rows(seat.WEIGHT_SHIFT), rows(seat.TRANSFER)
    unknown = Intervals.joined(map(_holes, runs))
    totals = [_totals(*pair) for pair in zip(runs, sittings, strict=True)]
    return Sitting(
        Intervals.joined(Intervals.watched(run, "seat") for run in runs),
        occupied,
        _bridged(occupied, transfers) - unknown - Intervals.logged(shifts),
        Intervals.joined(faults for run in runs for faults in sensor_faults(run).values()),
        shifts,
        rows(seat.MOVEMENT),
        transfers,
        rows(seat.REMINDER),
        rows(seat.POSTURE),
        {name: Amounts.joined(each[name] for each in totals) for name in totals[0]},
    )


def sensor_faults(run: Run) -> dict[tuple[int, str], Intervals]:
    """When each sensor, numbered from 1, was in each state but `sound`."""
    rows = run.table(seat.SENSOR)
    found = {}
    for sensor in np.unique(rows["sensor"]):
        start_s, states = (rows[name][rows["sensor"] == sensor] for name in ("t_s", "state"))
        end_s = np.r_[start_s[1:], max(run.end_s, start_s[-1])]
        for state in np.unique(states[states != "sound"]):
            chosen = states == state
            found[int(sensor), str(state)] = Intervals.of(start_s[chosen], end_s[chosen])
    return found


def _holes(run: Run) -> Intervals:
    gaps = run.table(GAP)
    return Intervals.logged(gaps, gaps["part"] == "flash")


def sittings_of(run: Run) -> Intervals:
    """Those that were logged, and one still open at a download or a power cut."""
    since_start = Intervals(np.array([run.start_s]), np.array([np.inf]))
    closed = Intervals.logged(run.table(seat.OCCUPANCY)) & since_start
    totals, transfers = run.table(seat.TOTALS), run.table(seat.TRANSFER)
    if not len(totals["t_s"]) or "out" in transfers["direction"][-1:]:
        return closed
    unlogged_s = totals["occupied_s"][-1] - (closed.end_s - closed.start_s).sum()
    end_s = totals["t_s"][-1:]
    earliest_s = np.r_[run.start_s, closed.end_s, transfers["t_s"], _holes(run).end_s].max()
    start_s = np.maximum(end_s - unlogged_s, earliest_s)
    return closed | Intervals(start_s, end_s) if end_s - start_s > 2 * _SAMPLE_S else closed


def _bridged(occupied: Intervals, transfers: Table) -> Intervals:
    """A short gap or a restart is no relief, unless the sitter was seen to come back after it."""
    left_s, back_s = occupied.end_s[:-1], occupied.start_s[1:]
    found_s = transfers["t_s"][transfers["direction"] == "found"]
    found = Intervals.of(found_s - _SAMPLE_S, found_s + _SAMPLE_S).holds(back_s)
    blind = found & (back_s - left_s < BRIDGED_S)
    return occupied | Intervals(left_s[blind], back_s[blind])


def _totals(run: Run, sittings: Intervals) -> dict[str, Amounts]:
    """The logged events, and in each hole of the log what the running totals say was there."""
    seen = {
        "occupied_s": sittings.seconds(),
        "weight_shifts": _ones(run.table(seat.WEIGHT_SHIFT)["t_s"]),
        "in_seat_movements": _ones(run.table(seat.MOVEMENT)["t_s"]),
    }
    holes, totals = _holes(run), run.table(seat.TOTALS)
    if not len(holes) or not len(totals["t_s"]):
        return seen
    after = np.minimum(np.searchsorted(totals["t_s"], holes.end_s), len(totals["t_s"]) - 1)
    made = {}
    for name, amounts in seen.items():
        known = [amounts.amount[amounts.start_s <= t_s].sum() for t_s in totals["t_s"][after[:-1]]]
        in_all = max(totals[name][-1] - amounts.amount.sum(), 0)
        so_far = np.r_[np.clip(totals[name][after[:-1]] - known, 0, in_all), in_all]
        lost = np.diff(np.maximum.accumulate(so_far), prepend=0)
        if name == "occupied_s":
            made[name] = Amounts.joined([amounts, Amounts(holes.start_s, holes.end_s, lost)])
        else:  # counts stay whole on every day
            spread_s = [
                np.linspace(start_s, end_s, round(count), endpoint=False)
                for start_s, end_s, count in zip(holes.start_s, holes.end_s, lost, strict=True)
            ]
            made[name] = _ones(np.concatenate([amounts.start_s, *spread_s]))
    return made


def _ones(t_s: Array) -> Amounts:
    return Amounts(t_s, t_s, np.ones(len(t_s)))
