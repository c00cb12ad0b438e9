"""Rides on a sports court: a lap, and wheels that skid."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from chairpod.synthetic.ride import RATE_HZ, Chair, Leg, Ride, straight, turn
from podref.trace import Array


def lap(camber_deg: float = 0.0, speed_m_s: float = 1.5, radius_m: float = 1.0) -> Ride:
    """Round a rectangle of 14 by 15 m, from rest to rest. With no radius, corners are pivots."""
    corner = turn(90, radius_m, float(np.degrees(speed_m_s / radius_m)) if radius_m else 45)
    sides = [straight(side_m - 2 * radius_m, speed_m_s, pushing=True) for side_m in (14, 15) * 2]
    legs = [leg for side in sides for leg in (side, corner)]
    return Ride.of([Leg(3), *legs, Leg(3)], Chair(camber_deg=camber_deg))


class Slip(NamedTuple):
    side: str
    start_s: float
    duration_s: float
    speed_m_s: float | None = None
    """How much faster the rim moves than the floor. None locks the wheel."""


@dataclass(frozen=True)
class Skidding(Ride):
    """The chair moves as before, but its wheels do not always follow."""

    slips: Sequence[Slip] = ()

    @classmethod
    def on(cls, ride: Ride, *slips: Slip) -> "Skidding":
        return cls(ride.time_s, ride.speed_m_s, ride.turn_dps, ride.slope_deg, ride.chair, slips)

    def wheel_speed_m_s(self, side: str = "right") -> Array:
        speed_m_s = super().wheel_speed_m_s(side)
        for slip in self.slips:
            during = (self.time_s > slip.start_s) & (self.time_s < slip.start_s + slip.duration_s)
            slip_m_s = -speed_m_s if slip.speed_m_s is None else slip.speed_m_s
            slip_m_s = gaussian_filter1d(1.0 * during * slip_m_s, 0.05 * RATE_HZ)
            speed_m_s = speed_m_s + (slip.side == side) * slip_m_s
        return speed_m_s
