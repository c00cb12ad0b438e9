"""Each seat kernel against its reference, and at full scale, where an overflow raises."""

from array import array
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chairpod.synthetic.seat import POSITIONS_CM
from chairpod.training import examples, fit
from chairpod.training.polynomial import expand, fit_svm, quantise
from chairpod.validation.seat import MAT_CELLS_CM, mat_cells
from pod.kernels import (
    baseline,
    divider,
    health,
    leans,
    movements,
    occupancy,
    pressure,
    reminder,
    svm,
)
from pod.kernels import sheet as at
from pod.viper import zeros
from podref import pressure as float_pressure
from podref.reminder import is_quiet
from podwire.roles.seat import MODEL_LIMIT, MODEL_ROW
from podwire.seat_mat import Layout


def new_sheet(positions_cm=POSITIONS_CM, reach_cm=(6, 5, 7)):
    sheet = zeros(at.SIZE)
    pressure.lay_out(sheet, positions_cm, reach_cm, Layout(positions_cm))
    return sheet


def put(sheet, place, values):
    sheet[place : place + len(values)] = array("i", [int(value) for value in values])


def test_the_kernels_agree_on_where_things_are():
    places = {name: value for name, value in vars(at).items() if name.isupper()}
    repeated = [
        (kernel.__name__, name, getattr(kernel, "_" + name) == place)
        for kernel in (baseline, health, leans, movements, occupancy, pressure, reminder, svm)
        for name, place in places.items()
        if hasattr(kernel, "_" + name)
    ]
    assert len(repeated) > 40
    assert [each for each in repeated if not each[2]] == []


@pytest.fixture(scope="module")
def samples():
    random = np.random.default_rng(0)
    return [fit.Samples.of(each, random) for each in examples.simulated(5, seed=1)]


@pytest.mark.parametrize("cushion", ["air", "rigid", "soft"])
def test_the_polynomial_decides_as_scikit_learn_does(samples, cushion):
    own = [each for each in samples if each.cushion == cushion]
    model = fit_svm(
        np.vstack([each.features["defaults"] for each in own]),
        np.concatenate([each.shifted for each in own]),
        2.5,
    )
    features = np.vstack([each.features["defaults"] for each in samples])
    sheet, decided = new_sheet(), []
    put(sheet, at.ROW, quantise(expand(model)))
    for row in np.rint(4096 * features):
        put(sheet, at.SIDEWAYS, row)
        decided.append(svm.decision(sheet) > 0)
    assert 0.1 < np.mean(decided) < 0.9
    assert np.mean(decided == model.predict(features)) >= 0.999


def test_the_worst_models_and_features_do_not_overflow():
    """Each term is linear in its coefficient, so the extremes are where all agree in sign."""
    sheet, (first, second) = new_sheet(), np.triu_indices(5)
    for signs, side in product(product((-1, 1), repeat=5), (-1, 1)):
        signs = np.array(signs)
        terms = np.r_[1, signs, signs[first] * signs[second], signs]
        put(sheet, at.SIDEWAYS, 8192 * signs)
        put(sheet, at.ROW, side * MODEL_LIMIT * terms)
        assert svm.decision(sheet) == pytest.approx(side * MODEL_LIMIT * 71 * 256, rel=1e-3)
        assert svm.offloading(sheet) == side * MODEL_LIMIT * 10


def extreme(low, high):
    return st.sampled_from([low, high]) | st.integers(low, high)


def some(values, count):
    return st.lists(values, min_size=count, max_size=count)


@given(
    some(some(extreme(-40, 40), 2), 6),
    some(st.sampled_from([0.25, 5, 80]), 3),
    some(extreme(-MODEL_LIMIT, MODEL_LIMIT), MODEL_ROW),
    st.lists(some(extreme(0, 32767), 6), min_size=2, max_size=6),
    extreme(0, 6 * 32767),
)
def test_no_forces_or_settings_overflow_a_kernel(positions_cm, reach_cm, row, postures, usual):
    sheet, moving = new_sheet(positions_cm, reach_cm), movements.new_state()
    states = health.new_state([32767] * 6)
    put(sheet, at.ROW, row)
    sheet[at.USUAL_TOTAL] = usual
    movements.begin(moving, sheet, row[-1])
    for force in [postures[0]] * 25 + [each for each in postures for _ in range(5)]:
        put(sheet, 0, force)
        pressure.weigh(sheet)
        occupancy.occupy(sheet)
        leans.watch(sheet, sheet)
        movements.travel(moving, sheet)
        health.examine(states, sheet)
        assert max(map(abs, sheet[at.SIDEWAYS : at.TOTAL])) <= 8192


@given(some(st.integers(300, 4000), 6), some(st.integers(0, 6000), 6))
def test_features_match_the_reference(upright, force):
    sheet, mat = new_sheet(), float_pressure.mat_of(POSITIONS_CM, [6, 5, 7])
    put(sheet, 0, upright)
    baseline.follow(sheet, -1)
    upright, force = np.array(upright, dtype=float), np.array(force, dtype=float)
    assert baseline.spread(sheet) / 4096 == pytest.approx(float_pressure.spread(upright), abs=0.003)
    put(sheet, 0, force)
    pressure.weigh(sheet)
    pressure.compare(sheet)
    expected = float_pressure.features(force, upright, mat)
    sides = 5 if expected[0] > 0.002 else 3  # dead ahead, either ischium is the far one
    found = np.array(sheet[at.SIDEWAYS : at.TOTAL]) / 4096
    assert found[:sides] == pytest.approx(expected[:sides], abs=0.007)


@pytest.mark.parametrize("driver", [1, 2, 3, 4])
def test_the_centre_of_a_real_mat_is_within_half_a_millimetre(data, driver):
    cells = mat_cells(data / "seat-mat" / f"driver-{driver}.csv")[1]
    for chosen in ([4, 7, 2, 9, 0, 11], [5, 6, 3, 8, 1, 10]):
        sheet, errors_cm = new_sheet(MAT_CELLS_CM[chosen].tolist()), []
        for force in cells[:, chosen]:
            put(sheet, 0, force)
            pressure.weigh(sheet)
            right_cm, forward_cm = float_pressure.centre_cm(force, MAT_CELLS_CM[chosen])
            found_cm = sheet[at.RIGHT_CM] / 256, sheet[at.FORWARD_CM] / 256
            errors_cm.append(np.hypot(found_cm[0] - right_cm, found_cm[1] - forward_cm))
        assert max(errors_cm) < 0.05


def test_the_divider_gives_force_from_voltage():
    """10 kilohm under sensors of 10, 30 and 2.5 kilohm, at 100 N for each millisiemens."""
    forces, table = zeros(6), divider.calibration([1000] * 6, [15000] * 6, 3_300_000)
    voltages_uv = [1_650_000, 825_000, 2_640_000, 0, -5, 3_400_000]
    divider.measure(forces, [lambda each=each: each for each in voltages_uv], table)
    assert list(forces) == [1000, 333, 4000, 0, 0, 15000]


@given(st.sampled_from([0.1, 7, 1000, 1e7]), extreme(0, 3_300_000))
def test_the_divider_holds_for_any_circuit(balanced, voltage_uv):
    ceiling = min(round(15 * balanced), 32767)
    forces, table = zeros(6), divider.calibration([balanced] * 6, [ceiling] * 6, 3_300_000)
    divider.measure(forces, [lambda: voltage_uv] * 6, table)
    expected = min(balanced * voltage_uv / max(3_300_000 - voltage_uv, 1), ceiling)
    assert forces[0] == pytest.approx(expected, abs=1 + balanced / 4000, rel=1e-3)


@pytest.mark.parametrize(
    ("start", "end", "quiet"),
    [(22, 7, [0, 6, 22, 23]), (6, 8, [6, 7]), (7, 7, []), (0, 24, [0, 6, 7, 12, 22, 23])],
)
def test_quiet_hours_may_span_midnight(start, end, quiet):
    hours = [0, 6, 7, 12, 22, 23]
    assert [hour for hour in hours if reminder.is_quiet(60 * hour, 60 * start, 60 * end)] == quiet
    assert [hour for hour in hours if is_quiet(hour, [start, end])] == quiet
