"""A recording in physical units, whatever file or chip it came from."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Clock = Literal["own", "utc", "wall"]

COLUMNS: dict[str, tuple[str, ...]] = {
    "accel_g": ("accel_x_g", "accel_y_g", "accel_z_g"),
    "gyro_dps": ("gyro_x_dps", "gyro_y_dps", "gyro_z_dps"),
    "mag_ut": ("mag_x_ut", "mag_y_ut", "mag_z_ut"),
    "hand_near": ("hand_near",),
    "heart_bpm": ("heart_bpm",),
    "force_n": tuple(f"force_{sensor}_n" for sensor in range(1, 7)),
}
"""The groups that a trace can have, with their columns in a trace CSV."""

MIN_GAP_S = 0.5
MIN_GAP_PERIODS = 5
_CHUNK_ROWS = 1 << 20  # so that a week needs no second copy of its times


@dataclass(frozen=True)
class Trace:
    """Samples on one strictly increasing time axis. Missing time is a gap, never filled in.

    `groups` maps names from `COLUMNS` to float32 arrays with a row for each time and a column for
    each name. Only a group that is sampled more slowly than the rest holds NaN, between its
    samples; `only` gives it a time axis of its own.

    `time_s` is on the recording's `clock`: `own` has an arbitrary zero, `utc` is Unix time, and
    `wall` is local time of an unknown zone, counted as if it were UTC.
    """

    time_s: Array
    groups: dict[str, Array]
    clock: Clock = "own"
    name: str = "the recording"
    warnings: tuple[str, ...] = ()

    def __contains__(self, group: str) -> bool:
        return group in self.groups

    def __getitem__(self, group: str) -> Array:
        return self.groups[group]

    def __len__(self) -> int:
        return len(self.time_s)

    @property
    def duration_s(self) -> float:
        return float(self.time_s[-1] - self.time_s[0])

    @cached_property
    def period_s(self) -> float:
        """The usual time between samples. A mean, since some loggers stamp samples in bursts."""
        steps_s = np.diff(self.time_s[:200_000])
        if not len(steps_s):
            return 1.0
        longest_s = max(MIN_GAP_S, MIN_GAP_PERIODS * float(np.median(steps_s)))
        return float(steps_s[steps_s <= longest_s].mean())

    @cached_property
    def stretches(self) -> list[slice]:
        """The rows of each run of samples between gaps."""
        longest_s = max(MIN_GAP_S, MIN_GAP_PERIODS * self.period_s)
        edges = [0]
        for first in range(0, len(self), _CHUNK_ROWS):
            steps_s = np.diff(self.time_s[first : first + _CHUNK_ROWS + 1])
            edges += (np.flatnonzero(steps_s > longest_s) + first + 1).tolist()
        return [slice(start, stop) for start, stop in pairwise([*edges, len(self)])]

    def rows(self, rows: slice | Array) -> Trace:
        groups = {name: values[rows] for name, values in self.groups.items()}
        return replace(self, time_s=self.time_s[rows], groups=groups)

    def only(self, *names: str) -> Trace:
        """Those of the named groups that exist, at the times when all of them have a value."""
        kept = replace(self, groups={name: self[name] for name in names if name in self})
        missing = np.zeros(len(self), dtype=bool)
        for values in kept.groups.values():
            missing |= np.isnan(values[:, 0])
        return kept.rows(~missing) if missing.any() else kept
