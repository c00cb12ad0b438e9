import json
import random
from itertools import pairwise

import pytest

from chairpod import summarize
from chairpod.device.pod import Refused
from chairpod.device.sim import still_job
from chairpod.runtime.replay import replay_job
from pod.roles import seat
from podwire import link
from podwire.common import FAULT, GAP
from tests.support import rides
from tests.support.pods import LocalPod


@pytest.fixture
def local(tmp_path):
    return LocalPod(still_job("seat", {"raw": True}), tmp_path)


def faults(local):
    tables = [run.table(FAULT) for run in local.flash().runs]
    return [pair for rows in tables for pair in zip(rows["part"], rows["problem"], strict=True)]


def fail(*_):
    raise ZeroDivisionError("a fault of ours")


def test_a_new_pod_answers_and_logs_once_it_has_a_role(tmp_path):
    local = LocalPod(still_job("seat"), tmp_path, configured=False)
    pod = local.client()
    assert (pod.greet()["role"], pod.status()["logging"]) == ("", False)
    pod.configure({"label": "Zoë 🦽"}, "seat")
    local.run(60)
    local.boot()
    assert [pod.status()[key] for key in ("role", "label", "logging")] == ["seat", "Zoë 🦽", True]
    assert local.flash().runs[0].clock == "utc"


def test_an_exception_in_a_role_is_logged_and_a_new_run_follows(tmp_path):
    local = LocalPod(replay_job(rides.trace(), "wheel"), tmp_path)
    local.run(70)  # between the first two bouts
    local.app.recorder.role.sources[0].poll = fail
    local.run(50)
    first, second = local.flash().runs
    assert faults(local) == [("firmware", "crashed")]
    assert second.start_s - first.end_s < 1
    assert "a fault of ours" in local.client().status()["error"]
    assert summarize([first])["wheel"]["distance_m"] == pytest.approx(60, rel=0.01)
    assert summarize([second])["wheel"]["distance_m"] > 30


def test_a_role_that_always_crashes_does_not_wear_the_flash_out(local):
    local.board.poll = fail
    local.run(1800)
    assert 25 < len(local.flash().runs) < 45
    assert local.client().status()["error"]


@pytest.mark.parametrize("part", ["care", "carrier"])
def test_an_exception_beside_the_role_does_not_end_the_run(local, part):
    if part == "care":
        local.app.care.step = local.app.care.rest = fail
    else:
        local.carrier.receive = fail
    local.loop(100)
    (run,) = local.flash().runs
    assert len(run.raw) == pytest.approx(400, abs=1)
    assert faults(local) == [("firmware", "crashed")] * 2


@pytest.mark.parametrize("host_about", [False, True])
def test_a_sensor_without_a_fifo_is_polled_on_time_however_long_a_turn_takes(tmp_path, host_about):
    local = LocalPod(still_job("frame"), tmp_path)
    recorder, ticks_ms = local.app.recorder, []
    step = recorder.step

    def slow_step():
        ticks_ms.append(local.board.ticks_ms())
        step()
        local.board.sleep_ms(3)

    recorder.step = slow_step
    if host_about:
        local.client().status()
    local.loop(1)
    assert len(ticks_ms) > 70
    assert max(later - earlier for earlier, later in pairwise(ticks_ms)) <= 13


@pytest.mark.parametrize(("stall_ms", "gaps"), [(80, 0), (3000, 1)])
def test_a_stall_in_a_command_loses_nothing_or_is_logged(tmp_path, stall_ms, gaps):
    local = LocalPod(still_job("wheel"), tmp_path)
    local.app.link.commands[link.LIVE] = lambda *_: local.board.sleep_ms(stall_ms) or {}
    local.run(2)
    local.client().live()
    local.run(2)
    assert len(local.flash().runs[0].table(GAP)["t_s"]) == gaps


def test_ctrl_c_flushes_the_log(local):
    def interrupt():
        if local.board.elapsed_ms >= 10_000:
            raise KeyboardInterrupt

    local.app.end_run()
    local.carrier.receive = interrupt
    with pytest.raises(KeyboardInterrupt):
        local.app.run()
    local.boot()
    assert len(local.flash().runs[1].raw) == 41


def test_the_same_settings_again_do_not_end_the_run(local):
    local.client().configure({"raw": True})
    assert len(local.flash().runs) == 1


def test_settings_that_it_cannot_log_with_are_not_kept(local, monkeypatch):
    role = seat.Role

    def fussy(board, settings, log):
        return (fail if settings["reminder_min"] == 7 else role)(board, settings, log)

    monkeypatch.setattr(seat, "Role", fussy)
    pod = local.client()
    with pytest.raises(Refused, match="cannot log with those settings"):
        pod.configure({"reminder_min": 7})
    assert pod.status()["logging"]
    local.boot()
    assert pod.settings()[1]["reminder_min"] == 30


def test_a_heap_too_splintered_for_a_new_run_is_cleared_by_one_reset(local, monkeypatch):
    def crowded_out(*_):
        raise MemoryError

    restarts = []
    local.board.restart = lambda: restarts.append(local.board.elapsed_ms)
    monkeypatch.setattr(seat, "Role", crowded_out)
    (reply,) = local.ask(link.CONFIGURE, b'{"role":"seat","settings":{"label":"new"}}')
    assert reply.code == link.DONE
    local.run(10)
    assert len(restarts) == 1
    monkeypatch.undo()
    local.run(30)
    assert local.app.recorder.settings["label"] == "new"


def test_a_trial_ends_by_itself_and_is_never_stored(local):
    local.client().configure({"label": "on trial"}, trial_s=20)
    assert local.app.settings.chosen["label"] == ""
    local.run(30)
    assert [run.settings["label"] for run in local.flash().runs] == ["", "on trial", ""]


def test_another_role_takes_a_reset(local):
    restarts = []
    local.board.restart = lambda: restarts.append(len(local.carrier.outbox))
    (reply,) = local.ask(link.CONFIGURE, b'{"role":"arm","settings":{}}')
    assert reply.code == link.DONE
    assert restarts == [1]  # after the reply had gone
    assert type(local.app.recorder.role).__module__ == "pod.roles.arm"


def test_erasing_leaves_nothing_of_the_old_run(local):
    local.run(200)
    local.client().erase()
    local.run(5)
    (run,) = local.flash().runs
    assert run.end_s - run.start_s == pytest.approx(5, abs=0.3)
    assert run.settings["raw"]


def test_the_bench_is_refused_without_a_cable(local):
    local.carrier.usb = False
    local.app.link.commands[link.BENCH] = fail
    (reply,) = local.ask(link.BENCH, b"{}")
    assert b"USB cable" in reply.body


def test_no_request_stops_the_logging(local):
    chance = random.Random(6)
    keys = ["log", "segment", "offset", "end", "before", "from", "epoch_ms", "role", "settings"]
    values = [0, -1, 1 << 70, 1.5, float("nan"), None, True, "", "seat" * 99, [], [[1]], {"a": 1}]
    local.turn_ms = 10
    for _ in range(1500):
        arguments = {key: chance.choice(values) for key in chance.sample(keys, 5)}
        code = chance.choice([chance.randrange(12), chance.randrange(256)])
        if code != link.ERASE and chance.random() < 0.5:
            arguments["log"] = local.app.archive.log_id
        bodies = [
            json.dumps(arguments).encode(),
            chance.randbytes(40),
            b"[" * 3000,
            b"7",
            b" " * 9999,
        ]
        replies = local.ask(code, chance.choices(bodies, [12, 1, 1, 1, 1])[0])
        assert not replies or replies[-1].code in (link.DONE, link.REFUSED)
    (run,) = local.flash().runs
    assert len(run.raw) == pytest.approx(local.board.elapsed_ms / 250, abs=1)
    assert not local.app.error
