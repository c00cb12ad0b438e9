"""Rest, and the gyroscope's bias, which is learnt only then."""

import math

from numba import njit

from podref.quaternion import ZERO, Vector, add, cross, dot, length, scale, unit

SMOOTHING_S = 0.3
MOVING_DPS = 36.0
STEADY_DPS = 1.0
STEADY_G = 1 / 64
BLOCK_S = 0.6
# A short rest will do for the first bias, if two blocks and the smoothed rate agree.
FIRST_BLOCK_S = 0.3
AGREEING_DPS = 0.4
MEMORY_BLOCKS = 32

# A steady turn about the vertical looks just like bias, so only this much is taken for bias.
FIRST_BIAS_DPS = 1.5
BIAS_CHANGE_DPS = 0.6
TRUSTED_BLOCKS = 4
# No one turns steadily for minutes.
PATIENCE_BLOCKS = 200
MAX_BIAS_DPS = 8.0
# A level rate is a slow roll, and no bias, if up has moved by this share of what it should have.
SLOWEST_ROLL_DPS = 0.3
ROLL_SHARE = 0.25

Smoothed = tuple[Vector, Vector, Vector]
"""Low-passed once and twice, and the anchor from which that must not stray."""
Blocks = tuple[Vector, float, Vector, int]
"""This block's integral and length, the last block's mean, and how many have been steady."""
Bias = tuple[Vector, int]
"""In degrees a second, and the blocks that it was learnt from."""
State = tuple[Smoothed, Smoothed, Blocks, Bias, bool]

NO_BIAS: Bias = (ZERO, 0)
_UNKNOWN: Smoothed = ((math.nan, 0.0, 0.0), ZERO, ZERO)
_NO_BLOCKS: Blocks = (ZERO, 0.0, ZERO, 0)


@njit(cache=True)
def start(bias: Bias) -> State:
    return _UNKNOWN, _UNKNOWN, _NO_BLOCKS, bias, False


@njit(cache=True)
def _largest(a: Vector) -> float:
    return max(abs(a[0]), abs(a[1]), abs(a[2]))


@njit(cache=True)
def _follow(smoothed: Smoothed, value: Vector, share: float) -> tuple[Smoothed, float]:
    """Low-pass twice, and tell how far that has strayed from the anchor."""
    once, twice, anchor = smoothed
    if math.isnan(once[0]):
        return (value, value, value), math.inf
    once = add(once, add(value, once, -1.0), share)
    twice = add(twice, add(once, twice, -1.0), share)
    return (once, twice, anchor), _largest(add(twice, anchor, -1.0))


@njit(cache=True)
def _tilts(accel: Smoothed, rate_dps: Vector) -> bool:
    due_dps = cross(unit(accel[1]), rate_dps)
    seen_dps = scale(add(accel[0], accel[1], -1.0), math.degrees(1) / SMOOTHING_S)
    due = dot(due_dps, due_dps)
    return due > SLOWEST_ROLL_DPS**2 and dot(seen_dps, due_dps) > ROLL_SHARE * due


@njit(cache=True)
def update(state: State, gyro_dps: Vector, accel_g: Vector, step_s: float) -> State:
    """Take one batch's means. The state ends with whether the sensor rests."""
    gyro, accel, (block, block_s, last_dps, steady), (bias_dps, learnt), resting = state
    if _largest(add(gyro_dps, bias_dps, -1.0)) > MOVING_DPS:
        return start((bias_dps, learnt))
    gyro, strayed_dps = _follow(gyro, gyro_dps, min(1.0, step_s / SMOOTHING_S))
    accel, strayed_g = _follow(accel, accel_g, min(1.0, step_s / SMOOTHING_S))
    if strayed_dps > STEADY_DPS or strayed_g > STEADY_G:
        gyro, accel = (gyro[0], gyro[1], gyro[1]), (accel[0], accel[1], accel[1])
        return gyro, accel, _NO_BLOCKS, (bias_dps, learnt), False

    block, block_s = add(block, gyro_dps, step_s), block_s + step_s
    if block_s >= (BLOCK_S if learnt else FIRST_BLOCK_S):
        steady += 1
        change_dps, upward = add(gyro[1], bias_dps, -1.0), unit(accel[1])
        # No steady turn tilts, so a level bias vouches for a vertical one.
        level_dps = length(cross(change_dps, upward))
        if learnt < TRUSTED_BLOCKS:
            allowed_dps = max(FIRST_BIAS_DPS, 4 * level_dps)
        else:
            allowed_dps = max(BIAS_CHANGE_DPS, 1.5 * level_dps)
        possible = steady > 1 and _largest(gyro[1]) < MAX_BIAS_DPS and not _tilts(accel, change_dps)
        mean_dps = scale(block, 1 / block_s)
        apart_dps = max(
            _largest(add(last_dps, mean_dps, -1.0)), _largest(add(last_dps, gyro[1], -1.0))
        )
        possible = possible and (learnt > 0 or apart_dps < AGREEING_DPS)
        resting = possible and abs(dot(change_dps, upward)) <= allowed_dps
        if possible and not resting and steady >= PATIENCE_BLOCKS:
            resting, learnt = True, 0
        if resting:
            # The block before this one, since a movement's start takes a moment to show.
            learnt = min(learnt + 1, MEMORY_BLOCKS)
            bias_dps = add(bias_dps, add(last_dps, bias_dps, -1.0), 1 / learnt)
        block, block_s, last_dps = ZERO, 0.0, mean_dps
    return gyro, accel, (block, block_s, last_dps, steady), (bias_dps, learnt), resting
