"""How people have done in their last seven days, and who needs attention."""

import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Any
from uuid import UUID

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session

from chairpod.analysis.timeline import DAY_S, time_zone
from chairpod.server.goals import ACTIVE, SHIFTS, goal
from chairpod.server.storage.models import Day, Person

WEEK_DAYS = 7
SILENT_DAYS = 7
FEWEST_DAYS_WITH_DATA = 4


@dataclass(frozen=True)
class Standing:
    person: Person
    days: Sequence[Any]
    """Rows of `Day`: today and the six days before, by the person's clock."""
    now_s: float

    def total(self, figure: str) -> float | None:
        """None if no pod measured it."""
        known = [value for day in self.days if (value := getattr(day, figure)) is not None]
        return sum(known) if known else None

    @cached_property
    def active_min(self) -> float | None:
        active_s = self.total("active_s")
        return None if active_s is None else active_s / 60

    @cached_property
    def shifts_per_hour(self) -> float | None:
        occupied_s = self.total("occupied_s")
        return (self.total("weight_shifts") or 0) * 3600 / occupied_s if occupied_s else None

    @property
    def active_goal(self) -> float:
        return float(goal(self.person, ACTIVE))

    @property
    def shift_goal(self) -> float:
        return float(goal(self.person, SHIFTS))

    @property
    def faults(self) -> int:
        return int(self.total("faults") or 0)

    @cached_property
    def concerns(self) -> list[str]:
        uploaded_s, rate = self.person.uploaded_s, self.shifts_per_hour
        if uploaded_s is None:
            return ["No data yet"]
        silent = self.now_s - uploaded_s > SILENT_DAYS * DAY_S
        found = {
            "Pod faults": self.faults > 0,
            "Few weight shifts": rate is not None and round(rate, 1) < self.shift_goal,
            "No recent upload": silent,
            "Little data": not silent and len(self.days) < FEWEST_DAYS_WITH_DATA,
        }
        return [concern for concern, holds in found.items() if holds]


def standings(db: Session, which: ColumnElement[bool], now_s: float = 0) -> list[Standing]:
    """Those who need attention first. Two queries, however many people and days there are."""
    now_s = now_s or time.time()
    earliest = datetime.fromtimestamp(now_s, UTC).date() - timedelta(WEEK_DAYS)
    recent = select(*Day.__table__.columns).join(Person).where(which, Day.date >= earliest)
    days: dict[UUID, list[Any]] = defaultdict(list)
    for day in db.execute(recent):
        days[day.person_id].append(day)
    found = []
    for person in db.scalars(select(Person).where(which)):
        today = datetime.fromtimestamp(now_s, time_zone(person.zone)).date()
        week = [day for day in days[person.id] if 0 <= (today - day.date).days < WEEK_DAYS]
        found.append(Standing(person, week, now_s))
    return sorted(found, key=lambda each: (not each.concerns, each.person.name.casefold()))
