"""Analysed recordings. Their events are kept, as NumPy arrays in a zip; their samples are not."""

import io
import json
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import delete
from sqlalchemy.orm import Session

from chairpod.run import Run
from chairpod.server.storage.models import Person, Source
from chairpod.server.text import tidy
from podref.events import Events
from podwire.roles import Declarations

_DESCRIBED = ("role", "settings", "start_s", "end_s", "clock", "warnings")


class Recording(NamedTuple):
    key: str
    """The hash of its file."""
    run: Run


def add_recording(db: Session, person: Person, recording: Recording) -> None:
    """The same file again takes the place of the first, as its settings may have been wrong."""
    key, run = recording
    db.execute(delete(Source).filter_by(person_id=person.id, key=key))
    name = tidy(run.name)
    db.add(Source(person_id=person.id, key=key, name=name, role=run.role, run=_packed(run)))


def run_of(source: Source) -> Run:
    events: Events = {}
    with np.load(io.BytesIO(source.run or b""), allow_pickle=False) as arrays:
        described = json.loads(arrays["run"].item())
        for key in arrays:
            type, dot, field = key.partition(".")
            if dot:
                events.setdefault(type, {})[field] = arrays[key]
    # Settings that a later release adds take their defaults.
    described["settings"] = Declarations(source.role).complete({}) | described["settings"]
    described["warnings"] = tuple(described["warnings"])
    return Run(events=events, name=source.name, pod=source.key, **described)


def _packed(run: Run) -> bytes:
    arrays: dict[str, Any] = {
        f"{type}.{field}": values
        for type, rows in run.events.items()
        for field, values in rows.items()
    }
    arrays["run"] = json.dumps({key: getattr(run, key) for key in _DESCRIBED})
    packed = io.BytesIO()
    np.savez_compressed(packed, **arrays)
    return packed.getvalue()
