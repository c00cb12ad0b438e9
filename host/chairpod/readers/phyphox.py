"""phyphox: one CSV of a sensor, or the zip or folder of a whole experiment."""

import math
import re
from dataclasses import replace

import numpy as np

from chairpod.readers.common.join import join
from chairpod.readers.common.refusal import NO_GRAVITY, Refusal
from chairpod.readers.common.source import Bundle, Source, inside
from chairpod.readers.text.cells import decimal_mark, number
from chairpod.readers.text.headings import split_unit, squashed
from chairpod.readers.text.layout import Layout, axes, by_headings
from chairpod.readers.text.load import load
from chairpod.readers.text.table import Table, find_table
from podref.trace import Trace

# Names vary with the phone and the experiment, but each sensor has its own unit.
_GROUPS = {"ms2": "accel_g", "rads": "gyro_dps", "ut": "mag_ut"}
_WITH_G = f'{NO_GRAVITY} In phyphox, that is "Acceleration with g".'
_AXIS = re.compile(r"(?:^|[ _])([xyz])$", re.IGNORECASE)
_PART_OF_ACCELERATION = re.compile("^linear|withoutg|^gravity")


def read(table: Table) -> Trace | None:
    layout = _layout(table)
    if layout and _is_partial(table, layout):
        raise Refusal(_WITH_G)
    return load(table, layout) if layout else None


def read_bundle(bundle: Bundle) -> Trace | None:
    found: list[tuple[Table, Layout]] = []
    for path, member in bundle.members.items():
        if path.lower().endswith(".csv") and "meta/" not in path.lower():
            try:
                table = find_table(member)
            except Refusal:  # a sensor that gave nothing, such as GPS indoors
                continue
            if table.sample and (layout := _layout(table)):
                found.append((table, layout))
    whole = [pair for pair in found if not _is_partial(*pair)]
    groups = [group for _, layout in whole for group in layout.groups]
    if not found or len(set(groups)) < len(groups):
        return None
    if len(whole) < len(found) and "accel_g" not in groups:
        raise Refusal(_WITH_G)
    traces = []
    for table, layout in whole:
        with inside(table.source):
            traces.append(load(table, layout))
    trace, events = join(traces), bundle.find("time.csv")
    return _on_system_time(trace, events) if events else trace


def _layout(table: Table) -> Layout | None:
    """A time in seconds and one sensor's x, y and z."""
    found = []
    for column, text in enumerate(table.names):
        name, unit = split_unit(text)
        if unit in _GROUPS and (axis := _AXIS.search(name)):
            found.append((axis[1].lower(), unit, column))
    letters, units, columns = zip(*sorted(found), strict=True) if found else ((), (), ())
    known = by_headings(table)
    if letters != tuple("xyz") or len(set(units)) > 1 or not known.time or known.time.unit != "s":
        return None
    group = _GROUPS[units[0]]
    if known.groups.keys() - {group}:
        return None
    return replace(known, groups={group: axes(list(columns), group, units[0])})


def _is_partial(table: Table, layout: Layout) -> bool:
    """Acceleration without gravity, or gravity alone. On iOS only the file's name tells."""
    if "accel_g" not in layout.groups:
        return False
    names = (table.names[layout.groups["accel_g"][0].column], table.source.name)
    return any(_PART_OF_ACCELERATION.search(squashed(name)) for name in names)


def _on_system_time(trace: Trace, events: Source) -> Trace:
    """Experiment time stands still during a pause; each START event ties it to UTC again."""
    with inside(events):
        table = find_table(events, ("event", "experiment time", "system time"))
    rows = [row[1:3] for row in table.sample if len(row) > 2 and row[0].upper() == "START"]
    mark = decimal_mark(cell for row in rows for cell in row)
    starts = sorted([number(cell, mark) for cell in row] for row in rows)
    if not starts or not all(math.isfinite(value) for start in starts for value in start):
        return trace
    experiment_s, system_s = np.transpose(starts)
    part = np.maximum(np.searchsorted(experiment_s, trace.time_s, "right") - 1, 0)
    time_s = trace.time_s + np.maximum.accumulate(system_s - experiment_s)[part]
    return replace(trace, time_s=time_s, clock="utc") if (np.diff(time_s) > 0).all() else trace
