"""What an inertial sensor on a simulated chair would record."""

from dataclasses import dataclass

import numpy as np
from scipy.constants import g as GRAVITY_M_S2
from scipy.signal import butter, sosfilt
from scipy.spatial.transform import Rotation

from chairpod.synthetic.ride import Ride
from podref.trace import Array, Trace


@dataclass(frozen=True)
class Imu:
    """A sensor's faults. Biases are the spread from which each axis draws its own."""

    rate_hz: float = 100.0
    gyroscope: bool = True
    accel_noise_g: float = 0.003
    accel_bias_g: float = 0.005
    gyro_noise_dps: float = 0.1
    gyro_bias_dps: float = 0.4
    gyro_scale: float = 1.0
    vibration_g: float = 0.0
    seed: int = 0

    def record(self, ride: Ride, attitude: Rotation, position_m: Array) -> Trace:
        """Sample a sensor that has this attitude and position at each of the ride's times."""
        step_s = ride.time_s[1] - ride.time_s[0]
        accel_m_s2 = np.gradient(np.gradient(position_m, step_s, axis=0), step_s, axis=0)
        accel_m_s2[:2], accel_m_s2[-2:] = accel_m_s2[2], accel_m_s2[-3]
        accel_g = attitude.inv().apply(accel_m_s2 / GRAVITY_M_S2 + (0, 0, 1))
        gyro_dps = (attitude[:-1].inv() * attitude[1:]).as_rotvec(degrees=True) / step_s

        random = np.random.default_rng(self.seed)
        time_s = np.arange(0, ride.time_s[-1], 1 / self.rate_hz)

        def sampled(at_s: Array, values: Array, bias: float, noise: float) -> Array:
            exact = np.column_stack([np.interp(time_s, at_s, column) for column in values.T])
            errors = random.normal(0, bias, 3) + random.normal(0, noise, exact.shape)
            return np.asarray(exact + errors, dtype=np.float32)

        if self.vibration_g:
            shake = _vibration(random, len(accel_g), 1 / step_s)
            accel_g += self.vibration_g * shake
            gyro_dps += _ROCKING_DPS_PER_G * self.vibration_g * np.roll(shake[1:], 1, axis=1)
        groups = {"accel_g": sampled(ride.time_s, accel_g, self.accel_bias_g, self.accel_noise_g)}
        if self.gyroscope:
            groups["gyro_dps"] = sampled(
                ride.time_s[1:] - step_s / 2,
                self.gyro_scale * gyro_dps,
                self.gyro_bias_dps,
                self.gyro_noise_dps,
            )
        return Trace(time_s, groups, name="the simulated ride")


_ROCKING_DPS_PER_G = 20.0


def _vibration(random: np.random.Generator, count: int, rate_hz: float) -> Array:
    """Noise of 4 to 25 Hz, as from a rough floor or an engine, with an RMS of 1 on each axis."""
    band = butter(2, (4, 25), "bandpass", fs=rate_hz, output="sos")
    noise = sosfilt(band, random.normal(size=(count, 3)), axis=0)
    return np.asarray(noise / noise.std(axis=0))


def frame_attitude(ride: Ride) -> Rotation:
    angles_deg = np.column_stack([ride.heading_deg, -ride.slope_deg])
    return Rotation.from_euler("ZY", angles_deg, degrees=True)


def wheel_trace(
    ride: Ride,
    imu: Imu | None = None,
    *,
    side: str = "right",
    mounting: Rotation | None = None,
    from_hub_m: float = 0.1,
) -> Trace:
    """A sensor on a wheel, turned by `mounting`; without one, y points along the axle."""
    chair, frame = ride.chair, frame_attitude(ride)
    leftward = 1 if side == "left" else -1
    camber_rad = np.radians(chair.camber_deg)
    # On a slope the frame pitches about the axle, and the wheel does not turn with it.
    spin_rad = 2 * np.pi * ride.wheel_turns(side) + np.radians(ride.slope_deg)
    wheel = (
        frame
        * Rotation.from_rotvec([leftward * camber_rad, 0, 0])
        * Rotation.from_rotvec(np.outer(spin_rad, (0, 1, 0)))
    )
    hub_m = leftward * (chair.track_width_m - chair.wheel_diameter_m * np.sin(camber_rad)) / 2
    position_m = ride.position_m + frame.apply([0, hub_m, 0]) + wheel.apply([from_hub_m, 0, 0])
    return (imu or Imu()).record(ride, wheel if mounting is None else wheel * mounting, position_m)
