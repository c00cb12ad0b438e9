"""Placing the runs of one log. They came one after the other, whatever their clocks say."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chairpod.dump.clock import MAX_CONTACT_ERROR_S, MAX_DRIFT, Dating
from podref.trace import Array

_LOOK_BACK_RUNS = 2000
_ROUNDING_S = 0.01
_REMEMBERED_VOTES = 0.01  # a board only repeats what a host once told it


class Place(NamedTuple):
    when: Dating
    dated: bool


def placed(spans_s: Array, datings: Sequence[Dating | None]) -> list[Place]:
    """`spans_s` has each run's first and last uptime. No two runs overlap afterwards.

    One without a time, or with a time that the others rule out, goes right after the one before
    it, or before the next.
    """
    believed = _believed(spans_s, datings)
    first = min(believed, default=0)
    places: list[Place] = []
    when, end_s = Dating.at("own", 0.0), 0.0
    for index, span_s in enumerate(spans_s):
        if index < first:  # on top of the first dated run for now
            when = believed[first]
            end_s = when(spans_s[first])[0]
        guess = Dating.at(when.clock, end_s - span_s[0])
        when = believed.get(index) or replace(guess, stepped=bool(datings[index]))
        places.append(Place(when, index in believed))
        end_s = when(span_s)[1]
    limit_s = np.inf
    for index in reversed(range(len(places))):
        when = _ending_by(places[index].when, spans_s[index], limit_s, may_shrink=index >= first)
        places[index] = places[index]._replace(when=when)
        limit_s = when(spans_s[index])[0]
    return places


def _believed(spans_s: Array, datings: Sequence[Dating | None]) -> dict[int, Dating]:
    """The datings that agree with each other and have the most contacts; in a tie, the later."""
    known = [(index, when) for index, when in enumerate(datings) if when]
    lengths_s = spans_s[:, 1] - spans_s[:, 0]
    before_s = (1 - MAX_DRIFT) * (np.cumsum(lengths_s) - lengths_s)
    # The time for which the pod had been off can only grow.
    off_s = np.array([when(spans_s[index])[0] - before_s[index] for index, when in known])
    votes, previous = np.zeros(len(known)), np.full(len(known), -1)
    for at, (_, when) in enumerate(known):
        near = np.arange(max(0, at - _LOOK_BACK_RUNS), at)
        agreeing = near[off_s[near] <= off_s[at] + MAX_CONTACT_ERROR_S]
        if len(agreeing):
            previous[at] = agreeing[_last_greatest(votes[agreeing])]
            votes[at] = votes[previous[at]]
        votes[at] += when.contacts or _REMEMBERED_VOTES
    chain, at = [], _last_greatest(votes) if known else -1
    while at >= 0:
        chain.append(known[at])
        at = previous[at]
    return dict(chain)


def _last_greatest(values: Array) -> int:
    return len(values) - 1 - int(values[::-1].argmax())


def _ending_by(when: Dating, span_s: Array, limit_s: float, may_shrink: bool) -> Dating:
    """As far as drift explains, the pod's clock ran fast. For the rest, the run began earlier."""
    over_s = when(span_s)[1] - limit_s
    if over_s <= _ROUNDING_S:
        return when
    drift_s = min(over_s, MAX_DRIFT * (span_s[1] - span_s[0])) if may_shrink else 0.0
    uptime_s = np.union1d(when.uptime_s, span_s) if drift_s else when.uptime_s
    back_s = np.interp(uptime_s, span_s, (over_s - drift_s, over_s))
    return replace(when, uptime_s=uptime_s, lead_s=when(uptime_s) - uptime_s - back_s)
