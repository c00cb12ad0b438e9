"""A study as a manifest: a CSV with a row for each file."""

import csv
import difflib
import io
import re
import unicodedata
from dataclasses import replace
from pathlib import Path

from chairpod.analysis.summary import SECTIONS
from chairpod.analysis.timeline import time_zone
from chairpod.cohort.person import GLOSSARY
from chairpod.cohort.study import ROLE_WORDS, Entry, Person, role_in, side_in
from chairpod.errors import InputError
from chairpod.files import read_text
from chairpod.settings import checked, declared
from podwire import ROLES
from podwire.setting import Settings

MAX_MANIFEST_BYTES = 20_000_000
MAX_TITLE_LINES = 50

Cells = dict[str, str]

_SYNONYMS = {
    "person": ("participant", "participant_id", "person_id", "subject", "subject_id", "id"),
    "file": ("path", "file_name", "filename", "file_path"),
    "tz": ("timezone", "time_zone"),
    "wheel_side": ("side",),
}
_MISSING = ("na", "n/a", "#n/a", "nan", "-")
_OWN_COLUMNS = ("person", "file", "role", "init", "tz")
_OF_ONE_FILE = ("file", "role", "wheel_side")


def read_manifest(path: Path, tz: str, settings: Settings) -> list[Person]:
    rows: dict[str, list[Cells]] = {}
    spellings: dict[str, str] = {}
    for row in _rows(path):
        name = " ".join(unicodedata.normalize("NFC", row["person"]).split())
        if (first := spellings.setdefault(name.casefold(), name)) != name:
            raise InputError(f"{path} lists both {first} and {name}. Spell a person one way.")
        rows.setdefault(name, []).append(row)
    people, owners = [], dict[Path, str]()
    for name, own_rows in rows.items():
        entries = []
        for row in _filled(own_rows):
            entry = _entry(row, path.resolve().parent, settings)
            if entry.path in owners:
                problem = f"it is already listed, for {owners[entry.path]}. Remove one of the rows."
                entry = replace(entry, problem=problem)
            owners.setdefault(entry.path, name)
            entries.append(entry)
        zones = sorted({row["tz"] for row in own_rows if row.get("tz")})
        if len(zones) > 1:
            raise InputError(f"{path} gives {name} the zones {' and '.join(zones)}. Choose one.")
        try:
            time_zone(zones[0] if zones else tz)
        except InputError as error:
            raise InputError(f"{path}, for {name}: {error}") from None
        people.append(Person(name, tuple(entries), zones[0] if zones else tz))
    return people


def _entry(row: Cells, folder: Path, settings: Settings) -> Entry:
    name, role = row["file"].replace("\\", "/"), row.get("role", "").lower()
    entry = Entry(
        folder / name,
        name,
        ROLE_WORDS.get(role) or role_in(name),
        init=folder / row["init"].replace("\\", "/") if row.get("init") else None,
        extras={key: row[key] for key in row if key not in (*_OWN_COLUMNS, *declared())},
    )
    if role and role not in (*ROLE_WORDS, "pod", "dump"):
        return replace(entry, problem=f"{role} is not a role. Choose {', '.join(ROLES)}.")
    try:
        own = checked({key: text for key, text in row.items() if text and key in declared()})
    except InputError as error:
        return replace(entry, problem=str(error))
    return replace(entry, settings=settings | side_in(name, entry.role) | own)


def _filled(rows: list[Cells]) -> list[Cells]:
    """What a person's rows give one value for holds for all of them."""
    values = {key: {row[key] for row in rows} - {""} for key in rows[0] if key not in _OF_ONE_FILE}
    common = {key: found.pop() for key, found in values.items() if len(found) == 1}
    return [row | common for row in rows]


def _rows(path: Path) -> list[Cells]:
    lines = read_text(path, MAX_MANIFEST_BYTES).replace("\0", "").split("\n")
    top, separator, names = _headings(path, lines)
    reader = csv.reader(
        io.StringIO("\n".join(lines[top + 1 :])), delimiter=separator, skipinitialspace=True
    )
    rows = []
    try:
        for cells in reader:
            cells = [cell.strip() for cell in cells]
            if not any(cells) or cells[0].startswith(("# ", "```")) or _names(cells) == names:
                continue
            row = dict(zip(names, cells + [""] * len(names), strict=False))
            row.pop("", None)
            for key in row.keys() & {"role", "init", "tz", *declared()} - {"label"}:
                row[key] = "" if row[key].lower() in _MISSING else row[key]
            where = f"{path}: line {top + 1 + reader.line_num}"
            if any(cells[len(names) :]):
                raise InputError(f"{where} has more cells than headings. Put quotes around text.")
            if any(cell.partition("\n")[2].count(separator) >= len(names) // 2 for cell in cells):
                raise InputError(f"{where} ends a cell that holds whole rows. Close its quote.")
            if not row["person"] or not row["file"]:
                raise InputError(f"{where} lacks a person or a file. Fill in both, or remove it.")
            rows.append(row)
    except csv.Error as error:
        raise InputError(f"{path} is not sound CSV: {error}. Check its quotes.") from None
    if not rows:
        raise InputError(f"{path} lists no files. Add a row for each.")
    return rows


def _headings(path: Path, lines: list[str]) -> tuple[int, str, list[str]]:
    """The line that holds them, the separator, and the name of each column."""
    for top, line in enumerate(lines[:MAX_TITLE_LINES]):
        for separator in ",;\t|":
            cells = next(
                csv.reader([line[:20_000]], delimiter=separator, skipinitialspace=True), []
            )
            if {"person", "file"} <= set(names := _names(cells)):
                _check_names(path, list(filter(None, names)))
                return top, separator, names
    raise InputError(
        f"{path} is not a manifest. Give a folder, or a CSV with the columns person, file and role."
    )


def _names(cells: list[str]) -> list[str]:
    names = [re.sub(r"\W+", "_", cell.casefold()).strip("_") for cell in cells]
    for name, synonyms in _SYNONYMS.items():
        if name not in names and (used := [synonym for synonym in synonyms if synonym in names]):
            names[names.index(used[0])] = name
    return names


def _check_names(path: Path, names: list[str]) -> None:
    """A misspelt setting would otherwise be copied to the table and change nothing."""
    known = [*_OWN_COLUMNS, *declared()]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"{path} has two columns named {name}. Remove one.")
        if name in known:
            continue
        close = [key for key in known if key.rpartition("_")[0] == name and "_" in name]
        if close := close or difflib.get_close_matches(name, known, 1, 0.85):
            raise InputError(f"{path} has a column {name}. Name it {close[0]}, or less like that.")
        if name in (*GLOSSARY, "day", "date") or name.partition("_")[0] in SECTIONS:
            raise InputError(f"{path} has a column {name}, a name that the table needs. Rename it.")
