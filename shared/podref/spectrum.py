"""The power in eight seconds of arm motion, in all directions and along gravity."""

import numpy as np

from podref.trace import Array

RATE_HZ = 16
POINTS = 128
BINS = 48
"""Each is 1/8 Hz wide."""

_HANN = np.hanning(POINTS + 1)[:-1]


def spectra(windows_g: Array) -> tuple[Array, Array]:
    """Total and vertical power in g² for each bin, from windows shaped (window, axis, point).

    Neither depends on how the sensor is turned. A line's bins add up to its mean square.
    """
    gravity_g = windows_g @ _HANN / _HANN.sum()
    up = gravity_g / np.linalg.norm(gravity_g, axis=1, keepdims=True).clip(1e-9)
    lines = np.fft.rfft((windows_g - gravity_g[..., None]) * _HANN)[..., :BINS]
    scale = 2 / (POINTS * _HANN @ _HANN)
    total = (np.abs(lines) ** 2).sum(axis=1)
    vertical = np.abs(np.einsum("wab,wa->wb", lines, up)) ** 2
    return scale * total, scale * vertical
