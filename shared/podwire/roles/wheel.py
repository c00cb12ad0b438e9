"""What a wheel pod logs and can be told.

Angles count turns about the pod's own axle, which may point either way. The host settles which way
is forward, and multiplies by the circumference, so both can be corrected afterwards.
"""

from podwire.common import DURATION
from podwire.schema import STEP, TOTAL, Field, Record
from podwire.setting import Setting


def _motion(id: int, counts_per_turn: int, heading_counts_per_turn: int) -> Record:
    angle = Field("angle_turns", counts_per_turn, coding=TOTAL)
    return Record(id, "motion", angle, Field("heading_deg", heading_counts_per_turn, 360, TOTAL))


MOTION = _motion(16, 512, 2048)
"""Where the wheel has got to. Between two rows it moved evenly, and one way only."""
SPORT_MOTION = _motion(17, 2048, 8192)
TOTALS = Record(
    18,
    "wheel_totals",
    Field("angle_turns", 512, coding=STEP),
    Field("heading_deg", 2048, 360, STEP),
    Field("travel_turns", 512, coding=STEP),
    Field("moving_s", 10, coding=STEP),
    Field("bouts"),
    Field("peak_turns_s", 512),
)
"""Sums up to the row of motion with the same time. The peak is since the totals before."""
BOUT = Record(19, "bout", DURATION, Field("travel_turns", 512), Field("peak_turns_s", 512))
AXLE = Record(
    20, "axle", Field("x", 16384), Field("y", 16384), Field("z", 16384), Field("rise", 16384)
)
"""The axle in the sensor's axes. `rise` is the sine of its angle above level, the camber."""

RECORDS = (MOTION, SPORT_MOTION, TOTALS, BOUT, AXLE)
SETTINGS = (
    Setting("sport", False, bool),
    Setting("cycling_speed", False, bool),
    Setting("wheel_filter", "smooth", str, choices=("smooth", "madgwick")),
    Setting("wheel_axle", None, list, (-1, 1), shape=(3,)),  # in the sensor's axes, to the left
)

ROLLED_TURNS = 1 / 256
"""From one row to the next, less than this is only the filter settling."""
LAG_WITHOUT_GYROSCOPE_MS = 190
"""How late the rows are when they come from a low-passed accelerometer."""
