"""The float references, run over a recording."""

from collections.abc import Mapping
from importlib import import_module
from itertools import pairwise
from typing import Any

from chairpod.roles.preparation import prepared
from chairpod.run import Run
from podref.events import Events, table
from podref.trace import Trace
from podwire.common import GAP
from podwire.setting import Settings


def analyze(
    trace: Trace,
    role: str,
    settings: Mapping[str, Any] | None = None,
    *,
    init: Trace | None = None,
) -> Run:
    """The run that an ideal pod would have logged."""
    trace, complete, notes = prepared(trace, role, settings, init)
    return reference_run(trace, role, complete, notes)


def reference_run(trace: Trace, role: str, settings: Settings, notes: tuple[str, ...] = ()) -> Run:
    events: Events = import_module(f"podref.roles.{role}").events(trace, settings)
    time_s, part = trace.time_s, "seat" if role == "seat" else "imu"
    gaps = [
        (time_s[before.stop - 1], time_s[after.start] - time_s[before.stop - 1], part)
        for before, after in pairwise(trace.stretches)
    ]
    return Run(
        role,
        settings,
        float(time_s[0]),
        float(time_s[-1]),
        {GAP.name: table(GAP, gaps)} | events,
        trace.clock,
        name=trace.name,
        pod=trace.name,
        warnings=notes,
    )
