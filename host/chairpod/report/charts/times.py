"""Charts along the clock: what happened when."""

from collections.abc import Sequence
from datetime import timedelta
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from chairpod.analysis.intervals import Intervals
from chairpod.analysis.timeline import Day, Timeline
from chairpod.report.charts import canvas as look
from podref.trace import Array

_HOUR_S = 3600
_THINNEST = 1 / 500  # of the axis, so that the briefest event can be seen
_TICKS_S = (1, 2, 5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600)
_MOST_TICKS = 9


class Lane(NamedTuple):
    name: str
    when: Intervals
    colour: str
    band: tuple[float, float]
    """Its top and bottom in a day's row, from 0 to 1."""


class Series(NamedTuple):
    name: str
    values: Array
    colour: str


def clock_days(timeline: Timeline, days: Sequence[Day], names: list[str], lanes: list[Lane]) -> str:
    """A row for each day. An hour that a change of the clocks repeats is drawn over itself."""
    row_in = 0.24 if len(days) > 7 else 0.45
    figure, axes = look.canvas(look.WIDE_IN, 0.65 + row_in * len(days))
    for lane in lanes:
        when = Intervals.of(lane.when.start_s, lane.when.end_s, 12 * _HOUR_S * _THINNEST)
        boxes = [
            _boxes(on_clock(timeline, day, when), row + np.array(lane.band), 24)
            for row, day in enumerate(days)
        ]
        _fill(axes, np.concatenate(boxes), lane.colour, lane.name)
    hours = range(0, 25, 3)
    axes.set_xticks(hours, [f"{hour:02}:00" if timeline.dated else f"{hour} h" for hour in hours])
    _rows(axes, names)
    axes.set_xlim(0, 24)
    look.add_legend(figure)
    return look.data_url(figure)


def close_up(timeline: Timeline, lanes: list[Lane]) -> str:
    """A row for each lane, over the whole of a brief recording."""
    figure, axes = look.canvas(look.WIDE_IN, 0.4 + 0.34 * len(lanes))
    start_s, end_s = timeline.span
    for row, (_, when, colour, _) in enumerate(lanes):
        since_s = np.column_stack([when.start_s, when.end_s]) - start_s
        _fill(axes, _boxes(since_s, row + np.array([0.16, 0.84]), end_s - start_s), colour)
    _rows(axes, [lane.name for lane in lanes])
    _time_axis(axes, timeline)
    return look.data_url(figure)


def series(timeline: Timeline, t_s: Array, panels: Sequence[Series]) -> str:
    figure = Figure(figsize=(look.WIDE_IN, 0.4 + 1.3 * len(panels)), layout="constrained")
    column = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for axes, (name, values, colour) in zip(column, panels, strict=True):
        axes.plot(t_s - timeline.span.start_s, values, color=colour)
        axes.set_ylabel(name)
    figure.align_ylabels()
    _time_axis(column[-1], timeline)
    return look.data_url(figure)


def on_clock(timeline: Timeline, day: Day, when: Intervals) -> Array:
    """The day's intervals in hours on its clock, before and after any change of that clock."""

    def lead_s(t_s: float) -> float:
        return (timeline.local(t_s).utcoffset() or timedelta()).total_seconds()

    start_s, end_s = day.span
    if timeline.dated:
        quarters_s = np.arange(start_s // 900 * 900 + 900, end_s, 900).tolist()
        changed = quarters_s and lead_s(quarters_s[-1]) != lead_s(start_s)
        change_s = [t_s for t_s in quarters_s if changed and lead_s(t_s) != lead_s(start_s)][:1]
        edges_s = [start_s, *change_s, end_s]
    else:
        edges_s = [start_s, end_s]
    parts = []
    for first_s, last_s in pairwise(edges_s):
        part = Intervals(np.array([first_s]), np.array([last_s])) & when
        clock_s = (first_s + lead_s(first_s)) % (24 * _HOUR_S) if timeline.dated else 0
        parts.append((np.column_stack([part.start_s, part.end_s]) - first_s + clock_s) / _HOUR_S)
    return np.concatenate(parts)


def _boxes(spans: Array, band: Array, axis_length: float) -> Array:
    """The four corners of a box for each row of start and end, between the band's two levels."""
    left, right = spans.T
    right = np.maximum(right, left + _THINNEST * axis_length)
    across = np.column_stack([left, right, right, left])
    return np.stack([across, np.broadcast_to(band.repeat(2), across.shape)], axis=-1)


def _fill(axes: Axes, boxes: Array, colour: str, name: str = "") -> None:
    """As one path, which takes a tenth of the room of as many rectangles."""
    path = Path.make_compound_path_from_polys(boxes)
    axes.add_artist(PathPatch(path, facecolor=colour, linewidth=0, label=name, in_layout=False))


def _rows(axes: Axes, names: list[str]) -> None:
    axes.set_yticks(np.arange(len(names)) + 0.5, names)
    axes.set_ylim(len(names), 0)
    axes.grid(visible=False)
    axes.grid(axis="x")


def _time_axis(axes: Axes, timeline: Timeline) -> None:
    start_s, end_s = timeline.span
    step_s = next(step_s for step_s in _TICKS_S if end_s - start_s <= _MOST_TICKS * step_s)
    if timeline.dated:
        ticks_s = np.arange((0.05 - start_s) % step_s - 0.05, end_s - start_s, step_s)
        pattern = "%H:%M" if step_s >= 60 else "%H:%M:%S"
        names = [timeline.local(round(start_s + t_s)).strftime(pattern) for t_s in ticks_s]
    else:
        ticks_s = np.arange(0, end_s - start_s, step_s)
        names = [f"{t_s / 60:.0f} min" if step_s >= 60 else f"{t_s:.0f} s" for t_s in ticks_s]
    axes.set_xticks(ticks_s, names)
    axes.set_xlim(-0.05, end_s - start_s)
