"""The cross-check: a pod's events against those that the references make of its raw samples."""

from dataclasses import dataclass, replace
from importlib import import_module

import numpy as np

from chairpod.analysis.reference import reference_run
from chairpod.dump import Dump
from chairpod.errors import InputError
from chairpod.run import Run
from podwire.common import FAULT, GAP


@dataclass(frozen=True)
class Comparison:
    """One quantity, whose name ends in its unit."""

    quantity: str
    pod: float
    reference: float
    tolerance: float

    @property
    def difference(self) -> float:
        return self.pod - self.reference

    @property
    def agrees(self) -> bool:
        return bool(abs(self.difference) <= self.tolerance)


def check(dump: Dump) -> list[Comparison]:
    """Compare every run that has raw samples."""
    runs = [run for run in dump.runs if run.raw is not None and len(run.raw) > 1]
    if not runs:
        raise InputError(
            f"{dump.name} has no raw samples to check its events against. Replay with --raw, or "
            "configure the pod with --set raw=true."
        )
    comparisons = []
    for number, run in enumerate(map(_while_captured, runs), 1):
        assert run.raw
        reference = replace(reference_run(run.raw, run.role, run.settings), pod=run.pod)
        for found in import_module(f"chairpod.analysis.checks.{run.role}").compare(run, reference):
            prefix = f"run {number}: " if len(runs) > 1 else ""
            comparisons.append(replace(found, quantity=prefix + found.quantity))
    return comparisons


def _while_captured(run: Run) -> Run:
    """The run up to where its raw capture stopped or its log has a hole, as far as both agree."""
    faults, gaps = run.table(FAULT), run.table(GAP)
    stops_s = np.r_[
        faults["t_s"][faults["problem"] == "raw_stopped"], gaps["t_s"][gaps["part"] == "flash"]
    ]
    raw = run.raw
    if not len(stops_s) or raw is None or stops_s.min() <= raw.time_s[1]:
        return run
    end_s = float(stops_s.min())
    events = {}
    for type, rows in run.events.items():
        kept = rows["t_s"] + rows.get("duration_s", 0) <= end_s
        events[type] = {name: values[kept] for name, values in rows.items()}
    return replace(run, end_s=end_s, events=events, load_raw=lambda: raw.rows(raw.time_s <= end_s))
