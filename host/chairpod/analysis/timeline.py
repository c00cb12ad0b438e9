"""All the runs of one chair on one clock, and the days into which they fall."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import cached_property, wraps
from typing import Any, NamedTuple, TypeVar
from zoneinfo import ZoneInfo

from chairpod.analysis.alignment import aligned
from chairpod.analysis.amounts import Span
from chairpod.dump import Dump
from chairpod.errors import InputError
from chairpod.run import Run
from chairpod.settings import checked

T = TypeVar("T")
Source = Dump | Run

DAY_S = 86_400
MAX_DAYS = 3660
# A run's last event may lie on its end, and its first sample a little before its start.
_MARGIN_S = 1e-3


class Day(NamedTuple):
    number: int
    """From 1, counting days without data too."""
    date: date | None
    """None if no clock was known. Days are then 24 hours each, from the first sample."""
    span: Span


@dataclass(frozen=True, eq=False)
class Timeline:
    """Times are Unix seconds if it is `dated`."""

    runs: Sequence[Run]
    zone: tzinfo = UTC
    warnings: Sequence[str] = ()
    damaged_blocks: int = 0
    memo: dict[Any, Any] = field(default_factory=dict, repr=False)

    @classmethod
    def joining(
        cls,
        sources: Source | Iterable[Source],
        tz: str | None = None,
        settings: Mapping[str, Any] | None = None,
    ) -> Timeline:
        """`settings` correct those that the runs carry, such as a wrong wheel diameter."""
        listed = [sources] if isinstance(sources, Dump | Run) else list(sources)
        if not listed:
            raise InputError("There is nothing to summarise. Give at least one dump or recording.")
        dumps = _without_overlap([source for source in listed if isinstance(source, Dump)])
        runs = [run for dump in dumps for run in dump.runs]
        runs += [source for source in listed if isinstance(source, Run)]
        if corrections := checked(settings or {}):
            runs = [replace(run, settings=run.settings | corrections) for run in runs]
        zone = time_zone(tz)
        runs, warnings = aligned(runs, zone)
        longest = max(runs, key=lambda run: run.end_s - run.start_s)
        if longest.end_s - longest.start_s > MAX_DAYS * DAY_S:
            raise InputError(
                f"{longest.name} runs for over the limit of {MAX_DAYS:,} days. Check its times."
            )
        warnings = [warning for dump in dumps for warning in dump.warnings] + warnings
        return cls(runs, zone, warnings, sum(dump.damaged_blocks for dump in dumps))

    def of(self, role: str) -> list[Run]:
        return [run for run in self.runs if run.role == role]

    @property
    def label(self) -> str:
        """What its pods are called now, without repeats."""
        latest = {run.pod: run.settings["label"].strip() for run in self.runs}
        return ", ".join(dict.fromkeys(filter(None, latest.values())))

    @property
    def dated(self) -> bool:
        return self.runs[0].clock != "own"

    @cached_property
    def span(self) -> Span:
        """Holds every run and every event."""
        firsts = [rows["t_s"][:1] for run in self.runs for rows in run.events.values()]
        lasts = [rows["t_s"][-1:] for run in self.runs for rows in run.events.values()]
        start_s = min([run.start_s for run in self.runs] + [t_s[0] for t_s in firsts if len(t_s)])
        end_s = max([run.end_s for run in self.runs] + [t_s[0] for t_s in lasts if len(t_s)])
        return Span(float(start_s), float(end_s) + _MARGIN_S)

    @cached_property
    def days(self) -> list[Day]:
        """Those on which some pod ran. The first and the last are cut to `span`."""
        numbers: set[int] = set()
        for run in self.runs:
            last_s = max(run.start_s, run.end_s - 2 * _MARGIN_S)
            numbers.update(range(self._number(run.start_s), self._number(last_s) + 1))
        days: list[Day] = []
        last = max(numbers)
        for number in sorted(numbers):
            start_s = self._start_s(number) if days else self.span.start_s
            end_s = self.span.end_s if number == last else self._start_s(number + 1)
            days.append(
                Day(number, self._date(number) if self.dated else None, Span(start_s, end_s))
            )
        return days

    def local(self, t_s: float) -> datetime:
        return (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=t_s)).astimezone(self.zone)

    @cached_property
    def _first_s(self) -> float:
        return min(run.start_s for run in self.runs)

    def _date(self, number: int) -> date:
        return self.local(self._first_s).date() + timedelta(number - 1)

    def _number(self, t_s: float) -> int:
        if self.dated:
            return (self.local(t_s).date() - self._date(1)).days + 1
        return int((t_s - self._first_s) // DAY_S) + 1

    def _start_s(self, number: int) -> float:
        if self.dated:
            return datetime.combine(self._date(number), time(), self.zone).timestamp()
        return self._first_s + (number - 1) * DAY_S


def derived(function: Callable[[Timeline], T]) -> Callable[[Timeline], T]:
    """Work it out once for each timeline, however many days and sections ask."""

    @wraps(function)
    def remembered(timeline: Timeline) -> T:
        if function not in timeline.memo:
            timeline.memo[function] = function(timeline)
        result: T = timeline.memo[function]
        return result

    return remembered


def time_zone(name: str | None) -> tzinfo:
    """The named zone, or this computer's."""
    if name is None:
        from tzlocal import get_localzone

        try:
            return get_localzone()
        except (LookupError, ValueError, OSError):
            return datetime.now().astimezone().tzinfo or UTC
    try:
        return ZoneInfo("UTC" if name.upper() == "UTC" else name)
    except (LookupError, ValueError, OSError) as error:
        raise InputError(
            f"{name} is not a time zone. Use a name such as Europe/Amsterdam or America/Chicago."
        ) from error


def _without_overlap(dumps: list[Dump]) -> list[Dump]:
    """Downloads of one log become one dump, so that no event counts twice."""
    distinct: list[Dump] = []
    for dump in dumps:
        same = [other for other in distinct if (other.logs.keys() & dump.logs.keys()) - {""}]
        distinct = [other for other in distinct if other not in same]
        distinct.append(Dump.merged([*same, dump]) if same else dump)
    return distinct
