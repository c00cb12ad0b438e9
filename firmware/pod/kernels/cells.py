"""Acceleration at an even 32 Hz, whatever the sensor's own clock does.

A cell is the mean over 31,250 us, in the sensor's counts of 0.488 mg, and a sample holds until the
next one. Samples are clipped to 2 ** 14 (8 g), so a cell's sum of counts times microseconds stays
below 2 ** 29.
"""

import micropython
from micropython import const

from pod.viper import ptr32

CELL_US = const(31_250)
RANGE = const(16_383)

# The state opens with three sums.
FILLED_US = const(3)
STATE_SIZE = const(4)


@micropython.viper
def gather(state: ptr32, samples: ptr32, count: int, period_us: int, cells: ptr32) -> int:
    """Turn an IMU's samples into x, y and z of each cell that they complete, and count those."""
    at = 3
    made = 0
    while at < 6 * count:
        left_us = period_us
        while left_us:
            span_us = CELL_US - state[FILLED_US]
            if span_us > left_us:
                span_us = left_us
            left_us -= span_us
            axis = 0
            while axis < 3:
                value = samples[at + axis]
                if value > RANGE:
                    value = RANGE
                elif value < 0 - RANGE:
                    value = 0 - RANGE
                state[axis] = state[axis] + value * span_us
                axis += 1
            span_us += state[FILLED_US]
            if span_us == CELL_US:
                span_us = 0
                while axis:
                    axis -= 1
                    cells[3 * made + axis] = (state[axis] + CELL_US // 2) // CELL_US
                    state[axis] = 0
                made += 1
            state[FILLED_US] = span_us
        at += 6
    return made
