"""From samples to rows in this process, where any overflow raises; and bouts against floats."""

from array import array

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chairpod.synthetic.ride import Leg
from pod.kernels import axle, wheel
from pod.kernels.bouts import Bouts
from pod.kernels.travel import Travel
from pod.sensors.attitude import Attitude
from pod.sensors.tilt import Tilt
from pod.viper import zeros
from podref import bouts as float_bouts
from tests.support.wheels import recorded, ride

COUNTS = st.sampled_from([-32768, 32767, 0, 2049]) | st.integers(-32768, 32767)


class Chain:
    """The kernels as the role joins them, and all that they ask of an IMU."""

    breaks, saturated, period_us = 0, False, 9600

    def __init__(self, gyroscope):
        self.rows, self.tick = [], 2**30 - 3000
        self.sensor = Attitude(self.step, 0, 750) if gyroscope else Tilt(self.step)
        self.axle, self.wheel = axle.Axle(), wheel.new()
        self.travel = Travel(lambda *row: self.rows.append(row), gyroscope, False)

    def step(self, count, tick):
        if not count:
            self.axle.start(self.sensor.up)
            self.travel.start(tick, 8 * self.period_us)
        elif axle.follow(self.axle.state, self.sensor.up):
            self.axle.solve(self.sensor.up)
        wheel.resolve(self.wheel, self.sensor.up, self.sensor.rotation, self.axle.state, not count)
        if count:
            self.travel.update(self.wheel, tick)

    def take(self, counts):
        for batch in np.reshape(counts[: len(counts) // 8 * 8], (-1, 48)):
            self.samples, self.tick = array("i", batch), (self.tick + 77) % 2**30
            self.sensor.update(self, 8, self.tick)
        self.sensor.drain()
        self.travel.stop()
        return np.reshape(self.rows, (-1, 4))


@pytest.mark.parametrize("gyroscope", [True, False])
@settings(max_examples=15)
@given(st.lists(st.tuples(st.tuples(*[COUNTS] * 6), st.integers(1, 60)), min_size=2, max_size=8))
def test_nothing_overflows_at_full_scale(gyroscope, spells):
    rows = Chain(gyroscope).take(np.array([row for row, count in spells * 3 for _ in range(count)]))
    assert np.abs(rows[:, 1:]).max(initial=0) < 2**28


@pytest.mark.parametrize(("gyroscope", "speed_m_s"), [(True, 12), (False, 7)])
def test_a_wheel_at_top_speed_is_counted_without_overflow(gyroscope, speed_m_s):
    fast = ride(Leg(4, speed_m_s), camber_deg=18, ease_s=2.5)
    trace = recorded(fast, rate_hz=1e6 / 9600)
    counts = np.hstack([trace["gyro_dps"] / 0.07, trace["accel_g"] / 0.000488])
    rows = Chain(gyroscope).take(np.rint(counts).clip(-32768, 32767).astype(int))
    assert abs(rows[:, 1].sum()) / 2**16 == pytest.approx(fast.wheel_turns()[-1], abs=0.1)


def test_jolts_around_one_spot_are_not_taken_for_an_axle():
    kernel, up = axle.Axle(), zeros(3)
    for sideways in np.random.default_rng(0).normal(0, 0.3, (300, 2)):
        up[:] = array(
            "i", np.rint(16384 * np.r_[sideways, 1] / np.hypot.reduce([*sideways, 1])).astype(int)
        )
        assert not (axle.follow(kernel.state, up) and kernel.solve(up))


@given(
    st.lists(st.tuples(st.sampled_from([2, 8, 25, 60]), st.sampled_from([0.2, 2, 9])), max_size=8)
)
def test_bouts_are_those_of_the_reference(moves):
    pieces, now_s = [], 0
    for pause_s, distance_m in moves:
        seconds = int(np.ceil(distance_m))
        now_s += pause_s + seconds
        pieces += [(t_s, t_s + 1, distance_m / seconds) for t_s in range(now_s - seconds, now_s)]
    found = []
    kernel = Bouts(lambda *bout: found.append(bout), 652)  # so that a count is a millimetre
    for start_s, end_s, distance_m in pieces:
        kernel.advance(1000 * start_s)
        kernel.add(1000 * start_s, 1000 * end_s, round(1000 * distance_m), 0)
    kernel.finish()
    start_s, end_s, travel_m = np.reshape(pieces, (-1, 3)).T
    expected = float_bouts.find(start_s, end_s, travel_m)
    assert [bout[0] / 1000 for bout in found] == [start_s[rows][0] for rows in expected]
    assert [bout[2] / 1000 for bout in found] == pytest.approx(
        [travel_m[rows].sum() for rows in expected], abs=0.61
    )
