"""A person's files as runs, in which no time counts twice."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo

import numpy as np

from chairpod.analysis.alignment import aligned
from chairpod.analysis.amounts import Span, union
from chairpod.analysis.reference import analyze
from chairpod.analysis.timeline import Source
from chairpod.cohort.study import Entry
from chairpod.dump import Dump, read_dump
from chairpod.errors import InputError
from chairpod.readers import read_trace
from chairpod.readers.common.samples import keep_rows, warned
from chairpod.run import Run
from podref.trace import Trace
from podwire import blocks

_ALLOWED_OVERLAP_S = 1.0
_LEAST_OWN_SHARE = 0.5  # with less time of its own, a file is a copy or another device


@dataclass(frozen=True)
class Loaded:
    entry: Entry
    source: Source
    runs: list[Run]
    """In UTC, if they have a date."""

    def covers(self, span: Span) -> bool:
        return any(run.clock == "own" or span.meets(run.start_s, run.end_s) for run in self.runs)

    @property
    def precedence(self) -> tuple[bool, bool, int]:
        """Dumps, then a device's own file before an export of it, then the longest."""
        duration_s = round(sum(run.end_s - run.start_s for run in self.runs))
        exported = self.entry.path.suffix.lower() != ".gt3x"
        return not isinstance(self.source, Dump), exported, -duration_s


def load(entry: Entry, zone: tzinfo) -> Loaded:
    if entry.problem:
        raise InputError(entry.problem)
    if _is_dump(entry):
        dump = replace(read_dump(entry.path), name=entry.name)
        runs = [replace(run, settings=run.settings | entry.settings) for run in dump.runs]
        return Loaded(entry, dump, aligned(runs, zone)[0])
    if not entry.role:
        raise InputError(
            "its role is not known. Put wheel, frame, seat or arm in its name, or in a manifest."
        )
    return _analysed(entry, read_trace(entry.path), zone)


def beside(kept: Sequence[Loaded], candidate: Loaded, zone: tzinfo) -> Loaded:
    """The candidate without the time that others cover, as when loggers are swapped."""
    rivals = [(other, run) for other in kept for run in _doubled_runs(candidate, other)]
    if not rivals:
        return candidate
    name, own, rival = rivals[0][0].entry.name, candidate.runs[0], rivals[0][1]
    if "own" in (own.clock, rival.clock):
        raise InputError(f"no date sets it apart from {name}, {_cure(rival)}")
    start_s, end_s = union(*np.transpose([(run.start_s, run.end_s) for _, run in rivals]))
    shared_s = (np.minimum(end_s, own.end_s) - np.maximum(start_s, own.start_s)).sum()
    if isinstance(candidate.source, Dump) or shared_s > _LEAST_OWN_SHARE * (
        own.end_s - own.start_s
    ):
        raise InputError(f"it covers the same time as {name}, {_cure(rival)}")
    trace = read_trace(candidate.entry.path)
    edges_s = np.column_stack([start_s, end_s]).ravel() - (own.start_s - trace.time_s[0])
    keep = np.ones(len(trace), dtype=bool)
    for first, stop in np.searchsorted(trace.time_s, edges_s).reshape(-1, 2):
        keep[first:stop] = False
    sentence = (
        f"{candidate.entry.name}: the {shared_s:,.0f} s that {name} also covers are left out."
    )
    return _analysed(candidate.entry, warned(keep_rows(trace, keep), sentence), zone)


def _analysed(entry: Entry, trace: Trace, zone: tzinfo) -> Loaded:
    init = read_trace(entry.init) if entry.init and entry.role == "seat" else None
    run = replace(analyze(trace, str(entry.role), entry.settings, init=init), pod=entry.name)
    return Loaded(entry, run, aligned([run], zone)[0])


def _is_dump(entry: Entry) -> bool:
    if entry.path.suffix.lower() == ".pod" or not (entry.role or entry.path.exists()):
        return True
    if not entry.path.is_file():
        return False
    try:
        with entry.path.open("rb") as file:
            return file.read(len(blocks.MAGIC)) == blocks.MAGIC
    except OSError:
        return False  # the reader will say why


def _doubled_runs(candidate: Loaded, other: Loaded) -> list[Run]:
    """The other's runs at a place and time of the candidate's. One log's dumps merge as it is."""
    first, second = candidate.source, other.source
    if isinstance(first, Dump) and isinstance(second, Dump) and first.logs.keys() & second.logs:
        return []
    return [rival for rival in other.runs if any(_meet(run, rival) for run in candidate.runs)]


def _meet(run: Run, rival: Run) -> bool:
    if _place(run) != _place(rival) or not (run.dated and rival.dated):
        return False
    if (run.clock == "own") != (rival.clock == "own"):  # they would be taken to start together
        return True
    return min(run.end_s, rival.end_s) - max(run.start_s, rival.start_s) > _ALLOWED_OVERLAP_S


def _place(run: Run) -> str:
    return f"{run.settings['wheel_side']} wheel" if run.role == "wheel" else run.role


def _cure(rival: Run) -> str:
    sides = ", or give each wheel its side" if rival.role == "wheel" else ""
    return f"which is also of the {_place(rival)}. Remove one{sides}."
