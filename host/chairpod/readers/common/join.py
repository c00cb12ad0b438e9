"""Putting sensors that were sampled at different moments on one time axis."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from chairpod.readers.common.refusal import Refusal
from chairpod.readers.common.samples import keep_rows, warned
from chairpod.words import counted
from podref.trace import COLUMNS, Array, Trace


def join(traces: Sequence[Trace]) -> Trace:
    """Join traces of one clock at the times of the accelerometer, or else of the first group."""
    holders = {
        group: next(trace for trace in traces if group in trace).only(group)
        for group in COLUMNS
        if any(group in trace for trace in traces)
    }
    base = next(iter(holders.values()))
    groups = dict(base.groups)
    for group, other in list(holders.items())[1:]:
        slower = other.period_s > 1.5 * base.period_s
        held = group == "hand_near" or (slower and group != "gyro_dps")
        groups[group] = (_placed if held else _interpolated)(other, group, base.time_s)
    warnings = tuple(sentence for trace in traces for sentence in trace.warnings)
    joined = replace(base, groups=groups, warnings=warnings)
    if "gyro_dps" not in joined:
        return joined
    both = ~np.isnan(joined["gyro_dps"][:, 0])
    if not both.any():
        raise Refusal("its accelerometer and gyroscope never ran together. Give one file of them.")
    if (lone := int((~both).sum())) * base.period_s > 1:
        joined = warned(joined, f"left out {counted(lone, 'row')} without a gyroscope sample.")
    return keep_rows(joined, both)


def _interpolated(other: Trace, group: str, time_s: Array) -> Array:
    """The group at these times; NaN beyond its ends and within its gaps."""
    values = np.full((len(time_s), other[group].shape[1]), np.nan, dtype=np.float32)
    for stretch in other.stretches:
        known_s = other.time_s[stretch]
        rows = slice(time_s.searchsorted(known_s[0]), time_s.searchsorted(known_s[-1], "right"))
        for axis, known in enumerate(other[group][stretch].T):
            values[rows, axis] = np.interp(time_s[rows], known_s, known)
    return values


def _placed(other: Trace, group: str, time_s: Array) -> Array:
    """Each of the group's samples in the nearest row; NaN between them."""
    values = np.full((len(time_s), other[group].shape[1]), np.nan, dtype=np.float32)
    rows = np.rint(np.interp(other.time_s, time_s, np.arange(len(time_s)))).astype(np.intp)
    near = np.abs(time_s[rows] - other.time_s) <= other.period_s / 2
    values[rows[near]] = other[group][near]
    return values
