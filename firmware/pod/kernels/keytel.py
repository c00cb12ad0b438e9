"""Energy from heart rate (Keytel and others 2005). See podref.keytel.

Power is in tenths of a joule a minute, in which the published coefficients are whole numbers. At
250 beats a minute it is below 2 ** 21.
"""

from micropython import const

_COEFFICIENTS = {"male": (-550969, 6309, 1988, 2017), "female": (-204022, 4472, -1263, 740)}
_HUNDREDTH_KCAL = const(25104)  # that power, for a second


class Keytel:
    def __init__(self, sex: str, weight_kg: float, age_years: float) -> None:
        constant, self._per_bpm, per_kg, per_year = _COEFFICIENTS[sex]
        self.hundredths_kcal = 0
        self._base = constant + round(per_kg * weight_kg + per_year * age_years)
        self._left = 0

    def add_second(self, heart_bpm: int) -> None:
        self._left += max(0, self._base + self._per_bpm * heart_bpm)
        self.hundredths_kcal += self._left // _HUNDREDTH_KCAL
        self._left %= _HUNDREDTH_KCAL
