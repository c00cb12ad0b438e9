"""Who moved the chair: the arm's pushes, or the hand on the rim, joined with the chair's travel.

The user's own distance runs from a first push to the end of the coast after the last.
"""

from typing import Any, NamedTuple

import numpy as np

from chairpod.analysis import chair
from chairpod.analysis.amounts import Amounts, Span
from chairpod.analysis.arm import arm
from chairpod.analysis.coasting import coast_end_s
from chairpod.analysis.intervals import Intervals
from chairpod.analysis.pushing import (
    CADENCE_PAUSE_S,
    HALF_STROKE_S,
    confirmed_s,
    pushes_s,
    rhythmic,
)
from chairpod.analysis.rolling import BEFORE_ROLLING_S, rolling
from chairpod.analysis.timeline import Timeline, derived
from podref.trace import Array
from podwire.roles import frame
from podwire.roles.arm import LONGEST_PAUSE_S

GLOSSARY = {
    "self_propelled_m": "Distance under the user's own power, with the coasting after pushes.",
    "pushed_m": "The rest of the distance, for as long as the arm or the hand was watched.",
    "push_count": "Strokes of the arm while the chair rolled.",
    "cadence_per_min": "Pushes a minute, while they follow each other within 3 s.",
    "distance_per_push_m": "Self-propelled distance over the push count.",
}

_RUN_UP_S = 3.0
_SUSTAINED_S = 2.0
_UNSEEN_S = 8.0
_HAND_WINDOW_S = 3.0


class Split(NamedTuple):
    own: Intervals
    """When the chair moved under the user's own power."""
    attended: Intervals
    """The rest of the time for which the arm or the hand was watched."""
    self_propelled_m: Amounts
    pushed_m: Amounts
    unknown_m: Amounts
    """Travel while neither the arm nor the hand was watched."""


@derived
def split(timeline: Timeline) -> Split | None:
    """None without the chair's travel, or with neither an arm nor a hand to go by."""
    travel, found = chair.travel(timeline), arm(timeline)
    hands = [run for run in timeline.of("frame") if run.settings["proximity"]]
    if travel is None or not (timeline.of("arm") or hands):
        return None

    # The hand signal stays on for a while after the hand's last move, and serves without an arm.
    held = Intervals.joined(Intervals.logged(run.table(frame.HAND)) for run in hands)
    last_s = np.maximum(held.start_s, held.end_s - _HAND_WINDOW_S)
    efforts = Intervals(held.start_s, last_s) - found.watched
    if is_published(timeline):
        own = _own(efforts, rolling(timeline), travel)
        own |= Intervals.of(found.strokes_s, found.strokes_s, LONGEST_PAUSE_S)
    else:
        at_s = pushes_s(timeline)
        efforts |= Intervals(at_s, at_s) | rhythmic(timeline)
        own = _own(efforts, rolling(timeline), travel)

    watched = Intervals.joined([found.watched, *(Intervals.watched(run, "flash") for run in hands)])
    own &= watched
    own_m, watched_m = own.part_of(travel), watched.part_of(travel).amount
    return Split(
        own,
        watched - own,
        own_m,
        Amounts(travel.start_s, travel.end_s, np.maximum(watched_m - own_m.amount, 0)),
        Amounts(travel.start_s, travel.end_s, travel.amount - watched_m),
    )


def is_published(timeline: Timeline) -> bool:
    return any(run.settings["propulsion_method"] == "published" for run in timeline.of("arm"))


def figures(timeline: Timeline, span: Span) -> dict[str, Any]:
    """Part of the `chair` section."""
    made: dict[str, Any] = dict.fromkeys(GLOSSARY)
    found = split(timeline)
    if found is None or not _watched_both(timeline).within(span):
        return made
    made["self_propelled_m"] = found.self_propelled_m.within(span)
    made["pushed_m"] = found.pushed_m.within(span)
    at_s, pauses_s, reach_m = _strokes(timeline)
    if arm(timeline).watched.seconds().within(span):
        rows = slice(*np.searchsorted(at_s, span))
        made["push_count"] = count = len(at_s[rows])
        quick_s = pauses_s[rows][pauses_s[rows] <= CADENCE_PAUSE_S]
        made["cadence_per_min"] = 60 / quick_s.mean() if len(quick_s) else None
        made["distance_per_push_m"] = reach_m.within(span) / count if count else None
    return made


@derived
def _watched_both(timeline: Timeline) -> Amounts:
    hands = [run for run in timeline.of("frame") if run.settings["proximity"]]
    effort = Intervals.joined([arm(timeline).watched, *map(Intervals.watched, hands)])
    travel = Intervals.joined(map(Intervals.watched, timeline.of("wheel") + timeline.of("frame")))
    return (effort & travel).seconds()


@derived
def _strokes(timeline: Timeline) -> tuple[Array, Array, Amounts]:
    """The pushes that a wheel confirms, the pause before each, and the distance that they gave."""
    found = split(timeline)
    assert found
    at_s = confirmed_s(timeline)
    reach_m = arm(timeline).watched.part_of(found.self_propelled_m)
    return at_s, np.diff(at_s, prepend=-np.inf), reach_m


def _own(efforts: Intervals, rolls: Intervals, travel: Amounts) -> Intervals:
    """Join the efforts within each roll, and add the start from rest and the final coast."""
    rolls = rolls.widened(BEFORE_ROLLING_S, 0)
    efforts &= rolls
    if not len(efforts):
        return efforts
    roll = np.searchsorted(rolls.start_s, efforts.start_s, side="right") - 1
    apart = (efforts.start_s[1:] - efforts.end_s[:-1] > LONGEST_PAUSE_S) | (np.diff(roll) > 0)
    firsts, lasts = np.r_[True, apart], np.r_[apart, True]
    start_s, last_s, roll = efforts.start_s[firsts], efforts.end_s[lasts], roll[firsts]
    rest_s, stop_s = rolls.start_s[roll], rolls.end_s[roll]

    # Nobody takes over for a few seconds: beside sustained effort, those were strokes too weak to
    # see. A stroke or two may be the end of some arm work, as an attendant sets off.
    unseen_s = np.where(last_s - start_s >= _SUSTAINED_S, _UNSEEN_S, 0)
    from_rest = start_s - rest_s <= BEFORE_ROLLING_S + np.maximum(unseen_s, _RUN_UP_S)
    start_s = np.where(from_rest, rest_s, start_s - HALF_STROKE_S)
    end_s = coast_end_s(last_s + HALF_STROKE_S, travel)
    next_s = np.minimum(np.r_[start_s[1:], np.inf], stop_s)
    unseen_s[:-1] = np.maximum(unseen_s[:-1], unseen_s[1:] * (np.diff(roll) == 0))
    return Intervals.of(start_s, np.where(next_s - end_s <= unseen_s, next_s, end_s))
