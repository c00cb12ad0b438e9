"""A pod on this computer: its state, live values, settings, calibrations and downloads."""

from dataclasses import asdict
from functools import partial
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, HTTPException, Request, Response
from sqlalchemy import select

from chairpod.calibration.routine import Routine
from chairpod.device.serial import candidates
from chairpod.device.status import warnings
from chairpod.errors import ChairpodError, InputError
from chairpod.server.access import NOT_FOUND, Database, Typed
from chairpod.server.pages import go_to, page
from chairpod.server.pods import forms, readings, tasks
from chairpod.server.pods.line import Line, Task
from chairpod.server.storage.logs import key_of
from chairpod.server.storage.models import Person, Source
from chairpod.server.text import tidy
from podwire import ROLES

router = APIRouter(prefix="/pod")


def _line(request: Request, key: str) -> Line:
    line: Line | None = request.app.state.desk.lines.get(key)
    if line is None:
        raise HTTPException(303, "Connect to the pod first.", {"Location": "/pod"})
    return line


Connected = Annotated[Line, Depends(_line)]


def _free(key: str, line: Connected) -> Line:
    if line.busy:
        raise HTTPException(303, "The pod is busy.", {"Location": f"/pod/{key}/task"})
    return line


Free = Annotated[Line, Depends(_free)]


@router.get("")
def choosing(request: Request) -> Response:
    return _chooser(request)


@router.post("")
def choose(request: Request, typed: Typed) -> Response:
    port, ble = (tidy(typed.get(key, "")) or None for key in ("port", "ble"))
    try:
        if not (port or ble):
            raise InputError("Give the pod's port or its Bluetooth name.")
        return go_to(f"/pod/{request.app.state.desk.connect(port, ble)}")
    except ChairpodError as error:
        return _chooser(request, error)


@router.get("/{key}")
def overview(request: Request, key: str, line: Free, db: Database, units: str = "") -> Response:
    with line.pod() as pod:
        status, (role, settings) = pod.status(), pod.settings()
    line.described = status["label"].strip() or f"{role or 'new'} pod".capitalize()
    owners = select(Source.person_id).filter_by(key=key_of(status["log"]))
    owner = db.scalar(select(Person).where(Person.id.in_(owners)).limit(1))
    people = db.execute(select(Person.id, Person.name).order_by(Person.name))
    return page(
        request,
        "pod.html",
        key=key,
        line=line,
        pod=status,
        warnings=warnings(status),
        settings=settings,
        routines=_routines(role),
        people={"": "A new person"} | {str(id): name for id, name in people},
        owner=str(owner.id) if owner else "",
        units="us" if (units or (owner and owner.units)) == "us" else "metric",
    )


@router.get("/{key}/live")
def live(line: Connected, units: Literal["metric", "us"] = "metric") -> dict[str, Any]:
    if line.busy:
        return {"problem": "The pod is busy with a download or a calibration."}
    try:
        with line.pod() as pod:
            values = pod.live()
    except ChairpodError as error:
        return {"problem": str(error)}
    return {"tiles": readings.tiles(values, units), "centre": readings.centre(values)}


@router.get("/{key}/settings")
def editing(request: Request, key: str, line: Free) -> Response:
    return _settings_page(request, key, line)


@router.post("/{key}/settings")
def edit(request: Request, key: str, line: Free, typed: Typed) -> Response:
    try:
        with line.pod() as pod:
            role, settings = pod.settings()
            if typed.get("role", role) != role:
                pod.configure({}, typed["role"])
            elif role and (changes := forms.changes(role, settings, typed)):
                pod.configure(changes)
    except InputError as error:
        return _settings_page(request, key, line, error)
    return go_to(f"/pod/{key}", done="saved")


@router.post("/{key}/download")
def download(request: Request, key: str, line: Free, typed: Typed, db: Database) -> Response:
    ids = {str(id): id for id in db.scalars(select(Person.id))}
    work = partial(tasks.download_into, request.app.state.site, ids.get(typed.get("person", "")))
    line.start(Task("Download"), work)
    return go_to(f"/pod/{key}/task")


@router.get("/{key}/calibrate/{name}")
def calibrating(request: Request, key: str, name: str, line: Free) -> Response:
    routine = _routine(line, name)
    return page(request, "calibrate.html", key=key, line=line, routine=routine)


@router.post("/{key}/calibrate/{name}")
def calibrate(key: str, name: str, line: Free) -> Response:
    line.start(Task("Calibration"), partial(tasks.guide_through, _routine(line, name)))
    return go_to(f"/pod/{key}/task")


@router.get("/{key}/task")
def following(request: Request, key: str, line: Connected) -> Response:
    return page(request, "task.html", key=key, line=line) if line.task else go_to(f"/pod/{key}")


@router.get("/{key}/progress")
def progress(line: Connected) -> dict[str, Any]:
    return asdict(line.task) if line.task else {}


@router.post("/{key}/stop")
def stop(key: str, line: Connected) -> Response:
    if line.task:
        line.task.stopping = True
    return go_to(f"/pod/{key}/task")


def _routines(role: str) -> tuple[Routine, ...]:
    from chairpod.calibration.routines import routines  # Numba is slow to import

    return routines(role)


def _routine(line: Line, name: str) -> Routine:
    with line.pod() as pod:
        role = pod.status()["role"]
    for routine in _routines(role):
        if routine.name == name:
            return routine
    raise HTTPException(404, NOT_FOUND)


def _chooser(request: Request, error: ChairpodError | str = "") -> Response:
    lines: dict[str, Line] = request.app.state.desk.lines.copy()
    ports = sorted(set(candidates()) - {line.name for line in lines.values()})
    return page(request, "pods.html", error, lines=lines, ports=ports)


def _settings_page(
    request: Request, key: str, line: Line, error: InputError | str = ""
) -> Response:
    with line.pod() as pod:
        role, settings = pod.settings()
    context: dict[str, Any] = {
        "role": role,
        "roles": {each: each.capitalize() for each in ROLES},
        "fields": forms.fields(role, settings) if role else [],
    }
    return page(request, "pod_settings.html", error, key=key, line=line, **context)
