"""The arithmetic and the orientation kernels, where any overflow raises."""

import math
from array import array

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from pod.kernels import angle, fixed, madgwick, smooth
from pod.kernels.rest import Rest
from pod.viper import zeros

PERIOD_US = 9600
G = 2049
WORDS = st.integers(-(2**29), 2**29)
COUNTS = st.sampled_from([-32768, 32767, 0]) | st.integers(-32768, 32767)


@given(st.integers(0, 2**31 - 1))
def test_isqrt_is_the_nearest_integer(value):
    assert fixed.isqrt(value) == round(math.sqrt(value))


@given(WORDS, WORDS)
@example(0, -1)
@example(-(2**29), 2**29)
def test_atan2_is_within_a_count(y, x):
    error = angle.atan2(y, x) - math.atan2(y, x) / math.tau * 65536
    assert abs((error + 32768) % 65536 - 32768) <= 1.25


@given(st.tuples(WORDS, WORDS, WORDS).filter(any))
def test_a_vector_along_its_own_direction_is_its_length(parts):
    unit = array("i", parts)
    assert fixed.normalise(unit)
    assert list(unit) == pytest.approx(16384 * np.array(parts) / math.hypot(*parts), abs=4)
    assert fixed.dot(array("i", parts), unit) == pytest.approx(math.hypot(*parts), 2e-4, 1)


class Filter:
    def __init__(self, up=(0, 0, 16384), gain_milli=30, period_us=PERIOD_US):
        self.q, self.bias = madgwick.new(), zeros(3)
        self.up, self.rotation, self.sums = zeros(6), zeros(4), zeros(12)
        madgwick.start(self.q, array("i", up), period_us, gain_milli)

    def take(self, rows, scale_error=0):
        samples = array("i", [value for row in rows for value in row])
        arrays = self.up, self.rotation, self.sums
        madgwick.update(self.q, samples, len(rows), self.bias, scale_error, *arrays)


@pytest.mark.parametrize("up", [(0, 0, 1), (0, 0, -1), (1, 0, 0), (0, -1, 0), (0.6, 0, -0.8)])
def test_exactly_still_has_no_gradient_to_divide_by_and_does_not_drift(up):
    kernel = Filter([round(16384 * part) for part in up])
    for _ in range(40):
        kernel.take([(0, 0, 0, *(round(G * part) for part in up))] * 8)
    assert list(kernel.up[:3]) == pytest.approx(16384 * np.array(up), abs=12)
    assert list(kernel.rotation) == [0, 0, 0, 0]


@pytest.mark.parametrize("counts", [1000, 14_286, -32_768])
def test_each_count_turns_by_70_millidegrees_a_second_even_in_large_steps(counts):
    kernel = Filter(gain_milli=0)
    for _ in range(13):
        kernel.take([(0, counts, 0, 0, 0, 0)] * 8)
    angle_rad = math.radians(0.07 * counts * 104 * PERIOD_US / 1e6)
    expected = 16384 * np.array([-math.sin(angle_rad), 0, math.cos(angle_rad)])
    assert list(kernel.up[:3]) == pytest.approx(expected, abs=25)  # 0.1 degrees
    assert kernel.rotation[1] / 2**24 == pytest.approx(angle_rad / math.tau / 13, 1e-4)


def test_the_gain_is_a_steady_pull_towards_the_accelerometer():
    kernel = Filter(gain_milli=200)
    for _ in range(13):
        kernel.take([(0, 0, 0, G, 0, 0)] * 8)
    assert math.asin(kernel.up[0] / 16384) == pytest.approx(2 * 0.2 * 103 * PERIOD_US / 1e6, 0.01)


@given(
    st.lists(st.lists(st.tuples(*[COUNTS] * 6), min_size=1, max_size=8), min_size=1, max_size=5),
    st.sampled_from([0, 30, 250]),
    st.sampled_from([3500, 9320, 9900, 19_800]),
    st.sampled_from([-29_255, 0, 29_255]),
    st.sampled_from([-2048, 2047]),
)
def test_nothing_overflows_at_full_scale(batches, gain_milli, period_us, bias, scale_error):
    kernel, tilt, rest = Filter(gain_milli=gain_milli, period_us=period_us), smooth.new(), Rest()
    kernel.bias[:] = array("i", [bias] * 3)
    smooth.start(tilt, period_us, 750 if period_us > 9000 else 0)
    for rows in batches * 3:
        kernel.take(rows, scale_error)
        rest.update(kernel.sums, len(rows), period_us)
        if not gain_milli:
            assert abs(smooth.correct(tilt, kernel.sums, len(rows), kernel.q)) <= 2048
    assert math.hypot(*kernel.q[:4]) == pytest.approx(2**30, 0.01)


def learnt_dps(rate_dps, seconds, up=lambda t_s: (0, 0, 1)):
    rest = Rest()
    for t_s in np.arange(0, seconds, 8 * PERIOD_US / 1e6):
        sums = [*(8 * np.array(rate_dps(t_s)) / 0.07), *(8 * G * np.array(up(t_s)))]
        rest.update(array("i", np.rint(sums).astype(int)), 8, PERIOD_US)
    return np.array(rest.bias) / 256 * 0.07


def test_a_bias_is_learnt_in_a_second_of_rest():
    assert learnt_dps(lambda _: (1.4, -0.3, 2.3), 1) == pytest.approx((1.4, -0.3, 2.3), abs=0.01)


def test_a_steady_turn_a_slow_roll_and_fidgeting_are_no_bias():
    def rolling(t_s):
        return -math.sin(math.radians(1.5 * t_s)), 0, math.cos(math.radians(1.5 * t_s))

    assert not learnt_dps(lambda _: (0, 0, 2), 60).any()
    assert not learnt_dps(lambda _: (0, 1.5, 0), 20, rolling).any()
    assert not learnt_dps(lambda t_s: (0, 0, 2 * math.sin(10.5 * t_s)), 2).any()
