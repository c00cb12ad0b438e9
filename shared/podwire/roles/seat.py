"""What a seat pod logs and can be told. Positions are rightward, then forward."""

from podwire.common import DURATION
from podwire.schema import Field, Record
from podwire.setting import Setting

SENSORS = 6
RATE_HZ = 4
COUNTS_PER_N = 100
USUAL_LOAD_N = 100.0
"""What the six sensors are taken to read in all under a sitter, until an initialisation tells."""

CUSHIONS = ("air", "rigid", "soft")
DIRECTIONS = ("left", "forward_left", "forward", "forward_right", "right", "lift")
PASSAGES = ("in", "out", "found")
CAUSES = ("landed", "stayed", "changed")
STATES = ("sound", "dead", "stuck", "saturated")

# A model is the spread that parts rigid from soft cushions, then a row for each cushion without
# and with an initialisation. A row is the decision polynomial, the weights of the offloading
# estimate and how far a full lean moves the centre of pressure, in decimetres. See docs/seat.md.
FEATURES = 5
MONOMIALS = 21
MODEL_ROW = MONOMIALS + FEATURES + 1
MODEL_SIZE = 1 + 2 * len(CUSHIONS) * MODEL_ROW
MODEL_ONE = 4096
MODEL_LIMIT = 32767

OCCUPANCY = Record(48, "occupancy", DURATION)
"""A sitting, logged at its end, or after a day."""
TRANSFER = Record(49, "transfer", Field("direction", names=PASSAGES))
"""`found` is a sitter who was already there. An `in` or `found` opens every occupancy."""
WEIGHT_SHIFT = Record(
    50, "weight_shift", DURATION, Field("direction", names=DIRECTIONS), Field("offload_percent")
)
MOVEMENT = Record(51, "in_seat_movement", DURATION)
UPRIGHT = Record(52, "upright", Field("cause", names=CAUSES), Field("cushion", names=CUSHIONS))
"""A new baseline: the sitter landed, stayed in a lean for too long, or the readings changed."""
POSTURE = Record(
    53, "posture", Field("right_cm", 100), Field("forward_cm", 100), Field("load", 256)
)
"""Once a minute of sitting: the centre of pressure, and the load over its baseline."""
SENSOR = Record(54, "seat_sensor", Field("sensor"), Field("state", names=STATES))
REMINDER = Record(55, "reminder", Field("muted"))
TOTALS = Record(
    56, "seat_totals", Field("occupied_s", 4), Field("weight_shifts"), Field("in_seat_movements")
)
"""Sums since the run began, so that they outlive a lost block."""

_POSITIONS_CM = [[-6, -11], [6, -11], [-12, 0], [12, 0], [-9, 12], [9, 12]]

RECORDS = (OCCUPANCY, TRANSFER, WEIGHT_SHIFT, MOVEMENT, UPRIGHT, POSTURE, SENSOR, REMINDER, TOTALS)
SETTINGS = (
    Setting("cushion", "other", str, choices=("other", "air")),
    Setting("seat_positions_cm", _POSITIONS_CM, list, (-40, 40), shape=(SENSORS, 2)),
    Setting("seat_divider_ohm", 10000, int, (100, 1000000)),
    Setting("seat_n_per_ms", [100] * SENSORS, list, (1, 10000), shape=(SENSORS,)),
    Setting("seat_model", None, list, (-MODEL_LIMIT, MODEL_LIMIT), shape=(MODEL_SIZE,)),
    # What an initialisation finds. The reach is that of a full lean left, right and forward.
    Setting("seat_load_n", None, float, (1e-12, 1e12)),
    Setting("seat_reach_cm", None, list, (0.25, 80), shape=(3,)),
    Setting("cushion_base", "auto", str, choices=("auto", "rigid", "soft")),
    # The host alone: the pod's newtons in one unit of the recording that was replayed.
    Setting("seat_trace_scale", 1.0, float, (1e-12, 1e15)),
    Setting("reminder_min", 30, int, (0, 720)),
    Setting("lean_cue", True, bool),
    Setting("quiet_hours", [22, 7], list, (0, 24), shape=(2,)),
    Setting("utc_offset_h", 0.0, float, (-12, 14)),
    Setting("goal_shifts_per_hour", 2.0, float, (0.1, 60)),
    Setting("goal_movements_per_hour", None, float, (0.1, 600)),
    Setting("goal_longest_min", 30.0, float, (1, 720)),
)
