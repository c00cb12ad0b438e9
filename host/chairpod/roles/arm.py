"""Getting a recording ready for the arm role."""

from __future__ import annotations

from typing import TYPE_CHECKING

from chairpod.errors import InputError
from chairpod.settings import for_role
from podref.events import Table
from podref.trace import Trace

if TYPE_CHECKING:
    from podwire.setting import Settings

SLOWEST_HZ = 7.0
"""Twice the rate of a sprinter's steps."""
SOUND_HZ = 19.0


def prepare(trace: Trace, settings: Settings, init: Trace | None) -> tuple[Settings, list[str]]:
    if "accel_g" not in trace or len(arm := trace.only("accel_g")) < 2:
        raise InputError(
            f"{trace.name} has no acceleration. The arm role needs accel_x_g, accel_y_g and"
            " accel_z_g."
        )
    rate_hz = 1 / arm.period_s
    if rate_hz < SLOWEST_HZ:
        raise InputError(
            f"{trace.name} has {rate_hz:.2g} samples a second, too few to follow an arm. Record at"
            " 25 Hz or more."
        )
    notes = []
    if rate_hz < SOUND_HZ:
        notes.append(
            f"The arm was recorded at only {rate_hz:.0f} Hz, so vibration may pass for pushes and"
            " weak pushes may be missed."
        )
    return settings, notes


def arm_features(trace: Trace, axes: str = "auto") -> Table:
    """The published activity rule's features, a row a second; see `podref.armband.features`."""
    from podref.armband import features

    settings, _ = prepare(trace, for_role("arm", {"arm_axes": axes}), None)
    return features(trace, settings["arm_axes"])
