"""What a simulated sitter does."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from podref.trace import Array


@dataclass(frozen=True)
class Pose:
    """Held for `duration_s`. Leans and lifts are the share that they take off an ischium.

    `right` is negative in a lean to the left, and `forward` when reclining. `slide_cm` is where on
    the cushion the sitter is.
    """

    duration_s: float
    right: float = 0.0
    forward: float = 0.0
    lift: float = 0.0
    seated: bool = True
    slide_cm: tuple[float, float] = (0.0, 0.0)


@dataclass(frozen=True)
class Postures:
    """Poses joined smoothly and sampled evenly, with the sway of a living body."""

    time_s: Array
    right: Array
    forward: Array
    lift: Array
    seated: Array
    slide_cm: Array

    @classmethod
    def of(
        cls,
        poses: Sequence[Pose],
        *,
        rate_hz: float = 4.0,
        ease_s: float = 1.5,
        sway: float = 0.01,
        seed: int = 0,
    ) -> Postures:
        ends_s = np.cumsum([pose.duration_s for pose in poses])
        time_s = np.arange(round(ends_s[-1] * rate_hz)) / rate_hz
        rows = [(p.right, p.forward, p.lift, p.seated, *p.slide_cm) for p in poses]
        held = np.array(rows, dtype=float)[np.searchsorted(ends_s, time_s, side="right")]
        eased = uniform_filter1d(held, int(ease_s * rate_hz) | 1, axis=0, mode="nearest")
        noise = np.random.default_rng(seed).normal(size=(len(time_s), 2))
        wander = gaussian_filter1d(noise, 2 * rate_hz, axis=0)
        right, forward = np.clip(eased[:, :2] + sway * wander / wander.std(), -1, 1).T
        return cls(time_s, right, forward, eased[:, 2], eased[:, 3].clip(0, 1), eased[:, 4:])
