"""An arm pod's events, in floating point, by the default methods or the published ones."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from podref import activity, armband, peaks, pushes, strokes
from podref.cells import cells
from podref.events import Events, Table, joined, table
from podref.trace import Array, Trace
from podwire.roles import arm

if TYPE_CHECKING:
    from podwire.setting import Settings

_NAMES = np.array([*arm.LABELS, "other"])  # by code


def events(trace: Trace, settings: Settings) -> Events:
    trace = trace.only("accel_g")
    found = _pushes(trace, settings)
    runs = _activity(trace, settings)
    seconds = [runs["duration_s"][runs["label"] == name].sum() for name in arm.LABELS[1:]]
    return {
        arm.PUSH.name: table(arm.PUSH, found),
        arm.MOVING.name: joined(
            table(arm.MOVING, pushes.windows(pushes_s))
            for pushes_s in np.split(found[:, 0], np.searchsorted(found[:, 0], _starts_s(trace)))
        ),
        arm.ACTIVITY.name: runs,
        arm.TOTALS.name: table(arm.TOTALS, [(trace.time_s[-1], len(found), *seconds)]),
    }


def _starts_s(trace: Trace) -> list[float]:
    return [float(trace.time_s[rows.start]) for rows in trace.stretches]


def _pushes(trace: Trace, settings: Settings) -> Array:
    floor_g, published = settings["push_floor_g"], settings["propulsion_method"] == "published"
    parts = []
    for rows, start_s in zip(trace.stretches, _starts_s(trace), strict=True):
        chunks = cells(trace.rows(rows), trace.period_s)
        part = peaks.peaks(chunks) if published else pushes.pushes(strokes.strokes(chunks, floor_g))
        part[:, 0] += start_s
        parts.append(part)
    return peaks.pushes(np.vstack(parts), floor_g) if published else np.vstack(parts)


def _activity(trace: Trace, settings: Settings) -> Table:
    published = settings["activity_method"] == "published"
    pair = armband.columns(trace, settings["arm_axes"]) if published else []
    parts = []
    for rows, start_s in zip(trace.stretches, _starts_s(trace), strict=True):
        stretch = trace.rows(rows)
        chunks = cells(stretch, trace.period_s)
        if published:
            codes = armband.labels(chunks, pair, int(stretch.duration_s + trace.period_s))
        else:
            codes = activity.labels(chunks)
        firsts = np.flatnonzero(np.diff(codes, prepend=-1))
        parts.append(
            {
                "t_s": start_s + firsts,
                "duration_s": np.diff(firsts, append=len(codes)).astype(float),
                "label": _NAMES[codes[firsts]],
                "on_foot": (codes[firsts] >= arm.JOGGING).astype(float),
            }
        )
    return joined(parts)
