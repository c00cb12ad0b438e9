"""Weight shifts: leans away from a baseline that stands still while they last.

A lean is timed where it crosses half of its own depth, which a lagging cushion delays equally at
both ends. It counts only once it is over, because one that never ends was a new sitting position.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from podref.baseline import deviation, follow, settle
from podref.pressure import (
    Mat,
    centre_cm,
    displacement_cm,
    features,
    is_accounted_for,
    is_lone,
    spread,
)
from podref.svm import decision, offloading
from podref.trace import Array
from podwire.roles.seat import RATE_HZ

SHIFT_SAMPLES = 15 * RATE_HZ
FIRM_SAMPLES = 10 * RATE_HZ
LEAST_OFFLOADING = 0.2
GONE_LOAD = 0.25
EDGE_SAMPLES = 2 * RATE_HZ
EARLY_SAMPLES = 3 * RATE_HZ
RISE_SAMPLES = 5 * RATE_HZ
DOUBT_SAMPLES = 10 * RATE_HZ
PUSH_UP_SAMPLES = 10 * RATE_HZ
YOUNG_SAMPLES = 60 * RATE_HZ
LONGEST_LIFT = 120 * RATE_HZ
LONGEST_LEAN = 600 * RATE_HZ
ODD_S = 40
# The pod spreads the work that it does once a second over the samples of that second.
VETO_SAMPLE, FOLLOW_SAMPLE = 1, 2

# Indices into podwire's CAUSES, DIRECTIONS and CUSHIONS.
CARRY_ON, LANDED, STAYED, CHANGED = -1, 0, 1, 2
LEFT, FORWARD_LEFT, FORWARD, FORWARD_RIGHT, RIGHT, LIFT = range(6)
AUTO, RIGID, SOFT = -1, 1, 2


class Sitting(NamedTuple):
    """The samples, and what is found out about each."""

    force: Array
    present: Array
    load: Array  # over its baseline; 1 while that settles
    depth: Array  # the estimate of offloading
    offloaded: Array
    leaning: Array


@njit(cache=True)
def _observe(sitting: Sitting, now: int, baseline: Array, mat: Mat, row: Array) -> bool:
    """Note a sample's load and depth, and say whether it is offloaded."""
    force = sitting.force[now]
    posture = features(force, baseline, mat)
    sitting.load[now] = 1 + posture[2]
    sitting.depth[now] = offloading(posture, row)
    vetted = sitting.offloaded[now - 1] and now % RATE_HZ != VETO_SAMPLE
    sitting.offloaded[now] = (
        sitting.depth[now] >= LEAST_OFFLOADING
        and decision(posture, row) > 0
        and (vetted or (not is_lone(force, baseline) and is_accounted_for(force, baseline, mat)))
    )
    return bool(sitting.offloaded[now])


@njit(cache=True)
def _is_gone(sitting: Sitting, now: int, baseline: Array) -> bool:
    return bool(not sitting.present[now] or sitting.force[now].sum() < GONE_LOAD * baseline.sum())


@njit(cache=True)
def _direction(force: Array, baseline: Array, mat: Mat) -> int:
    sideways, forward, load_change = features(force, baseline, mat)[:3]
    rightward = displacement_cm(force, baseline, mat)[0] >= 0
    if max(sideways, forward) < -load_change:
        return LIFT
    if sideways > 2 * forward:
        return RIGHT if rightward else LEFT
    if forward > 2 * sideways:
        return FORWARD
    return FORWARD_RIGHT if rightward else FORWARD_LEFT


@njit(cache=True)
def _is_straightening(force: Array, baseline: Array, mat: Mat) -> bool:
    """The baseline is far to one side and this posture is not: the sitter landed in a lean."""
    sideways, forward = features(force, baseline, mat)[:2]
    if sideways <= forward:
        return False
    was_cm = centre_cm(baseline, mat.positions_cm)[0] - mat.middle_cm
    is_cm = centre_cm(force, mat.positions_cm)[0] - mat.middle_cm
    return bool(abs(was_cm) > mat.reach_cm[int(was_cm >= 0)] / 2 and abs(is_cm) < abs(was_cm) / 2)


@njit(cache=True)
def _oddness(force: Array, baseline: Array, before: int) -> int:
    """Seconds far from the baseline but in no lean. A lone sensor's count eightfold."""
    change = deviation(force, baseline)
    if change > 1 / 8 and is_lone(force, baseline):
        return before + 8
    return before + 1 if change > 3 / 8 else 0


@njit(cache=True)
def _lean(
    sitting: Sitting, first: int, baseline: Array, support: int, mat: Mat, row: Array
) -> tuple[int, int, Array]:
    """Follow a lean from its first offloaded sample.

    Returns the next sample, why a new baseline is needed, and the weight shift: its start, length,
    direction, mean offloading and the sample that decided it. Its length is 0 if it was none.
    """
    start = last = high = now = first
    firm = straight = 0
    peak = depths = 0.0
    lowest, direction, cause = 1.0, LIFT, CARRY_ON
    while now < len(sitting.force) and cause == CARRY_ON:
        if _is_gone(sitting, now, baseline):
            sitting.load[now] = 0
            cause, now = LANDED, now + 1
            break
        offloaded = _observe(sitting, now, baseline, mat, row)
        force, depth, age = sitting.force[now], sitting.depth[now], now - first
        sitting.leaning[now] = True
        lowest = min(lowest, sitting.load[now])
        if offloaded:
            last, firm, depths = now, firm + 1, depths + min(depth, 1.0)
            if depth > peak:
                peak, direction = depth, _direction(force, baseline, mat)
        if depth >= peak / 2:
            high = now
        if age == RISE_SAMPLES:
            start = first + EDGE_SAMPLES
            while start > max(first - EARLY_SAMPLES, 0) and sitting.depth[start - 1] >= peak / 2:
                start -= 1
        young = support < YOUNG_SAMPLES
        straight = straight + 1 if young and _is_straightening(force, baseline, mat) else 0
        pushed_up = lowest < 0.5 and age <= PUSH_UP_SAMPLES
        over = now - last >= DOUBT_SAMPLES or min(now - last, now - high) >= 2
        # A baseline that has stood for a short time is trusted for a short time.
        longest = min(LONGEST_LIFT if direction == LIFT else LONGEST_LEAN, 240 + 16 * support)
        if pushed_up and (over or sitting.load[now] > 0.8):
            cause = LANDED
        elif straight >= RISE_SAMPLES:
            cause = CHANGED
        elif age >= longest:
            cause = STAYED
        now += 1
        if over:
            break
    length = min(max(high, last - EDGE_SAMPLES), last + EDGE_SAMPLES) + 1 - start
    held = firm >= FIRM_SAMPLES and 3 * firm >= 2 * (last + 1 - first)
    if length < SHIFT_SAMPLES or not held or cause > LANDED:
        length = 0
    return now, cause, np.array([start, length, direction, depths / firm, now - 1])


@njit(cache=True)
def weight_shifts(
    sitting: Sitting, mat: Mat, rows: Array, cushion: int, soft_spread: float
) -> tuple[list[Array], list[tuple[int, int, int]]]:
    """The weight shifts, and the sample, cause and cushion of each new baseline."""
    shifts: list[Array] = []
    baselines: list[tuple[int, int, int]] = []
    zero = len(rows) * 0  # for a literal, Numba would compile each function below twice
    now, cause = zero, LANDED
    while True:
        now, baseline = settle(sitting.force, sitting.present, now)
        if now >= len(sitting.force):
            return shifts, baselines
        chosen = cushion
        if cushion == AUTO:
            chosen = SOFT if spread(baseline) > soft_spread else RIGID
        baselines.append((now - 1, cause, chosen))
        support, odd, cause = zero, zero, CARRY_ON
        while now < len(sitting.force) and cause == CARRY_ON:
            force = sitting.force[now]
            if _is_gone(sitting, now, baseline):
                sitting.load[now] = 0
                cause, now = LANDED, now + 1
            elif _observe(sitting, now, baseline, mat, rows[chosen]):
                now, cause, shift = _lean(sitting, now, baseline, support, mat, rows[chosen])
                odd = 0
                if shift[1]:
                    shifts.append(shift)
            else:
                if now % RATE_HZ == FOLLOW_SAMPLE:
                    odd = _oddness(force, baseline, odd)
                    cause = CHANGED if odd >= ODD_S else CARRY_ON
                    follow(force, baseline, support)
                support, now = support + 1, now + 1
