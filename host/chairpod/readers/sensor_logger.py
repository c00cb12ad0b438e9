"""Sensor Logger: one CSV of a sensor, or the zip or folder of a whole recording.

Every sensor's file has the same headings, `time,seconds_elapsed,z,y,x`, so its name must tell.
"""

from dataclasses import replace

import numpy as np

from chairpod.readers.common.join import join
from chairpod.readers.common.plausible import shows_gravity
from chairpod.readers.common.refusal import NO_GRAVITY, Refusal
from chairpod.readers.common.samples import warned
from chairpod.readers.common.source import Bundle, Source, inside
from chairpod.readers.text.headings import squashed
from chairpod.readers.text.layout import Channel, Layout, axes
from chairpod.readers.text.load import load
from chairpod.readers.text.table import Table, find_table
from podref.trace import Trace

_ACCELERATION = ("accel_g", "ms2")
_SENSORS = {
    "totalacceleration": _ACCELERATION,
    "gyroscope": ("gyro_dps", "rads"),
    "magnetometer": ("mag_ut", "ut"),
    "heartrate": ("heart_bpm", "bpm"),
}
_CURE = "Give Sensor Logger's TotalAcceleration.csv, or the recording's whole zip or folder."


def read(table: Table) -> Trace | None:
    if not _is_own(table):
        return None
    name = squashed(table.source.name)
    for sensor, (group, unit) in _SENSORS.items():
        if sensor in name:
            return _load(table, group, unit)
    if name.startswith("gravity"):
        raise Refusal(f"it holds gravity without the motion. {_CURE}")
    trace = _load(table, *_ACCELERATION)
    if shows_gravity(trace):
        return warned(trace, "the file does not name its sensor; it was read as acceleration.")
    if "accelerometer" in name:
        raise Refusal(f"{NO_GRAVITY} {_CURE}")
    raise Refusal(f"it is not acceleration with gravity, and its name tells no sensor. {_CURE}")


def read_bundle(bundle: Bundle) -> Trace | None:
    traces = {sensor: _member(bundle, sensor, *kind) for sensor, kind in _SENSORS.items()}
    if traces["totalacceleration"] is None:
        traces["totalacceleration"] = _motion_plus_gravity(bundle)
    found = [trace for trace in traces.values() if trace is not None]
    return join(found) if found else None


def _is_own(table: Table) -> bool:
    names = {squashed(name) for name in table.names}
    return {"time", "secondselapsed"} <= names and ({"x", "y", "z"} <= names or "bpm" in names)


def _load(table: Table, group: str, unit: str) -> Trace:
    columns = [table.column(name) for name in (["bpm"] if group == "heart_bpm" else "xyz")]
    if None in columns:
        raise Refusal(f"its name and its headings tell of different sensors. {_CURE}")
    layout = Layout({group: axes([column or 0 for column in columns], group, unit)})
    # A spreadsheet rounds the nanoseconds of `time` to a few digits, but spares `seconds_elapsed`.
    exact, elapsed = table.column("time") or 0, table.column("seconds_elapsed") or 0
    if len(set(table.cells(exact))) >= len(set(table.cells(elapsed))):
        layout.time = Channel(exact, None)
    else:
        layout.time = Channel(elapsed, 1.0)
        layout.warnings.append("its times are rounded, so the time of day is not known.")
    return load(table, layout)


def _member(bundle: Bundle, sensor: str, group: str, unit: str) -> Trace | None:
    member = bundle.find(f"{sensor}.csv")
    if not member or not member.size:  # a sensor that the phone lacks leaves an empty file
        return None
    with inside(member):
        table = find_table(member)
        return _load(table, group, unit) if _is_own(table) and table.sample else None


def _motion_plus_gravity(bundle: Bundle) -> Trace | None:
    """iOS logs only the two parts of the acceleration, and by default with the opposite sign."""
    motion, gravity = (
        _member(bundle, name, *_ACCELERATION) for name in ("accelerometer", "gravity")
    )
    if motion is None:
        return None
    if gravity is None:
        raise Refusal(f"{NO_GRAVITY} In Sensor Logger, turn on Gravity as well.")
    metadata = bundle.find("metadata.csv")
    facts = _facts(metadata) if metadata else {}
    if "platform" not in facts:
        raise Refusal("without Metadata.csv the sign of its acceleration is not known. Add that.")
    rows = (motion.time_s >= gravity.time_s[0]) & (motion.time_s <= gravity.time_s[-1])
    if not rows.any():
        raise Refusal("its Accelerometer.csv and Gravity.csv share no time. Export it again.")
    motion = motion.rows(rows)
    pull = [np.interp(motion.time_s, gravity.time_s, axis) for axis in gravity["accel_g"].T]
    sign = -1 if facts["platform"] == "ios" and facts.get("standardisation") != "true" else 1
    total = sign * (motion["accel_g"] + np.transpose(pull))
    return replace(motion, groups={"accel_g": total.astype(np.float32)})


def _facts(metadata: Source) -> dict[str, str]:
    with inside(metadata):
        table = find_table(metadata, ("version", "platform", "device name", "standardisation"))
    values = table.sample[0] if table.sample else []
    return {squashed(name): value.lower() for name, value in zip(table.names, values, strict=False)}
