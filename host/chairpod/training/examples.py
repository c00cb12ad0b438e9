"""Labelled sittings, and the features that a pod would see in them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from chairpod.calibration.seat import initialise
from chairpod.errors import InputError
from chairpod.synthetic import protocols
from chairpod.synthetic.seat import POSITIONS_CM, random_seat
from chairpod.training.mat import SHIFT_OFFLOADING
from podref.baseline import follow, settle
from podref.pressure import Mat, features
from podref.trace import Array
from podwire.roles import Declarations
from podwire.roles.seat import CUSHIONS, RATE_HZ


@dataclass(frozen=True)
class Example:
    """One sitting at 4 Hz, which begins upright. What was not measured is None."""

    subject: str
    cushion: str
    force: Array
    shifted: Array
    offloading: Array | None
    centre_cm: Array | None  # on top of the cushion
    positions_cm: list[list[float]]
    reach_cm: list[float] | None

    def baselines(self) -> tuple[Array, Array]:
        """The samples after the first baseline has settled, and the baseline at each."""
        total = self.force.sum(axis=1)
        present = total > 0.25 * np.quantile(total, 0.9)
        first, baseline = settle(self.force, present, 0)
        samples = first + np.flatnonzero(present[first:])
        baselines = np.empty((len(samples), len(baseline)))
        support = 0
        for row, sample in enumerate(samples):
            baselines[row] = baseline
            if not self.shifted[sample]:
                if sample % RATE_HZ == 0:
                    follow(self.force[sample], baseline, support)
                support += 1
        return samples, baselines


def features_of(force: Array, baselines: Array, mat: Mat) -> Array:
    return np.array([features(*pair, mat) for pair in zip(force, baselines, strict=True)])


def simulated(sitters: int, seed: int) -> Iterator[Example]:
    """So many sitters for each cushion class, each with a cushion and a mat of their own."""
    random = np.random.default_rng(seed)
    defaults = Declarations("seat").complete({})
    for number in range(sitters * len(CUSHIONS)):
        seat = random_seat(CUSHIONS[number % len(CUSHIONS)], random)
        try:
            found = initialise(protocols.initialisation(seat, random).trace, defaults)
        except InputError:
            found = defaults
        session = protocols.training(seat, random)
        yield Example(
            f"sitter {number + 1}",
            seat.cushion.kind,
            session.trace["force_n"].astype(float),
            session.offloading >= SHIFT_OFFLOADING,
            session.offloading,
            session.centre_cm,
            POSITIONS_CM,
            found["seat_reach_cm"],
        )
