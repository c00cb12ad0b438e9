"""Each board's own module, under main.py, wired as its README says."""

from dataclasses import replace
from functools import cache

import pytest

from chairpod import summarize
from chairpod.device import boards
from chairpod.device.bundle import board_files
from chairpod.runtime import sources
from chairpod.runtime.launcher import FirmwareCrash
from chairpod.runtime.replay import dump_of
from chairpod.synthetic.ride import Leg, straight
from podwire import ROLES
from podwire.common import CLOCK
from tests.support.imitated import IMITATED, UNPLUGGED, booted, job_of

RIDE = (Leg(4), straight(20, 1.1, pushing=True), Leg(6))
SITTING = (Leg(60), Leg(5))
FIGURES = {
    "wheel": ("distance_m", "revolutions"),
    "frame": ("magnet_revolutions", "hand_propelled_s"),
    "seat": ("occupied_s", "weight_shifts"),
    "arm": ("pushes",),
}

every_board = pytest.mark.parametrize("board", IMITATED)


def usual_job(role):
    return job_of(role, SITTING if role == "seat" else RIDE)


@cache
def replayed(role):
    return summarize(dump_of(usual_job(role), "micropython"))[role]


def test_the_three_boards_are_found():
    assert set(IMITATED) >= {"xiao_esp32s3", "pico_w", "pico_2_w"}


@pytest.mark.parametrize(
    ("board", "architecture"),
    [("xiao_esp32s3", "xtensawin"), ("pico_w", "armv6m"), ("pico_2_w", "armv7m")],
)
def test_the_firmware_compiles_to_what_the_board_loads(board, architecture):
    modules = sources.compiled(board_files(boards.named(board)), architecture)
    assert {"podboard.mpy", "adafruit_lis3mdl.mpy", "pod/roles/seat.mpy"} <= set(modules)
    _, version, features = modules["pod/app.mpy"][:3]
    found = boards.Interpreter("micropython", (1, 25, 0), "", features << 8 | version)
    assert (version, features & 3) == boards.MPY_VERSION
    assert found.architecture == architecture
    assert architecture in boards.named(board).architectures


@every_board
@pytest.mark.parametrize("role", ROLES)
def test_every_role_logs_what_the_virtual_board_does(rig, board, role, tmp_path):
    pod = booted(board, usual_job(role), linked_in=tmp_path)
    assert (pod.dump.abouts[0].board, pod.resets, pod.faults) == (board, [], [])
    for key in FIGURES[role]:
        assert replayed(role)[key] > 0
        assert pod.summary[role][key] == pytest.approx(replayed(role)[key], rel=0.02)


@every_board
def test_each_force_reaches_its_own_channel(rig, board):
    job = job_of("seat", SITTING, raw=True)
    wanted = dump_of(job, "micropython").runs[0].raw.groups["force_n"]
    found = booted(board, job).dump.runs[0].raw.groups["force_n"]
    leaning = slice(80, 120)
    assert found[leaning].mean(0) == pytest.approx(wanted[leaning].mean(0), rel=0.02, abs=0.35)


@every_board
def test_a_bare_board_and_breakout_log_and_stay_reachable(rig, board):
    job = job_of("arm", (Leg(150),), UNPLUGGED, (0, "cell_mv", 3000))
    pod = booted(board, job, unwired=("usb_sense", "battery_sense"))
    assert (pod.napped_ms, pod.resets, pod.faults) == (0, [], [])
    assert pod.dump.runs[0].end_s >= 149


@every_board
def test_a_chip_that_holds_the_bus_after_a_reset_is_clocked_free(rig, board):
    pod = booted(board, job_of("wheel", RIDE, (0, "held_bits", 8)))
    assert pod.faults == []
    assert pod.summary["wheel"]["distance_m"] == pytest.approx(20, rel=0.01)


@every_board
def test_so_is_one_that_holds_it_after_a_glitch(rig, board):
    pod = booted(board, job_of("wheel", RIDE, (10_000, "held_bits", 5)))
    assert pod.faults == [("imu", "no_answer"), ("imu", "recovered")]
    assert 17.5 < pod.summary["wheel"]["distance_m"] < 20


@every_board
def test_the_watchdog_ends_a_hang_and_the_log_says_so(rig, board):
    job = job_of("wheel", RIDE, (5000, "hang", 60_000))
    pod = booted(board, replace(job, clock="utc", start_s=1_835_438_400.25))
    ((reset_ms, cause),) = pod.resets
    assert cause == "watchdog"
    assert reset_ms < 5000 + 8388
    assert pod.faults == [("firmware", "stuck")]
    run = pod.dump.runs[-1]
    assert run.end_s - run.start_s > 15
    if board == "xiao_esp32s3":
        assert len(run.table(CLOCK)["t_s"]) == 1
        assert run.dated
        assert run.start_s - 1_835_438_400.25 == pytest.approx(reset_ms / 1000, abs=0.5)
    else:
        assert not run.dated


@pytest.mark.parametrize(
    ("board", "line", "complaint"),
    [
        ("pico_w", "sda, scl = 2, 3", "bad SCL pin"),
        ("pico_w", "buzzer = 23", "belongs to the radio chip"),
        ("pico_w", "watchdog_address = 0x400D8000", "a read of"),
        ("xiao_esp32s3", "battery_sense = 44", "invalid pin"),
        ("xiao_esp32s3", "buzzer = 8", "drives against"),
    ],
)
def test_the_imitation_refuses_a_wrong_board(rig, tmp_path, board, line, complaint):
    wrong = tmp_path / "board.py"
    source = (boards.named(board).folder / "board.py").read_text()
    wrong.write_text(f"{source}\nclass Board(Board):\n    {line}\n")
    job = replace(usual_job("wheel"), modules={"podboard.py": wrong})
    with pytest.raises(FirmwareCrash, match=complaint):
        booted(board, job)
