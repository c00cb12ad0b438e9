"""The outing that the demo simulates: six minutes in a park, partly pushed by a companion."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property

from chairpod.synthetic.ride import Chair, Leg, Ride, straight, turn
from podref.trace import Trace
from podwire.setting import Settings

START_S = datetime(2026, 6, 1, 10, tzinfo=UTC).timestamp()


@dataclass(frozen=True)
class Outing:
    """A leg with `pushing` is self-propelled. The long rests leave time for weight shifts."""

    chair: Chair = field(default_factory=lambda: Chair(camber_deg=3.0))
    legs: tuple[Leg, ...] = (
        Leg(10),
        straight(30, 1.1, pushing=True),
        Leg(6, 1.0, 15, pushing=True),
        Leg(20, 0.7, slope_deg=4, pushing=True),
        straight(6, 0.9, pushing=True),
        Leg(70),
        turn(90),
        straight(24, 1.8, pushing=True),
        straight(12, 1.2, pushing=True),
        Leg(6, 1.0, 15, pushing=True),
        Leg(60),
        Leg(14, 1.0, slope_deg=-4),
        Leg(9, 1.0, 20),
        Leg(9, 1.0, -20),
        straight(16, 1.0),
        Leg(60),
    )

    @cached_property
    def ride(self) -> Ride:
        return Ride.of(self.legs, self.chair)


@dataclass(frozen=True)
class Recording:
    """What one pod would have sensed, from 0 s, and what its summary should say."""

    trace: Trace
    settings: Settings = field(default_factory=dict)
    init: Trace | None = None
    truth: dict[str, float] = field(default_factory=dict)
    """By section and key, as in `wheel.distance_m`."""
