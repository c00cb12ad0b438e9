"""What a pod on the frame of a simulated chair would record, and the courses that test it."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.spatial.transform import Rotation

from chairpod.synthetic.imu import Imu, frame_attitude
from chairpod.synthetic.ride import Leg, Ride, straight, turn
from podref.trace import Array, Trace

MPH = 0.44704


@dataclass(frozen=True)
class Magnet:
    """A magnet on the right wheel, and the field in which the sensor beside it sits.

    A `bell` is a Gaussian pulse. The others are true dipoles, whose poles face the sensor or lie
    along the rim. The field peaks at `peak_ut`, which is in the sensor's axes.
    """

    peak_ut: tuple[float, float, float] = (0.0, 0.0, 60.0)
    shape: Literal["bell", "facing", "along"] = "facing"
    width_rad: float = 0.15
    """The bell's deviation, or the dipole's gap over its distance from the hub."""
    first_pass_turns: float = 0.5
    earth_ut: tuple[float, float, float] = (20.0, 0.0, -45.0)
    hard_iron_ut: tuple[float, float, float] = (0.0, 0.0, 0.0)
    noise_ut: float = 0.4

    def field_ut(self, wheel_turns: Array) -> Array:
        angle_rad = 2 * np.pi * ((wheel_turns - self.first_pass_turns + 0.5) % 1 - 0.5)
        peak_ut = np.array(self.peak_ut)
        if self.shape == "bell":
            return np.outer(np.exp(-0.5 * (angle_rad / self.width_rad) ** 2), peak_ut)
        ahead = 2 * np.sin(angle_rad / 2) / self.width_rad
        fading = (1 + ahead**2) ** -2.5
        if self.shape == "facing":
            main, side = (1 - ahead**2 / 2) * fading, 1.5 * ahead * fading
        else:
            main, side = (1 - 2 * ahead**2) * fading, 3 * ahead * fading
        across = np.cross(peak_ut, np.eye(3)[np.abs(peak_ut).argmin()])
        side *= np.cos(angle_rad / 2)
        return np.asarray(np.outer(main, peak_ut) + np.outer(side, across))

    def passes(self, ride: Ride) -> int:
        """How often it comes round, not counting a rock to and fro."""
        return int(np.floor(ride.wheel_turns()[-1] - self.first_pass_turns) + 1)


def frame_trace(
    ride: Ride,
    imu: Imu | None = None,
    magnet: Magnet | None = None,
    *,
    mounting: Rotation | None = None,
    ahead_m: float = 0.15,
) -> Trace:
    """A sensor ahead of the axle, turned by `mounting`; without one, x is forward and z up."""
    imu, frame = imu or Imu(), frame_attitude(ride)
    attitude = frame if mounting is None else frame * mounting
    trace = imu.record(ride, attitude, ride.position_m + frame.apply([ahead_m, 0, 0]))
    if magnet is None:
        return trace
    earth_ut = attitude.inv().apply(np.array(magnet.earth_ut))
    field_ut = np.column_stack([np.interp(trace.time_s, ride.time_s, part) for part in earth_ut.T])
    field_ut += magnet.field_ut(np.interp(trace.time_s, ride.time_s, ride.wheel_turns()))
    noise_ut = np.random.default_rng([imu.seed, 1]).normal(0, magnet.noise_ut, field_ut.shape)
    return with_group(trace, "mag_ut", field_ut + magnet.hard_iron_ut + noise_ut)


def with_group(trace: Trace, group: str, values: Array) -> Trace:
    column = np.asarray(values, dtype=np.float32).reshape(len(trace), -1)
    return replace(trace, groups={**trace.groups, group: column})


def hand_near(time_s: Array, pushing: Array, stroke_hz: float = 1.0) -> Array:
    """The hand covers the sensor for a third of each stroke."""
    return np.asarray(pushing & (time_s * stroke_hz % 1 < 1 / 3))


def course(speed_m_s: float, *, pushing: bool = False) -> Ride:
    """A rectangle of 201 m with rounded corners, from rest to rest."""
    radius_m = 1.5
    corner = turn(90, radius_m, float(np.degrees(speed_m_s / radius_m)))
    sides_m = np.array([0.3, 0.2, 0.3, 0.2]) * (201 - 2 * np.pi * radius_m)
    sides = [straight(side_m, speed_m_s, pushing=pushing) for side_m in sides_m]
    return Ride.of([Leg(3), *(leg for side in sides for leg in (side, corner)), Leg(3)])


def ramp(length_m: float, slope_deg: float, speed_m_s: float = 1.0, surge: float = 0.25) -> Ride:
    """A hand-propelled slope between two level landings."""
    landing = straight(4, speed_m_s, pushing=True)
    slope = replace(straight(length_m, speed_m_s, pushing=True), slope_deg=slope_deg)
    return Ride.of([Leg(5), landing, slope, landing, Leg(3)], surge=surge)


def stopping_over(magnet: Magnet, speed_m_s: float, stop_s: float, rock_m: float = 0.0) -> Ride:
    """Three times: roll up to the magnet, then stand over it or rock across it. Then roll on."""
    turn_m = np.pi * 0.6096
    legs = [Leg(3), straight((5 + magnet.first_pass_turns) * turn_m, speed_m_s)]
    rock = [Leg(0.5, rock_m / 0.5), Leg(1, -rock_m / 0.5), Leg(0.5, rock_m / 0.5)]
    for turns in (1, 3, 2.5):
        legs += [*rock * round(stop_s / 2), straight(turns * turn_m, speed_m_s)]
    return Ride.of([*legs, Leg(3)], ease_s=0.3)
