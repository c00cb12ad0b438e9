"""The downloaded dump, held against the ledger and the truth."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from chairpod.analysis.intervals import Intervals
from chairpod.analysis.summary import Summary, summarize
from chairpod.dump import Dump
from chairpod.dump.clock import MAX_CONTACT_ERROR_S, MAX_DRIFT
from chairpod.dump.events import decode_events
from chairpod.run import Run
from podref.events import table
from podwire import blocks
from podwire.blocks import Block
from podwire.common import FAULT, GAP
from tools.soak.life import Life
from tools.soak.ordeal import DRIFT, EPOCH_S, SENSOR_FAULTS, TICKS
from tools.soak.subject import Boot, Ledger

MAX_HEAP_GROWTH_BYTES = 512
MAX_UNSAVED_S = 60.0

# A method's own error as a share, and the seconds in doubt each time that it starts or stops.
_LEEWAY = {
    "wheel.distance_m": (0.01, 3),
    "frame.magnet_revolutions": (0.002, 5),
    "arm.pushes": (0.05, 5),  # it may miss one in a bout, and the shortest has 20
    "seat.occupied_s": (0.001, 20),
    "seat.weight_shifts": (0.0, 60),
}
_ONCE_AT_A_TIME = ("start", "bout", "revolution", "push", "weight_shift", "transfer", "posture")


class Finding(NamedTuple):
    what: str
    value: float
    at_most: float | None = None
    at_least: float | None = None
    detail: str = ""

    @property
    def failed(self) -> bool:
        too_high = self.at_most is not None and self.value > self.at_most
        return too_high or (self.at_least is not None and self.value < self.at_least)


class _Spell(NamedTuple):
    """A run, with its times in seconds since the soak began."""

    boot: Boot
    run: Run
    summary: Summary
    whole: Intervals
    gaps: Intervals
    full: Intervals


def _none(what: str, found: "list[str]") -> Finding:
    return Finding(what, len(found), at_most=0, detail="; ".join(found[:3]))


@dataclass(frozen=True)
class Evidence:
    life: Life
    ledger: Ledger
    dump: Dump

    def findings(self) -> list[Finding]:
        return [*self._mishaps(), *self._blocks(), *self._times(), *self._totals(), self._heap()]

    def _mishaps(self) -> Iterator[Finding]:
        """A soak in which one of them never came has not passed."""
        counts, boots = self.ledger.counts, self.ledger.boots
        for what in (
            *("power cuts", "cuts within a flash operation", *SENSOR_FAULTS),
            *("clock steps", "downloads", "downloads given up", "bad messages"),
        ):
            yield Finding(what, counts[what], at_least=1)
        ticks = [boot.first_tick + 1000 * (boot.end_s - boot.start_s) for boot in boots]
        yield Finding("tick wraps", sum(tick // TICKS for tick in ticks), at_least=1)
        full_s = sum(_seconds(spell.full) for spell in self._spells)
        yield Finding("hours with a full flash", full_s / 3600, at_least=0.1)
        yield Finding("days in the longest run", max(b.end_s - b.start_s for b in boots) / 86_400)

    def _blocks(self) -> Iterator[Finding]:
        ledger, downloaded = self.ledger, set(self._log)
        yield Finding("blocks committed", len(ledger.committed), at_least=1)
        lost = [str(block.sequence) for block in ledger.committed if block not in downloaded]
        yield _none("committed blocks lost", lost)
        numbers = Counter(block.sequence for block in ledger.committed)
        yield _none("numbers used twice", [str(n) for n, times in numbers.items() if times > 1])
        strange = downloaded - {*ledger.committed, *ledger.uncertain}
        yield _none("blocks never written", [str(block.sequence) for block in strange])
        yield Finding("damaged blocks", self.dump.damaged_blocks, at_most=0)
        doubled = [
            f"{name} at {t_s:.3f}"
            for run in self.dump.runs
            for name in _ONCE_AT_A_TIME & run.events.keys()
            for t_s, times in Counter(run.events[name]["t_s"].tolist()).items()
            if times > 1
        ]
        yield _none("events doubled", doubled)
        faults = [run.table(FAULT) for run in self.dump.runs]
        crashes = ["a crash is logged" for rows in faults if "firmware" in rows["part"]]
        yield _none("crashes and warnings", ledger.errors + crashes)

    def _times(self) -> Iterator[Finding]:
        unexplained = Intervals.joined(spell.gaps for spell in self._spells) - self._outages
        found = zip(unexplained.start_s, unexplained.end_s, strict=True)
        yield _none("gaps without a cause", [f"{a:,.1f} to {b:,.1f} s" for a, b in found])
        alone = [spell for spell in self._spells if _misdated(spell, spell.run)]
        yield _none("runs misdated", [f"from {spell.boot.start_s:,.0f} s" for spell in alone])
        runs = self.dump.runs
        outvoted = sum(map(_misdated, self._spells, runs))
        yield Finding(
            "runs misdated by a neighbour", outvoted, self.ledger.counts["clock steps"] / 2
        )
        overlaps = [f"{a.end_s:.0f}" for a, b in pairwise(runs) if a.end_s > b.start_s + 0.02]
        yield _none("runs that overlap", overlaps)

    def _totals(self) -> Iterator[Finding]:
        summary = summarize(self.dump, "UTC")
        # Without a block, a run may be lost whole. So look at each boot, not at each run.
        on = Intervals(*np.array([(b.start_s, b.end_s) for b in self.ledger.boots]).T)
        kept = Intervals.joined(spell.whole for spell in self._spells)
        for figure in self.life.figures:
            error, edge_s = _LEEWAY[figure]
            wrong, true, counted = [], 0.0, 0.0
            for spell in self._spells:
                # A full flash keeps the totals, and not the gaps.
                watched = spell.whole - spell.gaps
                sure = watched - (spell.full.widened(MAX_UNSAVED_S, 0) & self._outages)
                least = self._truth(figure, _narrowed(sure, edge_s, edge_s)) * (1 - error)
                most = self._truth(figure, watched.widened(edge_s, edge_s)) * (1 + error)
                value = _figure(spell.summary, figure)
                true, counted = true + self._truth(figure, watched), counted + value
                if not least - 0.1 <= value <= most + 0.1:
                    wrong.append(
                        f"{spell.boot.start_s:,.0f} s: {value:.1f}, not {least:.1f} to {most:.1f}"
                    )
            whole = _figure(summary, figure)
            yield Finding(f"{figure}: truth outside the gaps", true, at_least=1)
            yield Finding(f"{figure}: in the summary", whole)
            yield _none(f"{figure}: runs that are off", wrong)
            yield Finding(f"{figure}: summary less its runs", abs(whole - counted), at_most=0.5)
            days = [_figure(day, figure) for day in summary["days"]]
            yield Finding(f"{figure}: summary less its days", abs(whole - sum(days)), at_most=0.5)
            unsaved = (
                _narrowed(on, edge_s, MAX_UNSAVED_S + edge_s)
                - kept
                - self._outages.widened(edge_s, edge_s)
            )
            lost = self._truth(figure, unsaved)
            yield Finding(f"{figure}: lost before a cut's last minute", lost, at_most=0)

    def _heap(self) -> Finding:
        """From the last run's second quarter to its fourth. In the first, it warms up."""
        since_s = self.ledger.boots[-1].start_s
        used = [size for time_s, size in self.ledger.heap_bytes if time_s > since_s]
        _, early, _, late = map(min, np.array_split(used, 4))
        return Finding("heap growth in bytes", late - early, at_most=MAX_HEAP_GROWTH_BYTES)

    def _truth(self, figure: str, when: Intervals) -> float:
        return float(
            np.diff(self.life.truth(figure, np.array([when.start_s, when.end_s])), axis=0).sum()
        )

    @cached_property
    def _outages(self) -> Intervals:
        return Intervals.of(*np.array(self.ledger.outages_s).reshape(-1, 2).T).widened(3, 0)

    @cached_property
    def _log(self) -> list[Block]:
        (log,) = self.dump.logs.values()
        return [log[sequence] for sequence in sorted(log)]

    @cached_property
    def _spells(self) -> list[_Spell]:
        """Each run read alone, and placed by the ledger instead of by its own clock."""
        about, (log_id,) = self._log[0], self.dump.logs
        boots = {number: boot for boot in self.ledger.boots for number in boot.runs}
        spells = []
        for number, grouped in groupby(self._log, key=lambda block: block.run):
            found = {block.sequence: block for block in grouped if block.kind == blocks.EVENTS}
            alone = Dump("a run", {log_id: {0: about} | found})
            (run,), start_s = alone.runs, boots[number].start_s
            events, watched_s = decode_events(list(found.values()), alone.abouts[0].records)
            gaps = Intervals.logged(events.get(GAP.name) or table(GAP, []))
            rows = run.table(GAP)
            full = Intervals.logged(rows, rows["part"] == "flash")
            end_s = watched_s.max()
            spells.append(
                _Spell(
                    boots[number],
                    run,
                    summarize(alone, "UTC"),
                    Intervals(np.array([start_s]), np.array([start_s + end_s])),
                    _later(gaps, start_s),
                    _later(full, start_s + end_s - run.end_s),
                )
            )
        return spells


def _misdated(spell: _Spell, run: Run) -> bool:
    """Although most of the contacts that it committed were right."""
    errors_s = [error for at_s, error in spell.boot.contacts if at_s <= spell.whole.end_s[0]]
    true_s = EPOCH_S + np.r_[spell.whole.start_s, spell.whole.end_s] * (1 + DRIFT)
    # A step that is small beside the time between two contacts may pass for drift.
    allowed_s = MAX_CONTACT_ERROR_S + (MAX_DRIFT if any(errors_s) else DRIFT) * np.ptp(true_s)
    wrong = np.abs([run.start_s, run.end_s] - true_s).max() > allowed_s
    return bool(wrong and 2 * errors_s.count(0) > len(errors_s))


def _figure(summary: Summary, figure: str) -> float:
    section, key = figure.split(".")
    return float(summary.get(section, {}).get(key) or 0)


def _seconds(when: Intervals) -> float:
    return float((when.end_s - when.start_s).sum())


def _later(when: Intervals, by_s: float) -> Intervals:
    return Intervals(when.start_s + by_s, when.end_s + by_s)


def _narrowed(when: Intervals, first_s: float, last_s: float) -> Intervals:
    left = when.end_s - when.start_s > first_s + last_s
    return Intervals(when.start_s[left] + first_s, when.end_s[left] - last_s)
