"""Getting a recording ready for the frame role."""

import re

from chairpod.errors import InputError
from podref.trace import Trace
from podwire.setting import Settings

SLOWEST_MAGNET_HZ = 39.0
SLOWEST_IMU_HZ = 2.0

_SENSORS = {
    "accelerometer": "accel_g",
    "magnetometer": "mag_ut",
    "proximity": "hand_near",
    "heart_strap": "heart_bpm",
}
_ON_WHEN_RECORDED = ("proximity", "heart_strap")


def prepare(trace: Trace, settings: Settings, init: Trace | None) -> tuple[Settings, list[str]]:
    parts = {key: trace.only(group) for key, group in _SENSORS.items() if group in trace}
    settings = settings | {
        key: key in parts and len(parts[key]) > 1 and (settings[key] or key in _ON_WHEN_RECORDED)
        for key in _SENSORS
    }
    if settings["accelerometer"] and parts["accelerometer"].period_s > 1 / SLOWEST_IMU_HZ:
        settings["accelerometer"] = False
    settings["gyroscope"] = settings["gyroscope"] and settings["accelerometer"]
    if not any(settings[key] for key in _SENSORS):
        raise InputError(
            f"{trace.name} has nothing for a frame pod. It needs the columns of a magnetometer "
            "(mag_x_ut...) or an accelerometer (accel_x_g...), hand_near or heart_bpm."
        )

    notes = []
    if not settings["magnetometer"]:
        notes.append("There is no magnetometer, so the frame gives no distance and no climb.")
    elif (rate_hz := 1 / parts["magnetometer"].period_s) < SLOWEST_MAGNET_HZ:
        notes.append(
            f"The magnetometer ran at only {rate_hz:.3g} Hz, so quick revolutions may be missed. "
            "Record at 40 Hz or more."
        )
    if (
        settings["magnetometer"]
        and (lack_s := _watched_s(trace) - _watched_s(parts["magnetometer"])) > 2
    ):
        notes.append(f"The magnetometer lacks {lack_s:,.0f} s, in which no revolution is counted.")
    if not settings["accelerometer"]:
        notes.append(
            "There is no accelerometer, so no climb, no heading and no check of the mount."
        )
    elif not settings["gyroscope"]:
        notes.append("There is no gyroscope, so the frame gives no heading.")
    return settings, notes


def _watched_s(trace: Trace) -> float:
    return float(sum(trace.rows(rows).duration_s for rows in trace.stretches))


def _axis(text: str) -> object:
    """A direction as `z`, `-x` or three numbers."""
    word = text.strip().lower().replace("\N{MINUS SIGN}", "-")
    if named := re.fullmatch(r"([-+]?)([xyz])", word):
        return [float(f"{named[1]}1") if axis == named[2] else 0.0 for axis in "xyz"]
    try:
        parts = [float(part) for part in re.split(r"[,;\s]+", word.strip("[]() "))]
    except ValueError:
        return text
    length = sum(part * part for part in parts) ** 0.5
    return [round(part / length, 5) for part in parts] if length > 0 else text


PARSERS = {"frame_up": _axis, "frame_forward": _axis}
