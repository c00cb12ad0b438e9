"""How a simulated chair moves. It rolls without slipping; x is forward, y left and z up."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.ndimage import uniform_filter1d

from podref.trace import Array

RATE_HZ = 200.0


@dataclass(frozen=True)
class Chair:
    wheel_diameter_m: float = 0.6096
    track_width_m: float = 0.56
    camber_deg: float = 0.0


@dataclass(frozen=True)
class Leg:
    """A stretch of a ride. While `pushing`, the speed surges with each stroke about its mean."""

    duration_s: float
    speed_m_s: float = 0.0
    turn_dps: float = 0.0
    slope_deg: float = 0.0
    pushing: bool = False


@dataclass(frozen=True)
class Ride:
    """The motion of the axle's middle, sampled evenly. Build one from arrays or `of` legs."""

    time_s: Array
    speed_m_s: Array
    turn_dps: Array
    slope_deg: Array
    chair: Chair = Chair()

    @classmethod
    def of(
        cls,
        legs: Sequence[Leg],
        chair: Chair | None = None,
        *,
        ease_s: float = 0.6,
        stroke_hz: float = 1.0,
        surge: float = 0.15,
    ) -> Ride:
        """Join legs smoothly. Between two rests, easing changes neither distance nor heading."""
        ends_s = np.cumsum([0.0, *(leg.duration_s for leg in legs)])
        time_s = np.arange(int(ends_s[-1] * RATE_HZ) + 1) / RATE_HZ
        width = int(ease_s * RATE_HZ) | 1

        def eased(values: list[float]) -> Array:
            # Differencing the integral keeps each leg's area, wherever its ends fall.
            area = np.cumsum([0.0, *(np.diff(ends_s) * values)])
            steps = np.gradient(np.interp(time_s, ends_s, area), time_s)
            return np.asarray(uniform_filter1d(uniform_filter1d(steps, width), width))

        strokes = surge * np.sin(2 * np.pi * stroke_hz * time_s)
        speed_m_s = eased([leg.speed_m_s for leg in legs])
        return cls(
            time_s,
            speed_m_s * (1 + strokes * eased([leg.pushing for leg in legs])),
            eased([leg.turn_dps for leg in legs]),
            eased([leg.slope_deg for leg in legs]),
            chair or Chair(),
        )

    def integral(self, rate: Array) -> Array:
        return np.asarray(cumulative_trapezoid(rate, self.time_s, initial=0))

    @cached_property
    def heading_deg(self) -> Array:
        return self.integral(self.turn_dps)

    @cached_property
    def position_m(self) -> Array:
        heading, slope = np.radians(self.heading_deg), np.radians(self.slope_deg)
        ahead = [np.cos(heading) * np.cos(slope), np.sin(heading) * np.cos(slope), np.sin(slope)]
        return np.column_stack([self.integral(self.speed_m_s * part) for part in ahead])

    @property
    def distance_m(self) -> float:
        return float(self.integral(np.abs(self.speed_m_s))[-1])

    def wheel_speed_m_s(self, side: str = "right") -> Array:
        half_track_m = self.chair.track_width_m / (2 if side == "right" else -2)
        return np.asarray(self.speed_m_s + np.radians(self.turn_dps) * half_track_m)

    def wheel_turns(self, side: str = "right") -> Array:
        return self.integral(self.wheel_speed_m_s(side)) / (np.pi * self.chair.wheel_diameter_m)

    def wheel_distance_m(self, side: str = "right") -> float:
        return float(self.integral(np.abs(self.wheel_speed_m_s(side)))[-1])


def straight(distance_m: float, speed_m_s: float = 1.0, *, pushing: bool = False) -> Leg:
    """A negative distance goes backward."""
    return Leg(abs(distance_m) / speed_m_s, np.sign(distance_m) * speed_m_s, pushing=pushing)


def turn(angle_deg: float, radius_m: float = 0.0, rate_dps: float = 45.0) -> Leg:
    """Left is positive. With no radius, the chair turns on the spot."""
    speed_m_s = float(np.radians(rate_dps)) * radius_m
    return Leg(abs(angle_deg) / rate_dps, speed_m_s, np.sign(angle_deg) * rate_dps)
