"""The middle of the axle, from the best sources present."""

from typing import Any, NamedTuple

import numpy as np

from chairpod.analysis import propulsion
from chairpod.analysis.activity import activity
from chairpod.analysis.amounts import Amounts, Span
from chairpod.analysis.chair import motion
from chairpod.analysis.chair.curves import Sight, amounts, knots, middles
from chairpod.analysis.chair.lineup import lineup
from chairpod.analysis.chair.motion import Estimate
from chairpod.analysis.chair.pods import FramePod, WheelPod
from chairpod.analysis.timeline import Timeline, derived
from podref.trace import Array

GLOSSARY = {
    "distance_m": "How far the middle of the axle travelled, in both directions.",
    "moving_s": "Time for which the chair rolled or turned.",
    "active_s": "That time, less any for which someone else is known to have pushed.",
    "net_distance_m": "Forward less backward. A magnet alone takes all travel for forward.",
    "heading_change_deg": "Net turning, unwrapped, left positive.",
    "rotation_deg": "Turning in both directions.",
    "end_x_m": "Displacement along the heading that the first recording starts with.",
    "end_y_m": "Displacement to the left of that. The path drifts: trust it for minutes, not days.",
    "skid_m": "Slip that was left out of the distance. It takes two wheel pods to see.",
    "distance_source": "The pods that distance and speed came from.",
    "heading_source": "The pods that the heading came from.",
    "forward_source": "What told forward from backward: calibration, camber, rolling or pivoting.",
    **propulsion.GLOSSARY,
}

_PATH_KNOWN = 0.98
_MAGNET_TURNS = 2.0
_MAGNET_SHARE = 0.05


class _Sums(NamedTuple):
    travel_m: Amounts
    unsteered_m: Amounts
    """Travel while no pod followed the heading."""
    net_m: Amounts
    turn_deg: Amounts
    rotation_deg: Amounts
    x_m: Amounts
    y_m: Amounts
    slip_m: Amounts


@derived
def _sums(timeline: Timeline) -> _Sums:
    found = motion(timeline)
    assert found
    turn = found.turn_deg
    steps = (
        *(found.travel_m, found.travel_m * ~turn.known, found.forward_m.steps),
        *(turn.steps, np.abs(turn.steps), *np.diff(found.position_m, axis=0).T, found.slip_m),
    )
    return _Sums(*(amounts(found.t_s, part) for part in steps))


def figures(timeline: Timeline, span: Span) -> dict[str, Any] | None:
    if not (found := motion(timeline)):
        return None
    first, stop = (
        np.searchsorted(found.t_s, span.start_s, "right"),
        np.searchsorted(found.t_s, span.end_s),
    )
    rows = slice(max(0, first - 1), stop)
    distance, heading = _sources(found.forward_m, rows), _sources(found.turn_deg, rows)
    if not distance and not heading:
        return None
    sums = _sums(timeline)
    travel_m = sums.travel_m.within(span)
    path = distance and heading and sums.unsteered_m.within(span) <= (1 - _PATH_KNOWN) * travel_m
    wheels = [wheel for wheel in lineup(timeline).wheels if f"{wheel.side} wheel" in distance]
    two_wheels = len({wheel.side for wheel in wheels}) == 2 and heading != ["wheel difference"]
    return {
        "distance_m": travel_m if distance else None,
        "moving_s": activity(timeline).moving_s.within(span) if distance else None,
        "active_s": activity(timeline).active_s.within(span) if distance else None,
        "net_distance_m": sums.net_m.within(span) if distance else None,
        "heading_change_deg": sums.turn_deg.within(span) if heading else None,
        "rotation_deg": sums.rotation_deg.within(span) if heading else None,
        "end_x_m": sums.x_m.within(span) if path else None,
        "end_y_m": sums.y_m.within(span) if path else None,
        "skid_m": sums.slip_m.within(span) if two_wheels else None,
        **propulsion.figures(timeline, span),
        "distance_source": ", ".join(distance) or None,
        "heading_source": ", ".join(heading) or None,
        "forward_source": ", ".join(sorted({wheel.forward.basis for wheel in wheels})) or None,
    }


def warnings(timeline: Timeline) -> list[str]:
    pods = lineup(timeline)
    return pods.warnings + [text for pod in pods.frames for text in _magnet(pod, pods.wheels)]


def _sources(estimate: Estimate, rows: slice) -> list[str]:
    """Those that gave a hundredth or more of it."""
    weight = np.abs(estimate.steps[rows]) + 1e-12
    given = {source: (share[rows] * weight).sum() for source, share in estimate.shares.items()}
    return sorted(source for source in given if given[source] > 0.01 * sum(given.values()))


def _magnet(pod: FramePod, wheels: list[WheelPod]) -> list[str]:
    """A sentence if the magnet's count fits no wheel that rolled at the same time."""
    if not pod.magnet_m:
        return []
    misfits = []
    for wheel in wheels:
        t_s = knots([wheel.t_s, wheel.watch.edges_s, pod.magnet_watch.edges_s])
        at_s = middles(t_s)
        both: Array = np.minimum(wheel.watch.at(at_s), pod.magnet_watch.at(at_s)) >= Sight.TOTALS
        if not both.any():
            continue
        magnet_m, wheel_m = (
            curve.steps(t_s)[both].sum() for curve in (pod.magnet_m, wheel.travel_m)
        )
        turn_m = pod.runs[0].circumference_m
        if abs(magnet_m - wheel_m) <= _MAGNET_TURNS * turn_m + _MAGNET_SHARE * wheel_m:
            return []
        misfits.append(
            f"The magnet gives {magnet_m:,.1f} m in {pod.name}, but the wheel pod {wheel_m:,.1f} m "
            f"in {wheel.name}. The wheel pod's is used. If a magnet is fitted, check its gap, "
            "magnet_threshold_ut and both pods' wheel_diameter_m."
        )
    return misfits[:1]
