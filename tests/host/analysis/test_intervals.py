import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chairpod.analysis.amounts import Amounts
from chairpod.analysis.intervals import Intervals

PAIRS = st.lists(st.tuples(st.integers(0, 30), st.integers(0, 8)), max_size=6)
MIDDLES_S = np.arange(40) + 0.5


def made(pairs):
    start_s, length_s = np.array(pairs, dtype=float).reshape(-1, 2).T
    seconds = {second for start, length in pairs for second in range(start, start + length)}
    return Intervals.of(start_s, start_s + length_s), seconds


@given(PAIRS, PAIRS)
def test_intervals_behave_as_sets_of_seconds(first, second):
    (a, in_a), (b, in_b) = made(first), made(second)
    for found, expected in ((a | b, in_a | in_b), (a & b, in_a & in_b), (a - b, in_a - in_b)):
        assert set(np.flatnonzero(found.holds(MIDDLES_S))) == expected
        assert found.seconds().amount.sum() == len(expected)
    assert a.part_of(b.seconds()).amount.sum() == pytest.approx(len(in_a & in_b))


def test_an_instant_belongs_wholly_or_not_at_all():
    at_s = np.array([1.0, 5.0])
    assert made([(0, 2)])[0].part_of(Amounts(at_s, at_s, at_s)).amount.tolist() == [1, 0]
