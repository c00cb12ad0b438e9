"""Running sums that are linear between knots, and choosing among the pods that offer one."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from chairpod.analysis.amounts import Amounts
from chairpod.analysis.intervals import Intervals
from chairpod.run import Run
from podref.trace import Array

_LEAST_STEP_S = 1e-5


@dataclass(frozen=True)
class Curve:
    """`t_s` rises strictly. Outside it, the value holds."""

    t_s: Array
    value: Array

    @classmethod
    def summing(cls, t_s: Array, steps: Array) -> Curve:
        """From 0, by a step between each two times."""
        return cls(t_s, np.r_[0, np.cumsum(steps)])

    @classmethod
    def joined(cls, parts: Sequence[Curve]) -> Curve:
        """One after another, each going on from where the last ended."""
        steps = np.concatenate([np.diff(part.value, prepend=part.value[:1]) for part in parts])
        return cls(rising(np.concatenate([part.t_s for part in parts])), np.cumsum(steps))

    def at(self, t_s: Array) -> Array:
        return np.asarray(np.interp(t_s, self.t_s, self.value))

    def steps(self, t_s: Array) -> Array:
        return np.diff(self.at(t_s))

    def rate(self, t_s: Array, window_s: float) -> Array:
        """The mean slope around each time."""
        ahead, behind = self.at(t_s + window_s / 2), self.at(t_s - window_s / 2)
        return np.asarray((ahead - behind) / window_s)


def rising(t_s: Array) -> Array:
    """The same times, with any that fails to rise put just after the one before."""
    ramp_s = _LEAST_STEP_S * np.arange(len(t_s))
    return np.asarray(np.maximum(t_s, np.maximum.accumulate(t_s - ramp_s) + ramp_s))


def knots(times_s: Iterable[Array]) -> Array:
    merged = np.sort(np.concatenate(list(times_s)), kind="stable")
    return np.asarray(merged[np.diff(merged, prepend=-np.inf) > 0])


def middles(t_s: Array) -> Array:
    return np.asarray((t_s[1:] + t_s[:-1]) / 2)


def amounts(t_s: Array, steps: Array) -> Amounts:
    """Without the steps that are zero."""
    kept = steps != 0
    return Amounts(t_s[:-1][kept], t_s[1:][kept], steps[kept])


class Sight(IntEnum):
    """How much a pod knows about a moment."""

    OFF = 0
    GAP = 1
    """It ran, but its sensor gave nothing."""
    TOTALS = 2
    """Its rows are lost, and only its sums are left."""
    FULL = 3


@dataclass(frozen=True)
class Watch:
    """A pod's `Sight` between each two edges."""

    edges_s: Array
    sight: Array

    @classmethod
    def of(cls, runs: Sequence[Run], part: str) -> Watch:
        levels = [
            Intervals.joined(Intervals.watched(run, *parts) for run in runs)
            for parts in ((), (part,), (part, "flash"))
        ]
        edges_s = knots(edge for level in levels for edge in (level.start_s, level.end_s))
        inside = np.sum([level.holds(middles(edges_s)) for level in levels], axis=0)
        return cls(edges_s, np.r_[Sight.OFF, inside, Sight.OFF][: len(edges_s) + 1].astype(int))

    def at(self, t_s: Array) -> Array:
        return np.asarray(self.sight[np.searchsorted(self.edges_s, t_s)])


def shares(ranks: Sequence[Array]) -> Array:
    """For each source and piece, an equal share among the sources that rank highest there."""
    best = np.asarray(ranks) == np.max(ranks, axis=0)
    return np.asarray(best / best.sum(axis=0))
