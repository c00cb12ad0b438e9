"""Activity labels on real and simulated arms, and self-propelled distance on simulated rides."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from chairpod.analysis.reference import analyze
from chairpod.analysis.summary import summarize
from chairpod.readers import read_trace
from chairpod.run import Run
from chairpod.synthetic.scenes import SCENES, scene
from chairpod.synthetic.strokes import REST_S, SHAPES, Rhythm
from chairpod.validation.table import Table
from podref.trace import Array, Trace
from podwire.roles.arm import ACTIVITY, PUSH

ACTIVITIES = ("sitting", "standing", "walking", "running", "cross-trainer", "rowing", "basketball")
PUBLISHED = {"propulsion_method": "published", "activity_method": "published"}

_LABELS = ("jogging", "propulsion", "other")
_TURNS = 3
_RIDES = 10
_SPLIT_RIDES = 20
_RESAMPLES = 1000


def tables(data: Path) -> Iterator[Table]:
    yield _activities(data)
    yield _pushing()
    yield _distances()


def shares(run: Run, start_s: float = -np.inf, end_s: float = np.inf) -> dict[str, float]:
    """The share of the labelled time that each label has."""
    rows = run.table(ACTIVITY)
    seconds = np.diff(
        np.clip([rows["t_s"], rows["t_s"] + rows["duration_s"]], start_s, end_s), axis=0
    )
    return {label: seconds[0, rows["label"] == label].sum() / seconds.sum() for label in _LABELS}


def turned(trace: Trace, seed: int, scale: float = 1.0) -> Trace:
    """The sensor mounted at random, and its motion scaled about gravity."""
    accel_g = trace["accel_g"].astype(float)
    accel_g = scale * accel_g + (1 - scale) * accel_g.mean(axis=0)
    mounting = Rotation.from_quat(np.random.default_rng(seed).normal(size=4))
    return replace(trace, groups={"accel_g": mounting.apply(accel_g).astype(np.float32)})


def bootstrap(values: Array, seed: int = 0) -> tuple[float, float]:
    """The 95% percentile interval of the mean."""
    means = np.random.default_rng(seed).choice(values, (_RESAMPLES, len(values))).mean(axis=1)
    low, high = np.percentile(means, (2.5, 97.5))
    return float(low), float(high)


def _activities(data: Path) -> Table:
    rows = []
    for activity, scale in [*((name, 1.0) for name in ACTIVITIES), ("running", 0.25)]:
        files = sorted((data / "arm-activities").glob(f"{activity}-p*.csv"))
        worn = [read_trace(path) for path in files]
        at_random = [turned(trace, seed, scale) for trace in worn for seed in range(_TURNS)]
        default = [shares(analyze(trace, "arm")) for trace in at_random]
        published = [shares(analyze(trace, "arm", PUBLISHED)) for trace in at_random]
        right = "jogging" if activity == "running" else "other"
        as_worn = [shares(analyze(trace, "arm", PUBLISHED))[right] for trace in worn]
        rows.append(
            [
                activity if scale == 1 else f"{activity}, a quarter as strong",
                right,
                _by_label(default),
                f"{min(found[right] for found in default):.0%}",
                _by_label(published),
                f"{np.mean(as_worn):.0%}" if scale == 1 else "",
            ]
        )
    return Table(
        "Activity labels on real arms",
        "UCI Daily and Sports Activities (Altun, Barshan and Tunçel; no licence stated in the copy"
        " used): four people, a minute of each activity, right wrist, 25 Hz.",
        (
            "Activity",
            "Right label",
            "Default: jogging / propulsion / other, %",
            "Default: right, worst person",
            "Published: jogging / propulsion / other, %",
            "Published: right, sensor as worn",
        ),
        rows,
        f"Each recording is turned at random {_TURNS} times. Neither method is trained, so"
        " leaving a person out changes nothing, and the worst person is the worst fold. The"
        " default's thresholds were chosen with these four people in view, so others may fare"
        " worse. A cross-trainer or a rowing machine moves the arm much as pushing does; only a"
        " wheel pod tells them apart.",
    )


def _by_label(found: list[dict[str, float]]) -> str:
    return " / ".join(f"{100 * np.mean([one[label] for one in found]):.0f}" for label in _LABELS)


def _pushing() -> Table:
    # Each case is a trace, the start and end of its pushing, and its number of pushes.
    cases: dict[str, list[tuple[Trace, float, float, int]]] = {"swinging upper arm": []}
    for seed in range(3 * _RIDES):
        truth, _, trace = scene("50 m course", seed)
        start_s, end_s = truth.ride.time_s[truth.doing == "propel"][[0, -1]]
        cases["swinging upper arm"].append((trace, start_s, end_s, len(truth.pushes_s)))
    for number, shape in enumerate(SHAPES):
        rhythms = [Rhythm.drawn(shape, _RIDES * number + seed) for seed in range(_RIDES)]
        cases[shape] = [
            (one.trace(), REST_S, REST_S + one.duration_s, one.count) for one in rhythms
        ]

    cases["all"] = [case for listed in cases.values() for case in listed]

    rows = []
    for name, listed in cases.items():
        row = [name, str(len(listed))]
        for settings in (None, PUBLISHED):
            labelled, counted = [], []
            for trace, start_s, end_s, count in listed:
                run = analyze(trace, "arm", settings)
                labelled.append(shares(run, start_s, end_s)["propulsion"])
                counted.append(len(run.table(PUSH)["t_s"]) / count)
            row += [f"{np.mean(labelled):.0%} ({min(labelled):.0%})", f"{np.mean(counted):.0%}"]
        rows.append(row)
    return Table(
        "Pushing, from the arm alone",
        "Simulated: an arm that swings from the shoulder, and waveforms of 0.3 to 1.3 g at 0.6"
        " to 1.7 strokes a second, with up to 0.1 g of vibration and any mounting.",
        (
            "Stroke",
            "Trials",
            "Default: labelled propulsion (worst trial)",
            "Default: pushes counted",
            "Published: labelled propulsion (worst trial)",
            "Published: pushes counted",
        ),
        rows,
        "No public recording of an arm during real propulsion was found. The published detector"
        " marks when the arm moves, and was not meant to count pushes. A swinging arm can cancel"
        " most of its own acceleration, and what is left passes for steps unless a wheel tells.",
    )


def _distances() -> Table:
    rows = []
    for name in SCENES:
        errors = []
        for seed in range(_SPLIT_RIDES):
            truth, wheel, arm = scene(name, seed)
            wheel_run, total_m = analyze(wheel, "wheel"), truth.ride.distance_m
            default, published = (
                summarize([wheel_run, analyze(arm, "arm", settings)], "UTC")["chair"]
                for settings in (None, PUBLISHED)
            )
            own_m = [
                found["self_propelled_m"] - truth.self_propelled_m for found in (default, published)
            ]
            errors.append(100 * np.array([default["distance_m"] - total_m, *own_m]) / total_m)
        rows.append([name, *map(_accuracy, np.transpose(errors))])
    return Table(
        "Self-propelled distance",
        f"Simulated: {_SPLIT_RIDES} rides a row, with a 30 Hz accelerometer on a wheel and on the"
        " upper arm.",
        ("Ride", "Total distance", "Self-propelled, default", "Self-propelled, published"),
        rows,
        "Errors are percentages of the ride's total distance: the mean, its 95% interval from"
        f" {_RESAMPLES:,} seeded bootstrap resamples, and the worst ride. Coasting and braking"
        " after a push count as self-propelled. The paper's accuracy is 100% less the error's"
        " size. The default's rules were developed on these scenes. About one ride in a thousand"
        " has a swing that cancels its own acceleration to below `push_floor_g`, and loses a"
        " whole spell of pushing.",
    )


def _accuracy(errors: Array) -> str:
    low, high = bootstrap(errors)
    return f"{errors.mean():+.2f} ({low:+.2f} to {high:+.2f}), {np.abs(errors).max():.2f}"
