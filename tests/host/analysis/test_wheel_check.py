"""`check` agrees with sound firmware, and catches a wrong constant in any kernel."""

from dataclasses import replace
from functools import cache

import pytest

import chairpod
from chairpod.runtime.sources import FIRMWARE
from chairpod.synthetic.ride import Leg, straight, turn
from tests.support.wheels import on_pod, recorded, ride


@cache
def trace():
    legs = [straight(20, 1.5, pushing=True), turn(360, 1.0, 60), Leg(20), straight(1), Leg(9)]
    return recorded(ride(*legs, straight(-0.3), turn(90), camber_deg=6), gyro_scale=1.01)


def disagreements(dump):
    return {found.quantity for found in chairpod.check(dump) if not found.agrees}


@pytest.mark.parametrize(
    "settings", [{}, {"sport": True}, {"wheel_filter": "madgwick"}, {"gyroscope": False}]
)
def test_sound_firmware_agrees(rig, settings):
    assert not disagreements(on_pod(trace(), settings, raw=True))


def test_so_does_a_ride_of_few_rows_with_sudden_starts(rig):
    legs = [
        straight(3),
        Leg(20),
        straight(0.5),
        Leg(20),
        straight(3),
        Leg(10),
        straight(3),
        Leg(17),
    ]
    assert not disagreements(on_pod(recorded(ride(*legs, straight(1), ease_s=0.02)), raw=True))


def test_so_does_a_log_that_ends_in_motion_before_its_samples_do(rig):
    dump = on_pod(recorded(ride(straight(80, 1.1))), raw=True)
    ((name, log),) = dump.logs.items()
    kept = {number: block for number, block in log.items() if block.uptime_ms < 45_000}
    assert not disagreements(replace(dump, logs={name: kept}))


def mutated(tmp_path, module, right, wrong, settings=None):
    source = (FIRMWARE / "pod" / module).read_text()
    assert source.count(right) == 1
    (tmp_path / "mutant.py").write_text(source.replace(right, wrong))
    return on_pod(trace(), settings, raw=True, modules={f"pod/{module}": tmp_path / "mutant.py"})


@pytest.mark.parametrize(
    ("module", "right", "wrong", "settings"),
    [
        ("kernels/madgwick.py", "21493", "22138", {}),  # the gyroscope's scale, by 3%
        ("kernels/madgwick.py", "13683", "13957", {}),  # that of the heading, by 2%
        ("roles/wheel.py", "const(30)", "const(90)", {"wheel_filter": "madgwick"}),
        ("kernels/smooth.py", "65314", "130628", {}),
        ("kernels/angle.py", "41717", "41925", {}),  # the arc tangent, by 0.5%
        ("kernels/travel.py", "* 977", "* 1026", {}),
        ("kernels/travel.py", "const(4 * _DEGREE)", "const(60 * _DEGREE)", {}),
        ("kernels/bouts.py", "const(720)", "const(7200)", {}),
        ("kernels/bouts.py", "const(15_000)", "const(25_000)", {}),
        ("kernels/spin.py", "_CUTOFF = const(22)", "_CUTOFF = const(4)", {"gyroscope": False}),
    ],
)
def test_a_wrong_constant_is_caught(rig, tmp_path, module, right, wrong, settings):
    assert disagreements(mutated(tmp_path, module, right, wrong, settings))


def test_the_command_then_exits_with_1(rig, tmp_path, cli):
    mutated(tmp_path, "kernels/angle.py", "41717", "42134").save(tmp_path / "wrong.pod")
    assert cli("check", tmp_path / "wrong.pod")[0] == 1
