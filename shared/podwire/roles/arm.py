"""What an arm pod logs and can be told.

The pod cannot know whether the chair rolls, so it logs every stroke of the arm as a `push`. The
host keeps those that moved the chair.
"""

from podwire.common import DURATION
from podwire.schema import Field, Record
from podwire.setting import Setting

LABELS = ("other", "propulsion", "jogging")
OTHER, PROPULSION, JOGGING, WALKING = range(4)
"""The code of each second. Walking is logged as `other`, on foot."""
LONGEST_PAUSE_S = 12
USUAL_FLOOR_G = 0.2

PUSH = Record(64, "push", Field("swing_g", 1_000_000, 32 * 488))
"""`swing_g` is the stroke's acceleration from trough to peak."""
MOVING = Record(65, "arm_moving", DURATION, Field("pushes"))
"""From a push to the last one that follows without a pause of over 12 s."""
ACTIVITY = Record(66, "activity", DURATION, Field("label", names=LABELS), Field("on_foot"))
"""A run of seconds with one label, or a piece of one. `on_foot` is 1 for walking and jogging."""
TOTALS = Record(67, "arm_totals", Field("pushes"), Field("propulsion_s"), Field("jogging_s"))
"""Sums since the run began, so that they outlive a lost block."""

RECORDS = (PUSH, MOVING, ACTIVITY, TOTALS)
SETTINGS = (
    Setting("push_floor_g", USUAL_FLOOR_G, float, (0, 4)),
    # The published methods run on the host alone.
    Setting("propulsion_method", "causal", str, choices=("causal", "published")),
    Setting("activity_method", "rhythm", str, choices=("rhythm", "published")),
    Setting("arm_axes", "auto", str, choices=("auto", "xy", "xz", "yx", "yz", "zx", "zy")),
)
