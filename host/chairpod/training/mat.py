"""The truth from a pressure mat on top of the cushion, by WiSAT's peak pressure rule."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from podref.trace import Array

SHIFT_OFFLOADING = 0.3
REGION_CM = 3.4 * 2.54
"""The side of the square that is watched under each ischium."""
PEAK_CM = 3.1
"""The peak pressure index is the highest mean over a square of about 10 square centimetres."""
UPRIGHT_S = 10


@dataclass(frozen=True)
class Frames:
    """`pressure` is by time, row and column, in any unit. A row runs across the seat."""

    time_s: Array
    pressure: Array
    cell_cm: float

    def begins_seated(self) -> bool:
        upright = self.pressure[self._upright].mean(axis=0)
        if upright.sum() <= 0.25 * np.quantile(self.pressure.sum(axis=(1, 2)), 0.9):
            return False
        return bool(self._peaks(self._upright).all())

    def offloading(self) -> Array:
        """The share of the upright peak pressure index that is off the more relieved ischium."""
        peaks = self._peaks(slice(None))
        return np.asarray(1 - (peaks / np.median(peaks[self._upright], axis=0)).min(axis=1))

    def centre_cm(self) -> Array:
        total = np.maximum(self.pressure.sum(axis=(1, 2)), 1e-30)
        profiles = self.pressure.sum(axis=1), self.pressure.sum(axis=2)
        moments = np.column_stack([each @ np.arange(each.shape[1]) for each in profiles])
        return np.asarray(self.cell_cm * moments / total[:, None])

    @cached_property
    def _upright(self) -> slice:
        return slice(int(np.searchsorted(self.time_s, self.time_s[0] + UPRIGHT_S)))

    def _peaks(self, frames: slice) -> Array:
        """The index under each ischium: the highest place on either side while upright (ours)."""
        upright = self._means(self.pressure[self._upright].mean(axis=0))
        across = upright.sum(axis=0)
        left = np.arange(len(across)) < across @ np.arange(len(across)) / across.sum()
        reach = round((REGION_CM / self.cell_cm - self._window) / 2)
        peaks = []
        for side in (left, ~left):
            place = np.unravel_index(np.argmax(upright * side), upright.shape)
            rows, columns = (slice(max(n - reach, 0), n + reach + self._window) for n in place)
            region = self._means(self.pressure[frames, rows, columns])
            peaks.append(region.max(axis=(1, 2)) * (upright * side).any())
        return np.column_stack(peaks)

    @property
    def _window(self) -> int:
        return int(np.clip(round(PEAK_CM / self.cell_cm), 1, min(self.pressure.shape[1:])))

    def _means(self, pressure: Array) -> Array:
        for axis in (-2, -1):
            pressure = sliding_window_view(pressure, self._window, axis).mean(axis=-1)
        return pressure
