"""All of a chair's tidy tables, with a glossary of every column."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from chairpod.analysis import chair
from chairpod.analysis.intervals import Intervals
from chairpod.analysis.pushing import pushes_s
from chairpod.analysis.sections import wheel
from chairpod.analysis.sections.arm import activities
from chairpod.analysis.sitting import sitting
from chairpod.analysis.summary import summary_of
from chairpod.analysis.timeline import Timeline
from chairpod.export.rows import Row, columns_of, day_rows, glossary
from chairpod.export.table import write_table
from chairpod.files import filling
from podref.events import Table, joined
from podwire.roles import frame

_MEANINGS = {
    "label": "The label of the pods.",
    "warning": "A sentence about something that limits the figures.",
    "t_s": "Seconds since the first sample of any pod. An interval has its start here.",
    "time": "The same moment in ISO 8601, with its offset. Empty if no clock was known.",
    "duration_s": "How long it lasted. Empty for a bout that only the running totals tell of.",
    "distance_m": "How far the tyre rolled, in both directions.",
    "peak_speed_m_s": "The tyre's top speed.",
    "net_distance_m": "Forward less backward travel of the axle's middle, so far.",
    "heading_deg": "Net turning so far, left positive. Empty if no pod followed it.",
    "x_m": "Position along the first heading. It drifts. Empty if no pod followed the heading.",
    "y_m": "Position to the left of that.",
    "incline_deg": "The slope from now on, uphill positive.",
    "heart_bpm": "The mean heart rate.",
    "direction": "Which way the sitter leaned, or `lift`.",
    "offload_percent": "An estimate of how much load it took off.",
    "activity": "The arm's label: jogging, propulsion or other.",
}


class Tidy(NamedTuple):
    rows: list[Row]
    meanings: dict[str, str]
    """Of its columns, in their order."""


def write_tables(timeline: Timeline, folder: Path, suffix: str = "csv") -> list[str]:
    """Returns the files' names. The glossary is always CSV."""
    found = tables(timeline)
    entries = [
        {"table": name, "column": column, "meaning": meaning}
        for name, tidy in found.items()
        for column, meaning in tidy.meanings.items()
    ]
    with filling(folder) as scratch:
        for name, (rows, meanings) in found.items():
            write_table(rows, scratch / f"{name}.{suffix}", list(meanings), meanings)
        write_table(entries, scratch / "glossary.csv")
    return [*(f"{name}.{suffix}" for name in found), "glossary.csv"]


def tables(timeline: Timeline) -> dict[str, Tidy]:
    summary = summary_of(timeline)
    days = [{"label": timeline.label} | row for row in day_rows(summary)]
    warnings = [{"warning": text} for text in summary["quality"]["warnings"]]
    found = {
        "days": Tidy(days, {"label": _MEANINGS["label"]} | glossary(columns_of(days))),
        "warnings": Tidy(warnings, {"warning": _MEANINGS["warning"]}),
    }
    return found | {name: _tidy(timeline, table) for name, table in _events(timeline)}


def _events(timeline: Timeline) -> Iterator[tuple[str, Table]]:
    if timeline.of("wheel"):
        columns = wheel.bouts(timeline)._asdict()
        yield "bouts", {"t_s": columns.pop("start_s")} | columns
    if motion := chair.motion(timeline):
        rolled, turned = (
            1 if known.any() else np.nan
            for known in (motion.forward_m.known, motion.turn_deg.known)
        )
        x_m, y_m = motion.position_m.T * rolled * turned
        sums = {
            "net_distance_m": motion.net_m.value * rolled,
            "heading_deg": motion.heading_deg.value * turned,
        }
        yield "path", {"t_s": motion.t_s, **sums, "x_m": x_m, "y_m": y_m}
    if frames := timeline.of("frame"):
        slopes = joined(run.table(frame.INCLINE) for run in frames)
        incline_deg = np.degrees(np.arcsin(slopes["sine"].clip(-1, 1)))
        yield "incline", {"t_s": slopes["t_s"], "incline_deg": incline_deg}
        yield "heart", joined(run.table(frame.HEART) for run in frames)
    if seat := sitting(timeline):
        yield "sitting", _intervals(seat.occupied)
        yield "weight_shifts", seat.shifts
        yield "in_seat_movements", seat.movements
    if timeline.of("arm"):
        yield "pushes", {"t_s": pushes_s(timeline)}
        labelled = activities(timeline).items()
        parts = (
            _intervals(when) | {"activity": np.full(len(when), name)} for name, when in labelled
        )
        yield "activities", joined(parts)


def _intervals(when: Intervals) -> Table:
    return {"t_s": when.start_s, "duration_s": when.end_s - when.start_s}


def _tidy(timeline: Timeline, table: Table) -> Tidy:
    moments = (timeline.local(round(t_s, 3)) for t_s in table["t_s"].tolist())
    times = [at.isoformat(timespec="milliseconds") if timeline.dated else None for at in moments]
    columns: Row = {"time": times}
    for name, values in (table | {"t_s": table["t_s"] - timeline.span.start_s}).items():
        if values.dtype.kind == "f":
            values = np.where(np.isnan(values), np.array(None), values.round(3) + 0.0)
        columns[name] = values.tolist()
    rows = [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]
    return Tidy(rows, {name: _MEANINGS[name] for name in columns})
