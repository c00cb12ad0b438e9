from dataclasses import replace

import numpy as np
import pytest

import chairpod
from chairpod.synthetic.strokes import GROUNDS, REST_S, SHAPES, Rhythm
from chairpod.validation.arm import PUBLISHED, shares, turned
from podref import cells, peaks
from podref.trace import Trace


def tones(longitudinal, transverse, duration_s=40, lag_s=0.0):
    """Each is an amplitude in g and a frequency. x is along the arm."""
    time_s = np.arange(duration_s * 32) / 32
    x, y = (
        g * np.sin(2 * np.pi * hz * (time_s - late_s))
        for (g, hz), late_s in ((longitudinal, 0), (transverse, lag_s))
    )
    return Trace(time_s, {"accel_g": np.column_stack([1 + x, y, 0 * x]).astype(np.float32)})


def push_count(trace, settings=None):
    return len(chairpod.analyze(trace, "arm", settings).events["push"]["t_s"])


@pytest.mark.parametrize("shape", SHAPES)
def test_strokes_of_any_shape_are_counted_and_labelled(shape):
    labelled = []
    for seed in range(100, 105):
        rhythm = Rhythm.drawn(shape, seed)
        run = chairpod.analyze(rhythm.trace(), "arm")
        assert len(run.events["push"]["t_s"]) == pytest.approx(rhythm.count, abs=3)
        assert shares(run, 0, REST_S - 2)["other"] == 1
        labelled.append(shares(run, REST_S, REST_S + rhythm.duration_s)["propulsion"])
    assert np.mean(labelled) >= 0.9


@pytest.mark.parametrize("ground", GROUNDS)
@pytest.mark.parametrize("vibration_g", [0.05, 0.15, 0.3])
def test_rough_ground_alone_gives_no_pushes(ground, vibration_g):
    assert push_count(Rhythm("sine", 0, 1, 120, ground, vibration_g).trace()) == 0


@pytest.mark.parametrize("seed", range(4))
def test_slow_shaking_in_every_direction_gives_no_pushes(seed):
    noise_g = np.random.default_rng(seed).normal((0, 0, 1), 0.17, (3600, 3))
    accel_g = (noise_g[2:] + noise_g[1:-1] + noise_g[:-2]) / 3
    assert push_count(Trace(np.arange(len(accel_g)) / 30, {"accel_g": accel_g})) == 0


def test_the_surge_of_an_attendants_steps_is_not_propulsion():
    assert shares(chairpod.analyze(tones((0, 1), (0.13, 1.8)), "arm"))["other"] == 1
    assert shares(chairpod.analyze(tones((0, 1), (0.13, 0.9)), "arm"))["propulsion"] == 1


def test_joints_in_a_pavement_are_not_propulsion():
    time_s = np.arange(1800) / 30
    since_s = time_s % 0.62
    up_g = 1 + 1.2 * np.exp(-since_s / 0.1) * np.sin(2 * np.pi * 6 * since_s)
    slabs = Trace(time_s, {"accel_g": np.outer(up_g, (0, 0, 1))})
    assert shares(chairpod.analyze(slabs, "arm"))["propulsion"] == 0


@pytest.mark.parametrize("person", [1, 2, 3, 4])
@pytest.mark.parametrize(
    ("activity", "scale", "label"),
    [
        ("running", 1, "jogging"),
        ("running", 0.25, "jogging"),
        ("sitting", 1, "other"),
        ("standing", 1, "other"),
        ("walking", 1, "other"),
    ],
)
def test_each_person_is_labelled_right_in_any_mounting(data, person, activity, scale, label):
    trace = chairpod.read_trace(data / "arm-activities" / f"{activity}-p{person}.csv")
    assert shares(chairpod.analyze(turned(trace, person, scale), "arm"))[label] >= 0.95


@pytest.mark.parametrize("settings", [None, PUBLISHED])
def test_chunks_do_not_show(monkeypatch, settings):
    trace = Rhythm("harmonics", count=60).trace()
    whole = chairpod.analyze(trace, "arm", settings).events
    monkeypatch.setattr(cells, "CHUNK", 96)
    for name, rows in chairpod.analyze(trace, "arm", settings).events.items():
        for field, values in rows.items():
            assert values.tolist() == pytest.approx(whole[name][field].tolist())


@pytest.mark.parametrize("settings", [None, PUBLISHED])
def test_nothing_is_made_up_in_a_gap_or_lost_beside_a_lone_sample(settings):
    trace = Rhythm(count=60).trace()
    time_s = trace.time_s
    trace = trace.rows((time_s < 35) | (time_s >= 45) | (np.arange(len(trace)) == 1200))
    events = chairpod.analyze(trace, "arm", settings).events
    assert events["activity"]["duration_s"].sum() == 70
    assert len(events["arm_moving"]["t_s"]) == 2
    assert not np.any((events["push"]["t_s"] > 35) & (events["push"]["t_s"] < 45))


def test_jitter_and_a_distant_epoch_change_nothing():
    trace = Rhythm(rate_hz=50).trace()
    jitter_s = np.random.default_rng(0).uniform(-0.008, 0.008, len(trace))
    assert push_count(replace(trace, time_s=trace.time_s + jitter_s + 1.8e9)) == 40


def test_the_published_threshold_is_the_mean_and_half_a_deviation():
    pairs = np.array([(0, 1.0), (0.5, 2.0), (10, 2.0), (10.5, 4.0)])
    assert peaks.threshold_g(pairs) == pytest.approx(2.25 + 0.5 * (0.5**0.5 + 2**0.5) / 2)


def test_published_peaks_must_be_similar_and_periodic():
    high = [(0, 3), (0.2, 3.5), (5, 3), (20, 3), (40, 3), (45, 6), (60, 3), (71.5, 3)]
    found = np.array([*high, *((100 + second, 1) for second in range(100))], dtype=float)
    found = np.column_stack([found, np.zeros(len(found))])
    assert peaks.pushes(found, 0.2)[:, 0].tolist() == [0.2, 5, 60, 71.5]


@pytest.mark.parametrize("vibration_g", [0.04, 0.2])
def test_the_published_threshold_needs_a_floor_against_vibration(vibration_g):
    trace = Rhythm(amplitude_g=0, vibration_g=vibration_g).trace()
    assert push_count(trace, PUBLISHED | {"push_floor_g": 0}) > 20
    assert push_count(trace, PUBLISHED) == 0


@pytest.mark.parametrize(
    ("longitudinal", "transverse", "axes", "label"),
    [
        ((0.5, 2.5), (0.2, 2.5), "auto", "jogging"),
        ((0.35, 2.5), (0.2, 2.5), "auto", "other"),
        ((0.5, 2.5), (0.2, 2.75), "auto", "other"),
        ((0.3, 1.0), (0.3, 3.0), "auto", "propulsion"),
        ((0.3, 1.0), (0.3, 3.0), "yx", "other"),
        ((0.3, 1.5), (0.3, 3.0), "auto", "other"),
        ((0.3, 1.0), (0.3, 5.5), "auto", "other"),
    ],
)
def test_the_published_rule(longitudinal, transverse, axes, label):
    run = chairpod.analyze(tones(longitudinal, transverse), "arm", PUBLISHED | {"arm_axes": axes})
    assert run.events["activity"]["label"].tolist() == [label]
    assert run.events["activity"]["duration_s"].tolist() == [40]


def test_the_published_features():
    features = chairpod.arm_features(tones((0.5, 1.0), (0.2, 1.0), lag_s=0.125))
    middle = {name: values[12] for name, values in features.items()}
    assert features["t_s"].tolist() == list(range(8, 33))
    assert (middle["longitudinal_1_hz"], middle["transverse_1_hz"]) == (1, 1)
    assert (middle["longitudinal_1_g"], middle["transverse_1_g"]) == pytest.approx((0.5, 0.2), 0.01)
    assert not middle["longitudinal_2_g"] > 0.001
    assert (middle["covariance_peak_lag_s"], middle["covariance_trough_lag_s"]) == (0.125, 0.625)
    assert middle["covariance_peak_g2"] == pytest.approx(0.5 * 0.2 / 2, 0.03)


@pytest.mark.parametrize(
    ("trace", "cause"),
    [
        (Trace(np.arange(9.0), {"heart_bpm": np.ones((9, 1))}), "no acceleration"),
        (Trace(np.arange(9.0), {"accel_g": np.ones((9, 3))}), "too few"),
    ],
)
def test_an_unusable_recording_is_refused(trace, cause):
    with pytest.raises(chairpod.InputError, match=cause):
        chairpod.analyze(trace, "arm")
    with pytest.raises(chairpod.InputError, match=cause):
        chairpod.arm_features(trace)
