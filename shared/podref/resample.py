"""Forces at the seat pod's rate, from a recording at any rate."""

from collections.abc import Iterator
from itertools import pairwise, starmap

import numpy as np

from podref.trace import MIN_GAP_PERIODS, Array, Trace
from podwire.roles.seat import RATE_HZ


def seat_stretches(trace: Trace) -> Iterator[tuple[float, Array]]:
    """The start and the forces of each stretch between gaps. No force is below zero."""
    trace = trace.only("force_n")
    if not len(trace):
        return
    # A dropout that is no gap at the pod's rate is none in a faster recording either.
    longest_s = MIN_GAP_PERIODS * max(trace.period_s, 1 / RATE_HZ)
    edges = [0, *(np.flatnonzero(np.diff(trace.time_s) > longest_s) + 1), len(trace)]
    for rows in starmap(slice, pairwise(edges)):
        place = (trace.time_s[rows] - trace.time_s[rows][0]) * RATE_HZ
        force = trace["force_n"][rows].astype(float)
        grid = np.arange(round(place[-1]) + 1)
        if trace.period_s * RATE_HZ < 0.75:
            # Faster samples are averaged, as the pod's oversampling does.
            _, firsts, counts = np.unique(np.round(place), return_index=True, return_counts=True)
            place = np.round(place[firsts])
            force = np.add.reduceat(force, firsts) / counts[:, None]
        elif len(place) == len(grid) and np.abs(place - grid).max() < 0.1:
            place = grid
        even = np.column_stack([np.interp(grid, place, column) for column in force.T])
        yield float(trace.time_s[rows][0]), np.maximum(even, 0).astype(np.float32).astype(float)
