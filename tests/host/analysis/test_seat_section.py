"""The seat's figures, from logs whose events are known."""

from dataclasses import replace

import pytest

from chairpod import summarize
from chairpod.run import Run
from chairpod.settings import for_role
from podref.events import table
from podwire.common import GAP
from podwire.roles import seat
from tests.support.sitters import sitter

HOUR_S = 3600
EVENING_S = 86_400 * 20_000 + 22 * HOUR_S


def run_of(rows, **settings):
    events = {
        record.name: table(record, [(EVENING_S + t_s, *fields) for t_s, *fields in own])
        for record, own in rows.items()
    }
    end_s = EVENING_S + 4 * HOUR_S
    return Run("seat", for_role("seat", settings), EVENING_S, end_s, events, "utc")


def test_rates_and_goals_over_midnight():
    rows = {
        seat.OCCUPANCY: [(0, 3 * HOUR_S)],
        seat.WEIGHT_SHIFT: [
            (1200, 20, "left", 80),
            (4000, 60, "right", 40),
            (9000, 20, "lift", 50),
        ],
        seat.MOVEMENT: [(100, 3)] * 6,
    }
    summary = summarize(run_of(rows, goal_movements_per_hour=8), "UTC")
    expected = {
        "shifts_per_hour": 1,
        "movements_per_hour": 2,
        "shift_goal_percent": 50,
        "movement_goal_percent": 25,
        "longest_without_shift_s": 4940,
        "overdue_s": (2780 - 1800) + (4940 - 1800),
        "offload_percent": 50,
    }
    assert {key: summary["seat"][key] for key in expected} == expected
    days = [day["seat"] for day in summary["days"]]
    assert [(day["occupied_s"], day["weight_shifts"]) for day in days] == [(7200, 2), (3600, 1)]
    assert sum(day["overdue_s"] for day in days) == expected["overdue_s"]


def test_an_empty_chair_is_zero_and_an_unplugged_mat_is_unknown():
    empty = summarize(run_of({}), "UTC")["seat"]
    assert (empty["occupied_s"], empty["weight_shifts"], empty["shifts_per_hour"]) == (0, 0, None)
    assert set(summarize(run_of({GAP: [(0, 4 * HOUR_S, "seat")]}), "UTC")["seat"].values()) == {
        None
    }


def test_a_sitting_that_is_still_open_counts():
    found = summarize(sitter(EVENING_S, 4), "UTC")["seat"]
    assert (found["occupied_s"], found["weight_shifts"]) == (4 * HOUR_S, 12)
    assert found["longest_without_shift_s"] == pytest.approx(1180)


def test_totals_outlive_lost_blocks_and_no_stretch_is_made_up():
    dump = sitter(EVENING_S, 4)
    ((log, blocks),) = dump.logs.items()
    lost = sorted(blocks)[4:9]
    kept = {sequence: block for sequence, block in blocks.items() if sequence not in lost}
    summary = summarize(replace(dump, logs={log: kept}), "UTC")
    assert summary["quality"]["gaps"] == 1
    assert (summary["seat"]["occupied_s"], summary["seat"]["weight_shifts"]) == (4 * HOUR_S, 12)
    assert [day["seat"]["weight_shifts"] for day in summary["days"]] == [6, 6]
    assert summary["seat"]["longest_without_shift_s"] == pytest.approx(1180)
