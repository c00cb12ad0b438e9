import numpy as np
import pytest

from chairpod import InputError
from chairpod.calibration.routines import routine_named, routines, weighing
from chairpod.device import calibrate as guiding
from chairpod.device.calibrate import calibrate
from chairpod.device.sim import still_job, virtual_pod
from chairpod.runtime.job import Job
from chairpod.settings import for_role
from chairpod.synthetic import protocols
from chairpod.synthetic.seat import Seat
from podwire import ROLES
from tests.support.pods import LocalPod


def guided(local, routine, monkeypatch):
    """The host's pauses pass as the pod's time."""
    monkeypatch.setattr(guiding.time, "sleep", lambda _: local.run(1))
    steps = []
    return calibrate(local.client(), routine, lambda number, _: steps.append(number)), steps


def test_a_sitter_is_led_through_the_leans_and_the_pod_keeps_the_result(tmp_path, monkeypatch):
    trace = protocols.initialisation(Seat(), np.random.default_rng(0)).trace
    settings, (routine,) = for_role("seat", {}), routines("seat")
    local = LocalPod(Job.of(trace, "seat", settings), tmp_path)
    found, steps = guided(local, routine, monkeypatch)
    assert steps == sorted(steps) and set(steps) == set(range(7))
    expected = routine.solve(trace, settings)["seat_reach_cm"]
    assert found["seat_reach_cm"] == pytest.approx(expected, rel=0.05)
    local.boot()
    assert local.app.recorder.settings["seat_reach_cm"] == found["seat_reach_cm"]
    assert not local.app.recorder.settings["raw"]


def test_a_refused_calibration_leaves_the_pod_as_it_was(tmp_path, monkeypatch):
    local = LocalPod(still_job("seat"), tmp_path)
    before = local.app.recorder.settings
    with pytest.raises(InputError, match="Put the weight on that sensor"):
        guided(local, weighing(3, 2.0), monkeypatch)
    assert local.app.recorder.settings == before


@pytest.mark.parametrize("role", ROLES)
def test_every_routine_has_steps_and_a_name_of_its_own(role):
    for routine in routines(role):
        assert routine_named(role, routine.name.upper()) == routine
        assert 0 < routine.duration_s < 120
    with pytest.raises(InputError, match="no calibration called"):
        routine_named(role, "other")


def test_the_command_levels_a_frame_pod(cli):
    with virtual_pod(still_job("frame"), speed=30) as sim:
        assert cli("calibrate", "--port", sim.port, "--sensor", 1, "--weight-kg", 2).code == 2
        code, out, err = cli("calibrate", "--port", sim.port)
    assert code == 0 and "(0, 0, 1)" in out
    assert "Step 3 of 3" in err and "calibrate magnet" in err
