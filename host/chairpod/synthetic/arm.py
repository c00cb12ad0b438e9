"""A simulated ride in which the user pushes, coasts, is pushed and works with the arms.

The upper arm is a rigid link that swings from a shoulder fixed to the chair, so its sensor feels
gravity, the swing, the chair's surge and the ground.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from chairpod.synthetic.imu import Imu, frame_attitude, wheel_trace
from chairpod.synthetic.ride import RATE_HZ, Chair, Ride
from podref.trace import Array, Trace

ACTIGRAPH = Imu(rate_hz=30.0, gyroscope=False, accel_noise_g=0.006)

_SETTLE_S = 1.2
_BRAKE_M_S2 = 1.0
_DRAG_M_S2 = 0.08
_ATTENDANT_STEP_HZ = 1.8


@dataclass(frozen=True)
class Spell:
    """What the user does for a while. `park` and `work` brake first; `work` swings the arm."""

    doing: Literal["park", "propel", "coast", "pushed", "work"]
    duration_s: float
    speed_m_s: float = 1.0
    cadence_hz: float = 1.0


@dataclass(frozen=True)
class Style:
    """A stroke: the shoulder swings forward from `back_deg` for `drive_share` of the cycle."""

    swing_deg: float = 60.0
    back_deg: float = 55.0
    sideways_deg: float = 12.0
    drive_share: float = 0.4
    sensor_m: float = 0.12
    """From the shoulder."""
    unevenness: float = 0.06
    """The spread of each stroke's length and size, as a share."""

    @classmethod
    def drawn(cls, random: np.random.Generator) -> Style:
        """Anyone's, with the sensor anywhere on the upper arm."""
        return cls(*random.uniform((35, 35, 4, 0.3, 0.08, 0.02), (80, 65, 20, 0.5, 0.25, 0.1)))


@dataclass(frozen=True)
class ArmRide:
    """A ride and the arm on it. Arrays have a value for each of the ride's times."""

    ride: Ride
    style: Style
    doing: Array
    forward_deg: Array
    outward_deg: Array
    own_effort: Array
    """Whether the chair's motion is the user's: pushing, and the coasting and braking after it."""
    pushes_s: Array

    @classmethod
    def of(
        cls,
        spells: Sequence[Spell],
        style: Style | None = None,
        chair: Chair | None = None,
        seed: int = 0,
    ) -> ArmRide:
        style, random = style or Style(), np.random.default_rng(seed)
        pushes_s: list[float] = []
        parts, start_s, speed_m_s, own = [], 0.0, 0.0, False
        for spell in spells:
            since_s = np.arange(round(spell.duration_s * RATE_HZ)) / RATE_HZ
            forward, outward, drives_s = _strokes(spell, style, since_s, random)
            speeds = _speeds(spell, since_s, speed_m_s)
            speed_m_s = float(speeds[-1])
            if spell.doing == "propel":
                speeds = speeds * (1 + 0.1 * forward / max(1.0, spell.cadence_hz))
                pushes_s.extend(start_s + drives_s)
            if spell.doing in ("propel", "pushed"):
                own = spell.doing == "propel"
            count = len(since_s)
            parts.append((speeds, forward, outward, np.full(count, own), [spell.doing] * count))
            start_s += count / RATE_HZ

        speeds, forward, outward, effort, doing = map(np.concatenate, zip(*parts, strict=True))
        level = np.zeros(len(speeds))
        time_s = np.arange(len(speeds)) / RATE_HZ
        ride = Ride(time_s, _eased(speeds, 0.1), level, level, chair or Chair())
        forward_deg = style.swing_deg * _eased(forward, 0.03) - style.back_deg
        outward_deg = 20 + style.sideways_deg * _eased(outward, 0.03)
        return cls(ride, style, doing, forward_deg, outward_deg, effort, np.array(pushes_s))

    @property
    def self_propelled_m(self) -> float:
        return float(self.ride.integral(self.ride.speed_m_s * self.own_effort)[-1])

    @property
    def propulsion_s(self) -> float:
        return float(np.sum(self.doing == "propel") / RATE_HZ)

    def arm_trace(self, imu: Imu = ACTIGRAPH, mounting: Rotation | None = None) -> Trace:
        """A sensor on the right upper arm; without a `mounting`, z points up the arm."""
        frame = frame_attitude(self.ride)
        angles_deg = np.column_stack([-self.forward_deg, -self.outward_deg])
        arm = frame * Rotation.from_euler("YX", angles_deg, degrees=True)
        shoulder_m = self.ride.position_m + frame.apply([0, -0.2, 0.75])
        position_m = shoulder_m + arm.apply([0, 0, -self.style.sensor_m])
        return imu.record(self.ride, arm if mounting is None else arm * mounting, position_m)

    def wheel_trace(self, imu: Imu = ACTIGRAPH, mounting: Rotation | None = None) -> Trace:
        return wheel_trace(self.ride, imu, mounting=mounting)


def _speeds(spell: Spell, since_s: Array, first_m_s: float) -> Array:
    if spell.doing in ("propel", "pushed"):
        speeds = spell.speed_m_s + (first_m_s - spell.speed_m_s) * np.exp(-since_s / _SETTLE_S)
        if spell.doing == "pushed":
            speeds *= 1 + 0.04 * np.sin(2 * np.pi * _ATTENDANT_STEP_HZ * since_s)
        return np.asarray(speeds)
    slowing_m_s2 = _DRAG_M_S2 if spell.doing == "coast" else _BRAKE_M_S2
    return np.asarray(np.maximum(first_m_s - slowing_m_s2 * since_s, 0))


def _strokes(
    spell: Spell, style: Style, since_s: Array, random: np.random.Generator
) -> tuple[Array, Array, Array]:
    """The forward and outward swing, from 0 to about 1, and the middle of each drive."""
    if spell.doing not in ("propel", "work"):
        return np.zeros(len(since_s)), np.zeros(len(since_s)), np.zeros(0)
    count = max(1, round(spell.duration_s * spell.cadence_hz))
    lengths, sizes = 1 + style.unevenness * random.normal(size=(2, count)).clip(-2, 2)
    edges_s = np.cumsum([0, *lengths]) * spell.duration_s / lengths.sum()
    stroke, share = np.divmod(np.interp(since_s, edges_s, np.arange(count + 1)), 1)
    turn_rad = np.interp(share, (0, style.drive_share, 1), (0, np.pi, 2 * np.pi))
    size = sizes[stroke.astype(int)] * (1 - np.cos(turn_rad)) / 2
    # The elbow goes out on the way back, so the hand draws a loop.
    outward = size * (1 - np.sin(turn_rad)) / 1.3
    return size, outward, edges_s[:-1] + np.diff(edges_s) * style.drive_share / 2


def _eased(values: Array, spread_s: float) -> Array:
    return np.asarray(gaussian_filter1d(values, spread_s * RATE_HZ, mode="nearest"))
