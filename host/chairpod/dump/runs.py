"""From a log's blocks to its runs: described, dated, and with the holes in the log marked."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from chairpod.analysis.amounts import union
from chairpod.dump.about import About, parse_about
from chairpod.dump.clock import Dating, dating
from chairpod.dump.events import decode_events
from chairpod.dump.samples import decode_samples
from chairpod.dump.succession import placed
from chairpod.run import Run
from podref.events import Events, Table, joined, table
from podref.trace import Array, Trace
from podwire import ROLES, blocks, schema
from podwire.blocks import Block
from podwire.common import CLOCK, FAULT, GAP, START
from podwire.roles import Declarations
from podwire.schema import Record


class Decoded(NamedTuple):
    runs: list[Run]
    unreadable_blocks: int
    """Blocks with a sound checksum that make no sense."""


@dataclass
class _Undated:
    """A run on its own uptime."""

    about: About
    events: Events
    span_s: Array
    raw_blocks: list[Block]
    unreadable_blocks: int

    def table(self, record: Record) -> Table:
        return self.events.get(record.name) or table(record, [])


def decode_logs(logs: Iterable[dict[int, Block]], name: str) -> Decoded:
    runs: list[Run] = []
    unreadable = 0
    for log in logs:
        undated = list(_runs([log[sequence] for sequence in sorted(log)]))
        unreadable += sum(run.unreadable_blocks for run in undated)
        runs += _dated([run for run in undated if len(run.span_s)], name)
    return Decoded(runs, unreadable)


def _runs(log: list[Block]) -> Iterator[_Undated]:
    about = next(_abouts(log), None) or _guessed_about(log)
    for index, (_, grouped) in enumerate(groupby(log, key=lambda block: block.run)):
        found = list(grouped)
        about = next(_abouts(found), about)
        yield _run(found, about, follows=index > 0)


def _abouts(found: list[Block]) -> Iterator[About]:
    for block in found:
        if block.kind == blocks.ABOUT and (about := parse_about(block.payload)):
            yield about


def _guessed_about(log: list[Block]) -> About:
    """That of the role whose records explain the most blocks."""
    found = [block for block in log if block.kind == blocks.EVENTS]
    guesses = (About.assumed(role) for role in ROLES)
    return max(guesses, key=lambda about: len(decode_events(found, about.records).watched_s))


def _run(found: list[Block], about: About, follows: bool) -> _Undated:
    event_blocks = [block for block in found if block.kind == blocks.EVENTS]
    events, watched_s = decode_events(event_blocks, about.records)
    _conform(events, about.role)
    raw_blocks = [block for block in found if block.kind == blocks.RAW]
    run = _Undated(about, events, watched_s[:0, 0], raw_blocks, len(event_blocks) - len(watched_s))
    if not len(watched_s):
        if raw_blocks:  # the events of these samples were cut off
            run.span_s = np.array([raw_blocks[0].uptime_ms, raw_blocks[-1].uptime_ms]) / 1000
            _mark_holes(run, run.span_s[:, None].repeat(2, axis=1))
        return run

    start_s, end_s = watched_s[:, 0].min(), watched_s.max()
    if START.name in events:
        start_s = np.clip(events[START.name]["t_s"][0], start_s, end_s)
    elif len(found) > 1 and found[1].kind == blocks.CARRY and not follows:
        _subtract(events, decode_events(found[1:2], about.records).events)
    elif found[0].sequence <= 1 or follows:
        start_s = 0.0  # its first blocks are lost, and its totals still count from here
    run.span_s = np.array([start_s, end_s])
    _mark_holes(run, watched_s)
    return run


def _conform(events: Events, role: str) -> None:
    """Give each known table the fields that this release expects; an older log may lack some."""
    for record in Declarations(role).records:
        if rows := events.get(record.name):
            for field in record.fields:
                if field.name not in rows or (rows[field.name].dtype.kind == "U") != bool(
                    field.names
                ):
                    rows[field.name] = np.full(len(rows["t_s"]), "unknown" if field.names else 0.0)


def _subtract(events: Events, carried: Events) -> None:
    """The run began in an earlier download, whose share of the totals is not this dump's."""
    for name, before in carried.items():
        for field, values in events.get(name, {}).items():
            if (
                field != "t_s"
                and values.dtype.kind == "f"
                and not field.startswith(schema.NOT_SUMS)
            ):
                values -= before[field][-1] if field in before else 0


def _mark_holes(run: _Undated, watched_s: Array) -> None:
    """Add a gap for each stretch whose block is lost, or in which the flash was full."""
    start_s, end_s = run.span_s
    begun_s, sealed_s = union(watched_s[:, 0], watched_s[:, 1])
    starts, ends = [start_s, *sealed_s[:-1]], list(begun_s)
    faults = run.table(FAULT)
    flash = faults["part"] == "flash"
    mended_s = np.r_[faults["t_s"][flash & (faults["problem"] == "recovered")], np.inf]
    for full_s in faults["t_s"][flash & (faults["problem"] == "full")]:
        starts.append(full_s)
        ends.append(min(end_s, mended_s[mended_s >= full_s][0]))
    holes = np.column_stack([starts, ends])
    holes = holes[holes[:, 1] > holes[:, 0]]
    rows = [(first, last - first, "flash") for first, last in zip(*union(*holes.T), strict=True)]
    if rows:
        run.events[GAP.name] = joined([table(GAP, rows), run.table(GAP)])


def _dated(undated: list[_Undated], name: str) -> list[Run]:
    spans_s = np.array([run.span_s for run in undated]).reshape(-1, 2)
    places = placed(spans_s, [dating(run.table(CLOCK)) for run in undated])
    return [_placed(run, *place, name) for run, place in zip(undated, places, strict=True)]


def _placed(run: _Undated, when: Dating, dated: bool, name: str) -> Run:
    def load_raw() -> Trace | None:
        trace = decode_samples(run.raw_blocks, run.about.streams)
        return trace and replace(trace, time_s=when(trace.time_s))

    def retimed(rows: Table) -> Table:
        moved = {"t_s": when(rows["t_s"])}
        if len(when.lead_s) > 1 and "duration_s" in rows:
            moved["duration_s"] = when(rows["t_s"] + rows["duration_s"]) - moved["t_s"]
        return rows | moved

    warnings = list(run.about.notes)
    if when.stepped:
        warnings.append(
            "The computers that told this pod the time disagreed. The time that most gave is used."
        )
    start_s, end_s = when(run.span_s).tolist()
    return Run(
        run.about.role,
        run.about.settings,
        start_s,
        end_s,
        {type: retimed(rows) for type, rows in run.events.items()},
        when.clock,
        name,
        run.about.pod,
        dated,
        tuple(warnings),
        load_raw,
    )
