"""The pods of a chair: on one clock, and each wheel on its side."""

from dataclasses import replace
from itertools import combinations
from typing import NamedTuple, TypeVar

import numpy as np

from chairpod.analysis.chair.clocks import offsets
from chairpod.analysis.chair.curves import Curve, knots
from chairpod.analysis.chair.drift import steadied
from chairpod.analysis.chair.pods import FramePod, Pod, WheelPod, by_pod, shared
from chairpod.analysis.chair.sides import OTHER, side_of, track_of
from chairpod.analysis.timeline import Timeline, derived

AnyPod = TypeVar("AnyPod", bound=Pod)

_NOTABLE_SHIFT_S = 1.0
_TRACK_TOLERANCE = 0.07


class Lineup(NamedTuple):
    wheels: list[WheelPod]
    frames: list[FramePod]
    warnings: list[str]


@derived
def lineup(timeline: Timeline) -> Lineup:
    warnings: list[str] = []
    groups = by_pod(timeline.of("frame"), "gyroscope", "accelerometer", "magnetometer")
    frames = [FramePod.of(runs) for runs in groups]
    frame_deg = next((pod.heading_deg for pod in frames if pod.heading_deg), None)
    groups = by_pod(timeline.of("wheel"), "gyroscope", "wheel_side", "track_width_m")
    wheels = [WheelPod.of(runs, None, frame_deg) for runs in groups]

    placed: set[int] = set()
    for first, second in combinations(range(len(wheels)), 2):
        if second not in placed and _overlap(wheels[first], wheels[second]):
            pair = _paired(
                wheels[first], wheels[second], first in placed, frame_deg, timeline, warnings
            )
            wheels[first], wheels[second] = pair
            placed |= {first, second}
    for index, pod in enumerate(frames):
        leads = [wheel for wheel in wheels if wheel.heading_deg]
        if lead := next((wheel for wheel in leads if _overlap(wheel, pod)), None):
            frames[index] = steadied(_in_step(pod, lead, timeline, warnings), lead)
        elif leads and not timeline.dated:
            guess_s = leads[0].runs[0].start_s - pod.runs[0].start_s
            frames[index] = steadied(_in_step(pod, leads[0], timeline, warnings, guess_s), leads[0])
    return Lineup(wheels, frames, warnings)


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
    lead: WheelPod,
    other: WheelPod,
    settled: bool,
    frame_deg: Curve | None,
    timeline: Timeline,
    warnings: list[str],
) -> tuple[WheelPod, WheelPod]:
    """Two wheels that roll at once are a left and a right one, whatever their settings say."""
    heading_deg = lead.heading_deg or other.heading_deg or frame_deg
    timed = _in_step(other, lead, timeline, warnings)
    side = lead.side if settled else side_of(lead, timed, heading_deg)
    if lead.side != other.side and side != lead.side:
        warnings.append(
            f"{lead.name} turns like a {side} wheel and {other.name} like a {OTHER[side]} one, so "
            "they are taken for that. Correct their wheel_side."
        )
    if side != lead.side:
        lead = WheelPod.of(lead.runs, side, frame_deg)
    if side == other.side:
        timed = _in_step(WheelPod.of(other.runs, OTHER[side], frame_deg), lead, timeline, [])

    track_m = abs(track_of(lead, timed, heading_deg) or lead.track_m)
    if abs(track_m / lead.track_m - 1) < _TRACK_TOLERANCE:
        return lead, timed
    warnings.append(
        f"{lead.name} and {other.name} turn as if they were {track_m:.2f} m apart, so that is used "
        f"and not {lead.track_m:.2f} m. Check track_width_m and wheel_diameter_m."
    )
    return replace(lead, track_m=track_m), replace(timed, track_m=track_m)
