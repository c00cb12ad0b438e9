"""Stretches of time, and quantities spread over them, so that days add up to their total."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from podref.trace import Array


class Span(NamedTuple):
    """From `start_s` up to, but without, `end_s`."""

    start_s: float
    end_s: float

    def holds(self, t_s: Array) -> Array:
        return (t_s >= self.start_s) & (t_s < self.end_s)

    def meets(self, start_s: float, end_s: float) -> bool:
        """Whether anything from `start_s` to `end_s` lies within."""
        return start_s < self.end_s and (end_s > self.start_s or start_s >= self.start_s)


@dataclass(frozen=True)
class Amounts:
    """Each `amount` accrues evenly from `start_s` to `end_s`, or at once if they are equal."""

    start_s: Array
    end_s: Array
    amount: Array

    @classmethod
    def joined(cls, parts: Iterable[Amounts]) -> Amounts:
        rows = [np.column_stack([part.start_s, part.end_s, part.amount]) for part in parts]
        return cls(*np.concatenate([np.zeros((0, 3)), *rows]).T)

    @classmethod
    def durations(cls, start_s: Array, end_s: Array) -> Amounts:
        return cls(start_s, end_s, end_s - start_s)

    def within(self, span: Span) -> float:
        start_s, end_s, amount, reach_s = self._by_start
        near = slice(np.searchsorted(reach_s, span.start_s), np.searchsorted(start_s, span.end_s))
        start_s, end_s, amount = start_s[near], end_s[near], amount[near]
        inside_s = np.maximum(np.minimum(end_s, span.end_s) - np.maximum(start_s, span.start_s), 0)
        share = span.holds(start_s).astype(float)
        np.divide(inside_s, end_s - start_s, out=share, where=end_s > start_s)
        return float((share * amount).sum())

    @cached_property
    def _by_start(self) -> tuple[Array, Array, Array, Array]:
        """Sorted, so that a day costs no more in a long log than in a short one."""
        order = np.argsort(self.start_s, kind="stable")
        end_s = self.end_s[order]
        return self.start_s[order], end_s, self.amount[order], np.maximum.accumulate(end_s)


def union(start_s: Array, end_s: Array, within_s: float = 0.0) -> tuple[Array, Array]:
    """The same time as intervals that are sorted and more than `within_s` apart."""
    if not len(start_s):
        return start_s, end_s
    order = np.argsort(start_s, kind="stable")
    start_s, reach_s = start_s[order], np.maximum.accumulate(end_s[order])
    apart = start_s[1:] > reach_s[:-1] + within_s
    return start_s[np.r_[True, apart]], reach_s[np.r_[apart, True]]
