"""What each sensor reads while the sitter is upright."""

import numpy as np
from numba import njit

from podref.trace import Array
from podwire.roles.seat import RATE_HZ

CALM_SHARE = 1 / 8
CALM_SAMPLES = 6 * RATE_HZ
LONGEST_SETTLING = 20 * RATE_HZ
SLOWEST_SAMPLES = 64 * RATE_HZ
STEP_SHARE = 1 / 16


@njit(cache=True)
def deviation(force: Array, baseline: Array) -> float:
    distance = 0.0
    for sensor in range(len(force)):
        distance += abs(force[sensor] - baseline[sensor])
    return float(distance / baseline.sum())


@njit(cache=True)
def settle(force: Array, present: Array, now: int) -> tuple[int, Array]:
    """Follow the readings closely until they are calm. Returns the next sample and the baseline."""
    baseline = np.zeros(force.shape[1])
    age = calm = 0
    while now < len(force) and calm < CALM_SAMPLES and age < LONGEST_SETTLING:
        if not present[now]:
            age = calm = 0
        else:
            if age == 0:
                baseline = force[now].copy()
            calm = calm + 1 if deviation(force[now], baseline) < CALM_SHARE else 0
            for sensor in range(len(baseline)):
                baseline[sensor] += (force[now, sensor] - baseline[sensor]) / 4
            age += 1
        now += 1
    return now, baseline


@njit(cache=True)
def follow(force: Array, baseline: Array, support: int) -> None:
    """Average in a second of upright sitting, after `support` samples of it.

    Each step is limited, so creep is followed and a small lean is hardly felt.
    """
    total = baseline.sum()
    for sensor in range(len(force)):
        limit = STEP_SHARE * (baseline[sensor] + total / 8) / 2
        step = min(max(force[sensor] - baseline[sensor], -limit), limit)
        baseline[sensor] += step * RATE_HZ / min(8 + support, SLOWEST_SAMPLES)
