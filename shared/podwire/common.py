"""The records and settings that every role has."""

from podwire.schema import Field, Record
from podwire.setting import Setting

PARTS = ("imu", "magnetometer", "seat", "heart_strap", "flash", "settings", "battery", "firmware")
PROBLEMS = (
    "recovered",
    "no_answer",
    "stuck",
    "overrun",
    "full",
    "raw_stopped",
    "damaged",
    "low",
    "crashed",
    "dead",
    "saturated",
)
CLOCKS = ("host", "board", "own", "utc", "wall")
"""Who told the time: a host, the board's RTC, or a replayed trace on one of its clocks."""

DURATION = Field("duration_s", 1000)

START = Record(1, "start")
"""A run begins: the pod has booted or taken new settings. Totals start from zero."""
CLOCK = Record(2, "clock", Field("day"), Field("second_s", 1000), Field("source", names=CLOCKS))
"""The time now, as days since 1970 and seconds into the day."""
GAP = Record(3, "gap", DURATION, Field("part", names=PARTS))
FAULT = Record(4, "fault", Field("part", names=PARTS), Field("problem", names=PROBLEMS))
CLIPPING = Record(5, "clipping", DURATION, Field("samples"))
"""Samples at the end of the sensor's range."""

RECORDS = (START, CLOCK, GAP, FAULT, CLIPPING)

SETTINGS = (
    Setting("label", "", str, (0, 200)),
    Setting("raw", False, bool),
    Setting("gyroscope", True, bool),
    Setting("power_saving", True, bool),
    Setting("wheel_diameter_m", 0.6096, float, (0.1, 1.5)),
    Setting("track_width_m", 0.56, float, (0.2, 2)),
    Setting("wheel_side", "right", str, choices=("right", "left")),
)
