"""The orientation filters alone, beside Madgwick's as it is usually written, in floats."""

import gc
from array import array
from math import radians, sqrt

from meter import instructions

from pod.kernels import madgwick, smooth
from pod.viper import zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from virtual.arena import Arena

_PERIOD_US = 9600
_BATCH = 8


class FloatMadgwick:
    """One call a sample: normalise, step down the gradient, integrate, normalise."""

    def __init__(self) -> None:
        self.q = (1.0, 0.0, 0.0, 0.0)

    def update(self, gyro_dps: "list[float]", accel_g: "list[float]", step_s: float) -> None:
        w, x, y, z = self.q
        gx, gy, gz = radians(gyro_dps[0]), radians(gyro_dps[1]), radians(gyro_dps[2])
        ax, ay, az = accel_g
        shrink = 1 / sqrt(ax * ax + ay * ay + az * az)
        error_x = 2 * (x * z - w * y) - ax * shrink
        error_y = 2 * (w * x + y * z) - ay * shrink
        error_z = 1 - 2 * (x * x + y * y) - az * shrink
        down_w = x * error_y - y * error_x
        down_x = z * error_x + w * error_y - 2 * x * error_z
        down_y = z * error_y - w * error_x - 2 * y * error_z
        down_z = x * error_x + y * error_y
        pull = 0.06 / sqrt(down_w * down_w + down_x * down_x + down_y * down_y + down_z * down_z)
        half_s = step_s / 2
        new_w = w + half_s * (-x * gx - y * gy - z * gz - pull * down_w)
        new_x = x + half_s * (w * gx + y * gz - z * gy - pull * down_x)
        new_y = y + half_s * (w * gy - x * gz + z * gx - pull * down_y)
        new_z = z + half_s * (w * gz + x * gy - y * gx - pull * down_z)
        shrink = 1 / sqrt(new_w * new_w + new_x * new_x + new_y * new_y + new_z * new_z)
        self.q = (new_w * shrink, new_x * shrink, new_y * shrink, new_z * shrink)


def main(arena: "Arena", job: "dict[str, Any]") -> "dict[str, float]":
    """Instructions and heap bytes a sample, over `samples`: rows of six counts."""
    gc.threshold(-1)
    rows = job["samples"]
    cost = {
        "madgwick": _fixed(rows, _BATCH, 30),
        "madgwick_single": _fixed(rows, 1, 30),
        "smooth": _fixed(rows, _BATCH, 0),
    }
    floats = FloatMadgwick()
    cost["float"] = cost["float_heap"] = 0
    for row in rows:
        gyro_dps, accel_g = [0.07 * n for n in row[:3]], [0.000488 * n for n in row[3:]]
        work = _bound(floats, gyro_dps, accel_g)
        gc.collect()
        cost["float"] += instructions(work) / len(rows)
        before_bytes = gc.mem_alloc()
        work()
        cost["float_heap"] += (gc.mem_alloc() - before_bytes) / len(rows)
    return cost


def _bound(
    floats: FloatMadgwick, gyro: "list[float]", accel: "list[float]"
) -> "Callable[[], None]":
    return lambda: floats.update(gyro, accel, _PERIOD_US / 2e6)  # it is called twice


def _fixed(rows: "list[list[int]]", count: int, gain_milli: int) -> float:
    q, tilt, samples = madgwick.new(), smooth.new(), zeros(6 * count)
    bias, up, rotation, sums = zeros(3), zeros(6), zeros(4), zeros(12)
    madgwick.start(q, array("i", (0, 0, 16384)), _PERIOD_US, gain_milli)
    smooth.start(tilt, _PERIOD_US, 305)

    def work() -> None:
        madgwick.update(q, samples, count, bias, 0, up, rotation, sums)
        if not gain_milli:
            smooth.correct(tilt, sums, count, q)

    total = 0.0
    gc.collect()
    for first in range(0, len(rows), count):
        for at in range(6 * count):
            samples[at] = rows[first + at // 6][at % 6]
        total += instructions(work)
    return total / len(rows)
