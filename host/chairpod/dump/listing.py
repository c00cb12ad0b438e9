"""A dump's events one by one, as `chairpod decode` prints them."""

import heapq
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from typing import Any

from chairpod.dump.container import Dump
from chairpod.run import Run
from podref.events import Table

Event = dict[str, Any]

# Wheels are logged in turns, so that a wrong diameter can be put right afterwards.
_IN_METRES = {"travel_turns": "distance_m", "peak_turns_s": "peak_speed_m_s"}


def list_events(dump: Dump) -> Iterator[Event]:
    """Oldest first: `type`, `t_s` since the first sample, `time` if it is known, and its fields."""
    origin_s = min(run.start_s for run in dump.runs)
    for run in dump.runs:
        streams = [_events(run, type, rows, origin_s) for type, rows in run.events.items()]
        yield from heapq.merge(*streams, key=lambda event: event["t_s"])


def event_keys(dump: Dump) -> list[str]:
    """Every key that its events can have."""
    tables = (_with_metres(run, rows) for run in dump.runs for rows in run.events.values())
    return list(dict.fromkeys(["type", "t_s", "time", *(key for rows in tables for key in rows)]))


def _with_metres(run: Run, rows: Table) -> Table:
    turn_m = run.circumference_m
    return rows | {new: rows[old] * turn_m for old, new in _IN_METRES.items() if old in rows}


def _events(run: Run, type: str, rows: Table, origin_s: float) -> Iterator[Event]:
    rows = _with_metres(run, rows)
    fields = [name for name in rows if name != "t_s"]
    zero = datetime(1970, 1, 1, tzinfo=UTC if run.clock == "utc" else None)
    for t_s, *values in zip(*(rows[name].tolist() for name in ("t_s", *fields)), strict=True):
        event: Event = {"type": type, "t_s": round(max(0.0, t_s - origin_s), 3)}
        if run.dated and run.clock != "own":
            moment = zero + timedelta(milliseconds=round(t_s * 1000))
            event["time"] = moment.isoformat(timespec="milliseconds")
        yield event | dict(zip(fields, map(_plain, values), strict=True))


def _plain(value: float | str) -> float | str:
    if isinstance(value, str):
        return value
    return int(value) if value.is_integer() else round(value, 6)
