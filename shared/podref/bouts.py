"""Bouts of movement (Sonenblum, Sprigle and Lopez 2012).

A bout covers at least 0.72 m. Ours: it ends after 15 s in which less than that is covered.
"""

import numpy as np

from podref.trace import Array

MIN_TRAVEL_M = 0.72
WINDOW_S = 15.0


def find(start_s: Array, end_s: Array, travel_m: Array) -> list[slice]:
    """The pieces of each bout, among pieces of movement that are in order and do not overlap."""
    if not len(start_s):
        return []
    after_m = np.cumsum(travel_m)
    before_m = after_m - travel_m
    knots_s, covered_m = np.ravel([start_s, end_s], "F"), np.ravel([before_m, after_m], "F")

    # The window holds most as a piece ends, and least as one begins.
    enough = np.flatnonzero(
        after_m - np.interp(end_s - WINDOW_S, knots_s, covered_m) >= MIN_TRAVEL_M
    )
    least_m = np.minimum(
        before_m - np.interp(start_s - WINDOW_S, knots_s, covered_m),
        after_m - np.interp(end_s - WINDOW_S, knots_s, covered_m),
    )
    lacking = np.r_[np.flatnonzero(least_m < MIN_TRAVEL_M), len(start_s)]
    resumed = np.r_[np.flatnonzero(start_s[1:] > end_s[:-1]) + 1, len(start_s)]

    bouts: list[slice] = []
    stop = 0
    while True:
        # It opens once the window holds enough that no earlier bout has taken.
        earliest = np.searchsorted(after_m, (after_m[stop - 1] if stop else 0) + MIN_TRAVEL_M)
        if not len(enough) or earliest > enough[-1]:
            return bouts
        opening = enough[np.searchsorted(enough, earliest)]
        first = max(stop, int(np.searchsorted(end_s, end_s[opening] - WINDOW_S, "right")))

        # It closes with the movement that is leaving the window when that holds too little.
        closing = lacking[np.searchsorted(lacking, opening, "right")]
        leaving = np.searchsorted(after_m, after_m[closing - 1] - MIN_TRAVEL_M, "right")
        stop = int(min(closing, resumed[np.searchsorted(resumed, max(leaving, opening), "right")]))
        bouts.append(slice(first, stop))
