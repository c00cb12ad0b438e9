"""A quadratic SVM as a plain polynomial, and the linear estimate of offloading beside it.

Features are Q12 within +-2 ** 13, and any model that the setting admits has coefficients within
+-2 ** 15. The polynomial is summed as each feature times a linear factor. That factor is within
11 * 2 ** 27, or 11 * 2 ** 14 once shifted, so its product is within 11 * 2 ** 27 again: under
2 ** 31. Five of them, shifted, and the constant stay below 2 ** 30.
"""

import micropython
from micropython import const

from pod.viper import ptr32

_SIDEWAYS = const(6)
_ROW = const(51)
# The row holds the coefficients of 1, a, b, ..., e, then of aa, ab, ..., bb, bc, ..., ee.
_AA = const(_ROW + 6)
_BB = const(_ROW + 11)
_CC = const(_ROW + 15)
_DD = const(_ROW + 18)
_EE = const(_ROW + 20)
_WEIGHTS = const(_ROW + 21)


@micropython.viper
def decision(sheet: ptr32) -> int:
    """Positive for a weight shift."""
    a = sheet[_SIDEWAYS]
    b = sheet[_SIDEWAYS + 1]
    c = sheet[_SIDEWAYS + 2]
    d = sheet[_SIDEWAYS + 3]
    e = sheet[_SIDEWAYS + 4]
    # Written out, which is twice as fast as loops. Each `+ 1` rounds the shift after it.
    factor = ((sheet[_ROW + 1] + 1) << 12) + sheet[_AA] * a + sheet[_AA + 1] * b
    factor += sheet[_AA + 2] * c + sheet[_AA + 3] * d + sheet[_AA + 4] * e
    value = (sheet[_ROW] << 8) + ((factor >> 13) * a >> 3)
    factor = ((sheet[_ROW + 2] + 1) << 12) + sheet[_BB] * b + sheet[_BB + 1] * c
    factor += sheet[_BB + 2] * d + sheet[_BB + 3] * e
    value += (factor >> 13) * b >> 3
    factor = ((sheet[_ROW + 3] + 1) << 12) + sheet[_CC] * c + sheet[_CC + 1] * d
    value += ((factor + sheet[_CC + 2] * e) >> 13) * c >> 3
    factor = ((sheet[_ROW + 4] + 1) << 12) + sheet[_DD] * d + sheet[_DD + 1] * e
    value += (factor >> 13) * d >> 3
    factor = ((sheet[_ROW + 5] + 1) << 12) + sheet[_EE] * e
    return value + ((factor >> 13) * e >> 3)


@micropython.viper
def offloading(sheet: ptr32) -> int:
    """The share of pressure taken off the more relieved ischium, in Q12."""
    value = sheet[_SIDEWAYS] * sheet[_WEIGHTS]
    value += sheet[_SIDEWAYS + 1] * sheet[_WEIGHTS + 1]
    value += sheet[_SIDEWAYS + 2] * sheet[_WEIGHTS + 2]
    value += sheet[_SIDEWAYS + 3] * sheet[_WEIGHTS + 3]
    value += sheet[_SIDEWAYS + 4] * sheet[_WEIGHTS + 4]
    return value >> 12
