"""From a study to its table."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from chairpod.analysis.timeline import time_zone
from chairpod.cohort.folder import read_folder
from chairpod.cohort.manifest import read_manifest
from chairpod.cohort.person import GLOSSARY, Outcome, person_days
from chairpod.cohort.resume import Finished
from chairpod.cohort.study import Person, in_order
from chairpod.errors import ChairpodError, InputError
from chairpod.export.rows import columns_of, glossary
from chairpod.export.table import check_name, write_table
from chairpod.progress import Progress, silent
from podwire import VERSION
from podwire.setting import Settings


@dataclass(frozen=True)
class Tally:
    rows: int
    people: int
    resumed: int
    files_left_out: int


def read_study(study: Path, table: Path, tz: str | None, settings: Settings) -> list[Person]:
    """The zone is settled here, as a worker's own may differ."""
    zone: str = getattr(time_zone(tz), "key", "")
    if zone in ("", "local"):
        raise InputError("This computer's time zone has no name. Give --tz, as in Europe/Paris.")
    if (study / "manifest.csv").is_file():
        study /= "manifest.csv"
    if study.is_dir():
        return in_order(read_folder(study, zone, settings, table))
    return in_order(read_manifest(study, zone, settings))


def tabulate(
    people: Sequence[Person],
    table: Path,
    *,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Progress = silent,
    tell: Callable[[str], None] = print,
) -> Tally:
    """Write the table. `tell` hears of each file that is left out, as soon as that is known."""
    check_name(table)
    finished = Finished(table, people)
    outcomes: dict[str, Outcome] = {}

    def add(person: Person, outcome: Outcome) -> None:
        outcomes[person.name] = outcome
        for problem in outcome.problems:
            tell(f"{person.name}: {problem} The file is left out.")
        progress(len(outcomes) / len(people))

    for person in people:
        if outcome := finished.get(person):
            add(person, outcome)
    resumed = len(outcomes)
    if pending := [person for person in people if person.name not in outcomes]:
        for person, outcome in _analysed(pending, scheduler, workers, tell):
            finished.keep(person, outcome)
            add(person, outcome)

    rows = [row for person in people for row in outcomes[person.name].rows]
    if not rows:
        raise InputError(f"No file could be used, so {table} was not written. See the warnings.")
    columns = sorted(columns_of(rows), key=("files", "files_left_out", "warnings").__contains__)
    write_table(rows, table, columns, GLOSSARY | glossary(columns))
    finished.drop_outdated()
    return Tally(
        len(rows),
        sum(bool(outcome.rows) for outcome in outcomes.values()),
        resumed,
        sum(len(outcome.problems) for outcome in outcomes.values()),
    )


def _analysed(
    people: Sequence[Person],
    scheduler: str | None,
    workers: int | None,
    tell: Callable[[str], None],
) -> Iterator[tuple[Person, Outcome]]:
    from chairpod.cohort import cluster

    with cluster.connected(scheduler, workers, len(people)) as client:
        if not client.nthreads():
            tell(f"{scheduler} has no workers yet. Waiting for one.")
        for person, result in cluster.each(client, partial(person_days, version=VERSION), people):
            if isinstance(result, Exception):
                killed = isinstance(result, cluster.KilledWorker)
                result = _failed(person, result, killed)
            yield person, result


def _failed(person: Person, error: Exception, killed: bool) -> Outcome:
    if killed:
        cause = "the worker died, perhaps for lack of memory. Give it more, or use fewer --workers."
    elif isinstance(error, ChairpodError):
        cause = str(error)
    else:
        cause = f"chairpod failed, with {error!r}. Please report that."
    return Outcome(problems=[f"{entry.name}: {cause}" for entry in person.entries], final=False)
