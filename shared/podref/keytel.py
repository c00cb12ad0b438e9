"""Energy from heart rate (Keytel and others 2005), fitted on able-bodied runners and cyclists."""

import numpy as np

from podref.trace import Array

KJ_PER_KCAL = 4.184
# kJ a minute: a constant, and then for each beat a minute, kilogram and year.
COEFFICIENTS = {
    "male": (-55.0969, 0.6309, 0.1988, 0.2017),
    "female": (-20.4022, 0.4472, -0.1263, 0.0740),
}


def kcal_s(heart_bpm: Array, sex: str, weight_kg: float, age_years: float) -> Array:
    constant, per_bpm, per_kg, per_year = COEFFICIENTS[sex]
    kj_min = constant + per_bpm * heart_bpm + per_kg * weight_kg + per_year * age_years
    return np.asarray(np.maximum(kj_min, 0) / KJ_PER_KCAL / 60)
