"""Sets of time, and what is common to two of them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from chairpod.analysis.amounts import Amounts, union
from chairpod.run import Run
from podref.events import Table
from podref.trace import Array
from podwire.common import GAP


@dataclass(frozen=True)
class Intervals:
    """Sorted and apart. Combine them with `|`, `&` and `-`."""

    start_s: Array
    end_s: Array

    @classmethod
    def of(cls, start_s: Array, end_s: Array, within_s: float = 0.0) -> Intervals:
        """Those that overlap, or are no more than `within_s` apart, become one."""
        return cls(*union(start_s, end_s, within_s))

    @classmethod
    def logged(cls, rows: Table, chosen: Array | slice = slice(None)) -> Intervals:
        return cls.of(rows["t_s"][chosen], (rows["t_s"] + rows["duration_s"])[chosen])

    @classmethod
    def joined(cls, parts: Iterable[Intervals]) -> Intervals:
        rows = [np.column_stack([part.start_s, part.end_s]) for part in parts]
        return cls.of(*np.concatenate([np.zeros((0, 2)), *rows]).T)

    @classmethod
    def watched(cls, run: Run, *parts: str) -> Intervals:
        """The run's time, without the gaps of these parts."""
        gaps = run.table(GAP)
        whole = cls(np.array([run.start_s]), np.array([run.end_s]))
        return whole - cls.logged(gaps, np.isin(gaps["part"], parts))

    def __len__(self) -> int:
        return len(self.start_s)

    def __or__(self, other: Intervals) -> Intervals:
        return Intervals.joined([self, other])

    def __and__(self, other: Intervals) -> Intervals:
        firsts = np.searchsorted(other.end_s, self.start_s, side="right")
        counts = np.maximum(np.searchsorted(other.start_s, self.end_s) - firsts, 0)
        mine = np.repeat(np.arange(len(self)), counts)
        theirs = np.arange(len(mine)) + (firsts - np.cumsum(counts) + counts)[mine]
        start_s = np.maximum(self.start_s[mine], other.start_s[theirs])
        return Intervals.of(start_s, np.minimum(self.end_s[mine], other.end_s[theirs]))

    def __sub__(self, other: Intervals) -> Intervals:
        return self & Intervals(np.r_[-np.inf, other.end_s], np.r_[other.start_s, np.inf])

    def widened(self, before_s: float, after_s: float) -> Intervals:
        return Intervals.of(self.start_s - before_s, self.end_s + after_s)

    def holds(self, t_s: Array) -> Array:
        return np.searchsorted(self.start_s, t_s, side="right") > np.searchsorted(self.end_s, t_s)

    def seconds(self) -> Amounts:
        return Amounts.durations(self.start_s, self.end_s)

    def part_of(self, whole: Amounts) -> Amounts:
        """As much of each amount as accrues in this time."""
        inside_s = np.diff(accrued(self.seconds(), np.array([whole.start_s, whole.end_s])), axis=0)
        length_s = whole.end_s - whole.start_s
        share = self.holds(whole.start_s).astype(float)
        np.divide(inside_s[0], length_s, out=share, where=length_s > 0)
        return Amounts(whole.start_s, whole.end_s, whole.amount * share.clip(0, 1))


def accrued(amounts: Amounts, t_s: Array) -> Array:
    """The sum up to each time, of amounts that are sorted and do not overlap."""
    if not len(amounts.amount):
        return np.zeros(t_s.shape)
    sums = np.repeat(np.r_[0, np.cumsum(amounts.amount)], 2)[1:-1]
    return np.asarray(
        np.interp(t_s, np.column_stack([amounts.start_s, amounts.end_s]).ravel(), sums)
    )
