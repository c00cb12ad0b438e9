"""A person's record: adding to it, reading it as a timeline, and keeping its days in step.

Each change locks the person and works the days out again in the same transaction. So uploads at
the same moment take turns, and one that is cut short leaves no trace.
"""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from typing import Any

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from chairpod.analysis.summary import summary_of
from chairpod.analysis.timeline import Timeline
from chairpod.dump import Dump
from chairpod.errors import InputError
from chairpod.run import Run
from chairpod.server.goals import as_settings, carried_by
from chairpod.server.storage.logs import add_dump, dump_of
from chairpod.server.storage.models import Day, Person, Source
from chairpod.server.storage.recordings import Recording, add_recording, run_of
from podwire import VERSION

_SHARED_S = 1.0


def add(db: Session, person: Person, arrivals: Sequence[Dump | Recording]) -> bool:
    """Store all of them or, on an `InputError`, none. False if nothing in them was new."""
    with locked(db, person):
        changed = False
        for arrival in arrivals:
            if isinstance(arrival, Dump):
                changed |= add_dump(db, person, arrival) > 0
            else:
                add_recording(db, person, arrival)
                changed = True
        if changed:
            summarise(db, person)
        person.uploaded_s = time.time()
    return changed


@contextmanager
def locked(db: Session, person: Person) -> Iterator[None]:
    """A transaction in which nobody else can change the person's record."""
    try:
        # A write, since that takes the lock in both databases.
        touch = update(Person).filter_by(id=person.id).values(name=Person.name)
        if not db.scalar(touch.returning(Person.id)):
            raise InputError("This person has just been deleted.")
        db.refresh(person)
        yield
        db.commit()
    except BaseException:
        db.rollback()
        raise


def sources_of(db: Session, person: Person) -> Sequence[Source]:
    rows = select(Source).filter_by(person_id=person.id).order_by(Source.added_s, Source.key)
    return db.scalars(rows).all()


def content_of(db: Session, source: Source) -> Dump | Run:
    return run_of(source) if source.run else dump_of(db, source)


def contents(db: Session, person: Person) -> list[Dump | Run]:
    return [content_of(db, source) for source in sources_of(db, person)]


def timeline_of(person: Person, held: Sequence[Dump | Run]) -> Timeline:
    return Timeline.joining(held, person.zone, person.corrections | as_settings(person))


def summarise(db: Session, person: Person) -> None:
    """Work out the person's days and warnings again. The person must be locked."""
    db.execute(delete(Day).filter_by(person_id=person.id))
    person.pod_goals, person.warnings, person.summarised_by = {}, [], VERSION
    if held := contents(db, person):
        timeline = Timeline.joining(held, person.zone, person.corrections)
        _refuse_doubles(timeline, {each.pod for each in held if isinstance(each, Run)})
        summary = summary_of(timeline)
        person.pod_goals = carried_by(timeline.runs)
        person.warnings = summary["quality"]["warnings"]
        db.add_all(_day(person, figures) for figures in summary["days"])


def outdated(db: Session) -> Sequence[Person]:
    """Those whose days another release worked out."""
    return db.scalars(select(Person).where(Person.summarised_by.not_in(["", VERSION]))).all()


def _day(person: Person, figures: dict[str, Any]) -> Day:
    chair, seat, arm, quality = (
        figures.get(name, {}) for name in ("chair", "seat", "arm", "quality")
    )
    return Day(
        person_id=person.id,
        number=figures["day"],
        date=figures["date"] and date.fromisoformat(figures["date"]),
        recorded_s=quality["recorded_s"],
        distance_m=chair.get("distance_m"),
        active_s=chair.get("active_s"),
        occupied_s=seat.get("occupied_s"),
        weight_shifts=seat.get("weight_shifts"),
        pushes=arm.get("pushes"),
        # A dead sensor is logged once, and matters on every day after.
        faults=quality["faults"] or int(bool(seat.get("sensor_fault_s"))),
    )


def _refuse_doubles(timeline: Timeline, recordings: set[str]) -> None:
    """Recordings have no block numbers, so only their times show that they repeat something."""

    def place(run: Run) -> tuple[str, str]:
        return run.role, run.settings["wheel_side"] if run.role == "wheel" else ""

    for run in (run for run in timeline.runs if run.pod in recordings):
        for other in timeline.runs:
            shared_s = min(run.end_s, other.end_s) - max(run.start_s, other.start_s)
            if other is not run and place(other) == place(run) and shared_s > _SHARED_S:
                raise InputError(
                    f"{run.name} and {other.name} are both from the {run.role}, and cover the "
                    "same time or have no date. Together they would count twice. Give each a "
                    "report of its own, or remove the older one first."
                )
