"""What a study consists of, whether a folder or a manifest described it."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from podwire import ROLES
from podwire.setting import Settings

ROLE_WORDS = {role: role for role in ROLES} | {"wrist": "arm"}
SIDES = ("left", "right")
NAMING_WORD = re.compile(rf"(?<![^\W\d_])({'|'.join([*ROLE_WORDS, *SIDES])})(?![^\W\d_])", re.I)


@dataclass(frozen=True)
class Entry:
    """One dump or recording."""

    path: Path
    name: str
    """As the study has it, so that the table is the same wherever the study lies."""
    role: str | None = None
    """Needed for a recording. A dump knows its own."""
    settings: Settings = field(default_factory=dict)
    init: Path | None = None
    extras: dict[str, str] = field(default_factory=dict)
    """The manifest's other columns, such as a group or a visit."""
    problem: str | None = None
    """Why it cannot be used, if that is known without reading it."""


@dataclass(frozen=True)
class Person:
    name: str
    entries: tuple[Entry, ...]
    tz: str


def role_in(name: str) -> str | None:
    """The role that a file's name gives, or else the nearest of its folders."""
    return _named(name, ROLE_WORDS)


def side_in(name: str, role: str | None) -> Settings:
    """The setting for a wheel whose name says left or right."""
    side = _named(name, {side: side for side in SIDES})
    return {"wheel_side": side} if side and role == "wheel" else {}


def in_order(people: list[Person]) -> list[Person]:
    """P2 comes before P10."""

    def key(person: Person) -> tuple[str, str]:
        padded = re.sub("[0-9]+", lambda digits: digits[0].zfill(20), person.name)
        return padded.casefold(), person.name

    return sorted(people, key=key)


def _named(name: str, meanings: dict[str, str]) -> str | None:
    for part in reversed(name.split("/")):
        if found := {meanings.get(word.lower()) for word in NAMING_WORD.findall(part)} - {None}:
            return found.pop() if len(found) == 1 else None
    return None
