"""A quadratic SVM as a plain polynomial, and the linear estimate of offloading beside it.

Features are Q12 within +-2 ** 13, so a monomial is within +-2 ** 14. Any model that the setting
admits has coefficients within +-2 ** 15. A term is then below 2 ** 29, or 2 ** 25 once shifted,
and 21 of them stay below 2 ** 30.
"""

import micropython
from micropython import const

from pod.viper import ptr32

_FEATURES = const(5)
_MONOMIALS = const(21)


@micropython.viper
def decision(features: ptr32, model: ptr32, row: int) -> int:
    """Positive for a weight shift. The coefficients begin at `model[row]`."""
    value = model[row] << 8
    place = row + 1 + _FEATURES
    for first in range(_FEATURES):
        feature = features[first]
        value += (model[row + 1 + first] * feature) >> 4
        second = first
        while second < _FEATURES:
            value += (model[place] * ((feature * features[second] + 2048) >> 12)) >> 4
            place += 1
            second += 1
    return value


@micropython.viper
def offloading(features: ptr32, model: ptr32, row: int) -> int:
    """The share of pressure taken off the more relieved ischium, in Q12."""
    value = 0
    for index in range(_FEATURES):
        value += features[index] * model[row + _MONOMIALS + index]
    return value >> 12
