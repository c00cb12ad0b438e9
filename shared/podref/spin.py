"""Which way is up on a wheel, from an accelerometer alone.

Away from the hub, a sensor also feels a pull that is fixed in its own axes and grows with the
square of the wheel's rate. At walking pace that is learnt from how far the signal strays from a
circle of 1 g, and taken off. Faster, it outweighs gravity and swells with every push. Then a
high-pass filter that follows the wheel's rate finds the circle's centre, wherever that may be. It
is trusted only while the signal bends steadily and strays far from 1 g, which no vibration causes.
"""

from collections.abc import Iterator

import numpy as np
from numba import njit
from scipy.signal import butter, sosfilt, sosfilt_zi

from podref.attitude import Steps, batch_size, chunks
from podref.quaternion import ZERO, Vector, add, cross, dot, length, row, scale, unit
from podref.trace import Array, Trace

CUTOFF_HZ = 3.0
RATE_SMOOTHING_S = 0.15
LEARNING_PER_RAD = 0.5
LEARNING_RATE_RAD_S = 4.0  # below this, the pull is too weak to learn from
AXLE_SHARE = 0.25
MAX_PULL_G_S2 = 0.04  # a sensor 0.4 m from the hub

BEND_SMOOTHING_S = 0.3
SHORT_CHORD_G_S = 2.6  # the direction of a slower change is mostly noise
SLOW_RAD_S, FAST_RAD_S = 2.5, 4.0
STRAY_SMOOTHING_S = 0.6
LITTLE_STRAY_G, MUCH_STRAY_G = 0.3, 0.45
CORNER_SHARE = 0.3  # of the wheel's rate
DAMPING = 1.4

State = tuple[Vector, Vector, Vector, Vector, Vector, float, float, Vector]
"""The last filtered sample, its chord, the bend, the centre, its drift, stray, rate and pull."""


def follow(trace: Trace) -> Iterator[Steps]:
    """Each step's `up` is that of the batch before, since a bend needs the point after it."""
    trace = trace.only("accel_g")
    batch, rate_hz = batch_size(trace), 1 / trace.period_s
    low_pass = butter(2, min(CUTOFF_HZ, 0.4 * rate_hz), fs=rate_hz, output="sos")
    pull = ZERO
    for stretch in trace.stretches:
        first_g = trace["accel_g"][stretch][:batch].mean(axis=0, dtype=float, keepdims=True)
        memory = sosfilt_zi(low_pass)[:, :, None] * first_g
        state: State = (row(first_g, 0), ZERO, ZERO, row(first_g, 0), ZERO, 0.0, 0.0, pull)
        last_up = np.array(unit(state[0]))
        for rows in chunks(trace, stretch):
            accel_g = trace["accel_g"][rows][1:].astype(float)
            filtered_g, memory = sosfilt(low_pass, accel_g, axis=0, zi=memory)
            batches_g = np.ascontiguousarray(filtered_g[batch - 1 :: batch])
            up, state = _centre(batches_g, batch / rate_hz, state)
            up = np.vstack([last_up, up])
            last_up, pull = up[-1], state[-1]
            nothing = np.zeros(len(up))
            yield Steps(
                trace.time_s[rows][::batch], up, np.zeros_like(up), nothing, nothing > 0, up
            )


@njit(cache=True)
def _centre(batches_g: Array, step_s: float, state: State) -> tuple[Array, State]:
    accel_g, chord_g, bend_rad_s, centre_g, drift_g, stray_g, rate_rad_s, pull = state
    up = np.empty_like(batches_g)
    for i in range(len(up)):
        # On a circle of 1 g a chord is nearly its angle, wherever the centre may be.
        seen_rad_s = min(2.0, length(chord_g)) / step_s
        rate_rad_s += (seen_rad_s - rate_rad_s) * min(1.0, step_s / RATE_SMOOTHING_S)
        gravity_g = add(accel_g, pull, -(rate_rad_s**2))
        share = min(1.0, LEARNING_PER_RAD * rate_rad_s * step_s)
        share *= rate_rad_s**2 / (rate_rad_s**4 + LEARNING_RATE_RAD_S**4)
        pull = add(pull, unit(gravity_g), share * (length(gravity_g) - 1))
        if length(bend_rad_s) > SLOW_RAD_S:  # the bend is along the axle, and the pull is not
            pull = add(pull, unit(bend_rad_s), -dot(pull, unit(bend_rad_s)) * AXLE_SHARE)
        pull = scale(pull, MAX_PULL_G_S2 / max(MAX_PULL_G_S2, length(pull)))

        onward_g = add(row(batches_g, i), accel_g, -1.0)
        lengths = max(length(chord_g) * length(onward_g), (SHORT_CHORD_G_S * step_s) ** 2)
        bent_rad_s = scale(cross(chord_g, onward_g), 1 / lengths / step_s)
        share = min(1.0, step_s / BEND_SMOOTHING_S)
        bend_rad_s = add(bend_rad_s, add(bent_rad_s, bend_rad_s, -1.0), share)

        corner = CORNER_SHARE * min(1.0, max(length(bend_rad_s), SLOW_RAD_S) * step_s)
        centre_g = add(centre_g, drift_g, corner)
        outward_g = add(add(accel_g, centre_g, -1.0), drift_g, -DAMPING)
        drift_g = add(drift_g, outward_g, corner)

        stray_g += (abs(length(accel_g) - 1) - stray_g) * min(1.0, step_s / STRAY_SMOOTHING_S)
        trust = _ramp(length(bend_rad_s), SLOW_RAD_S, FAST_RAD_S)
        trust *= _ramp(stray_g, LITTLE_STRAY_G, MUCH_STRAY_G)
        up[i] = unit(add(scale(unit(gravity_g), 1 - trust), unit(outward_g), trust))
        accel_g, chord_g = row(batches_g, i), onward_g
    return up, (accel_g, chord_g, bend_rad_s, centre_g, drift_g, stray_g, rate_rad_s, pull)


@njit(cache=True)
def _ramp(value: float, low: float, high: float) -> float:
    return min(1.0, max(0.0, (value - low) / (high - low)))
