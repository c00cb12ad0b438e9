"""Dating a run: from the times that the pod was told to a clock without its drift."""

from dataclasses import dataclass

import numpy as np

from podref.events import Table
from podref.trace import Array, Clock

DAY_S = 86_400
# An ESP32 asleep counts time with an RC oscillator; a crystal is a hundred times better.
MAX_DRIFT = 0.01
MAX_CONTACT_ERROR_S = 2.0
# Over less than this, the delay of a contact would pass for drift.
MIN_DRIFT_SPAN_S = 600.0
_LATEST_S = 230 * 365 * DAY_S
_MOST_VOTERS = 500


@dataclass(frozen=True)
class Dating:
    """The clock's lead over the pod's uptime at some uptimes. Between them it changes evenly."""

    clock: Clock
    uptime_s: Array
    lead_s: Array
    stepped: bool = False
    """Some contacts disagreed with the rest, by more than drift explains, and were left out."""

    @classmethod
    def at(cls, clock: Clock, lead_s: float) -> "Dating":
        return cls(clock, np.zeros(1), np.array([lead_s]))

    def __call__(self, uptime_s: Array) -> Array:
        return np.asarray(uptime_s + np.interp(uptime_s, self.uptime_s, self.lead_s))


def dating(told: Table) -> Dating | None:
    """From a run's `clock` events. A host is believed before the board's own memory of one."""
    time_s = told["day"] * DAY_S + told["second_s"]
    credible = (told["source"] == "own") | ((time_s > -2 * DAY_S) & (time_s < _LATEST_S))
    sources: dict[str, Clock] = {
        "host": "utc",
        "utc": "utc",
        "board": "utc",
        "wall": "wall",
        "own": "own",
    }
    for source, clock in sources.items():
        if (rows := credible & (told["source"] == source)).any():
            return _fitted(clock, told["t_s"][rows], (time_s - told["t_s"])[rows])
    return None


def _fitted(clock: Clock, uptime_s: Array, lead_s: Array) -> Dating:
    def agreeing(row: int) -> Array:
        allowed_s = MAX_CONTACT_ERROR_S + MAX_DRIFT * np.abs(uptime_s - uptime_s[row])
        return np.asarray(np.abs(lead_s - lead_s[row]) <= allowed_s)

    voters = range(len(uptime_s) - 1, -1, -1 - len(uptime_s) // _MOST_VOTERS)
    trusted = max(map(agreeing, voters), key=np.count_nonzero)
    kept: list[int] = []
    for row in np.flatnonzero(trusted).tolist():
        if not kept or (
            uptime_s[row] - uptime_s[kept[-1]] >= MIN_DRIFT_SPAN_S and agreeing(row)[kept[-1]]
        ):
            kept.append(row)
    knots_s, leads_s = uptime_s[kept], lead_s[kept]
    if len(kept) > 1 and 0 < knots_s[0] < 10 * (knots_s[-1] - knots_s[0]):
        drift = (leads_s[-1] - leads_s[0]) / (knots_s[-1] - knots_s[0])
        knots_s, leads_s = np.r_[0, knots_s], np.r_[leads_s[0] - drift * knots_s[0], leads_s]
    return Dating(clock, knots_s, leads_s, not trusted.all())
