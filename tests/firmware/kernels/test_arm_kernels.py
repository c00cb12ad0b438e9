"""Each arm kernel against its reference, and at full scale, where an overflow raises."""

from array import array

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chairpod.synthetic.strokes import Rhythm
from pod.kernels import activity, cells, pushes, spectrum, strokes
from pod.viper import zeros
from podref import activity as float_activity
from podref import cells as float_cells
from podref import pushes as float_pushes
from podref import spectrum as float_spectrum
from podref import strokes as float_strokes
from podref.trace import Trace

G = 0.000488


def counts(values_g):
    return array("i", np.rint(np.ravel(values_g) / G).astype(int))


def batches(cells_g):
    for first in range(0, len(cells_g), 5):
        yield counts(cells_g[first : first + 5]), len(cells_g[first : first + 5])


def cells_of(rhythm):
    trace = rhythm.trace()
    return np.vstack(list(float_cells.cells(trace, trace.period_s)))[8 * 32 : -8 * 32]


def full_scale(period):
    """The worst square waves, on all axes at once and then against each other."""
    square = np.where(np.arange(9 * 32) % period < period / 2, cells.RANGE * G, -cells.RANGE * G)
    return np.outer(square, (1, 1, 1)), np.outer(square, (1, -1, 1))


@pytest.mark.parametrize("period_us", [18_640, 19_200, 19_790])
def test_cells_match_the_reference_at_any_clock_trim_and_clip_at_8_g(period_us):
    accel_g = np.random.default_rng(period_us).uniform(-16, 16, (80, 3))
    state, out, made = zeros(cells.STATE_SIZE), zeros(24), []
    for batch in np.split(np.hstack([0 * accel_g, accel_g]), 10):
        count = cells.gather(state, counts(batch), 8, period_us, out)
        made.extend(out[: 3 * count])
    trace = Trace(np.arange(80) * period_us / 1e6, {"accel_g": accel_g})
    (expected_g,) = float_cells.cells(trace, period_us / 1e6)
    assert np.array(made) * G == pytest.approx(expected_g.ravel(), abs=0.006)


def found_strokes(cells_g):
    found = []
    kernel = strokes.Strokes(410, lambda *stroke: found.append(stroke))
    for batch in batches(cells_g):
        kernel.update(*batch)
    return np.array(found).reshape(-1, 3) * (1 / 32, G, 1)


@pytest.mark.parametrize(
    "rhythm",
    [
        Rhythm("sine", 0.15, 1.0, 10, vibration_g=0.01),
        Rhythm("pulse", 0.5, 0.6, 8, "rumble", 0.08, seed=1),
        Rhythm("harmonics", 4.0, 1.7, 20, "hum", 0.2, seed=2),
    ],
)
def test_strokes_match_the_reference(rhythm):
    cells_g = cells_of(rhythm)
    found, expected = found_strokes(cells_g), float_strokes.strokes([cells_g], 0.2)
    assert len(found) == len(expected) >= rhythm.count - 1
    assert found[:, 0] == pytest.approx(expected[:, 0], abs=1.1 / 32)
    assert found[:, 1] == pytest.approx(expected[:, 1], abs=0.003)
    assert found[:, 2].tolist() == expected[:, 2].tolist()


@pytest.mark.parametrize("period", [3, 5, 16, 40, 100])
def test_strokes_at_full_scale_match_the_reference(period):
    for cells_g in full_scale(period):
        expected = float_strokes.strokes([cells_g], 0.2)
        assert found_strokes(cells_g) == pytest.approx(expected, abs=0.04)


@given(
    st.lists(
        st.tuples(
            st.sampled_from([12, 28, 32, 35, 40, 88, 89, 200, 384, 385]),
            st.sampled_from([500, 1000, 7000]),
            st.integers(1, 4),
        ),
        max_size=150,
    )
)
def test_pushes_are_those_of_the_reference(steps):
    rows = np.array(steps, dtype=int).reshape(-1, 3)
    rows[:, 0] = rows[:, 0].cumsum()
    found = []
    kernel = pushes.Pushes(lambda cell, _: found.append(cell / 32))
    for row in rows.tolist():
        kernel.add(*row)
    assert sorted(found) == float_pushes.pushes(rows * (1 / 32, G, 1))[:, 0].tolist()


def assert_spectrum_matches(cells_g):
    kernel = spectrum.Spectrum()
    seconds = sum(kernel.add(*batch) for batch in batches(cells_g))
    kernel.transform()
    points_g = float_cells.Filter([1 / 4, 1 / 2, 1 / 4], [1])(cells_g)[1::2][: 16 * seconds]
    expected = float_spectrum.spectra(points_g[-128:].T[None])
    assert seconds == len(cells_g) // 32
    assert kernel.energy() * G**2 == pytest.approx(points_g[-16:].var(axis=0).sum(), 0.01, 1e-5)
    for sums, power in zip((kernel.total, kernel.vertical), expected, strict=True):
        found_g = np.sqrt(np.diff(sums) / spectrum.POWER_OF_G)
        assert found_g == pytest.approx(np.sqrt(power[0, 1:]), abs=0.002)


@pytest.mark.parametrize("amplitude_g", [0.06, 0.6, 5.0])
def test_spectrum_matches_the_reference(amplitude_g):
    assert_spectrum_matches(cells_of(Rhythm("loop", amplitude_g, 1.3, 16))[:-70])


@pytest.mark.parametrize("period", [6, 32, 256])
def test_spectrum_at_full_scale_matches_the_reference(period):
    for cells_g in full_scale(period):
        assert_spectrum_matches(np.where(np.arange(9 * 32)[:, None] % 32 < 3, 7.99, cells_g))


def test_verdicts_are_those_of_the_reference():
    random = np.random.default_rng(0)
    vertical, level = 1e-5 * random.exponential(size=(2, 3000, 48))
    for row, half_step in enumerate(random.integers(4, 15, 3000)):
        for part in (vertical, level):
            part[row, half_step : 4 * half_step : half_step] += 10 ** random.uniform(-4, 0, 3)
    total = vertical + level
    sums = np.rint(np.cumsum([total, vertical], axis=2) * spectrum.POWER_OF_G).astype(int)
    found = np.array([activity.verdict(*pair) for pair in zip(*sums.tolist(), strict=True)])
    assert np.bincount(found).min() > 30
    assert np.mean(found == float_activity.verdicts(total, vertical)) > 0.997


@pytest.mark.parametrize("seconds", [3, 8, 14])
def test_every_second_gets_the_reference_label(seconds):
    cells_g, told = cells_of(Rhythm(count=9))[: 32 * seconds + 20], []
    kernel = activity.Activity(lambda *second: told.append(second))
    for batch in batches(cells_g):
        kernel.update(*batch)
    kernel.finish()
    assert told == list(enumerate(float_activity.labels([cells_g])))
    assert len(told) == min(seconds, 13)
