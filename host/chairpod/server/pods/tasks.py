"""The slow things that are done with a pod. Each returns the words to end on."""

import time
from dataclasses import replace
from pathlib import Path
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from chairpod.calibration.routine import Routine
from chairpod.device import Pod
from chairpod.device.calibrate import calibrate
from chairpod.device.download import download
from chairpod.dump import read_dump
from chairpod.errors import InputError
from chairpod.server.details import new_person
from chairpod.server.pods.line import Stopped, Task
from chairpod.server.site import Site
from chairpod.server.storage import records
from chairpod.server.storage.database import folder_of
from chairpod.server.storage.logs import dump_of, key_of
from chairpod.server.storage.models import Person, Source

LEAD_IN_S = 6.0
"""For taking the hands off the keyboard. After that a calibration needs no key."""
_TICK_S = 0.1


def guide_through(routine: Routine, pod: Pod, task: Task) -> str:
    task.words = "Get ready. You will not need to press anything."
    for tick in range(ticks := round(LEAD_IN_S / _TICK_S)):
        task.progress(tick / ticks)
        time.sleep(_TICK_S)

    def guide(number: int, share_done: float) -> None:
        task.words = routine.steps[number][0]
        task.step = f"Step {number + 1} of {len(routine.steps)}"
        task.progress(share_done)

    calibrate(pod, routine, guide)
    return "That is all. The pod is calibrated."


def download_into(site: Site, person_id: UUID | None, pod: Pod, task: Task) -> str:
    """By way of a file, which stays until the database has it: the pod may forget what it sent."""
    task.words = "Downloading. Leave the pod connected."
    status = pod.status()
    name = f"The {status['role']} pod {status['pod']}"
    path = folder_of(site.engine) / f"download-{key_of(status['log'])[:16]}.pod"
    with Session(site.engine) as db:
        _start_from_stored(db, path, person_id, status["log"])
        try:
            task.warnings = download(pod, path, task.progress).warnings
        except Stopped:
            raise Stopped("Stopped. The next download goes on from here.") from None
        person = db.get(Person, person_id) if person_id else None
        if person is None:
            db.add(person := new_person(status["label"].strip() or name))
            db.flush()
        try:
            new = records.add(db, person, [replace(read_dump(path), name=name)])
        except InputError as error:
            raise InputError(f"{error} The download is safe in {path}.") from error
        task.report = f"/people/{person.id}/report"
    path.unlink()
    return "The download is stored." if new else "The pod had nothing new."


def _start_from_stored(db: Session, path: Path, person_id: UUID | None, log: str) -> None:
    """So that only what is new crosses the link."""
    source = db.scalar(select(Source).filter_by(person_id=person_id, key=key_of(log)))
    if source and not path.exists():
        dump_of(db, source).save(path)
