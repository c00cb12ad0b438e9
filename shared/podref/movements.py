"""In-seat movements: the centre of pressure travels 5 cm in 5 s, or the load falls below 0.7."""

import numpy as np
from numba import njit

from podref.trace import Array
from podwire.roles.seat import RATE_HZ

WINDOW_SAMPLES = 5 * RATE_HZ
PATH_CM = 5.0
LOW_LOAD = 0.7
PAUSE_SAMPLES = RATE_HZ
LEAST_SLACK_CM = 1 / 16
NOISE_FACTOR = 1.25
FIRST_NOISE_CM = 0.1
NOISE_STEP_CM = 1 / 1024
LARGEST_GAIN = 5


def gains(full_lean_dm: float, reach_cm: Array) -> Array:
    """Rightward and forward factors that undo a cushion's damping (ours).

    On top of the cushion a full lean goes about as far for everybody. Under it, it went `reach_cm`.
    """
    under_cm = np.array([(reach_cm[0] + reach_cm[1]) / 2, reach_cm[2]])
    return np.asarray(np.clip(10 * full_lean_dm / under_cm, 1, LARGEST_GAIN))


@njit(cache=True)
def steps_cm(centre_cm: Array, present: Array) -> Array:
    """How far the centre moved at each sample, without the path that noise would add up to.

    The centre drags a point behind it on a slack tie, and that point's path is what counts. The
    slack follows the median change between samples (ours).
    """
    steps = np.zeros(len(centre_cm))
    before, dragged = centre_cm[0], centre_cm[0].copy()
    noise_cm = FIRST_NOISE_CM
    for now in np.flatnonzero(present):
        centre = centre_cm[now]
        jitter_cm = np.hypot(centre[0] - before[0], centre[1] - before[1])
        slack_cm = max(LEAST_SLACK_CM, NOISE_FACTOR * noise_cm)
        noise_cm = max(noise_cm + (NOISE_STEP_CM if jitter_cm > noise_cm else -NOISE_STEP_CM), 0)
        for axis in range(2):
            place = min(max(dragged[axis], centre[axis] - slack_cm), centre[axis] + slack_cm)
            steps[now] = np.hypot(steps[now], place - dragged[axis])
            dragged[axis] = place
        before = centre
    return steps


def moving(steps: Array, load: Array) -> Array:
    """The paper's rule for each sample."""
    path_cm = np.convolve(steps, np.ones(WINDOW_SAMPLES))[: len(steps)]
    return np.asarray((path_cm > PATH_CM) | (load < LOW_LOAD))


def joined(spans: Array) -> Array:
    """Spans of samples, with those that are less than a second apart made one (ours)."""
    if not len(spans):
        return spans
    apart = spans[1:, 0] - spans[:-1, 1] >= PAUSE_SAMPLES
    return np.column_stack([spans[np.r_[True, apart], 0], spans[np.r_[apart, True], 1]])
