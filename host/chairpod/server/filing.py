"""Whose files are, when nobody said."""

from collections.abc import Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from chairpod.dump import Dump
from chairpod.server.details import new_person
from chairpod.server.storage import records
from chairpod.server.storage.logs import keys_of
from chairpod.server.storage.models import Person, Source
from chairpod.server.storage.recordings import Recording


def file_away(db: Session, arrivals: Sequence[Dump | Recording]) -> Person:
    """Add them to the one person who has some of them already, or else to a new one."""
    dumps = [each for each in arrivals if isinstance(each, Dump)]
    recordings = [each for each in arrivals if isinstance(each, Recording)]
    keys = [key for dump in dumps for key in keys_of(dump).values()]
    keys += [recording.key for recording in recordings]
    holders = select(Source.person_id).where(Source.key.in_(keys))
    known = db.scalars(select(Person).where(Person.id.in_(holders))).all()
    if len(known) == 1:
        person = known[0]
    else:
        labels = [about.settings["label"].strip() for dump in dumps for about in dump.abouts[-1:]]
        names = [dump.name for dump in dumps] + [recording.run.name for recording in recordings]
        person = new_person(next(filter(None, labels), ", ".join(names)))
        db.add(person)
        db.flush()
    records.add(db, person, arrivals)
    return person
