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
_END = const(_SIDEWAYS + 5)  # of the features
_WEIGHTS = const(_ROW + 21)


@micropython.viper
def decision(sheet: ptr32) -> int:
    """Positive for a weight shift."""
    place = _ROW + 6
    first = _SIDEWAYS
    value = sheet[_ROW] << 8
    while first < _END:
        factor = (sheet[first + (_ROW + 1 - _SIDEWAYS)] + 1) << 12  # the 1 rounds the shift below
        second = first
        while second < _END:
            factor += sheet[place] * sheet[second]
            place += 1
            second += 1
        value += ((factor >> 13) * sheet[first]) >> 3
        first += 1
    return value


@micropython.viper
def offloading(sheet: ptr32) -> int:
    """The share of pressure taken off the more relieved ischium, in Q12."""
    value = sheet[_SIDEWAYS] * sheet[_WEIGHTS]
    value += sheet[_SIDEWAYS + 1] * sheet[_WEIGHTS + 1]
    value += sheet[_SIDEWAYS + 2] * sheet[_WEIGHTS + 2]
    value += sheet[_SIDEWAYS + 3] * sheet[_WEIGHTS + 3]
    value += sheet[_SIDEWAYS + 4] * sheet[_WEIGHTS + 4]
    return value >> 12
