"""A quadratic SVM, fitted by scikit-learn and expanded to the pod's whole-number polynomial."""

from typing import Any

import numpy as np

from chairpod.errors import missing_extra
from podref.trace import Array
from podwire.roles.seat import MODEL_LIMIT


def fit_svm(features: Array, shifted: Array, false_shift_cost: float) -> Any:
    try:
        from sklearn.svm import SVC
    except ImportError as error:
        raise missing_extra("train", error) from error

    weights = {False: false_shift_cost, True: 1.0}
    svm = SVC(C=2, kernel="poly", degree=2, gamma=1, coef0=1, class_weight=weights)
    return svm.fit(features, shifted)


def expand(svm: Any) -> Array:
    """The sum of a (gamma s.x + c)^2 over support vectors s, as coefficients of the monomials."""
    duals, vectors = svm.dual_coef_[0], svm.support_vectors_
    constant = svm.intercept_[0] + svm.coef0**2 * duals.sum()
    linear = 2 * svm.gamma * svm.coef0 * duals @ vectors
    square = svm.gamma**2 * (vectors.T * duals) @ vectors
    first, second = np.triu_indices(len(square))
    return np.hstack([constant, linear, square[first, second] * np.where(first == second, 1, 2)])


def quantise(coefficients: Array) -> list[int]:
    """Only the polynomial's sign matters, so it is scaled to fill 16 bits."""
    return [round(value) for value in coefficients * MODEL_LIMIT / np.abs(coefficients).max()]
