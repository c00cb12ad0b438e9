"""A frame pod's events, in floating point."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from podref import (
    attitude,
    climb,
    compass,
    hand,
    incline,
    keytel,
    magnet_peaks,
    mount,
    odometer,
    stuck,
    swings,
)
from podref.events import Events, Table, joined, table
from podref.madgwick import FRAME_GAIN
from podref.passes import Passes
from podref.trace import Array, Trace
from podwire.common import FAULT
from podwire.mounting import mount_axes
from podwire.roles import frame
from podwire.schema import Record

if TYPE_CHECKING:
    from podwire.setting import Settings

ONSET_S = 1.0
_JITTER_S = 0.02
HEART_ROW_S = 10
TOTALS_ROW_S = 60.0

Gains = dict[str, tuple[Array, Array]]
"""When each of the running totals grew, and by how much."""


def events(trace: Trace, settings: Settings) -> Events:
    axes = np.array(mount_axes(settings))
    imu = _part(trace, settings, "accelerometer", "accel_g", *["gyro_dps"] * settings["gyroscope"])
    field = _part(trace, settings, "magnetometer", "mag_ut")
    found: Events = {}
    gains: Gains = {}
    batches = mount.follow(imu, axes) if imu else None
    if batches:
        found[frame.MOUNT.name] = _changes(frame.MOUNT, batches.time_s, batches.mounted)
    if field:
        found |= _rolling(_passes_s(field, batches, axes[2], settings), batches, settings, gains)
    if imu and "gyro_dps" in imu:
        found |= _heading(imu, field if settings["nine_axis"] else None, axes, settings)
        if field:
            found[FAULT.name] = _faults(field, imu)
    if near := _part(trace, settings, "proximity", "hand_near"):
        found[frame.HAND.name] = _hand(near, gains)
    if heart := _part(trace, settings, "heart_strap", "heart_bpm"):
        found[frame.HEART.name] = _heart(heart, settings, gains)
    return found | {frame.TOTALS.name: _totals(gains, trace)}


def _part(trace: Trace, settings: Settings, key: str, *groups: str) -> Trace | None:
    if not settings[key] or groups[0] not in trace:
        return None
    part = trace.only(*groups)
    return part if len(part) > 1 else None


def _changes(record: Record, time_s: Array, values: Array) -> Table:
    changed = np.diff(values.astype(float), prepend=np.nan) != 0
    return table(record, np.column_stack([time_s[changed], values[changed]]))


def _faults(field: Trace, imu: Trace) -> Table:
    rows = [
        (time_s, "magnetometer", problem)
        for spell in stuck.spells(field, imu)
        for time_s, problem in zip(spell, ("stuck", "recovered"), strict=True)
        if time_s is not None
    ]
    return table(FAULT, rows)


def _free_of_iron(field: Trace, settings: Settings) -> Array:
    return np.asarray(field["mag_ut"] - np.array(settings["hard_iron_ut"] or 0, dtype=np.float32))


def _passes_s(field: Trace, batches: mount.Batches | None, up: Array, settings: Settings) -> Array:
    field_ut, threshold_ut = _free_of_iron(field, settings), settings["magnet_threshold_ut"]
    deaf_s = np.pi * settings["wheel_diameter_m"] / odometer.TOP_SPEED_M_S

    def state(time_s: float) -> tuple[bool, bool]:
        if not batches:
            return True, False
        at = max(0, int(batches.time_s.searchsorted(time_s)) - 1)
        return batches.mounted[at], batches.turning[at]

    if settings["magnet_method"] == "published":
        peaks_s = magnet_peaks.find(field.time_s, field_ut, threshold_ut, deaf_s)
        passes_s = [peak_s for peak_s in peaks_s if state(peak_s)[0]]
    else:
        passes, passes_s = Passes(threshold_ut, deaf_s, up.tolist()), []
        for swing in swings.find(field.time_s, field_ut, threshold_ut):
            mounted, turning = state(swing.time_s)
            passes_s += passes.judge(swing, turning) if mounted else []
    return odometer.mend(np.array(passes_s), field.time_s, field.period_s)


def _rolling(
    passes_s: Array, batches: mount.Batches | None, settings: Settings, gains: Gains
) -> Events:
    circumference_m = np.pi * settings["wheel_diameter_m"]
    speeds_m_s = odometer.speeds_m_s(passes_s, circumference_m)
    found = {
        frame.REVOLUTION.name: table(frame.REVOLUTION, np.column_stack([passes_s, speeds_m_s]))
    }
    gains["revolutions"] = passes_s, np.ones(len(passes_s))
    if batches:
        sines = incline.sines(passes_s, batches, circumference_m)
        sines, up_m, down_m = climb.follow(sines, circumference_m, bool(settings["frame_up"])).T
        found[frame.INCLINE.name] = table(frame.INCLINE, np.column_stack([passes_s, sines]))
        gains["climb_m"], gains["descent_m"] = (passes_s, up_m), (passes_s, down_m)
    return found


def _heading(imu: Trace, field: Trace | None, axes: Array, settings: Settings) -> Events:
    gain = FRAME_GAIN if settings["frame_filter"] == "madgwick" else 0.0
    parts = list(attitude.follow(imu, gain=gain))
    if not parts:
        return {}
    steps = attitude.Steps(*(np.concatenate(column) for column in zip(*parts, strict=True)))
    # A turn takes a moment to show, so the end of each rest belongs to it.
    time_s = steps.time_s
    moving_s = np.append(time_s[~steps.resting], np.inf)
    resting = moving_s[np.searchsorted(moving_s, time_s)] > time_s + ONSET_S
    turned_deg = np.degrees(steps.yaw_rad) * ~resting
    heading_deg, found = np.cumsum(turned_deg), {}
    if field:
        at = np.minimum(np.searchsorted(field.time_s, time_s), len(field) - 1)
        field_ut = _free_of_iron(field, settings)[at].astype(float)
        field_ut[np.abs(field.time_s[at] - time_s) > 0.25] = np.nan
        step_s = np.minimum(np.diff(time_s, prepend=time_s[0]), 0.5)
        heading_deg, trusted = compass.follow(step_s, steps.up, turned_deg, field_ut)
        found[frame.COMPASS.name] = _changes(frame.COMPASS, time_s, trusted)

    # One row for each time, and of a rest only its ends.
    keep = np.diff(time_s, prepend=-np.inf) > 0
    keep[1:-1] &= ~(resting[:-2] & resting[1:-1] & resting[2:])
    rows = np.column_stack([time_s, heading_deg])[keep]
    lasts = np.searchsorted(imu.time_s, rows[:, 0])
    firsts = np.r_[0, lasts[:-1] + 1]
    accel_g = np.add.reduceat(imu["accel_g"][: lasts[-1] + 1], firsts, dtype=float)
    rows = np.column_stack([rows, accel_g / (lasts + 1 - firsts)[:, None] @ axes.T])
    return found | {frame.HEADING.name: table(frame.SPORT_HEADING, rows)}


def _hand(near: Trace, gains: Gains) -> Table:
    time_s, values = near.time_s, near["hand_near"][:, 0]
    spells = joined(
        table(frame.HAND, hand.spells(time_s[rows], values[rows])) for rows in near.stretches
    )
    gains["hand_propelled_s"] = spells["t_s"] + spells["duration_s"], spells["duration_s"]
    return spells


def _heart(heart: Trace, settings: Settings, gains: Gains) -> Table:
    """Each second has the last rate that came, unless that says no contact."""
    seconds = np.concatenate(
        [np.arange(*heart.time_s[[rows.start, rows.stop - 1]]) for rows in heart.stretches]
    )
    bpm = heart["heart_bpm"][np.searchsorted(heart.time_s, seconds + _JITTER_S) - 1, 0].round()
    sound = (bpm >= frame.HEART_BPM[0]) & (bpm <= frame.HEART_BPM[1])
    seconds, bpm = seconds[sound], bpm[sound].astype(float)
    profile = [settings[key] for key in frame.PROFILE]
    if None not in profile:
        gains["energy_kcal"] = seconds, keytel.kcal_s(bpm, *profile)
    breaks = np.diff(seconds, prepend=-np.inf) > 1.5
    firsts = np.flatnonzero(breaks | (np.arange(len(seconds)) % HEART_ROW_S == 0))
    counts = np.diff(firsts, append=len(seconds))
    return table(
        frame.HEART,
        np.column_stack([seconds[firsts], counts, np.add.reduceat(bpm, firsts) / counts]),
    )


def _totals(gains: Gains, trace: Trace) -> Table:
    """A row at the end of each minute in which something grew."""
    start_s, end_s = trace.time_s[[0, -1]]
    grew_s = np.concatenate([[end_s], *(time_s for time_s, _ in gains.values())])
    rows_s = start_s + TOTALS_ROW_S * np.unique((grew_s - start_s) // TOTALS_ROW_S + 1)
    columns = [np.minimum(rows_s, end_s)]
    for field in frame.TOTALS.fields:
        time_s, amounts = gains.get(field.name, (np.zeros(0), np.zeros(0)))
        columns.append(np.r_[0, np.cumsum(amounts)][np.searchsorted(time_s, rows_s)])
    return table(frame.TOTALS, np.column_stack(columns))
