"""A chair that nobody pushes slows down, gently and steadily."""

import numpy as np

from chairpod.analysis.amounts import Amounts
from chairpod.analysis.intervals import accrued
from podref.trace import Array

_LONGEST_COAST_S = 90
_LEAST_DRAG_M_S2 = 0.02
_BRAKING_M_S2 = 0.15
_LONGEST_BRAKING_S = 4
_OTHER_SPEED_M_S = 0.15
_SAME_SPEED_M_S = 0.1
_STEADY_S = 10
_SOON_S = 5


def coast_end_s(from_s: Array, travel: Amounts) -> Array:
    """When the chair had finished slowing, before it sped up or held its speed."""
    speed_m_s = _speeds_m_s(from_s, travel, _LONGEST_COAST_S)
    seconds, rows = np.arange(_LONGEST_COAST_S), np.arange(len(from_s))
    dragged_m_s = speed_m_s + _LEAST_DRAG_M_S2 * seconds
    slowing = dragged_m_s <= np.minimum.accumulate(dragged_m_s, axis=1)
    slowing_s = np.maximum.accumulate(seconds * slowing, axis=1)
    steady = seconds - slowing_s >= _STEADY_S
    over = steady | (speed_m_s > np.minimum.accumulate(speed_m_s, axis=1) + _OTHER_SPEED_M_S)
    over[:, -1] = True
    over_s = over.argmax(axis=1)
    slowest_m_s = speed_m_s[rows, slowing_s[rows, over_s]]
    lasted_s = (speed_m_s <= slowest_m_s[:, None] + _SAME_SPEED_M_S).argmax(axis=1)

    # A chair that is slowed briefly and sharply, and then rolls on, is in an attendant's hands.
    left_s = lasted_s[:, None] - seconds[:-1]
    braked = -np.diff(speed_m_s, axis=1) > _BRAKING_M_S2
    braked &= (left_s > 0) & (left_s <= _LONGEST_BRAKING_S)
    taken_over = braked.any(axis=1) & steady[rows, over_s] & (slowest_m_s > _OTHER_SPEED_M_S)
    return np.asarray(from_s + np.where(taken_over, braked.argmax(axis=1), lasted_s))


def slows(from_s: Array, travel: Amounts) -> Array:
    """Whether the chair loses speed within the next few seconds."""
    speed_m_s = _speeds_m_s(from_s, travel, _SOON_S + 1)
    lost_m_s = np.maximum.accumulate(speed_m_s, axis=1) - speed_m_s
    return np.asarray((lost_m_s > _OTHER_SPEED_M_S).any(axis=1))


def _speeds_m_s(from_s: Array, travel: Amounts, count: int) -> Array:
    """A row for each start, with the mean over 2 s at each second from there."""
    covered_m = accrued(travel, from_s[:, None] + np.arange(-1, count + 1))
    return np.asarray((covered_m[:, 2:] - covered_m[:, :-2]) / 2)
