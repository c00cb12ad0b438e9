"""What the seat's settings say about its sensors, worked out once for the pod and the host."""

from podwire.roles.seat import COUNTS_PER_N

TYPE_CHECKING = False
if TYPE_CHECKING:
    from podwire.setting import Settings

USUAL_REACH = 0.25
"""Without an initialisation, a full lean is taken to move the centre by this share of the mat."""
LARGEST_RATIO = 15
"""Of a divider's resistor to its sensor: 15/16 of the supply is as far as the ADCs are linear."""
LARGEST_COUNTS = 32767


class Layout:
    """`rear` is the sensor nearest each ischium. `parts` are the left, right and front sensors."""

    def __init__(self, positions_cm: "list[list[float]]") -> None:
        sensors = range(len(positions_cm))
        right = [position[0] for position in positions_cm]
        forward = [position[1] for position in positions_cm]
        middle_cm = self.middle_cm = (min(right) + max(right)) / 2
        width_cm, depth_cm = max(max(right) - min(right), 1), max(max(forward) - min(forward), 1)
        self.usual_reach_cm = [USUAL_REACH * size_cm for size_cm in (width_cm, width_cm, depth_cm)]
        self.parts = (
            [n for n in sensors if right[n] < middle_cm],
            [n for n in sensors if right[n] > middle_cm],
            [n for n in sensors if forward[n] >= max(forward) - depth_cm / 4],
        )
        # Of two sensors equally far back, the inner one is nearer the ischium.
        self.rear = [
            min(side or [0], key=lambda n: forward[n] + abs(right[n] - middle_cm) / 4)
            for side in self.parts[:2]
        ]


def balanced_counts(settings: "Settings") -> "list[float]":
    """The force at which each sensor's resistance equals its divider's."""
    divider_ms = 1000 / settings["seat_divider_ohm"]
    return [n_per_ms * divider_ms * COUNTS_PER_N for n_per_ms in settings["seat_n_per_ms"]]


def ceilings(settings: "Settings") -> "list[int]":
    """The force at which each sensor saturates, in counts."""
    return [min(round(LARGEST_RATIO * each), LARGEST_COUNTS) for each in balanced_counts(settings)]
