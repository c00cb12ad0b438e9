"""Fitting settings to a recording, alike for the firmware and for the references."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from chairpod.settings import for_role
from podref.trace import Trace
from podwire.setting import Settings


def prepared(
    trace: Trace, role: str, chosen: Mapping[str, Any] | None, init: Trace | None
) -> tuple[Settings, tuple[str, ...]]:
    """The role's settings, and sentences about what the recording lacks."""
    settings = for_role(role, chosen)
    settings["gyroscope"] = settings["gyroscope"] and "gyro_dps" in trace
    settings, notes = import_module(f"chairpod.roles.{role}").prepare(trace, settings, init)
    return dict(settings), (*trace.warnings, *notes)
