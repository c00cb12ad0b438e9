"""The wheel and the chair on public recordings."""

import numpy as np
import pytest

import chairpod
from chairpod.validation import attitude, chair, wheel
from tests.support.wheels import figures, in_floats, on_pod

AHRS_DEG = (0.61, 2.05, 1.58, 3.66)


@pytest.fixture(params=[on_pod, in_floats])
def run(request, rig):
    return request.param


@pytest.mark.parametrize("settings", [{}, {"wheel_filter": "madgwick"}, {"gyroscope": False}])
def test_revolutions_are_within_0_2_percent_of_the_encoder_however_mounted(data, run, settings):
    for seed, name in enumerate(wheel.ENCODER_RUNS):
        trace = wheel.remounted(chairpod.read_trace(data / f"wheel-encoder/{name}.csv"), seed)
        turns = wheel.truth(data / f"wheel-encoder/{name}.truth.csv")[-1, 1]
        assert figures(run(trace, settings))["revolutions"] == pytest.approx(turns, rel=0.002)


@pytest.mark.parametrize("name", wheel.COURT_NET_M)
def test_one_wheel_gives_the_heading_on_court_and_a_frame_pod_improves_it(data, run, name):
    folder = data / "court-mocap" / name
    one = run(chairpod.read_trace(folder / "wheel.csv"), wheel.COURT)
    error_deg, error_m = wheel.court_errors(wheel.motion_of(one), folder)
    assert abs(error_deg) < 5
    assert name != "b-uturn-slow" or abs(error_m) < 0.03 * wheel.COURT_NET_M[name]

    both = wheel.motion_of(
        one, chairpod.analyze(chairpod.read_trace(folder / "frame.csv"), "frame")
    )
    assert abs(wheel.court_errors(both, folder)[0]) < 3
    assert chair.path_errors_m(both, folder)[0] < (0.5 if "fast" in name else 0.1)


def test_three_pods_are_within_2_percent_of_worklab_in_either_order(data):
    traces = [
        chairpod.read_trace(data / f"three-imu/{name}.csv") for name in ("left", "right", "frame")
    ]
    wheels = [in_floats(trace, chair.THREE_IMU) for trace in traces[:2]]
    for ordered in (wheels, wheels[::-1]):
        found = figures(*ordered, chairpod.analyze(traces[2], "frame"))
        assert found["chair_m"] == pytest.approx(chair.WORKLAB["distance_m"], rel=0.02)
        assert found["net_distance_m"] == pytest.approx(found["chair_m"], rel=0.01)
        assert found["peak_speed_m_s"] == pytest.approx(chair.WORKLAB["peak_speed_m_s"], rel=0.02)


def test_an_accelerometer_alone_follows_a_cars_wheel_as_its_gyroscope_does(data, run):
    trace = chairpod.read_trace(data / "formats/xsens-dot/car-wheel.csv")
    turns = np.linalg.norm(trace["gyro_dps"], axis=1).sum() * trace.period_s / 360
    assert figures(run(trace, {"gyroscope": False}))["revolutions"] == pytest.approx(turns, 0.005)


@pytest.fixture(scope="module")
def trials(data):
    return [attitude.Trial.read(path) for path in sorted((data / "broad").glob("*.mat"))]


def errors_deg(trials, gain):
    return np.array([trial.error_deg(*attitude.in_floats(trial.trace, gain)) for trial in trials])


def test_madgwicks_filter_is_no_worse_than_that_of_the_ahrs_package(trials):
    assert (errors_deg(trials, attitude.GAIN) < np.array(AHRS_DEG) + 0.1).all()


def test_the_smooth_filter_is_within_a_quarter_of_vqf(trials):
    theirs = [trial.error_deg(slice(None), attitude.by_vqf(trial.trace)) for trial in trials]
    assert errors_deg(trials, 0.0).mean() < 1.25 * np.mean(theirs)


@pytest.mark.parametrize("gain", [attitude.GAIN, 0.0])
def test_fixed_point_is_within_a_tenth_of_a_degree_of_floats(trials, rig, gain):
    assert max(attitude.fixed_against_floats_deg(trial.trace, gain) for trial in trials) < 0.1
