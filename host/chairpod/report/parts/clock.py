"""The 24-hour timeline of rolling, pushing, sitting and weight shifts."""

from chairpod.analysis import propulsion
from chairpod.analysis.intervals import Intervals
from chairpod.analysis.rolling import rolling, wheel_watched
from chairpod.analysis.sections.arm import activities
from chairpod.analysis.sitting import sitting
from chairpod.analysis.timeline import Timeline
from chairpod.report.charts import canvas as look
from chairpod.report.charts import times
from chairpod.report.charts.times import Lane
from chairpod.report.page import Chart, Part, Subject

_DAYS_A_CHART = 31
_ROW, _LOWER, _UPPER = (0.08, 0.92), (0.45, 0.92), (0.08, 0.42)
_LEAST_S = 2.0


def timeline(subject: Subject) -> Part | None:
    line = subject.timeline
    if not (lanes := [lane for lane in _lanes(line) if len(lane.when)]):
        return None
    shown = ", ".join(lane.name.lower() for lane in lanes)
    charts = []
    if subject.brief:
        source = times.close_up(line, lanes)
        charts.append(Chart("The recording", f"Bands show when there was {shown}.", source, True))
    watched = (Intervals.watched(run, "imu", "seat", "flash") for run in line.runs)
    lanes.insert(0, Lane("Recorded", Intervals.joined(watched), look.RECORDED, _ROW))
    for first in range(0, len(line.days), _DAYS_A_CHART):
        chosen = slice(first, first + _DAYS_A_CHART)
        names = subject.day_names[chosen]
        title = f"{names[0]} to {names[-1]}" if len(names) > 1 else "The whole day"
        source = times.clock_days(line, line.days[chosen], names, lanes)
        charts.append(Chart(title, f"A row of 24 hours for each day shows {shown}.", source, True))
    return Part("Timeline", "Brief events are drawn wide enough to be seen.", charts=charts)


def _lanes(line: Timeline) -> list[Lane]:
    """In the order of drawing, so the later lie on top."""
    lanes = []
    seat, split = sitting(line), propulsion.split(line)
    if seat:
        lanes.append(Lane("Sitting", seat.occupied, look.SITTING, _ROW))
    rolled = rolling(line) & wheel_watched(line)
    if split:
        lanes += [
            Lane("Rolling", _lasting(rolled - split.own - split.attended), look.ROLLING, _LOWER),
            Lane("Pushed", _lasting(rolled & split.attended), look.PUSHED, _LOWER),
            Lane("Own power", rolled & split.own, look.OWN, _LOWER),
        ]
    else:
        lanes.append(Lane("Rolling", rolled, look.ROLLING, _LOWER))
        if line.of("arm"):
            lanes.append(Lane("Pushing", activities(line)["propulsion"], look.OWN, _LOWER))
    if line.of("arm"):
        lanes.append(Lane("Jogging", activities(line)["jogging"], look.HEART, _LOWER))
    if seat:
        lanes.append(Lane("Weight shift", Intervals.logged(seat.shifts), look.SHIFT, _UPPER))
    return lanes


def _lasting(when: Intervals) -> Intervals:
    """Without the slivers that are left where two sensors' edges differ."""
    kept = when.end_s - when.start_s >= _LEAST_S
    return Intervals(when.start_s[kept], when.end_s[kept])
