"""Each finished person's rows, kept beside the table so that a second run need not repeat them."""

import hashlib
import json
import re
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from chairpod.cohort.person import Outcome
from chairpod.cohort.study import Person
from chairpod.errors import InputError
from chairpod.files import replacing
from podwire import VERSION

_OWN_NAME = re.compile(r"[0-9a-f]{32}\.json")


class Finished:
    """A file's name is a digest of all that its rows depend on, the version of chairpod too."""

    def __init__(self, table: Path, people: Sequence[Person]) -> None:
        self._folder = table.with_name(f"{table.stem}.resume")
        # Taken now: a file that changes while it is analysed must be analysed again.
        self._paths = {person.name: self._folder / f"{_digest(person)}.json" for person in people}
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"{self._folder} cannot be made: {error.strerror}. Choose another place."
            ) from error

    def get(self, person: Person) -> Outcome | None:
        try:
            return Outcome(**json.loads(self._paths[person.name].read_bytes()))
        except (OSError, ValueError, TypeError):
            return None

    def keep(self, person: Person, outcome: Outcome) -> None:
        if outcome.final:
            with replacing(self._paths[person.name]) as scratch:
                scratch.write_text(json.dumps(asdict(outcome)))

    def drop_outdated(self) -> None:
        """Someone who has left the study leaves nothing behind."""
        for path in set(self._folder.iterdir()) - set(self._paths.values()):
            if _OWN_NAME.fullmatch(path.name):
                path.unlink(missing_ok=True)


def _digest(person: Person) -> str:
    paths = [path for entry in person.entries for path in (entry.path, entry.init) if path]
    facts = [VERSION, asdict(person), [_state(path) for path in paths]]
    return hashlib.sha256(json.dumps(facts, default=str).encode()).hexdigest()[:32]


def _state(path: Path) -> list[tuple[int, int]]:
    """Sizes and times of change: reading a study's terabyte to hash it would defeat the purpose."""
    try:
        states = [own.stat() for own in (sorted(path.rglob("*")) if path.is_dir() else [path])]
    except OSError:
        return []
    return [(state.st_size, state.st_mtime_ns) for state in states]
