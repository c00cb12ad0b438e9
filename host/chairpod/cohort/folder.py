"""A study as a folder: the names of its folders and files tell the person and the role."""

import os
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path, PurePosixPath

from chairpod.cohort.study import NAMING_WORD, Entry, Person, role_in, side_in
from chairpod.errors import InputError
from podwire.setting import Settings

MAX_FILES = 200_000

_ENDING = re.compile(r"\.(pod|gt3x|zip|(csv|tsv)(\.gz)?)$", re.I)
_ACTILIFE_TAIL = re.compile(r" ?\([0-9-]{10}\).*")  # as in "P01 (2024-01-31)RAW"
_INIT = re.compile(r"(?<![^\W\d_])init(?![^\W\d_])", re.I)


def read_folder(folder: Path, tz: str, settings: Settings, table: Path) -> list[Person]:
    """`table` is the output, which may lie in the folder."""
    people: dict[str, list[Entry]] = {}
    for path, problem in _files(folder.resolve()):
        name = path.relative_to(folder.resolve()).as_posix()
        if path != table.resolve() or role_in(name):
            role = role_in(name)
            entry = Entry(path, name, role, settings | side_in(name, role), problem=problem)
            people.setdefault(person_in(name), []).append(entry)
    if not people:
        raise InputError(f"{folder} holds no .pod, .gt3x or CSV files. Name the study's folder.")
    return [Person(name, _with_init(entries), tz) for name, entries in people.items()]


def person_in(name: str) -> str:
    """The first folder that is more than a role, or else the file's name up to its role."""
    *folders, file = PurePosixPath(name).parts
    for folder in folders:
        if _beside_role(folder):
            return _beside_role(folder)
    return _beside_role(_ACTILIFE_TAIL.sub("", _ENDING.sub("", file))) or "unnamed"


def _beside_role(name: str) -> str:
    pieces = (piece.strip(" _-.") for piece in NAMING_WORD.split(name)[::2])
    return next(filter(None, pieces), "")


def _with_init(entries: list[Entry]) -> tuple[Entry, ...]:
    """A person's one seat recording with `init` in its name initialises the others."""
    inits = [entry for entry in entries if entry.role == "seat" and _INIT.search(entry.path.name)]
    others = [entry for entry in entries if entry not in inits]
    if len(inits) == 1 and any(entry.role == "seat" for entry in others):
        return tuple(replace(entry, init=inits[0].path) for entry in others)
    problem = "it is a seat's initialisation, but not clearly of which file. Use a manifest."
    return (*others, *(replace(entry, problem=problem) for entry in inits))


def _files(folder: Path) -> Iterator[tuple[Path, str | None]]:
    """Each file of a known kind, and each folder that cannot be listed with the reason."""
    errors: list[OSError] = []
    seen, count = set(), 0
    for parent, folders, names in os.walk(folder, onerror=errors.append, followlinks=True):
        real = os.path.realpath(parent)
        if real in seen:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__MACOSX")))
        count += len(names) + 1
        if count > MAX_FILES:
            raise InputError(f"{folder} holds over {MAX_FILES:,} files, the limit. Use a manifest.")
        for name in sorted(names):
            if _ENDING.search(name) and not name.startswith((".", "~$")):
                yield Path(parent, name), None
    for error in errors:
        if Path(error.filename) == folder:
            raise InputError(f"{folder} cannot be read: {error.strerror}. Check its permissions.")
        yield Path(error.filename), f"it cannot be read: {error.strerror}. Check its permissions."
