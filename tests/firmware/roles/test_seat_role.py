"""The seat pod on real MicroPython, whose heap the virtual board locks for every sample."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from chairpod import analyze, check, list_events, read_trace, replay, summarize
from chairpod.runtime.launcher import run
from chairpod.runtime.replay import dump_of, replay_job
from chairpod.synthetic import protocols
from chairpod.synthetic.postures import Pose, Postures
from chairpod.synthetic.protocols import lean
from chairpod.synthetic.seat import Seat, Session, random_seat
from chairpod.training.recordings import read_intervals
from chairpod.validation.seat import Tally, protocol_tallies
from podref.trace import Trace
from podwire.common import FAULT
from podwire.roles.seat import CUSHIONS, REMINDER, SENSOR, TRANSFER, UPRIGHT, WEIGHT_SHIFT
from tests.support.seats import FORWARD, LEFT, RIGHT, away, routine, sitting, with_forces

pytestmark = pytest.mark.usefixtures("rig")

FIRMWARE = Path(__file__).parents[3] / "firmware"
POSES = (
    *(away(20), Pose(70), lean(LEFT, 0.8, 20), Pose(40), lean(FORWARD, 0.6, 30), Pose(40)),
    *(lean(RIGHT, 0.8, 12), Pose(40), lean(RIGHT, 0.8, 17), Pose(91), away(30)),
)
LEANS = sitting(*POSES)
INIT = routine(FORWARD, RIGHT, LEFT)


def shifts(dump):
    return dump.runs[0].table(WEIGHT_SHIFT)


def disagreements(dump):
    return [each.quantity for each in check(dump) if not each.agrees]


@pytest.mark.parametrize(
    ("ease_s", "unit", "init"),
    [(1.5, 1, True), (0, 1e-4, True), (4, 3000, False), (0, 0.01, False)],
)
def test_shifts_are_found_in_any_unit_and_at_any_pace(ease_s, unit, init):
    trace = sitting(*POSES, ease_s=ease_s)
    trace, routine = (with_forces(each, unit * each["force_n"]) for each in (trace, INIT))
    dump = replay(trace, "seat", init=routine if init else None, raw=True)
    assert shifts(dump)["direction"].tolist() == ["left", "forward", "right"]
    assert shifts(dump)["t_s"] == pytest.approx([90, 150, 272], abs=1)
    assert shifts(dump)["duration_s"] == pytest.approx([20, 30, 17], abs=1)
    assert shifts(dump)["offload_percent"] == pytest.approx([80, 60, 80], abs=20)
    summary = summarize(dump)
    assert summary["seat"]["occupied_s"] == pytest.approx(360, abs=3)
    assert summary["seat"]["longest_without_shift_s"] == pytest.approx(92, abs=2)
    assert any("no initialisation" in text for text in summary["quality"]["warnings"]) != init
    assert disagreements(dump) == []


def test_all_runtimes_log_the_same_across_a_ticks_wrap():
    job = replay_job(LEANS, "seat", first_tick=2**30 - 100_000)
    dumps = [dump_of(job, runtime) for runtime in ("micropython", "cpython", "cortex-m0")]
    assert len(shifts(dumps[0])["t_s"]) == 3
    assert list(list_events(dumps[0])) == list(list_events(dumps[1])) == list(list_events(dumps[2]))


@pytest.mark.parametrize("cushion", CUSHIONS)
def test_the_70_minute_protocol(cushion):
    """The references on all the sitters of the validation page, and the pod on one more."""
    tallies = protocol_tallies(cushion, "initialised")
    whole = sum(tallies[1:], tallies[0])
    assert min(whole.precision, whole.recall) >= 0.9
    assert abs(whole.movement_error) <= 0.1

    random = np.random.default_rng(1)
    seat = random_seat(cushion, random, unusual=True)
    init, session = protocols.initialisation(seat, random), protocols.validation(seat, random)
    settings = {"cushion": "air" if cushion == "air" else "other"}
    dump = replay(session.trace, "seat", settings, init=init.trace, raw=True)
    tally = Tally.of(dump.runs[0], protocols.true_shifts_s(session))
    assert min(tally.precision, tally.recall) >= 0.9
    assert disagreements(dump) == []


def test_only_a_true_lean_counts_among_the_traps():
    for name, (trace, true) in protocols.traps(Seat(), seed=1).items():
        assert summarize(replay(trace, "seat", init=INIT))["seat"]["weight_shifts"] == true, name
        assert summarize(analyze(trace, "seat"))["seat"]["weight_shifts"] == true, name


@pytest.mark.parametrize("name", ["sitting-1", "sitting-2"])
def test_real_sensors_without_an_initialisation(data, name):
    dump = replay(read_trace(data / "seat-fsr" / f"{name}.csv"), "seat", raw=True)
    true_s = read_intervals(data / "seat-fsr" / f"{name}.truth.csv")
    assert shifts(dump)["t_s"] == pytest.approx(true_s[:, 0], abs=1)
    assert summarize(dump)["seat"]["occupied_s"] == pytest.approx(1330, abs=10)
    assert disagreements(dump) == []


@pytest.mark.parametrize(("state", "factor"), [("dead", 0), ("stuck", None), ("saturated", 100)])
def test_a_faulty_sensor_is_reported_and_is_no_weight_shift(state, factor):
    fidgets = [lean(RIGHT, 0.8, 5), Pose(25)] * 4
    trace = sitting(Pose(150), *fidgets, Pose(100))
    force = trace["force_n"].copy()
    force[400:1200, 0] = force[400, 0] if factor is None else factor * force[400:1200, 0]
    dump = replay(with_forces(trace, force), "seat", init=INIT, raw=True)
    summary = summarize(dump)
    assert dump.runs[0].table(SENSOR)["state"].tolist() == [state, "sound"]
    assert dump.runs[0].table(FAULT)["problem"].tolist() == [state, "recovered"]
    assert any(f"sensor 1 was {state}" in text for text in summary["quality"]["warnings"])
    assert summary["seat"]["sensor_fault_s"] > 100
    assert summary["seat"]["weight_shifts"] == 0
    assert disagreements(dump) == []


def test_a_lean_from_a_new_place_is_measured_from_there():
    askew = Pose(100, right=0.3)
    dump = replay(sitting(Pose(60), away(20), askew, lean(LEFT, 0.7, 20), askew), "seat")
    assert shifts(dump)["t_s"] == pytest.approx([180], abs=1)
    assert dump.runs[0].table(TRANSFER)["direction"].tolist() == ["found", "out", "in"]
    assert dump.runs[0].table(UPRIGHT)["cause"].tolist() == ["landed", "landed"]


def test_straightening_up_after_landing_in_a_lean_is_no_shift():
    trace = sitting(away(10), lean(LEFT, 0.8, 30), Pose(60), away(20))
    assert len(shifts(replay(trace, "seat", init=INIT))["t_s"]) == 0


def test_a_gap_is_not_filled_in_and_is_no_relief():
    trace = sitting(Pose(120), lean(LEFT, 0.8, 20), Pose(260))
    trace = trace.rows((trace.time_s < 200) | (trace.time_s >= 220))
    dump = replay(trace, "seat", raw=True)
    for summary in (summarize(dump), summarize(analyze(trace, "seat"))):
        assert summary["quality"]["gap_s"] == pytest.approx(20, abs=4.5)
        assert summary["seat"]["occupied_s"] == pytest.approx(380, abs=4.5)
        assert summary["seat"]["longest_without_shift_s"] == pytest.approx(260, abs=1)
    assert disagreements(dump) == []


def test_a_fast_jittery_recording_with_a_dropout_in_a_lean():
    trace = Session(Seat(), Postures.of(POSES, rate_hz=20)).trace
    trace = replace(
        trace, time_s=trace.time_s + np.random.default_rng(0).uniform(0, 0.02, len(trace))
    )
    trace = trace.rows((trace.time_s < 100) | (trace.time_s > 100.7))
    for found in (shifts(replay(trace, "seat")), analyze(trace, "seat").table(WEIGHT_SHIFT)):
        assert found["t_s"] == pytest.approx([90, 150, 272], abs=1)


@pytest.mark.parametrize(("swing_cm", "count"), [(2.2, 0), (3, 1)])
def test_a_movement_is_five_centimetres_in_five_seconds(swing_cm, count):
    right_cm = np.interp(np.arange(480) / 4, [60, 61, 62], [0, swing_cm, 0])
    force = 100 + np.outer(right_cm, [0, 0, -25, 25, 0, 0])
    trace = Trace(np.arange(480) / 4, {"force_n": force.astype(np.float32)})
    for found in (replay(trace, "seat"), analyze(trace, "seat")):
        assert summarize(found)["seat"]["in_seat_movements"] == count


@pytest.mark.parametrize(("hour", "beeps", "muted"), [(12, 3 * 3 + 1, 0), (21, 0, 1)])
def test_reminders_repeat_until_a_shift_and_keep_quiet_hours(tmp_path, hour, beeps, muted):
    trace = sitting(Pose(450), lean(LEFT, 0.8, 30), Pose(150))
    trace = replace(trace, time_s=trace.time_s + 86_400 * 20_000 + 3600 * hour, clock="utc")
    job = replay_job(trace, "seat", {"reminder_min": 2, "utc_offset_h": 2})
    reminders = dump_of(job).runs[0].table(REMINDER)
    assert reminders["t_s"] - trace.time_s[0] == pytest.approx([125, 425, 601], abs=1.5)
    assert reminders["muted"].tolist() == [muted] * 3

    (script := tmp_path / "listen.py").write_text(
        "from virtual.replay import Board, play\n"
        "def main(arena, job):\n"
        "    board = Board(arena, job)\n"
        "    play(board, job)\n"
        "    return board.pin('buzzer').beeps\n"
    )
    assert run(replace(job, script="listen", modules={"listen.py": script}), "auto").result == beeps


@pytest.mark.parametrize(
    ("kernel", "right", "wrong"),
    [
        ("leans", "_SHIFT_SAMPLES = const(60)", "_SHIFT_SAMPLES = const(72)"),
        ("movements", "_PATH = const(1280)", "_PATH = const(1536)"),
        ("pressure", "round(64 * position", "round(60 * position"),
        ("svm", "return value >> 12", "return (value - (value >> 4)) >> 12"),
    ],
)
def test_the_check_catches_a_wrong_constant(tmp_path, kernel, right, wrong):
    name = f"pod/kernels/{kernel}.py"
    source = (FIRMWARE / name).read_text()
    assert right in source
    (changed := tmp_path / "kernel.py").write_text(source.replace(right, wrong))
    job = replay_job(LEANS, "seat", init=INIT, raw=True, modules={name: changed})
    assert disagreements(dump_of(job))
