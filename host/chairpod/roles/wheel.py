"""Getting a recording ready for the wheel role."""

from __future__ import annotations

from typing import TYPE_CHECKING

from chairpod.errors import InputError
from podref.trace import Trace

if TYPE_CHECKING:
    from podwire.setting import Settings

SLOWEST_HZ = 4.0
SOUND_HZ = 19.0


def prepare(trace: Trace, settings: Settings, init: Trace | None) -> tuple[Settings, list[str]]:
    groups = ("accel_g", "gyro_dps") if settings["gyroscope"] else ("accel_g",)
    if "accel_g" not in trace or len(wheel := trace.only(*groups)) < 2:
        raise InputError(
            f"{trace.name} has no acceleration. The wheel role needs accel_x_g, accel_y_g and"
            " accel_z_g."
        )
    rate_hz = 1 / wheel.period_s
    if rate_hz < SLOWEST_HZ:
        raise InputError(
            f"{trace.name} has {rate_hz:.2g} samples a second, too few to follow a wheel. Record at"
            " 25 Hz or more."
        )
    notes = []
    if rate_hz < SOUND_HZ:
        notes.append(
            f"The wheel was recorded at only {rate_hz:.0f} Hz, so fast turns may be missed."
        )
    if not settings["gyroscope"]:
        notes.append("Without a gyroscope, this wheel gives distance but no heading.")
    return settings, notes
