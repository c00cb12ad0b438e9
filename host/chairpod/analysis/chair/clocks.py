"""Setting one pod's clock by another's: every pod on a chair feels the same turns."""

from typing import NamedTuple

import numpy as np

from chairpod.analysis.chair.curves import Curve, Sight
from chairpod.analysis.chair.pods import Pod
from podref.trace import Array

SEARCH_S = 120.0
"""How far a clock may have strayed since the last turns that two pods shared."""
FIRST_SEARCH_S = 3600.0
"""The same for the first, where no one has told the pods the time."""
IN_STEP_S = 0.05

_NEAR_S = 2.0
_TRUSTED_S = 3600.0  # once two matches in a row agree
_STEP_S = 0.1
_RATE_WINDOW_S = 1.0
_WINDOW_S = 300.0
_PAUSE_S = 60.0
_TURNING_DPS = 5.0
_LEAST_TURN_DEG = 40.0
_MATCH = 0.1


class Offsets(NamedTuple):
    """What to add to a pod's times, as found at some of them."""

    at_s: Array
    by_s: Array
    unmatched: int
    """Spells of turning that the other pod watched and did not feel."""

    def __call__(self, t_s: Array) -> Array:
        return t_s + np.interp(t_s, self.at_s, self.by_s) if len(self.at_s) else t_s


def offsets(pod: Pod, lead: Pod, guess_s: float = 0.0) -> Offsets:
    assert pod.heading_deg
    dated = all(run.clock != "own" and run.dated for run in (*pod.runs, *lead.runs))
    found: list[tuple[float, float]] = []
    unmatched = 0
    starts_s = np.sort([run.start_s for run in (*pod.runs, *lead.runs)])
    trusted_s = -np.inf
    for start_s, end_s in _spells(pod.heading_deg):
        if start_s < trusted_s:
            continue
        t_s = np.arange(start_s, end_s, _STEP_S)
        if not (lead.watch.at(t_s + guess_s) == Sight.FULL).any():
            continue
        by_s = _match(pod, lead, t_s, guess_s, _NEAR_S) if found else None
        if by_s is not None and abs(by_s - guess_s) < 2 * IN_STEP_S:
            restart_s = starts_s[starts_s > start_s].min(initial=np.inf)
            trusted_s = min(end_s + _TRUSTED_S, restart_s - SEARCH_S)
        elif by_s is None or abs(by_s - guess_s) > _NEAR_S / 2:
            wide = not (dated or found) and unmatched < 3
            by_s = _match(pod, lead, t_s, guess_s, FIRST_SEARCH_S if wide else SEARCH_S)
        if by_s is None:
            unmatched += 1
        else:
            guess_s = by_s
            found.append(((start_s + end_s) / 2, by_s))
    at_s, by_s = np.reshape(sorted(found), (-1, 2)).T
    return Offsets(at_s, by_s * (np.abs(by_s).max(initial=0) > IN_STEP_S), unmatched)


def _spells(heading_deg: Curve) -> list[tuple[float, float]]:
    """Stretches of a few minutes at most, with turning enough to be recognised."""
    turned_deg, t_s = np.abs(np.diff(heading_deg.value)), heading_deg.t_s
    turning = turned_deg > _TURNING_DPS * np.diff(t_s)
    start_s, end_s, turned_deg = t_s[:-1][turning], t_s[1:][turning], turned_deg[turning]
    if not len(start_s):
        return []
    resumed = np.r_[True, start_s[1:] - end_s[:-1] > _PAUSE_S]
    window = (start_s - np.maximum.accumulate(np.where(resumed, start_s, -np.inf))) // _WINDOW_S
    firsts = np.flatnonzero(resumed | (np.diff(window, prepend=0) > 0))
    enough = np.add.reduceat(turned_deg, firsts) >= _LEAST_TURN_DEG
    lasts = np.r_[firsts[1:], len(start_s)] - 1
    return list(zip(start_s[firsts][enough] - 2, end_s[lasts][enough] + 2, strict=True))


def _match(pod: Pod, lead: Pod, t_s: Array, guess_s: float, search_s: float) -> float | None:
    """The shift at which the two turn rates differ least, if they then are alike."""
    assert pod.heading_deg and lead.heading_deg
    reach = round(search_s / _STEP_S)
    around_s = t_s[0] + guess_s + _STEP_S * np.arange(-reach, len(t_s) + reach)
    mine, theirs = pod.watch.at(t_s) == Sight.FULL, lead.watch.at(around_s) == Sight.FULL
    my_dps = pod.heading_deg.rate(t_s, _RATE_WINDOW_S) * mine
    their_dps = lead.heading_deg.rate(around_s, _RATE_WINDOW_S) * theirs

    size = 1 << len(around_s).bit_length()
    long = np.fft.rfft([their_dps, their_dps**2, theirs], size)
    short = np.fft.rfft([my_dps, mine, my_dps**2], size)
    both, their_power, my_power = np.fft.irfft(long * short.conj(), size)[:, : 2 * reach + 1]
    mismatch = 1 - 2 * both / (their_power + my_power + 1e-3)
    mismatch[my_power < 0.3 * (my_dps**2).sum()] = 1  # too little of it was shared
    if mismatch.min() > _MATCH:
        return None

    # Laps repeat, so of the dips that are about as deep as the best, take the nearest.
    padded = np.r_[np.inf, mismatch, np.inf]
    dips = (mismatch <= padded[:-2]) & (mismatch <= padded[2:])
    dips = np.flatnonzero(dips & (mismatch <= 2 * mismatch.min() + 0.005))
    best = int(dips[np.abs(dips - reach).argmin()])
    before, at, after = mismatch[np.clip([best - 1, best, best + 1], 0, 2 * reach)]
    between = (before - after) / (2 * max(before - 2 * at + after, 1e-12))
    return float(guess_s + _STEP_S * (best - reach + between))
