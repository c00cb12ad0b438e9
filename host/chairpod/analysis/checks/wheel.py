"""A wheel pod against the references.

Rows fall at other times in the two, and either may count turns about the opposite axle, so they
are compared as curves. The gyroscope's two figures, heading and peak speed, check the scales that
the wheel's angle does not depend on.
"""

import numpy as np

from chairpod.analysis.chair.curves import Curve
from chairpod.analysis.chair.pods import WheelPod
from chairpod.analysis.comparison import Comparison
from chairpod.run import Run
from podref.trace import Array
from podwire.roles.wheel import BOUT, TOTALS


def compare(pod: Run, reference: Run) -> list[Comparison]:
    ours, theirs = WheelPod.of([pod]), WheelPod.of([reference])
    turn_m = np.pi * pod.settings["wheel_diameter_m"]
    # Without a gyroscope, each start and stop is uncertain by the play that jolts are allowed.
    loose = 1 if theirs.heading_deg else 6
    steps = np.diff(theirs.turns.value)
    starts = 1 + np.count_nonzero(np.diff(np.sign(steps)))
    # Where its capture stopped, a pod's last row is up to a second old.
    end_s = ours.t_s[-1:] if pod.end_s - ours.t_s[-1] < 1.5 else np.array([pod.end_s])

    def at_end(
        quantity: str, curves: tuple[Curve, Curve], least: float, share: float
    ) -> Comparison:
        found, expected = (float(curve.at(end_s)[0]) for curve in curves)
        return Comparison(
            quantity, found, expected, least + share * np.abs(np.diff(curves[1].value)).sum()
        )

    play_turns = loose * (0.01 + 0.002 * starts)
    made = [
        at_end("revolutions", (ours.turns, theirs.turns), play_turns, 0.0005 * loose),
        at_end(
            "distance_m", (ours.travel_m, theirs.travel_m), 2 * play_turns * turn_m, 0.001 * loose
        ),
        at_end("moving_s", (ours.moving_s, theirs.moving_s), 1.5 + 0.2 * starts, 0.02 * loose),
    ]
    ours_m_s, theirs_m_s = (_peak_turns_s(run) * turn_m for run in (pod, reference))
    if reference.table(TOTALS)["t_s"].max(initial=0) - pod.table(TOTALS)["t_s"].max(initial=0) < 2:
        made.append(
            Comparison("peak_speed_m_s", ours_m_s, theirs_m_s, loose * (0.01 + 0.01 * theirs_m_s))
        )
        found, expected = (len(run.table(BOUT)["t_s"]) for run in (pod, reference))
        made.append(Comparison("bouts", found, expected, np.floor(0.9 + 0.05 * expected)))
    if ours.heading_deg and theirs.heading_deg:
        headings = ours.heading_deg, theirs.heading_deg
        made.append(at_end("heading_change_deg", headings, 0.6 + 0.15 * starts, 0.002))
    if np.abs(steps).sum() >= 2:
        cambers = ours.forward.camber_deg, theirs.forward.camber_deg
        made.append(Comparison("camber_deg", *cambers, loose * 0.7))
        made.append(
            Comparison(
                "axle_apart_deg", _apart_deg(ours.forward.axle, theirs.forward.axle), 0, loose * 1.5
            )
        )
    return made


def _peak_turns_s(run: Run) -> float:
    return float(run.table(TOTALS)["peak_turns_s"].max(initial=0))


def _apart_deg(a: Array, b: Array) -> float:
    return float(np.degrees(np.arctan2(np.linalg.norm(np.cross(a, b)), abs(a @ b))))
