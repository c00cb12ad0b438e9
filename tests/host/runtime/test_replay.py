"""The one firmware on every runtime, and through a power cut in every flash operation."""

import sys

import pytest

from chairpod import InputError, list_events, summarize
from chairpod.runtime import RUNTIMES, choose
from chairpod.runtime.launcher import run
from chairpod.runtime.replay import replay_job
from podwire import blocks
from tests.support import rides


def test_every_runtime_logs_the_same_events_and_samples(rig):
    def logged(runtime):
        (log,) = rides.replayed(runtime, raw=True, first_tick=2**30 - 30_000).logs.values()
        return [block for block in log.values() if block.kind != blocks.ABOUT]

    first, *others = map(logged, RUNTIMES)
    assert {block.kind for block in first} >= {blocks.EVENTS, blocks.RAW}
    assert others == [first] * 3


def test_a_power_cut_in_any_flash_operation_costs_less_than_a_minute(rig):
    (whole,) = rides.cached_dump().logs.values()
    truth_m = rides.ride().wheel_distance_m()
    operations = run(replay_job(rides.trace(), "wheel"), "micropython").result["operations"]
    cuts = 0
    for operation in range(operations):
        dump = rides.replayed("micropython", power_cut_at=operation)
        (log,) = dump.logs.values()
        assert dump.damaged_blocks == 0
        before = [block for block in log.values() if block.run == 1 and block.kind == blocks.EVENTS]
        if len(dump.runs) == 2:
            cuts += 1
            assert before == [whole[block.sequence] for block in before]
            assert 0 <= dump.runs[1].start_s - dump.runs[0].end_s <= 60
        assert dump.runs[0].start_s <= 60
        assert dump.runs[-1].end_s >= rides.trace().duration_s - 60
        assert truth_m - 60 < summarize(dump)["wheel"]["distance_m"] < truth_m + 0.3
        events = [repr(event) for event in list_events(dump)]
        assert len(set(events)) == len(events)
    assert cuts >= 6


def test_a_broken_bus_is_a_fault_and_a_gap_and_logging_goes_on():
    dump = rides.replayed(mishaps=((20_000, "bus", 1), (30_000, "bus", 0)))
    events = list(list_events(dump))
    faults = [event["problem"] for event in events if event["type"] == "fault"]
    assert faults == ["no_answer", "recovered"]
    summary = summarize(dump)
    gap_s = summary["quality"]["gap_s"]
    assert 10 <= gap_s <= 19
    assert summary["wheel"]["distance_m"] + gap_s == pytest.approx(
        rides.ride().wheel_distance_m(), abs=0.5
    )


def test_without_the_rig_the_runtime_is_cpython(monkeypatch, tmp_path):
    monkeypatch.setenv("CHAIRPOD_RIG", str(tmp_path))
    monkeypatch.delenv("CHAIRPOD_MICROPYTHON", raising=False)
    assert choose("auto") == "cpython"
    with pytest.raises(InputError, match="make rig"):
        choose("cortex-m0")


def test_a_named_interpreter_must_be_32_bit_micropython(monkeypatch):
    monkeypatch.setenv("CHAIRPOD_MICROPYTHON", sys.executable)
    with pytest.raises(InputError, match="not a 32-bit MicroPython"):
        choose("auto")
