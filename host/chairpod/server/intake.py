"""From the files of a form to dumps and analysed recordings."""

import hashlib
import re
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from starlette.datastructures import FormData, UploadFile

from chairpod.analysis.reference import analyze
from chairpod.dump import Dump, read_dump
from chairpod.dump.image import is_image
from chairpod.errors import InputError
from chairpod.readers import read_trace
from chairpod.server.details import read_chair
from chairpod.server.storage.recordings import Recording
from chairpod.server.text import file_name
from podref.trace import Trace
from podwire import blocks

PLACES = {
    "wheel right": "The right wheel",
    "wheel left": "The left wheel",
    "frame": "The frame",
    "seat": "The seat",
    "arm": "The upper arm",
}
_HEAD_BYTES = 8192
_DEVICE = re.compile(r"$|(con|prn|aux|nul|com\d|lpt\d)\b", re.IGNORECASE)  # or no name at all
_READING = threading.Lock()  # a long recording takes gigabytes


def read_files(form: FormData) -> list[Dump | Recording]:
    """The form has a `place` for each file, or one for all."""
    if not (files := _chosen(form, "files")):
        raise InputError("No file was chosen. Choose a .pod file or a recording first.")
    places = [str(place) for place in form.getlist("place")]
    if len(places) != len(files):
        places = (places or [""])[:1] * len(files)
    with _READING:
        return [_read(file, place, form) for file, place in zip(files, places, strict=True)]


def _chosen(form: FormData, field: str) -> list[UploadFile]:
    return [file for file in form.getlist(field) if isinstance(file, UploadFile) and file.filename]


def _read(upload: UploadFile, place: str, form: FormData) -> Dump | Recording:
    head = upload.file.read(_HEAD_BYTES)
    with _saved(upload) as (path, name):
        if head.startswith(blocks.MAGIC) or is_image(head) or name.lower().endswith(".pod"):
            return replace(read_dump(path), name=name)
        with path.open("rb") as file:
            key = hashlib.file_digest(file, "sha256").hexdigest()
    trace = _trace(upload, str(form.get("columns", "")).split())
    if not place and list(trace.groups) == ["force_n"]:
        place = "seat"
    if place not in PLACES:
        raise InputError(f"{name} is a recording. Choose it again, and say where the sensor was.")
    role, _, side = place.partition(" ")
    settings = read_chair(form) | {
        "wheel_side": side or "right",
        "cushion": form.get("cushion", "other"),
    }
    inits = _chosen(form, "init") if role == "seat" else []
    return Recording(key, analyze(trace, role, settings, init=_trace(inits[0]) if inits else None))


def _trace(upload: UploadFile, columns: list[str] | None = None) -> Trace:
    with _saved(upload) as (path, name):
        trace = read_trace(path, columns=columns or ())
    warnings = tuple(text.replace(path.name, name, 1) for text in trace.warnings)
    return replace(trace, name=name, warnings=warnings)


@contextmanager
def _saved(upload: UploadFile) -> Iterator[tuple[Path, str]]:
    """Its path and its name. Errors give the name for the path."""
    name = file_name(upload.filename or "")
    with TemporaryDirectory(prefix="chairpod-") as folder:
        path = Path(folder, _harmless(name))
        upload.file.seek(0)
        with path.open("wb") as file:
            shutil.copyfileobj(upload.file, file)
        try:
            yield path, name
        except InputError as error:
            raise InputError(str(error).replace(str(path), name)) from None


def _harmless(name: str) -> str:
    """Near enough for the readers that go by a file's name, and safe on any disk."""
    plain = re.sub(r"[^\w .-]", "_", name)[:60].strip(" .")
    return f"_{plain}" if _DEVICE.match(plain) else plain
