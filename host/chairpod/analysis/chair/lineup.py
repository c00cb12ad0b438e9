"""The pods of a chair: on one clock, and each wheel on its side."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple, TypeVar

import numpy as np

from chairpod.analysis.chair.clocks import offsets
from chairpod.analysis.chair.curves import Sight, knots, middles
from chairpod.analysis.chair.pods import FramePod, Pod, WheelPod, by_pod
from chairpod.analysis.timeline import Timeline, derived
from podref.trace import Array

AnyPod = TypeVar("AnyPod", bound=Pod)

_OTHER = {"left": "right", "right": "left"}
_NOTABLE_SHIFT_S = 1.0
_CLEAR_TURN_DEG = 45.0


class Lineup(NamedTuple):
    wheels: list[WheelPod]
    frames: list[FramePod]
    warnings: list[str]


@derived
def lineup(timeline: Timeline) -> Lineup:
    warnings: list[str] = []
    groups = by_pod(timeline.of("wheel"), "gyroscope", "wheel_side", "track_width_m")
    wheels = [WheelPod.of(runs) for runs in groups]
    groups = by_pod(timeline.of("frame"), "gyroscope", "accelerometer", "magnetometer")
    frames = [FramePod.of(runs) for runs in groups]

    placed: set[int] = set()
    for first, second in combinations(range(len(wheels)), 2):
        if second not in placed and _overlap(wheels[first], wheels[second]):
            pair = _paired(wheels[first], wheels[second], first in placed, timeline, warnings)
            wheels[first], wheels[second] = pair
            placed |= {first, second}
    for index, pod in enumerate(frames):
        leads = [wheel for wheel in wheels if wheel.heading_deg]
        if lead := next((wheel for wheel in leads if _overlap(wheel, pod)), None):
            frames[index] = _in_step(pod, lead, timeline, warnings)
        elif leads and not timeline.dated:
            guess_s = leads[0].runs[0].start_s - pod.runs[0].start_s
            frames[index] = _in_step(pod, leads[0], timeline, warnings, guess_s)
    return Lineup(wheels, frames, warnings)


def shared(a: Pod, b: Pod, t_s: Array) -> Array:
    """Which pieces between these times both pods saw."""
    return np.asarray(np.minimum(a.watch.at(middles(t_s)), b.watch.at(middles(t_s))) == Sight.FULL)


def _overlap(a: Pod, b: Pod) -> bool:
    t_s = knots([a.watch.edges_s, b.watch.edges_s])
    return bool(np.diff(t_s)[shared(a, b, t_s)].sum() > 1.0)


def _in_step(
    pod: AnyPod, lead: Pod, timeline: Timeline, warnings: list[str], guess_s: float = 0.0
) -> AnyPod:
    if not (pod.heading_deg and lead.heading_deg):
        return pod
    found = offsets(pod, lead, guess_s)
    if found.unmatched > len(found.at_s):
        warnings.append(
            f"{pod.name} and {lead.name} do not show the same turns. Check that they were on one "
            "chair at one time."
        )
        return pod
    if not found.by_s.any():
        return pod
    if abs(most_s := found.by_s[np.abs(found.by_s).argmax()]) >= _NOTABLE_SHIFT_S:
        warnings.append(
            f"By their shared turns, the clock of {pod.name} was up to {abs(most_s):,.1f} s "
            f"{'behind' if most_s > 0 else 'ahead of'} that of {lead.name}. The chair's figures "
            "allow for that."
        )
    start_s, end_s = timeline.span
    return pod.retimed(lambda t_s: np.clip(found(t_s), start_s, end_s - 1e-3))


def _paired(
    lead: WheelPod, other: WheelPod, settled: bool, timeline: Timeline, warnings: list[str]
) -> tuple[WheelPod, WheelPod]:
    """Two wheels that roll at once are a left and a right one, whatever their settings say."""
    told = lead.side != other.side
    timed = _in_step(other, lead, timeline, warnings)
    side = lead.side if settled else _side(lead, timed, told, timeline)
    if told and side != lead.side:
        warnings.append(
            f"{lead.name} turns like a {side} wheel and {other.name} like a {_OTHER[side]} one, so "
            "they are taken for that. Correct their wheel_side."
        )
    if side != lead.side:
        lead = WheelPod.of(lead.runs, side)
    if side == other.side:
        timed = _in_step(WheelPod.of(other.runs, _OTHER[side]), lead, timeline, [])
    return lead, timed


def _side(lead: WheelPod, other: WheelPod, told: bool, timeline: Timeline) -> str:
    """The side of `lead`."""
    if cambered := [wheel for wheel in (lead, other) if wheel.forward.basis == "camber"]:
        # With camber, the wrong side only makes the chair seem to go backward.
        net_m, travel_m = cambered[0].rolled_m.value[-1], cambered[0].travel_m.value[-1]
        if not told and abs(net_m) > 0.3 * travel_m:
            side = cambered[0].side if net_m > 0 else _OTHER[cambered[0].side]
            return side if cambered[0] is lead else _OTHER[side]
    elif lead.forward.basis != "pivoting" and (side := _by_turning(lead, other, timeline)):
        return side
    return lead.side if told else _by_name([lead.name, other.name]) or lead.side


def _by_turning(lead: WheelPod, other: WheelPod, timeline: Timeline) -> str | None:
    """The outer wheel of a turn rolls further."""
    frames = (FramePod.of([run]) for run in timeline.of("frame")[:1])
    heading_deg = next((pod.heading_deg for pod in (lead, other, *frames) if pod.heading_deg), None)
    if not heading_deg:
        return None
    both = shared(lead, other, lead.t_s)
    turned_deg = heading_deg.steps(lead.t_s) * both
    further_m = np.diff(lead.rolled_m.value) - other.rolled_m.steps(lead.t_s)
    if np.abs(turned_deg).sum() < _CLEAR_TURN_DEG:
        return None
    expected_m = 2 * lead.swing_m("right", turned_deg)
    slope = further_m @ expected_m / (expected_m @ expected_m)
    return None if abs(slope) < 0.3 else "right" if slope > 0 else "left"


def _by_name(names: Sequence[str]) -> str | None:
    for side, opposite in _OTHER.items():
        if side in names[0].lower() and opposite in names[1].lower():
            return side
    return None
