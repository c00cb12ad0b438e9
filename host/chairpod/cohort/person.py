"""One person's rows. This is the work that a Dask worker does."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from chairpod.analysis.summary import summary_of
from chairpod.analysis.timeline import Timeline, time_zone
from chairpod.cohort.loading import Loaded, beside, load
from chairpod.cohort.study import Entry, Person
from chairpod.dump import Dump
from chairpod.errors import ChairpodError, InputError
from chairpod.export.rows import Row, day_rows
from podwire import VERSION

GLOSSARY = {
    "person": "From the manifest, or from the name of the folder or file.",
    "label": "The `label` setting of the day's files.",
    "files": "The files that cover some of the day.",
    "files_left_out": "How many of the person's files could not be used.",
    "warnings": "Why files were left out, and all else that limits the person's figures.",
}


@dataclass
class Outcome:
    rows: list[Row] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    """A sentence for each file that was left out."""
    final: bool = True
    """False if another try could go better, as after a full memory or an unmounted drive."""

    @contextmanager
    def trying(self, entry: Entry) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # not even a fault of ours may cost the person's other files
            self._leave_out(entry, error)

    def _leave_out(self, entry: Entry, error: Exception) -> None:
        cause = str(error).replace(str(entry.path), entry.name)
        if not isinstance(error, ChairpodError):
            cause = f"chairpod failed on it, with {error!r}. Please report that."
        self.problems.append(cause if cause.startswith(entry.name) else f"{entry.name}: {cause}")
        passing = isinstance(error.__context__, OSError | MemoryError) or not entry.path.exists()
        self.final &= isinstance(error, ChairpodError) and not passing


def person_days(person: Person, version: str = VERSION) -> Outcome:
    if version != VERSION:
        raise InputError(f"A worker has chairpod {VERSION}. Install {version} on every worker.")
    outcome, zone = Outcome(), time_zone(person.tz)
    loaded = []
    for entry in person.entries:
        with outcome.trying(entry):
            loaded.append(load(entry, zone))
    kept: list[Loaded] = []
    for candidate in sorted(loaded, key=lambda own: own.precedence):
        with outcome.trying(candidate.entry):
            kept.append(beside(kept, candidate, zone))
    if kept:
        outcome.rows = _rows(person, sorted(kept, key=lambda own: own.entry.name), outcome.problems)
    return outcome


def _rows(person: Person, kept: list[Loaded], problems: list[str]) -> list[Row]:
    timeline = Timeline.joining([loaded.source for loaded in kept], person.tz)
    corrections = {
        own.entry.name: own.entry.settings for own in kept if isinstance(own.source, Dump)
    }
    runs = [
        replace(run, settings=run.settings | corrections.get(run.name, {})) for run in timeline.runs
    ]
    timeline = replace(timeline, runs=runs, memo={})
    summary = summary_of(timeline)
    rows = []
    for day, figures in zip(timeline.days, day_rows(summary), strict=True):
        used = [loaded for loaded in kept if loaded.covers(day.span)] or kept
        row: Row = {"person": person.name, "day": None, "date": None}
        row["label"] = _listed(run.settings["label"] for loaded in used for run in loaded.runs)
        for key in person.entries[0].extras:
            row[key] = _listed(loaded.entry.extras[key] for loaded in used)
        row["files"] = _listed(loaded.entry.name for loaded in used)
        row["files_left_out"] = len(problems)
        row["warnings"] = " ".join([*problems, *summary["quality"]["warnings"]])
        rows.append(row | figures)
    return rows


def _listed(texts: Iterable[str]) -> str:
    return " | ".join(dict.fromkeys(filter(None, texts)))
