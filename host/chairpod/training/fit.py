"""From labelled sittings to a model, scored on subjects that it has not seen."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from chairpod.errors import InputError
from chairpod.progress import Progress, silent
from chairpod.training.examples import Example, features_of
from chairpod.training.model import CASES, Classifier, Model
from chairpod.training.polynomial import expand, fit_svm, quantise
from podref import movements
from podref.occupancy import runs
from podref.pressure import mat_of, spread
from podref.trace import Array
from podwire.roles.seat import MODEL_LIMIT, MODEL_ONE, RATE_HZ

SAMPLES_A_CLASSIFIER = 5000
SAMPLES_A_SITTING = 500
FOLDS = 5
FULL_LEANS_DM = np.linspace(0.5, 1.2, 36)
WISAT_FEATURES = 3
STEADY_SAMPLES = 4 * RATE_HZ
"""Samples this soon after a label changes are left out: the cushion is still catching up."""


@dataclass(frozen=True)
class Score:
    """By samples, over subjects left out in turn. With one subject there are no such figures."""

    case: str
    subjects: int
    precision: float | None
    recall: float | None


@dataclass(frozen=True)
class Samples:
    """What is kept of one example."""

    subject: str
    cushion: str
    spread: float
    features: dict[str, Array]  # with "defaults", and "initialised" if there was a routine
    shifted: Array
    offloading: Array
    surplus: Array | None

    @classmethod
    def of(cls, example: Example, random: np.random.Generator) -> Samples:
        samples, baselines = example.baselines()
        changes = np.diff(example.shifted, prepend=example.shifted[:1])
        steady = np.convolve(changes, np.ones(STEADY_SAMPLES))[samples] == 0
        if not steady.any():
            raise InputError(f"{example.subject} never sits steadily. Leave that recording out.")
        kept = random.permutation(np.flatnonzero(steady))[:SAMPLES_A_SITTING]
        chosen = samples[kept]
        reaches: dict[str, list[float] | None] = {"defaults": None}
        if example.reach_cm:
            reaches["initialised"] = example.reach_cm
        features = {
            use: features_of(
                example.force[chosen], baselines[kept], mat_of(example.positions_cm, reach_cm)
            )
            for use, reach_cm in reaches.items()
        }
        unknown = np.full(len(chosen), np.nan)
        return cls(
            example.subject,
            example.cushion,
            spread(baselines[0]),
            features,
            example.shifted[chosen],
            unknown if example.offloading is None else example.offloading[chosen],
            _surplus_movements(example),
        )


def train(
    examples: Iterable[Example],
    trained_on: str,
    *,
    wisat: bool = False,
    seed: int = 0,
    progress: Progress = silent,
) -> tuple[Model, list[Score]]:
    """Whatever the examples cannot teach is kept from the shipped model, and has no score.

    With `wisat`, only the paper's three features are used.
    """
    random = np.random.default_rng(seed)
    sittings = [Samples.of(example, random) for example in examples]
    shipped = Model.shipped()
    soft_spread = _soft_spread(sittings) or shipped.soft_spread
    classifiers, scores = dict(shipped.classifiers), []
    for done, case in enumerate(CASES):
        progress(done / len(CASES))
        cushion, use = case.split(", ")
        own = [each for each in sittings if each.cushion == cushion and use in each.features]
        if not own:
            continue
        # The pod will also give this classifier the cushions that it mistakes for this class.
        own += [
            each
            for each in sittings
            if {each.cushion, cushion} == {"rigid", "soft"}
            and (each.spread * MODEL_ONE > soft_spread) == (cushion == "soft")
            and use in each.features
        ]
        classifiers[case], score = _fit(own, case, classifiers[case], wisat, random)
        scores.append(score)
    progress(1)
    return Model(trained_on, soft_spread, classifiers), scores


def _fit(
    sittings: list[Samples], case: str, old: Classifier, wisat: bool, random: np.random.Generator
) -> tuple[Classifier, Score]:
    features = np.concatenate([each.features[case.split(", ")[1]] for each in sittings])
    kept = random.permutation(len(features))[:SAMPLES_A_CLASSIFIER]
    features = features[kept]
    if wisat:
        features[:, WISAT_FEATURES:] = 0
    shifted = np.concatenate([each.shifted for each in sittings])[kept]
    offloading = np.concatenate([each.offloading for each in sittings])[kept]
    subjects = np.concatenate([[each.subject] * len(each.shifted) for each in sittings])[kept]
    if shifted.all() or not shifted.any():
        raise InputError(
            f"The sittings for '{case}' need both upright sitting and weight shifts. "
            "Check their labels."
        )

    made = replace(old, decision=quantise(expand(fit_svm(features, shifted, _cost(case)))))
    if (measured := offloading > 0.1).any():
        weights = np.linalg.lstsq(features[measured], offloading[measured], rcond=1e-3)[0]
        made = replace(made, offloading=[_q12(weight) for weight in weights])
    surplus = [each.surplus for each in sittings if each.surplus is not None]
    if surplus:
        best_dm = FULL_LEANS_DM[np.argmin(np.abs(np.sum(surplus, axis=0)))]
        made = replace(made, full_lean_dm=_q12(best_dm))
    if wisat or case.endswith("defaults"):
        # The paper does not correct for damping, and only an initialisation measures it.
        made = replace(made, full_lean_dm=0)
    return made, _score(case, features, shifted, subjects)


def _cost(case: str) -> float:
    """How many missed weight shifts a false one is worth. The less is known, the more."""
    return 1.25 if case.endswith("initialised") else 2.5


def _score(case: str, features: Array, shifted: Array, subjects: Array) -> Score:
    names, numbers = np.unique(subjects, return_inverse=True)
    found, tried = np.zeros((2, len(shifted)), dtype=bool)
    for fold in range(min(FOLDS, len(names))):
        out = numbers % FOLDS == fold
        if len(np.unique(shifted[~out])) == 2:
            found[out] = fit_svm(features[~out], shifted[~out], _cost(case)).predict(features[out])
            tried |= out
    hits, claimed, true = (int(mask.sum()) for mask in (found & shifted, found, shifted & tried))
    return Score(
        case, len(names), hits / claimed if claimed else None, hits / true if true else None
    )


def _soft_spread(sittings: list[Samples]) -> int | None:
    """The spread that best parts rigid from soft cushions, if there are both."""
    rigid, soft = (
        np.array([each.spread for each in sittings if each.cushion == kind])
        for kind in ("rigid", "soft")
    )
    if not len(rigid) or not len(soft):
        return None
    spreads = np.sort(np.r_[rigid, soft])
    cuts = (spreads[1:] + spreads[:-1]) / 2
    return _q12(min(cuts, key=lambda cut: (rigid > cut).mean() + (soft <= cut).mean()))


def _surplus_movements(example: Example) -> Array | None:
    """How many more movements are counted under the cushion than on it, by full lean tried."""
    if example.centre_cm is None or example.reach_cm is None:
        return None
    total = np.maximum(example.force.sum(axis=1), 1e-30)
    load = total / np.median(total)
    under_cm = example.force @ np.array(example.positions_cm) / total[:, None]

    def count(centre_cm: Array) -> int:
        steps_cm = movements.steps_cm(centre_cm, load > 0.25)
        return len(movements.joined(runs(movements.moving(steps_cm, load))))

    reach_cm = np.array(example.reach_cm)
    counts = [count(under_cm * movements.gains(dm, reach_cm)) for dm in FULL_LEANS_DM]
    return np.asarray(np.subtract(counts, count(example.centre_cm)))


def _q12(value: float) -> int:
    return int(np.clip(round(value * MODEL_ONE), -MODEL_LIMIT, MODEL_LIMIT))
