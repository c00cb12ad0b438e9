"""Fitting settings to a recording, alike for the firmware and for the references."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from chairpod.settings import for_role
from podref.trace import Trace
from podwire.setting import Settings


def prepared(
    trace: Trace, role: str, chosen: Mapping[str, Any] | None, init: Trace | None
) -> tuple[Trace, Settings, tuple[str, ...]]:
    """The recording as the role takes it, its settings, and sentences about what it lacks."""
    settings = for_role(role, chosen)
    settings["gyroscope"] = settings["gyroscope"] and "gyro_dps" in trace
    module = import_module(f"chairpod.roles.{role}")
    settings, notes = module.prepare(trace, settings, init)
    if hasattr(module, "rescaled"):
        trace = module.rescaled(trace, settings)
    return trace, dict(settings), (*trace.warnings, *notes)
