"""Time in motion, and the part of it that counts as the user's own exercise."""

from typing import NamedTuple

from chairpod.analysis import propulsion
from chairpod.analysis.amounts import Amounts
from chairpod.analysis.intervals import Intervals
from chairpod.analysis.rolling import rolling
from chairpod.analysis.sections import wheel
from chairpod.analysis.timeline import Timeline, derived


class Activity(NamedTuple):
    moving_s: Amounts
    active_s: Amounts


@derived
def activity(timeline: Timeline) -> Activity:
    """A wheel pod's own count outlives lost blocks. A magnet serves while there is none."""
    wheels = timeline.of("wheel")
    by_magnet = rolling(timeline) - Intervals.joined(map(Intervals.watched, wheels))
    by_wheel = [wheel.rolling(timeline).moving_s] if wheels else []
    moving = Amounts.joined([*by_wheel, by_magnet.seconds()])
    if not (split := propulsion.split(timeline)):
        return Activity(moving, moving)
    own_s = moving.amount - split.attended.part_of(moving).amount
    return Activity(moving, Amounts(moving.start_s, moving.end_s, own_s))
