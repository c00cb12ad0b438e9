"""Whether the pod sits in its mount, and whether the chair is turning. See podref.mount.

Means are Q4 counts, below 2 ** 20, and shares are Q8.
"""

from array import array

import micropython
from micropython import const

from pod.kernels.fixed import dot
from pod.viper import ptr32, zeros

_G = const(32787)
_TILT = const(5693)  # the sine of 10 degrees
_BACK = const(5129)  # of 9
_UPRIGHT = const(23184)  # the cosine of 45
_TURNING = const(3429)  # 15 degrees a second
_SMOOTHING_MS = const(400)
_DOUBT_MS = const(400)
_TURN_MEMORY_MS = const(700)


@micropython.viper
def mean(out: ptr32, samples: ptr32, count: int, first: int):
    """Of three values in each sample, from the `first`."""
    for axis in range(3):
        total = 0
        for sample in range(count):
            total += samples[6 * sample + first + axis]
        out[axis] = (total << 4) // count


class Mount:
    """`forward`, `left` and `up` are the mount's axes, as Q14 unit vectors."""

    def __init__(self, axes: "list[list[float]]", gyroscope: bool) -> None:
        self.forward, self.left, self.up = [
            array("i", [round(16384 * part) for part in axis]) for axis in axes
        ]
        self.mounted = True
        self.turning = False
        self.push = self.incline = 0
        """The last batch's forward acceleration, and the same smoothed."""
        self.spin = 0
        """Its fastest rate about any axis."""
        self._gyroscope = gyroscope
        self._mean = zeros(3)
        self._sideways = self._upward = self._recent_turn = 0
        self._doubt_ms = _DOUBT_MS
        self._fresh = True

    def update(self, samples: ptr32, count: int, step_ms: int) -> None:
        vector = self._mean
        if self._gyroscope:
            mean(vector, samples, count, 0)
            self.spin = max(abs(vector[0]), abs(vector[1]), abs(vector[2]))
            fading = self._recent_turn * _TURN_MEMORY_MS // (_TURN_MEMORY_MS + step_ms)
            self._recent_turn = max(abs(dot(vector, self.up)), fading)
            self.turning = self._recent_turn > _TURNING
        mean(vector, samples, count, 3)
        share = 256 if self._fresh else (step_ms << 8) // (_SMOOTHING_MS + step_ms)
        self._fresh = False
        self.push = dot(vector, self.forward)
        self.incline += (self.push - self.incline) * share >> 8
        self._sideways += (dot(vector, self.left) - self._sideways) * share >> 8
        self._upward += (dot(vector, self.up) - self._upward) * share >> 8

        sideways, upward = abs(self._sideways), self._upward
        if not self.mounted:
            doubt = upward > _UPRIGHT and sideways < _BACK and not self.turning
        elif sideways <= _TILT or upward < _UPRIGHT:
            doubt = upward < _UPRIGHT
        elif self._gyroscope:
            doubt = not self.turning
        else:  # a corner pulls sideways too, but takes nothing from the upward part
            doubt = upward <= _G - (sideways >> 6) * (sideways >> 6) // 32
        self._doubt_ms = self._doubt_ms + step_ms if doubt else 0
        if self._doubt_ms > _DOUBT_MS:
            self.mounted, self._doubt_ms = not self.mounted, 0
