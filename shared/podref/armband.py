"""The published activity rule for the SenseWear armband, and its diagnostic features.

Ours, where the source is silent: the Butterworth filter is a low-pass at 6 Hz, each window loses
its mean, the "scaled amplitude" is the larger axis's single-sided amplitude in g, and a window
labels its middle second.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import butter

from podref.cells import RATE_HZ, Filter, cells
from podref.events import Table, joined
from podref.trace import Array, Trace
from podwire.roles.arm import JOGGING, OTHER, PROPULSION

POINTS = 512
_WINDOW_S = POINTS // RATE_HZ
_LOW_PASS = butter(3, 6.0, fs=RATE_HZ)
_AXES = ("longitudinal", "transverse")


def columns(trace: Trace, axes: str = "auto") -> list[int]:
    """The longitudinal and the transverse column, named as in "xy".

    `auto` takes the axis that bears most of gravity, and then the livelier of the other two.
    """
    if axes != "auto":
        return ["xyz".index(axis) for axis in axes]
    accel_g = trace["accel_g"][:: 1 + len(trace) // 200_000].astype(float)
    along = int(np.abs(accel_g.mean(axis=0)).argmax())
    return [along, int(np.where(np.arange(3) == along, -1, accel_g.var(axis=0)).argmax())]


def labels(chunks: Iterable[Array], pair: list[int], seconds: int) -> Array:
    """A code for each of a stretch's seconds. Those at either end take the nearest window's."""
    found = [_rule(_amplitudes_g(windows_g)) for windows_g in _windows(chunks, pair)]
    if not found:
        return np.full(seconds, OTHER, dtype=np.int8)
    return np.pad(np.concatenate(found), (_WINDOW_S // 2, _WINDOW_S // 2 - 1), mode="edge")


def features(trace: Trace, axes: str = "auto") -> Table:
    """For each 16 s window of an arm's recording, what the rule's authors looked at.

    `t_s` is the window's middle. Each axis has its two largest spectral peaks, as in
    `transverse_1_hz` and `transverse_1_g`. `covariance_peak_*` and `covariance_trough_*` are the
    cross-covariance's first positive and negative peak as the transverse axis lags. A peak that
    is not there is NaN.
    """
    trace = trace.only("accel_g")
    pair = columns(trace, axes)
    parts = [_features(np.zeros((0, 2, POINTS)), 0.0)]
    for rows in trace.stretches:
        middle_s = float(trace.time_s[rows.start]) + _WINDOW_S / 2
        for windows_g in _windows(cells(trace.rows(rows), trace.period_s), pair):
            parts.append(_features(windows_g, middle_s))
            middle_s += len(windows_g)
    return joined(parts)


def _windows(chunks: Iterable[Array], pair: list[int]) -> Iterator[Array]:
    """Filtered windows a second apart, shaped (window, axis, point)."""
    smoothed, pending = Filter(*_LOW_PASS), np.zeros((0, 2))
    for chunk in chunks:
        pending = np.vstack([pending, smoothed(chunk[:, pair])])
        if len(pending) >= POINTS:
            windows_g = sliding_window_view(pending, POINTS, axis=0)[::RATE_HZ]
            yield windows_g - windows_g.mean(axis=2, keepdims=True)
            pending = pending[len(windows_g) * RATE_HZ :]


def _amplitudes_g(windows_g: Array) -> Array:
    return np.asarray(np.abs(np.fft.rfft(windows_g)) * 2 / POINTS)


def _rule(amplitudes_g: Array) -> Array:
    longitudinal_hz, transverse_hz = (1 + amplitudes_g[..., 1:].argmax(axis=2).T) / _WINDOW_S
    ratio = transverse_hz / longitudinal_hz
    jogging = (amplitudes_g.max(axis=(1, 2)) > 0.4) & (ratio > 0.99) & (ratio < 1.05)
    propulsion = (transverse_hz > 2) & (transverse_hz < 5) & (ratio > 2)
    return np.select([jogging, propulsion], [JOGGING, PROPULSION], OTHER).astype(np.int8)


def _features(windows_g: Array, middle_s: float) -> Table:
    rows = np.arange(len(windows_g))
    made = {"t_s": middle_s + rows}
    for axis, amplitudes_g in zip(_AXES, _amplitudes_g(windows_g).swapaxes(0, 1), strict=True):
        heights_g = np.where(_crests(amplitudes_g), amplitudes_g, 0)
        for rank, at in enumerate(np.argsort(-heights_g)[:, :2].T, 1):
            there = np.where(heights_g[rows, at] > 0, 1, np.nan)
            made[f"{axis}_{rank}_hz"] = there * at / _WINDOW_S
            made[f"{axis}_{rank}_g"] = there * heights_g[rows, at]

    lines = np.fft.rfft(windows_g, 2 * POINTS)
    # From a lag of -1, so that a peak at no lag has a neighbour on each side.
    covariance = np.roll(np.fft.irfft(lines[:, 0].conj() * lines[:, 1]), 1, axis=1)[:, :POINTS]
    for name, signed in (("peak", covariance), ("trough", -covariance)):
        crests = _crests(signed) & (signed > 0)
        at, there = crests.argmax(axis=1), np.where(crests.any(axis=1), 1, np.nan)
        made[f"covariance_{name}_lag_s"] = there * (at - 1) / RATE_HZ
        made[f"covariance_{name}_g2"] = there * covariance[rows, at] / POINTS
    return made


def _crests(values: Array) -> Array:
    inner = (values[:, 1:-1] > values[:, :-2]) & (values[:, 1:-1] >= values[:, 2:])
    return np.pad(inner, ((0, 0), (1, 1)))
