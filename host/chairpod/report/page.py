"""What a report is made from, and what it is made of."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from chairpod.analysis.intervals import Intervals
from chairpod.analysis.summary import Summary, summary_of
from chairpod.analysis.timeline import Timeline
from chairpod.report.units import Units
from podref.trace import Array

FULL_DAY_H = 8
BRIEF_S = 4 * 3600


class Chart(NamedTuple):
    title: str
    description: str
    """For whoever cannot see it."""
    source: str
    """A data URL."""
    wide: bool = False


class Goal(NamedTuple):
    name: str
    share: float
    verdict: str


class Headline(NamedTuple):
    name: str
    figure: str
    remark: str


class Grid(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


class Part(NamedTuple):
    title: str
    lead: str = ""
    facts: Sequence[tuple[str, str]] = ()
    """Those without a value are left out."""
    goals: Sequence[Goal] = ()
    charts: Sequence[Chart] = ()
    grid: Grid | None = None
    notes: Sequence[str] = ()
    notice: str = ""
    limit: str = ""
    """Of the method. These are gathered at the end."""


@dataclass(frozen=True)
class Subject:
    timeline: Timeline
    units: Units
    active_goal_min: float
    """For a week."""

    @property
    def summary(self) -> Summary:
        return summary_of(self.timeline)

    @property
    def brief(self) -> bool:
        """Short enough to be drawn moment by moment."""
        return self.timeline.span.end_s - self.timeline.span.start_s <= BRIEF_S

    @property
    def by_day(self) -> bool:
        return len(self.timeline.days) > 1 and not self.brief

    def total(self, section: str, key: str) -> Any:
        return self.summary.get(section, {}).get(key)

    def daily(self, section: str, key: str) -> Array:
        """NaN where it is unknown."""
        return np.array(
            [day.get(section, {}).get(key) for day in self.summary["days"]], dtype=float
        )

    def usual(self, section: str, key: str) -> tuple[float, int] | None:
        """The mean of the full days and their count, if there are two or more."""
        values = self.daily(section, key)
        pods = ("wheel", "frame") if section == "chair" else (section,)
        values = values[(self._recorded_h(*pods) >= FULL_DAY_H) & ~np.isnan(values)]
        return (float(values.mean()), len(values)) if len(values) > 1 else None

    @cached_property
    def day_names(self) -> list[str]:
        return [
            f"{day.date:%a} {day.date.day} {day.date:%b}" if day.date else f"Day {day.number}"
            for day in self.timeline.days
        ]

    def _recorded_h(self, *roles: str) -> Array:
        runs = [run for role in roles for run in self.timeline.of(role)]
        recorded = Intervals.joined(map(Intervals.watched, runs)).seconds()
        return np.array([recorded.within(day.span) / 3600 for day in self.timeline.days])
