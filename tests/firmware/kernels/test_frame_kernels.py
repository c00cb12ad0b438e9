"""The frame's kernels under strict viper, which raises where a pod would overflow."""

from array import array
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from pod.kernels.climb import Climb
from pod.kernels.compass import Compass
from pod.kernels.incline import Incline
from pod.kernels.keytel import Keytel
from pod.kernels.mount import Mount
from pod.kernels.passes import Passes
from pod.sensors.strap import Strap
from podref import climb, compass, keytel
from tests.support.frames import MAN

AXES = np.eye(3).tolist()
WIDEST = 32768 + round(1600 * 17.11)  # full scale, less the largest hard iron


@settings(max_examples=25)
@given(
    st.lists(
        st.tuples(
            st.tuples(*[st.sampled_from([-WIDEST, -900, 0, 300, WIDEST])] * 3),
            st.sampled_from([6, 12, 50, 1000, 2**29 - 1]),
        ),
        max_size=40,
    )
)
def test_no_field_and_no_pause_overflows(samples):
    found = []
    passes, tick = Passes(found.append, Mount(AXES, False), 222, 428), 0
    passes.update(array("i", (0, 0, 0)), 0, 0)
    for field, step_ms in samples:
        tick = (tick + step_ms) % 2**30
        passes.update(array("i", field), tick, step_ms)
    assert len(found) <= len(samples)
    assert all(0 <= tick < 2**30 for tick in found)


@pytest.mark.parametrize("push", [32787, -32787, 2287])
def test_the_slowest_turn_at_the_steepest_slope_stays_in_small_integers(push):
    sines = []
    incline = Incline(lambda tick, sine: sines.append(sine), 4712)
    for tick in range(0, 64_000, 150):
        incline.add_batch(tick, push)
        if tick % 15_900 == 0:
            incline.add_pass(tick)
        assert all(abs(value) < 2**30 for value in vars(incline).values() if type(value) is int)
    incline.finish()
    assert sines == pytest.approx([push / 16] * 5, abs=1)


@pytest.mark.parametrize("calibrated", [True, False])
def test_climb_follows_its_reference(calibrated):
    slopes = np.repeat([0.01, 0.08, 0.01, -0.05, 0.01, 0.4, 0.01], [60, 20, 30, 25, 10, 3, 10])
    counts = np.round(2049 * (slopes + np.random.default_rng(0).normal(0, 0.003, len(slopes))))
    kernel = Climb(1915, calibrated)
    sines = [kernel.update(int(count)) / 2049 for count in counts]
    expected = climb.follow(counts / 2049, 1.915, calibrated)
    assert sines == pytest.approx(expected[:, 0], abs=0.001)
    assert np.array(kernel.totals_mm) / 1000 == pytest.approx(expected[:, 1:].sum(axis=0), rel=0.02)


@pytest.mark.parametrize("seed", range(4))
def test_at_the_true_pose_and_60_degrees_of_dip_the_field_pulls_nowhere(seed):
    """While the sensor turns slowly about the vertical, in any mounting."""
    mounting = Rotation.random(rng=seed)
    step_s, turned_deg = np.full(200, 0.15), np.full(200, 0.9)
    poses = (
        Rotation.from_rotvec(np.outer(np.cumsum(turned_deg), (0, 0, 1)), degrees=True) * mounting
    )
    ups, fields_ut = poses.inv().apply([0, 0, 1]), poses.inv().apply([25, 0, -25 * 3**0.5])
    headings_deg, trusted = compass.follow(step_s, ups, turned_deg, fields_ut)
    assert trusted[-1]
    assert headings_deg == pytest.approx(np.cumsum(turned_deg), abs=1e-9)

    kernel, turned = Compass(), round(0.9 / 360 * 2**24)
    pulls = [
        kernel.update(array("i", up), turned, array("i", field), 150) - turned
        for up, field in zip(
            *(np.rint(v).astype(int) for v in (16384 * ups, 17.11 * fields_ut)), strict=True
        )
    ]
    assert kernel.trusted
    assert np.abs(np.cumsum(pulls)).max() * 360 / 2**24 < 0.1  # the field's last count


@pytest.mark.parametrize(
    ("profile", "bpm", "kcal"),
    [(("male", 75, 35), 150, 441.0), (("female", 60, 50), 120, 210.7), (("male", 60, 20), 55, 0)],
)
def test_half_an_hour_by_keytel(profile, bpm, kcal):
    kernel = Keytel(*profile)
    for _ in range(1800):
        kernel.add_second(bpm)
    assert kernel.hundredths_kcal / 100 == pytest.approx(kcal, abs=0.1)
    assert 1800 * keytel.kcal_s(np.array(bpm), *profile) == pytest.approx(kcal, abs=0.1)


@pytest.fixture
def strap():
    clock = SimpleNamespace(now=0)
    log = SimpleNamespace(
        capture=lambda _: SimpleNamespace(add=lambda *_: None), add=lambda *_: None
    )
    made = Strap(SimpleNamespace(ticks_ms=lambda: clock.now), MAN, log)
    made.clock = clock
    made.start()
    return made


@pytest.mark.parametrize(
    ("measurement", "bpm"),
    [
        (b"\x00\x96", 150),
        (b"\x01\x96\x00", 150),
        (b"\x06\x96", 150),
        (b"\x02\x96", 150),  # it cannot sense contact
        (b"\x1f\x96\x00\x10\x00\x99\x01", 150),  # with energy and a beat's interval
        (b"\x04\x96", 0),  # contact lost
        (b"\x01\x96\x01", 0),  # 406
        (b"\x00\x00", 0),
        (b"\x01\x96", 70),  # cut short, so the rate before stands
        (b"", 70),
    ],
)
def test_heart_rate_measurements(strap, measurement, bpm):
    strap.take(b"\x00\x46")
    strap.take(measurement)
    assert strap.bpm == bpm


def test_a_strap_that_falls_silent_stops_counting(strap):
    strap.take(b"\x00\x96")
    strap.clock.now = 60_000
    while strap.poll():
        pass
    assert strap.bpm == 0
    assert strap.energy.hundredths_kcal / 100 == pytest.approx(6 * 441 / 1800, abs=0.01)
