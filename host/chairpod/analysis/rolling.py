"""When the chair rolled, and when a sensor would have noticed."""

import numpy as np

from chairpod.analysis import chair
from chairpod.analysis.amounts import Amounts
from chairpod.analysis.intervals import Intervals
from chairpod.analysis.timeline import Timeline, derived
from podwire.roles import frame, wheel

BEFORE_ROLLING_S = 1.0  # a chair is seen to roll a little after the stroke that starts it
_BRIEF_STOP_S = 1.0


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
