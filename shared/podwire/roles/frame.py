"""What a frame pod logs and can be told.

Forward, left and up are the mount's axes: `frame_forward` and `frame_up` in the sensor's own.
"""

from podwire.common import DURATION
from podwire.schema import TOTAL, Field, Record
from podwire.setting import Setting

REVOLUTION = Record(32, "revolution", Field("speed_m_s", 1000))
"""The magnet passed. The speed is the mean since it last did, or 0 if that was over 8 s ago."""
INCLINE = Record(33, "incline", Field("sine", 1024))
"""The slope around a revolution, uphill positive. Logged when it has changed."""
HEADING = Record(34, "heading", Field("heading_deg", 2048, 360, TOTAL))
"""Unwrapped, left positive, from 0 at the run's start. It is about linear between rows."""
SPORT_HEADING = Record(
    35,
    "heading",
    Field("heading_deg", 8192, 360, TOTAL),
    Field("forward_g", 256),
    Field("left_g", 256),
    Field("up_g", 256),
)
"""With the mean acceleration since the row before, gravity included."""
MOUNT = Record(36, "mount", Field("mounted"))
COMPASS = Record(37, "compass", Field("trusted"))
"""Whether the nine-axis heading follows the field, or has fallen back on the gyroscope."""
HAND = Record(38, "hand_propelled", DURATION)
HEART = Record(39, "heart", DURATION, Field("heart_bpm", 10))
"""The mean rate over up to ten seconds in which the strap had contact."""
TOTALS = Record(
    40,
    "frame_totals",
    Field("revolutions"),
    Field("climb_m", 1000),
    Field("descent_m", 1000),
    Field("hand_propelled_s", 10),
    Field("energy_kcal", 100),
)
"""Sums since the run began, so that they outlive a lost block."""

RECORDS = (REVOLUTION, INCLINE, HEADING, SPORT_HEADING, MOUNT, COMPASS, HAND, HEART, TOTALS)
SETTINGS = (
    Setting("sport", False, bool),
    Setting("accelerometer", True, bool),
    Setting("magnetometer", True, bool),
    Setting("proximity", False, bool),
    Setting("heart_strap", False, bool),
    Setting("heart_strap_id", "", str, (0, 29)),
    Setting("cycling_speed", False, bool),
    Setting("magnet_rate_hz", 80, int, choices=(20, 40, 80, 155)),
    Setting("magnet_threshold_ut", 13, float, (2, 1000)),
    Setting("magnet_method", "swing", str, choices=("swing", "published")),
    Setting("hard_iron_ut", None, list, (-1600, 1600), shape=(3,)),
    Setting("frame_up", None, list, (-1, 1), shape=(3,)),
    Setting("frame_forward", None, list, (-1, 1), shape=(3,)),
    Setting("frame_filter", "smooth", str, choices=("smooth", "madgwick")),
    Setting("nine_axis", False, bool),
    Setting("sex", None, str, choices=("male", "female")),
    Setting("weight_kg", None, float, (10, 400)),
    Setting("age_years", None, float, (1, 120)),
)


PROFILE = ("sex", "weight_kg", "age_years")
"""Energy is reckoned only with all of these."""
HEART_BPM = (20, 250)
"""A rate outside this range is a strap without contact."""
