"""Making time strictly increase: repeated rows, late rows, stray and coarse stamps."""

from datetime import UTC, datetime

import numpy as np

from chairpod.readers.common.refusal import Refusal
from chairpod.readers.common.samples import keep_rows, warned
from chairpod.words import counted
from podref.trace import Array, Trace

MAX_STEP_BACK_S = 2.0
MAX_STAMP_STEP_S = 1.5
_SHARED_STAMPS = 0.02  # a larger share of different rows under one stamp is no accident
_SURVEY_ROWS = 200_000


def in_order(trace: Trace) -> Trace:
    """The trace on a strictly increasing time axis, rearranged in place."""
    time_s = trace.time_s
    if (time_s[1:] > time_s[:-1]).all():
        return trace
    if time_s[-1] < time_s[0] and (time_s[1:] <= time_s[:-1]).all():  # newest first
        for values in (time_s, *trace.groups.values()):
            values[:] = values[::-1]
    if _stamps_are_coarse(trace):
        trace = _spread(trace)
    return _settle(_without_strays(trace))


def usual_step(times: Array) -> float:
    steps = np.diff(times[:_SURVEY_ROWS])
    steps = steps[steps > 0]
    return float(np.median(steps)) if len(steps) else np.inf


def unwrap(times: Array, period: float) -> None:
    """Carry a counter on past its return to zero, in place."""
    steps = np.diff(times)
    # Only a step between the ends of the range counts: anything else is a gap or a reset.
    turns = (steps < -0.9 * period).astype(np.int8) - (steps > 0.999 * period)
    if turns.any():
        times[1:] += np.cumsum(turns, dtype=np.float64, out=steps) * period


def _same_values(trace: Trace, rows: Array, others: Array) -> Array:
    same = np.ones(len(rows), dtype=bool)
    for values in trace.groups.values():
        first, second = values[rows], values[others]
        same &= ((first == second) | (np.isnan(first) & np.isnan(second))).all(axis=1)
    return same


def _stamps_are_coarse(trace: Trace) -> bool:
    shared = np.flatnonzero(trace.time_s[1:] == trace.time_s[:-1])
    if len(shared) < max(3, _SHARED_STAMPS * len(trace)):
        return False
    survey = shared[:: 1 + len(shared) // _SURVEY_ROWS]
    return bool((~_same_values(trace, survey, survey + 1)).mean() > _SHARED_STAMPS)


def _spread(trace: Trace) -> Trace:
    """Space the rows that share a stamp evenly up to the next stamp."""
    time_s = trace.time_s
    starts = np.flatnonzero(np.concatenate([[True], time_s[1:] != time_s[:-1]]))
    counts = np.diff(starts, append=len(trace))
    stamps_s = time_s[starts]
    step_s = usual_step(stamps_s)
    if step_s > MAX_STAMP_STEP_S:
        raise Refusal(
            f"up to {counts.max():,} rows share one time, as when a spreadsheet has rounded the "
            "times. Use the original export, or give the rate, as in --column time=30Hz."
        )
    # At the ends and beside a gap, a stamp may cover only part of its rows.
    spans_s = np.diff(stamps_s, append=np.inf)
    whole = (spans_s > 0) & (spans_s < 1.5 * step_s)
    usual_count = float(np.median(counts[1:-1])) if len(counts) > 2 else counts.max()
    periods_s = np.where(whole, spans_s / counts, step_s / np.maximum(counts, usual_count))
    if whole[0] and counts[0] < usual_count:
        periods_s[0] = spans_s[0] / usual_count
        stamps_s[0] += spans_s[0] - counts[0] * periods_s[0]
    time_s[:] = np.arange(len(trace), dtype=np.int32) - np.repeat(starts.astype(np.int32), counts)
    time_s *= np.repeat(periods_s, counts)
    time_s += np.repeat(stamps_s, counts)
    return warned(trace, "rows that share a time were spaced evenly up to the next time.")


def _without_strays(trace: Trace) -> Trace:
    """Drop a row whose time is far from those of two neighbours that agree with each other."""
    time_s = trace.time_s
    drops = np.flatnonzero(time_s[1:] < time_s[:-1])
    rows = np.union1d(drops, drops + 1)
    rows = rows[(rows > 0) & (rows < len(trace) - 1)]
    before_s, after_s = time_s[rows - 1], time_s[rows + 1]
    agree = (after_s >= before_s) & (after_s - before_s <= MAX_STEP_BACK_S)
    strays = rows[agree & (np.abs(time_s[rows] - before_s) > MAX_STEP_BACK_S)]
    if not len(strays):
        return trace
    keep = np.ones(len(trace), dtype=bool)
    keep[strays] = False
    sentence = f"left out {counted(len(strays), 'row')} with a stray time."
    return warned(keep_rows(trace, keep), sentence)


def _settle(trace: Trace) -> Trace:
    """Put each late row into the hole that it left, or drop it if its moment is taken."""
    time_s = trace.time_s
    latest_s = np.maximum.accumulate(time_s)
    late = np.flatnonzero(time_s[1:] <= latest_s[:-1]) + 1
    if not len(late):
        return trace
    late_s = time_s[late]
    after = np.searchsorted(latest_s, late_s)
    before_s, after_s = latest_s[np.maximum(after - 1, 0)], latest_s[after]
    repeated = (after_s == late_s) & _same_values(trace, late, after)
    period_s = usual_step(np.sort(time_s[:_SURVEY_ROWS]))

    back_s = np.where(repeated, 0.0, latest_s[late] - late_s)
    if back_s.max() > max(MAX_STEP_BACK_S, 2.5 * period_s):
        moment = _moment(trace, latest_s[late[back_s.argmax()]])
        raise Refusal(
            f"time goes back by {back_s.max():,.6g} s after {moment}, as when a clock is reset or "
            "recordings are joined. Split the file there."
        )
    del latest_s

    room = (after_s - before_s > 1.5 * period_s) & (late_s - before_s > period_s / 4)
    fits = (room | (after == 0)) & (after_s - late_s > period_s / 4)
    _, firsts = np.unique(late_s[fits], return_index=True)
    keep = np.ones(len(trace), dtype=bool)
    keep[late] = False
    keep[late[fits][firsts]] = True
    trace = keep_rows(trace, keep)
    if len(firsts):
        _sort_in_place(trace)
    if dropped := len(late) - len(firsts):
        trace = warned(trace, f"left out {counted(dropped, 'row')} whose time repeats or overlaps.")
    return trace


def _sort_in_place(trace: Trace) -> None:
    time_s = trace.time_s
    astray = time_s < np.maximum.accumulate(time_s)
    astray |= time_s > np.minimum.accumulate(time_s[::-1])[::-1]
    rows = np.flatnonzero(astray)
    order = rows[np.argsort(time_s[rows])]
    for values in (time_s, *trace.groups.values()):
        values[rows] = values[order]


def _moment(trace: Trace, time_s: float) -> str:
    if trace.clock == "own" or not 0 <= time_s < 2**33:
        return f"{time_s:.3f} s"
    return f"{datetime.fromtimestamp(time_s, UTC):%Y-%m-%d %H:%M:%S}"
