"""Hand propulsion: the proximity signal has changed within a window."""

import numpy as np

from podref.trace import Array

WINDOW_S = 3.0


def spells(time_s: Array, near: Array) -> Array:
    """Rows of start and duration."""
    changes_s = time_s[1:][np.diff(near > 0.5)]
    starts_s = changes_s[np.diff(changes_s, prepend=-np.inf) > WINDOW_S]
    lasts_s = changes_s[np.diff(changes_s, append=np.inf) > WINDOW_S]
    return np.column_stack([starts_s, np.minimum(lasts_s + WINDOW_S, time_s[-1]) - starts_s])
