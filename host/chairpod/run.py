"""A run: what one pod saw between a start and a stop, or what a reference made of a recording."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

from podref.events import Events, Table, table
from podref.trace import Clock, Trace
from podwire.schema import Record
from podwire.setting import Settings


@dataclass(frozen=True, eq=False)
class Run:
    """All times, `t_s` in `events` too, are seconds on the run's `clock`, as in a trace."""

    role: str
    settings: Settings
    start_s: float
    end_s: float
    events: Events
    clock: Clock = "own"
    name: str = "the recording"
    """The file that it came from."""
    pod: str = ""
    """Tells one pod from another. Recordings have their file's name here."""
    dated: bool = True
    """False if the pod's clock was not set, so that the run's place on `clock` is a guess."""
    warnings: tuple[str, ...] = ()
    load_raw: Callable[[], Trace | None] = field(default=lambda: None, repr=False)

    @cached_property
    def raw(self) -> Trace | None:
        """The samples that the pod captured."""
        trace = self.load_raw()
        return trace and replace(trace, clock=self.clock, name=self.name)

    @property
    def circumference_m(self) -> float:
        return float(math.pi * self.settings["wheel_diameter_m"])

    def table(self, record: Record) -> Table:
        """The events of one type; perhaps none."""
        return self.events.get(record.name) or table(record, [])

    def shifted(self, by_s: float, clock: Clock | None = None) -> "Run":
        """The same run, later by `by_s`."""

        def load_raw() -> Trace | None:
            return self.raw and replace(self.raw, time_s=self.raw.time_s + by_s)

        return replace(
            self,
            start_s=self.start_s + by_s,
            end_s=self.end_s + by_s,
            events={name: rows | {"t_s": rows["t_s"] + by_s} for name, rows in self.events.items()},
            clock=clock or self.clock,
            load_raw=load_raw,
        )
