"""A log's description of itself: which pod, which settings, and how to read its records."""

from __future__ import annotations

import json
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from podwire import schema
from podwire.roles import Declarations
from podwire.schema import Field, Record
from podwire.setting import Settings
from podwire.streams import streams_of


@dataclass(frozen=True)
class About:
    log: str
    pod: str
    board: str
    firmware: str
    role: str
    settings: Settings
    notes: tuple[str, ...]
    records: dict[int, Record]
    streams: dict[int, Record]

    @classmethod
    def assumed(cls, role: str) -> About:
        """This release's declarations and defaults, for a log whose description is lost."""
        declared = Declarations(role)
        note = (
            "Its settings were lost with a damaged block, so the defaults are assumed. "
            "Give the real ones with --set."
        )
        records = {record.id: record for record in declared.records}
        streams = {stream.id: stream for stream in streams_of(role)}
        return cls("", "unknown", "", "", role, declared.complete({}), (note,), records, streams)


@lru_cache(maxsize=256)
def parse_about(payload: bytes) -> About | None:
    """None if it makes no sense."""
    try:
        # A board's floats have single precision, and print with a stray last digit.
        written = json.loads(payload, parse_float=lambda text: float(f"{float(text):.6g}"))
        declared = Declarations(written["role"])
        log, pod, board, firmware = (
            str(written[key]) for key in ("log", "pod", "board", "firmware")
        )
        records, streams = (
            {row[0]: _record(*row) for row in written[key]} for key in ("records", "streams")
        )
        settings = declared.complete(written["settings"])
        notes = tuple(map(str, written["notes"]))
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        return None
    return About(log, pod, board, firmware, declared.role, settings, notes, records, streams)


def _record(id: int, name: str, *fields: list[Any]) -> Record:
    if not (isinstance(id, int) and isinstance(name, str) and len(fields) <= schema.MAX_FIELDS):
        raise ValueError(name)
    return Record(id, name, *(_field(*field) for field in fields))


def _field(name: str, counts: int, units: int, coding: int, names: Any = ()) -> Field:
    if not (isinstance(name, str) and 0 < counts < 2**40 and 0 < abs(units) < 2**40):
        raise ValueError(name)
    return Field(name, counts, units, coding, tuple(map(str, names)))
