"""A frame pod's mount, its magnet's threshold, the hard iron around it, and what its rate gives."""

import math

import numpy as np

from chairpod.calibration.routine import Routine
from chairpod.errors import InputError
from podref.trace import Array, Trace
from podwire.mounting import mount_axes
from podwire.setting import Settings

MPH = 0.44704

_BLOCK_S = 0.25
_STILL_G = 0.015
_STILL_DPS = 4.0
_STAND_BLOCKS = 8
_PUSH_S = 1.5
_LEAST_PUSH_M_S = 0.25
_ALONG_AN_AXIS = math.cos(math.radians(15))
_CLOSEST_PASSES_S = 0.4
_CLIPPED_UT = 1900
_HIGHEST_THRESHOLD_UT = 40


def rate_needed_hz(speed_m_s: float, step_m_s: float, wheel_diameter_m: float) -> float:
    """To tell a speed from one that is a step slower (equation 4 of the paper)."""
    return speed_m_s * (speed_m_s - step_m_s) / (math.pi * wheel_diameter_m * step_m_s)


def speed_step_m_s(speed_m_s: float, rate_hz: float, wheel_diameter_m: float) -> float:
    """The same equation, solved for the step."""
    return speed_m_s**2 / (rate_hz * math.pi * wheel_diameter_m + speed_m_s)


def resolution(settings: Settings) -> str:
    """A sentence about the speeds that a pod's rate can tell apart."""
    rate_hz = settings["magnet_rate_hz"]
    steps = ", ".join(
        f"{speed_step_m_s(mph * MPH, rate_hz, settings['wheel_diameter_m']) / MPH:.2g} mph at {mph}"
        for mph in (1, 4, 6)
    )
    return f"At {rate_hz} Hz, the magnet resolves speed to {steps}."


def level(trace: Trace, settings: Settings) -> Settings:
    """`frame_up` from a stand or two, and `frame_forward` from the push that follows, if any."""
    imu = _part(trace, "accel_g", "an accelerometer", "gyro_dps")
    stands = _stands(imu)
    if not stands:
        raise InputError(f"{trace.name} never stands still for 2 s. Keep still, and try again.")
    # Facing the other way, the floor's own slope cancels.
    used = stands[:2] if len(stands) > 1 and _turned_round(imu, *stands[:2]) else stands[:1]
    gravities_g = [imu["accel_g"][rows].mean(axis=0, dtype=float) for rows in used]
    up = np.mean(gravities_g, axis=0)
    if not 0.9 < np.linalg.norm(up) < 1.1:
        raise InputError(
            f"{trace.name} measures {np.linalg.norm(up):.2f} g at rest. It must include gravity."
        )
    up /= np.linalg.norm(up)
    found = {"frame_up": up.round(4).tolist()}

    push = slice(used[-1].stop, used[-1].stop + round(_PUSH_S / imu.period_s))
    gained_m_s = np.cumsum(imu["accel_g"][push] - gravities_g[-1], axis=0) * 9.81 * imu.period_s
    gained_m_s -= np.outer(gained_m_s @ up, up)
    speeds_m_s = np.linalg.norm(gained_m_s, axis=1)
    straight = "gyro_dps" not in imu or abs(_turn_deg(imu, push, used[-1])) < 20
    if straight and speeds_m_s.max(initial=0) > _LEAST_PUSH_M_S:
        forward = gained_m_s[speeds_m_s.argmax()] / speeds_m_s.max()
        # A push is never quite straight, and a mount usually is.
        forward = forward.round() if np.abs(forward).max() > _ALONG_AN_AXIS else forward.round(3)
        found["frame_forward"] = (forward + 0.0).tolist()
    return found


def threshold(trace: Trace, settings: Settings) -> Settings:
    """`magnet_threshold_ut`: a quarter of the pulse, since a fast one falls between samples."""
    from scipy.signal import find_peaks

    field = _part(trace, "mag_ut", "a magnetometer")
    away_ut = field["mag_ut"] - np.median(field["mag_ut"], axis=0)
    row, axis = np.unravel_index(np.abs(away_ut).argmax(), away_ut.shape)
    signal_ut = away_ut[:, axis] * np.sign(away_ut[row, axis])
    noise_ut = np.median(np.abs(np.diff(signal_ut)))  # about one deviation
    apart = max(1, _CLOSEST_PASSES_S / field.period_s)
    peaks, _ = find_peaks(signal_ut, prominence=signal_ut.max() / 2, distance=apart)
    height_ut = float(np.median(signal_ut[peaks])) if len(peaks) else 0.0
    if height_ut < max(12, 12 * noise_ut):
        raise InputError(
            f"{trace.name} shows no magnet: the field moves by {signal_ut.max():.0f} uT at most. "
            "Bring the magnet closer to the pod, and roll a few turns."
        )
    if len(peaks) < 3:
        raise InputError(f"{trace.name} has under three turns of the wheel. Roll further.")
    if np.abs(field["mag_ut"]).max() > _CLIPPED_UT:
        raise InputError(f"The magnet overloads the sensor in {trace.name}. Move it further away.")
    suggested_ut = max(min(height_ut / 4, _HIGHEST_THRESHOLD_UT), 8 * noise_ut, 4)
    return {"magnet_threshold_ut": round(float(suggested_ut), 1)}


def hard_iron(trace: Trace, settings: Settings) -> Settings:
    """`hard_iron_ut`: the centre of the circle that the field draws as the chair turns round.

    A chair cannot show the upward part, and the heading does not need it.
    """
    from scipy.optimize import least_squares

    field = _part(trace, "mag_ut", "a magnetometer")
    known = settings | (level(trace, settings) if "accel_g" in trace else {})
    level_axes = np.array(mount_axes(known))[:2]
    points_ut = field["mag_ut"] @ level_axes.T
    low_ut, high_ut = np.percentile(points_ut, (10, 90), axis=0)

    def off_circle_ut(circle: Array) -> Array:
        return np.asarray(np.hypot(*(points_ut - circle[:2]).T) - circle[2])

    # The wheel's magnet comes by too, so far points must count for little.
    guess = [*(low_ut + high_ut) / 2, (high_ut - low_ut).max() / 2]
    circle = least_squares(off_circle_ut, guess, loss="cauchy").x
    near = np.abs(off_circle_ut(circle)) < max(1.5, 0.1 * circle[2])
    bearings = np.arctan2(*(points_ut[near] - circle[:2]).T)
    sectors = np.count_nonzero(np.histogram(bearings, 12, (-np.pi, np.pi))[0])
    if sectors < 10 or not 5 < circle[2] < 70 or near.mean() < 0.5:
        raise InputError(
            f"The field in {trace.name} draws no circle. Turn all the way round, slowly, away from "
            "steel and motors."
        )
    return {"hard_iron_ut": (circle[:2] @ level_axes).round(1).tolist()}


def _part(trace: Trace, group: str, sensor: str, *more: str) -> Trace:
    if group not in trace or len(part := trace.only(group, *more)) < 10:
        raise InputError(
            f"{trace.name} has no samples from {sensor}, which this calibration needs."
        )
    return part


def _stands(imu: Trace) -> list[slice]:
    """The rows of each time of 2 s or more in which nothing changed."""
    size = max(1, round(_BLOCK_S / imu.period_s))
    count = len(imu) // size
    if count < _STAND_BLOCKS:
        return []

    def means(group: str) -> Array:
        return np.asarray(imu[group][: count * size].reshape(count, size, 3).mean(axis=1))

    accel_g = means("accel_g")
    still = np.abs(np.diff(accel_g, axis=0, append=accel_g[-1:])).max(axis=1) < _STILL_G
    if "gyro_dps" in imu:
        still &= np.abs(means("gyro_dps")).max(axis=1) < _STILL_DPS
    edges = np.flatnonzero(np.diff(still, prepend=False, append=False)).reshape(-1, 2)
    return [slice(a * size, b * size) for a, b in edges.tolist() if b - a >= _STAND_BLOCKS]


def _turn_deg(imu: Trace, rows: slice, stand: slice) -> float:
    up = imu["accel_g"][stand].mean(axis=0)
    rates_dps = imu["gyro_dps"][rows] - imu["gyro_dps"][stand].mean(axis=0)
    return float((rates_dps @ up).sum() * imu.period_s)


def _turned_round(imu: Trace, first: slice, second: slice) -> bool:
    between = slice(first.stop, second.start)
    return "gyro_dps" in imu and 150 < abs(_turn_deg(imu, between, first)) < 210


ROUTINES = (
    Routine(
        "level",
        "which way is up and forward, for the incline and the mount check",
        (
            ("Sit in the chair on a level floor, and keep still.", 5),
            ("Turn half round on the spot, and keep still again.", 12),
            ("Give one firm push straight ahead.", 4),
        ),
        level,
    ),
    Routine(
        "magnet",
        "the threshold for the wheel's magnet",
        (("Roll straight ahead at a walking pace, for five turns of the wheel or more.", 15),),
        threshold,
    ),
    Routine(
        "compass",
        "the iron around the pod, for the nine-axis heading",
        (
            ("Away from steel and motors, keep still.", 4),
            ("Turn slowly on the spot, all the way round and a little more.", 25),
        ),
        hard_iron,
    ),
)
