"""Unit quaternions (w, x, y, z) that turn the sensor's axes into the world's, where z is up.

They and their vectors are tuples, which Numba keeps in registers.
"""

import math

from numba import njit

from podref.compiled import drop_stale_caches
from podref.trace import Array

drop_stale_caches()

Vector = tuple[float, float, float]
Quaternion = tuple[float, float, float, float]

IDENTITY = (1.0, 0.0, 0.0, 0.0)
ZERO = (0.0, 0.0, 0.0)


@njit(cache=True)
def row(table: Array, index: int) -> Vector:
    return float(table[index, 0]), float(table[index, 1]), float(table[index, 2])


@njit(cache=True)
def add(a: Vector, b: Vector, times: float = 1.0) -> Vector:
    return a[0] + times * b[0], a[1] + times * b[1], a[2] + times * b[2]


@njit(cache=True)
def scale(a: Vector, times: float) -> Vector:
    return times * a[0], times * a[1], times * a[2]


@njit(cache=True)
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@njit(cache=True)
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@njit(cache=True)
def length(a: Vector) -> float:
    return math.sqrt(dot(a, a))


@njit(cache=True)
def unit(a: Vector) -> Vector:
    """Zero stays zero."""
    size = length(a)
    return scale(a, 1 / size) if size > 1e-12 else ZERO


@njit(cache=True)
def product(p: Quaternion, q: Quaternion) -> Quaternion:
    x, y, z = add(add(cross(p[1:], q[1:]), q[1:], p[0]), p[1:], q[0])
    return p[0] * q[0] - dot(p[1:], q[1:]), x, y, z


@njit(cache=True)
def turn(rotation_rad: Vector) -> Quaternion:
    angle_rad = length(rotation_rad)
    x, y, z = scale(unit(rotation_rad), math.sin(angle_rad / 2))
    return math.cos(angle_rad / 2), x, y, z


@njit(cache=True)
def to_world(q: Quaternion, a: Vector) -> Vector:
    twist = scale(cross(q[1:], a), 2.0)
    return add(add(a, twist, q[0]), cross(q[1:], twist))


@njit(cache=True)
def up(q: Quaternion) -> Vector:
    """The world's z in the sensor's axes."""
    w, x, y, z = q
    return 2 * (x * z - w * y), 2 * (w * x + y * z), w * w - x * x - y * y + z * z
