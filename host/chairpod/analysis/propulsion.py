"""Who moved the chair: the arm's pushes, or the hand on the rim, joined with the chair's travel.

The user's own distance runs from a first push to the end of the coast after the last. A coasting
chair slows down, so the coast ends where the speed stops falling: someone else has taken over.
"""

from typing import Any, NamedTuple

import numpy as np

from chairpod.analysis import chair
from chairpod.analysis.amounts import Amounts, Span
from chairpod.analysis.arm import arm
from chairpod.analysis.intervals import Intervals, accrued
from chairpod.analysis.timeline import Timeline, derived
from podref.trace import Array
from podwire.roles import frame, wheel
from podwire.roles.arm import LONGEST_PAUSE_S

GLOSSARY = {
    "self_propelled_m": "Distance under the user's own power, with the coasting after pushes.",
    "pushed_m": "The rest of the distance, for as long as the arm or the hand was watched.",
    "push_count": "Strokes of the arm while the chair rolled.",
    "cadence_per_min": "Pushes a minute, while they follow each other within 3 s.",
    "distance_per_push_m": "Self-propelled distance over the push count.",
}

_BRIEF_STOP_S = 1.0
_BEFORE_ROLLING_S = 1.0  # a chair is seen to roll a little after the stroke that starts it
_HALF_STROKE_S = 0.5
_RUN_UP_S = 3.0
_SUSTAINED_S = 2.0
_UNSEEN_S = 8.0
_LEAST_SEEN = 2
_BLUR_S = 2.0  # of a label's ends, by the spectrum's window
_CADENCE_PAUSE_S = 3.0
_SHORTEST_WALK_S = 5.0
_HAND_WINDOW_S = 3.0

_LONGEST_COAST_S = 90
_LEAST_DRAG_M_S2 = 0.02
_TAKEN_OVER_M_S = 0.15
_SAME_SPEED_M_S = 0.05
_STEADY_S = 10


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
def rolling(timeline: Timeline) -> Intervals:
    """When the chair travelled, or turned on the spot."""
    travel = chair.travel(timeline) or Amounts.joined([])
    moved = (travel.amount > 0) & (travel.end_s > travel.start_s)
    starts_s, ends_s = [travel.start_s[moved]], [travel.end_s[moved]]
    for run in timeline.of("wheel"):
        rows = run.table(wheel.MOTION)
        turned = np.abs(np.diff(rows["angle_turns"])) > 0.02 * np.diff(rows["t_s"])
        starts_s.append(rows["t_s"][:-1][turned])
        ends_s.append(rows["t_s"][1:][turned])
    return Intervals.of(np.concatenate(starts_s), np.concatenate(ends_s), _BRIEF_STOP_S)


@derived
def wheel_watched(timeline: Timeline) -> Intervals:
    """When rolling would have been noticed. A frame pod that never saw its magnet may have none."""
    parts = [Intervals.watched(run, "imu", "flash") for run in timeline.of("wheel")]
    for run in timeline.of("frame"):
        if len(run.table(frame.REVOLUTION)["t_s"]):
            parts.append(Intervals.watched(run, "magnetometer", "flash"))
    return Intervals.joined(parts)


@derived
def pushes_s(timeline: Timeline) -> Array:
    """The strokes that moved the chair; where no wheel tells, all but those made on foot."""
    found = arm(timeline)
    at_s = found.strokes_s
    rolled = rolling(timeline).widened(_BEFORE_ROLLING_S, 0).holds(at_s)
    # The start or end of a run of pushes can pass for a moment's walking.
    walks = Intervals.of(found.on_foot.start_s, found.on_foot.end_s, _CADENCE_PAUSE_S)
    lasting = walks.end_s - walks.start_s >= _SHORTEST_WALK_S
    seated = ~Intervals(walks.start_s[lasting], walks.end_s[lasting]).widened(1, 1).holds(at_s)
    return np.asarray(at_s[np.where(wheel_watched(timeline).holds(at_s), rolled, seated)])


@derived
def stroking(timeline: Timeline) -> Intervals:
    """When pushes that a wheel confirms followed each other without a coast."""
    at_s = _confirmed_s(timeline)
    runs = Intervals.of(at_s, at_s, _CADENCE_PAUSE_S) | _rhythmic(timeline)
    return runs.widened(_HALF_STROKE_S, _HALF_STROKE_S)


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
        efforts |= Intervals(at_s, at_s) | _rhythmic(timeline)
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
        quick_s = pauses_s[rows][pauses_s[rows] <= _CADENCE_PAUSE_S]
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
    at_s = _confirmed_s(timeline)
    reach_m = arm(timeline).watched.part_of(found.self_propelled_m)
    return at_s, np.diff(at_s, prepend=-np.inf), reach_m


def _confirmed_s(timeline: Timeline) -> Array:
    at_s = pushes_s(timeline)
    return np.asarray(at_s[wheel_watched(timeline).holds(at_s)])


@derived
def _rhythmic(timeline: Timeline) -> Intervals:
    """Strokes that vibration hides one by one still show in the spectrum, beside those it did not.

    In a rolling chair, what looks like steps is an arm whose swing cancels most of its tilt.
    """
    found = arm(timeline)
    labelled = found.propulsion | found.on_foot
    runs = Intervals.of(labelled.start_s, labelled.end_s, _BRIEF_STOP_S) & rolling(timeline)
    firsts, stops = np.searchsorted(pushes_s(timeline), [runs.start_s, runs.end_s])
    kept = (stops - firsts >= _LEAST_SEEN) & (runs.end_s - runs.start_s > 2 * _BLUR_S)
    return Intervals(runs.start_s[kept] + _BLUR_S, runs.end_s[kept] - _BLUR_S)


def _own(efforts: Intervals, rolls: Intervals, travel: Amounts) -> Intervals:
    """Join the efforts within each roll, and add the start from rest and the final coast."""
    rolls = rolls.widened(_BEFORE_ROLLING_S, 0)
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
    from_rest = start_s - rest_s <= _BEFORE_ROLLING_S + np.maximum(unseen_s, _RUN_UP_S)
    start_s = np.where(from_rest, rest_s, start_s - _HALF_STROKE_S)
    end_s = _coast_end_s(last_s + _HALF_STROKE_S, travel)
    next_s = np.minimum(np.r_[start_s[1:], np.inf], stop_s)
    return Intervals.of(start_s, np.where(next_s - end_s <= unseen_s, next_s, end_s))


def _coast_end_s(from_s: Array, travel: Amounts) -> Array:
    """When the chair had finished slowing, before it sped up or held its speed."""
    seconds = np.arange(_LONGEST_COAST_S)
    covered_m = accrued(travel, from_s[:, None] + np.arange(-1, _LONGEST_COAST_S + 1))
    speed_m_s = (covered_m[:, 2:] - covered_m[:, :-2]) / 2
    dragged_m_s = speed_m_s + _LEAST_DRAG_M_S2 * seconds
    slowing = dragged_m_s <= np.minimum.accumulate(dragged_m_s, axis=1)
    slowing_s = np.maximum.accumulate(seconds * slowing, axis=1)
    over = speed_m_s > np.minimum.accumulate(speed_m_s, axis=1) + _TAKEN_OVER_M_S
    over |= seconds - slowing_s >= _STEADY_S
    over[:, -1] = True
    rows = np.arange(len(from_s))
    slowest_m_s = speed_m_s[rows, slowing_s[rows, over.argmax(axis=1)]]
    return np.asarray(from_s + (speed_m_s <= slowest_m_s[:, None] + _SAME_SPEED_M_S).argmax(axis=1))
