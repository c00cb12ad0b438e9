"""A label for each second, from the rhythm of the arm, for any mounting.

On foot the body bounces once a step, along gravity, and left and right steps bounce alike, while
the arm swings level at half that rate. A push is a swing with no such bounce. docs/arm.md has more.
"""

from collections.abc import Iterable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from podref.cells import Filter
from podref.spectrum import POINTS, RATE_HZ, spectra
from podref.trace import Array
from podwire.roles.arm import JOGGING, OTHER, PROPULSION, WALKING

WINDOW_S = POINTS // RATE_HZ
_LABELLED = 3  # which second of its window gets a window's verdict

# Bins, in eighths of a hertz.
_LOWEST, _SLOWEST_PUSH, _SLOWEST_STEP, _SLOWEST_JOG, _FASTEST = 3, 4, 9, 18, 28
_SLOWEST_ATTENDANT, _BRISK_STEP = 12, 16

# RMS accelerations.
_STILL_G = 0.04
_PUSH_G = 0.07
_QUICK_PUSH_G = 0.12
_STEP_G = 0.05
_GENTLE_STEP_G = 0.15
_WIDE_SWING_G = 0.35
_HARD_STEP_G = 0.5


def labels(cells: Iterable[Array]) -> Array:
    """A code for each whole second of a stretch, given as chunks of 32 Hz cells."""
    found, last = [], None
    pending = np.zeros((0, 3))
    smoothed = Filter([1 / 4, 1 / 2, 1 / 4], [1])  # or vibration would fold down to a step's rate
    for chunk in cells:
        halved = smoothed(chunk)[1::2]
        pending = np.vstack([pending, halved[: len(halved) // RATE_HZ * RATE_HZ]])
        if len(pending) >= POINTS:
            each = _seconds(pending)
            if last is None:
                found.append(each[0, :_LABELLED])
            found.append(each[:, _LABELLED].copy())
            last = each[-1, _LABELLED + 1 :]
            pending = pending[RATE_HZ - POINTS :]
    if last is None:
        return np.full(len(pending) // RATE_HZ, OTHER, dtype=np.int8)
    return np.concatenate([*found, last])


def _seconds(accel_g: Array) -> Array:
    """For each window, the code of each of its seconds: the verdict, unless the arm then rests."""
    energy = accel_g.reshape(-1, RATE_HZ, 3).var(axis=1).sum(axis=1)
    energy = sliding_window_view(energy, WINDOW_S)
    usual = energy.mean(axis=1, keepdims=True)
    lively = usual[:, 0] >= _STILL_G**2
    verdict = np.full(len(energy), OTHER, dtype=np.int8)
    windows_g = sliding_window_view(accel_g, POINTS, axis=0)[::RATE_HZ]
    verdict[lively] = verdicts(*spectra(windows_g[lively]))

    # A lull between two lively seconds is part of a slow stroke.
    busy = energy >= usual / 6
    busy[:, 1:-1] |= busy[:, :-2] & busy[:, 2:]
    return np.where(busy, verdict[:, None], np.int8(OTHER))


def verdicts(total: Array, vertical: Array) -> Array:
    """The code for each row of spectra."""
    rows = np.arange(len(total))

    def band(power: Array, first: Array | int, last: Array | int) -> Array:
        sums = np.cumsum(power, axis=1)
        return np.asarray(sums[rows, last] - sums[rows, first - 1])

    def line(power: Array, at: Array) -> Array:
        return band(power, at - 1, at + 1)

    def line_at_half(power: Array, at: Array) -> Array:
        return band(power, (at // 2 - 1).clip(1), (at + 1) // 2 + 1)

    def odd_lines(power: Array, at: Array) -> Array:
        """The first and third harmonic of a push whose second is here."""
        both = line_at_half(power, at) + line_at_half(power, 3 * at)
        return np.where(at < 2 * _SLOWEST_PUSH, 0, both)

    whole = band(total, _LOWEST, _FASTEST + 1)

    # The strongest line along gravity; at half its frequency a limp and the arm's level swing;
    # above it the shock of the heels.
    step = _SLOWEST_STEP + vertical[:, _SLOWEST_STEP : _FASTEST + 1].argmax(axis=1)
    bounce, at_step = line(vertical, step), line(total, step)
    limp = line_at_half(vertical, step)
    swing = line_at_half(total, step) - limp
    heel = band(vertical, step + 2, -1)
    stepping = (bounce >= _STEP_G**2) & (bounce >= at_step * 6 / 16)
    plain = (bounce >= at_step * 9 / 16) & (bounce >= whole * 5 / 16) & (limp < bounce * 6 / 16)

    hard = (bounce >= whole * 4 / 16) & (bounce >= _HARD_STEP_G**2)
    # A push can bounce at twice its own rate too, but beside a wider swing, or less upright.
    springy = plain & (limp < bounce * 3 / 16) & (heel < bounce * 8 / 16)
    springy &= (swing < bounce * 14 / 16) & (bounce >= at_step * 12 / 16)
    jogging = stepping & (step >= _SLOWEST_JOG) & (hard | springy)

    faint = (bounce >= whole * 2 / 16) & (limp < bounce * 4 / 16) & (heel >= bounce * 3 / 16)
    swinging = (swing >= bounce / 16) & (swing < _WIDE_SWING_G**2)
    gentle = (bounce >= at_step * 13 / 16) & (bounce < _GENTLE_STEP_G**2) & (swing < bounce)
    walking = stepping & (step < _SLOWEST_JOG) & (plain | faint) & (swinging | gentle)
    walking &= (step < _BRISK_STEP) | (limp < bounce * 3 / 16)

    # The strongest line of all. A jerky push may have it at twice its own frequency.
    beat = _LOWEST + total[:, _LOWEST : _FASTEST + 1].argmax(axis=1)
    stroke = line(total, beat)
    odd = odd_lines(total, beat)
    fast = beat >= _SLOWEST_JOG
    wide = band(total, _LOWEST, -1)
    jogging |= fast & (stroke >= wide * 8 / 16) & (odd < stroke / 3) & (stroke >= _GENTLE_STEP_G**2)
    regular = (stroke >= wide * 5 / 16) | (stroke + odd >= wide * 10 / 16)
    # A chair surges with an attendant's steps. An arm that is as quick swings harder than that.
    least_g = np.where((beat >= _SLOWEST_ATTENDANT) & (odd < stroke / 2), _QUICK_PUSH_G, _PUSH_G)
    pushing = regular & (beat >= _SLOWEST_PUSH) & (stroke + odd >= least_g**2)
    pushing &= ~fast | (odd >= stroke / 4)
    # Joints in a pavement have a rhythm too, but all of it along gravity.
    pushing &= line(vertical, beat) + odd_lines(vertical, beat) < (stroke + odd) * 29 / 32
    return np.select([jogging, walking, pushing], [JOGGING, WALKING, PROPULSION], OTHER)
