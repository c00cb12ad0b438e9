"""A magnetometer that repeats one value while the pod turns."""

import numpy as np

from podref.trace import Array, Trace

SHORTEST_S = 1.0
SLOWEST_DPS = 5.0
TURN_DEG = 30.0


def spells(field: Trace, imu: Trace) -> list[tuple[float, float | None]]:
    """When each was noticed, and when the value changed again, if it did."""
    changes = np.flatnonzero(np.r_[True, np.diff(field["mag_ut"], axis=0).any(axis=1)])
    lasts = np.r_[changes[1:], len(field)] - 1
    long = field.time_s[lasts] - field.time_s[changes] > SHORTEST_S
    found: list[tuple[float, float | None]] = []
    for first, last in zip(changes[long], lasts[long], strict=True):
        rows = slice(*np.searchsorted(imu.time_s, field.time_s[[first, last]]))
        rates_dps: Array = np.abs(imu["gyro_dps"][rows]).max(axis=1, initial=0)
        turned = np.cumsum(rates_dps * (rates_dps > SLOWEST_DPS)) * imu.period_s >= TURN_DEG
        if turned.any():
            noticed_s = max(imu.time_s[rows][turned.argmax()], field.time_s[first] + SHORTEST_S)
            found.append((noticed_s, field.time_s[last + 1] if last + 1 < len(field) else None))
    return found
