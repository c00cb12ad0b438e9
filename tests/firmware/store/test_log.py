"""The log in littlefs: restarts, freeing, a full or failing flash, and a power cut anywhere."""

import itertools

import pytest

from chairpod.dump import Dump
from pod.store.archive import Archive
from pod.viper import zeros
from podwire.common import FAULT, GAP
from podwire.roles.wheel import BOUT, TOTALS
from podwire.streams import IMU
from tests.support.logs import BareLog

BIG = 400_000_000


def commit_minute(pod, minute, events=100):
    """Bouts that are numbered from 0, and totals that count them."""
    for number in range(minute * events, (minute + 1) * events):
        pod.add(BOUT, BIG, 512 * number, BIG, after_ms=60_000 // events)
    pod.add(TOTALS, 0, 0, 0, 0, (minute + 1) * events, 0)
    pod.log.commit()


def numbers(dump):
    return [int(number) for run in dump.runs for number in run.table(BOUT)["travel_turns"]]


def test_a_restart_goes_on_with_the_same_log():
    pod = BareLog()
    for minute in range(3):
        commit_minute(pod, minute)
        pod.boot()
    dump = pod.dump()
    assert (len(dump.logs), len(dump.runs), dump.damaged_blocks) == (1, 3, 0)
    assert numbers(dump) == list(range(300))


def test_times_are_right_across_the_wrap_of_the_ticks():
    pod = BareLog(first_tick=2**30 - 90_000)
    for minute in range(3):
        commit_minute(pod, minute, events=2)
    assert pod.column(BOUT, "t_s") == [30, 60, 90, 120, 150, 180]


def test_uptime_goes_on_for_longer_than_32_bits_of_milliseconds():
    pod = BareLog()
    for _ in range(60):
        pod.add(BOUT, after_ms=86_400_000)
        pod.log.commit()
    assert pod.column(BOUT, "t_s") == [86_400 * day for day in range(1, 61)]


def test_freeing_keeps_all_that_was_not_confirmed():
    pod = BareLog()
    for minute in range(30):
        commit_minute(pod, minute)
    earlier, confirmed = pod.dump(), pod.archive.sequence
    for minute in range(30, 60):
        commit_minute(pod, minute)
    free_bytes = pod.archive.free_bytes
    pod.archive.free(confirmed, pod.log.uptime_ms())
    later = pod.dump()
    assert pod.archive.free_bytes > free_bytes
    assert 0 < numbers(later)[0] <= 3000
    assert later.runs[0].table(TOTALS)["bouts"][-1] == len(numbers(later))
    whole = Dump.merged([earlier, later])
    assert numbers(whole) == list(range(6000))
    assert whole.runs[0].table(TOTALS)["bouts"][-1] == 6000
    assert not len(whole.runs[0].table(GAP)["t_s"])


def test_raw_capture_stops_first_then_events_and_totals_go_on():
    pod = BareLog(blocks=48, raw=True)
    capture = pod.log.capture(IMU)
    for minute in range(200):
        capture.add(zeros(6 * 100), 100, pod.board.ticks_ms(), 9600)
        commit_minute(pod, minute)
    assert pod.column(FAULT, "problem") == ["raw_stopped", "full"]
    kept = numbers(pod.dump())
    assert 2000 < len(kept) < 20_000
    assert kept == list(range(len(kept)))
    assert pod.column(TOTALS, "bouts")[-1] == 20_000
    assert pod.column(GAP, "part") == ["flash"]
    assert pod.column(GAP, "t_s")[0] == pytest.approx(0.6 * len(kept))

    pod.boot()
    pod.log.commit()
    assert pod.column(TOTALS, "bouts")[-1] == 20_000
    pod.archive.free(pod.archive.sequence, pod.log.uptime_ms())
    pod.log.ration()
    commit_minute(pod, 0)
    assert numbers(pod.dump()) == list(range(100))


def test_events_wait_in_memory_while_the_flash_fails():
    pod = BareLog()
    commit_minute(pod, 0, events=10)
    pod.board.flash.powered = False
    commit_minute(pod, 1, events=10)
    pod.board.flash.powered = True
    commit_minute(pod, 2, events=10)
    pod.log.commit()
    assert numbers(pod.dump()) == list(range(30))
    assert pod.column(FAULT, "problem") == ["no_answer", "recovered"]


def test_a_power_cut_in_any_operation_loses_and_doubles_nothing_committed():
    """Over a new segment, a download and the freeing that follows it."""
    before = BareLog(blocks=32)
    for minute in range(21):
        commit_minute(before, minute)
    downloaded = before.dump()
    for operation in itertools.count():
        pod = BareLog(blocks=32)
        pod.arena.data[:] = before.arena.data
        pod.boot()
        confirmed, committed = pod.archive.sequence, 21
        pod.board.flash.cut_at = pod.board.flash.operations + operation
        try:
            while pod.board.flash.powered and committed < 25:
                commit_minute(pod, committed)
                committed += pod.board.flash.powered
            pod.archive.free(confirmed, pod.log.uptime_ms())
        except OSError:
            assert not pod.board.flash.powered
        if pod.board.flash.powered:
            break
        pod.boot()
        commit_minute(pod, 99)
        dump = Dump.merged([downloaded, pod.dump()])
        *kept, after = (numbers(dump)[at : at + 100] for at in range(0, len(numbers(dump)), 100))
        assert len(kept) in (committed, committed + 1)
        assert [*itertools.chain(*kept), *after] == [*range(100 * len(kept)), *range(9900, 10_000)]
        assert (len(dump.logs), dump.damaged_blocks) == (1, 0)
    assert operation > 20
    assert numbers(pod.dump())[0] > 0


def crowded_out(free_blocks):
    """Another file has left the log only so much room."""
    pod = BareLog(blocks=24)
    pod.log.commit()
    with pod.board.fs.open("/other", "wb") as file:
        file.write(bytes(4080 * (pod.board.fs.statvfs("/")[3] - free_blocks)))
    pod.boot()
    return pod


def test_the_clock_is_kept_when_only_the_tail_is_left():
    pod = crowded_out(free_blocks=5)
    for minute in range(4):
        if minute == 2:
            pod.log.set_clock(1_780_000_000_000, "host")
        commit_minute(pod, minute)
    run = pod.dump().runs[-1]
    assert (run.start_s, run.end_s) == (1_780_000_000 - 120, 1_780_000_000 + 120)
    assert run.table(FAULT)["problem"].tolist() == ["full"]
    assert run.table(TOTALS)["bouts"][-1] == 400


def test_totals_in_the_tail_keep_their_place_through_weeks_of_rest():
    pod = crowded_out(free_blocks=5)
    commit_minute(pod, 0)
    commit_minute(pod, 1)
    for _ in range(20):
        pod.board.sleep_ms(86_400_000)
        pod.log.commit()
        assert pod.column(TOTALS, "t_s")[-1] <= pod.dump().runs[-1].end_s
    assert pod.column(TOTALS, "bouts")[-1] == 200


def test_a_pod_starts_even_if_the_tail_cannot_be_added_to_the_log():
    pod = crowded_out(free_blocks=5)
    commit_minute(pod, 0)
    commit_minute(pod, 1)
    pod.board.flash.powered = False
    assert Archive(pod.board).sequence == pod.archive.sequence


def test_the_newest_totals_of_a_full_flash_win_in_any_order_of_dumps():
    pod, dumps = BareLog(blocks=24), []
    for minute in range(50):
        commit_minute(pod, minute)
        dumps += [pod.dump()] if minute >= 48 else []
    for order in (dumps, dumps[::-1]):
        assert Dump.merged(order).runs[0].table(TOTALS)["bouts"][-1] == 5000
