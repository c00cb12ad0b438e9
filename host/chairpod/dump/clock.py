"""Dating a run: from the times that the pod was told to a clock without its drift."""

from dataclasses import dataclass

import numpy as np

from podref.events import Table
from podref.trace import Array, Clock

DAY_S = 86_400
# An ESP32 asleep counts time with an RC oscillator; a crystal is a hundred times better.
MAX_DRIFT = 0.01
MAX_CRYSTAL_DRIFT = 0.0002
MAX_CONTACT_ERROR_S = 2.0
# Over less than this, the delay of a contact would pass for drift.
MIN_DRIFT_SPAN_S = 600.0
REACH = 10
"""A measured drift is carried on before and after the contacts, for this many times their span."""
_LATEST_S = 230 * 365 * DAY_S
_MOST_VOTERS = 500

_CLOCK_OF_SOURCE: dict[str, Clock] = {
    "host": "utc",
    "utc": "utc",
    "board": "utc",
    "wall": "wall",
    "own": "own",
}
"""The most trusted first."""


@dataclass(frozen=True)
class Dating:
    """The clock's lead over the pod's uptime at some uptimes. Between them it changes evenly."""

    clock: Clock
    uptime_s: Array
    lead_s: Array
    stepped: bool = False
    """Some contacts disagreed with the rest, by more than drift explains, and were left out."""
    contacts: int = 0
    """Those that it rests on, unless they are only the board's memory."""

    @classmethod
    def at(cls, clock: Clock, lead_s: float) -> "Dating":
        return cls(clock, np.zeros(1), np.array([lead_s]))

    def __call__(self, uptime_s: Array) -> Array:
        return np.asarray(uptime_s + np.interp(uptime_s, self.uptime_s, self.lead_s))


def dating(told: Table) -> Dating | None:
    """From a run's `clock` events. A host is believed before the board's own memory of one."""
    time_s = told["day"] * DAY_S + told["second_s"]
    credible = (told["source"] == "own") | ((time_s > -2 * DAY_S) & (time_s < _LATEST_S))
    contacts = np.column_stack([told["t_s"], time_s - told["t_s"]])
    for source, clock in _CLOCK_OF_SOURCE.items():
        if (rows := credible & (told["source"] == source)).any():
            agreed = _majority(contacts[rows])
            knots = _spaced(agreed)
            if source == "host":
                knots = _from_boot(knots, contacts[credible & (told["source"] == "board")])
            uptime_s, lead_s = _carried_on(knots).T
            stepped = len(agreed) < rows.sum()
            return Dating(clock, uptime_s, lead_s, stepped, len(agreed) * (source != "board"))
    return None


# Contacts and knots are rows of uptime and lead, oldest first.


def _agree(contacts: Array, other: Array) -> Array:
    span_s, change_s = np.abs(contacts - other).T
    return np.asarray(change_s <= MAX_CONTACT_ERROR_S + MAX_DRIFT * span_s)


def _majority(contacts: Array) -> Array:
    """Of two camps that are as large, the later."""
    voters = contacts[:: -1 - len(contacts) // _MOST_VOTERS]
    return np.asarray(contacts[max((_agree(contacts, voter) for voter in voters), key=np.sum)])


def _spaced(contacts: Array) -> Array:
    knots = [contacts[0]]
    for contact in contacts[1:]:
        if contact[0] - knots[-1][0] >= MIN_DRIFT_SPAN_S and _agree(contact, knots[-1]):
            knots.append(contact)
    return np.array(knots)


def _from_boot(knots: Array, remembered: Array) -> Array:
    """Begin at the board's own time if that is nearly right, to follow on from the last run."""
    if len(remembered):
        span_s, change_s = knots[0] - remembered[0]
        if span_s >= MIN_DRIFT_SPAN_S and abs(change_s) <= MAX_CRYSTAL_DRIFT * span_s:
            return np.vstack([remembered[0], knots])
    return knots


def _carried_on(knots: Array) -> Array:
    reach = REACH * (knots[-1] - knots[0])
    return np.vstack([knots[0] - reach, knots, knots[-1] + reach]) if len(knots) > 1 else knots
