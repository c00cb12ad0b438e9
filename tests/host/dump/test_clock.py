import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chairpod import summarize
from chairpod.dump.clock import DAY_S, dating
from chairpod.dump.succession import placed
from podref.events import table
from podwire.common import CLOCK
from tests.support.logs import BareLog

BOOT_S = 1_780_000_000


def dated(*contacts):
    """From rows of uptime, how much later than boot plus uptime the time was, and who said so."""
    rows = [
        (uptime_s, *divmod(BOOT_S + uptime_s + late_s, DAY_S), *(source or ["host"]))
        for uptime_s, late_s, *source in contacts
    ]
    return dating(table(CLOCK, rows))


def late_s(when, *days):
    uptime_s = DAY_S * np.array(days, dtype=float)
    return (when(uptime_s) - uptime_s - BOOT_S).tolist()


@pytest.mark.parametrize("ppm", [-5000, -50, 50, 5000])
def test_drift_is_corrected_before_between_and_after_the_contacts(ppm):
    when = dated(*[(day * DAY_S, day * DAY_S * ppm / 1e6) for day in (2, 9)])
    days = (0, 5, 30)
    assert late_s(when, *days) == pytest.approx([day * DAY_S * ppm / 1e6 for day in days], abs=0.01)
    assert not when.stepped


def test_one_late_contact_dates_all_that_came_before_it():
    assert late_s(dated((3 * DAY_S, 7)), 0, 3, 4) == [7, 7, 7]


def test_the_delay_of_close_contacts_is_not_taken_for_drift():
    assert late_s(dated((10, 0), (12, 0.4), (300, -0.3)), 0, 10) == [0, 0]


def test_a_computer_with_a_wrong_clock_is_outvoted():
    when = dated((0, 0), (3600, 7200), (DAY_S, 1))
    assert late_s(when, 0, 1) == pytest.approx([0, 1])
    assert when.stepped


def test_a_time_far_in_the_future_is_ignored():
    assert late_s(dated((0, 0), (DAY_S, 400 * 365 * DAY_S)), 1) == [0]


def test_the_boards_own_time_counts_only_if_it_is_nearly_right():
    assert late_s(dated((0, 0, "board"), (10 * DAY_S, 20)), 0, 10) == pytest.approx([0, 20])
    assert late_s(dated((0, -3600, "board"), (10 * DAY_S, 20)), 0, 10) == [20, 20]
    assert late_s(dated((0, 5, "board")), 1) == [5]


@given(st.lists(st.tuples(st.floats(0, 1e7), st.floats(-1e5, 1e5)), min_size=1, max_size=8))
def test_no_contacts_stretch_time_by_more_than_drift_could(contacts):
    steps_s = np.diff(dated(*sorted(contacts))(np.linspace(0, 2e7, 201)))
    assert np.abs(steps_s / 1e5 - 1).max() < 0.014


def test_a_boot_that_never_heard_the_time_is_placed_before_the_next_and_flagged():
    bare = BareLog()
    bare.board.sleep_ms(600_000)
    bare.log.commit()
    bare.boot()
    bare.board.sleep_ms(60_000)
    bare.log.set_clock(1000 * BOOT_S, "host")
    bare.log.commit()
    first, second = bare.dump().runs
    assert (first.dated, second.dated) == (False, True)
    assert (first.start_s, second.start_s) == (BOOT_S - 660, BOOT_S - 60)
    assert any("clock" in line for line in summarize([bare.dump()])["quality"]["warnings"])


def test_a_contact_after_the_ticks_have_wrapped_is_dated_right():
    bare = BareLog(first_tick=(1 << 30) - 5000)
    bare.board.sleep_ms(10_000)
    bare.log.set_clock(1000 * BOOT_S, "host")
    bare.log.commit()
    assert bare.dump().runs[0].start_s == BOOT_S - 10


def hours_told(*told_h):
    """Where runs of an hour begin, if a host told each so many hours after BOOT_S, or nothing."""
    bare = BareLog()
    for hours in told_h:
        if hours is not None:
            bare.log.set_clock(round(1000 * (BOOT_S + 3600 * hours)), "host")
        bare.board.sleep_ms(3_600_000)
        bare.log.commit()
        bare.boot()
    return bare.dump().runs


@pytest.mark.parametrize("wrong_h", [-24, 0.5, 2.5, 960])
def test_a_run_whose_time_its_neighbours_rule_out_goes_between_them(wrong_h):
    runs = hours_told(-1, 0, wrong_h, None, 3, 4)
    assert [(run.start_s - BOOT_S) / 3600 for run in runs] == [-1, 0, 1, 2, 3, 4]
    assert [run.dated for run in runs] == [True, True, False, False, True, True]
    assert "disagreed" in runs[2].warnings[0]


def test_a_fast_clock_does_not_carry_a_run_into_the_next():
    first, second = hours_told(0, 0.995)
    assert (first.dated, second.dated) == (True, True)
    assert first.start_s == BOOT_S
    assert first.end_s == pytest.approx(BOOT_S + 3582, abs=0.01) == second.start_s


@given(st.lists(st.none() | st.floats(-3, 8), min_size=1, max_size=6))
def test_no_clocks_make_the_runs_of_a_log_overlap(told_h):
    datings = [None if hours is None else dated((0, 3600 * hours)) for hours in told_h]
    hour_s = np.array([0.0, 3600.0])
    places = placed(np.tile(hour_s, (len(told_h), 1)), datings)
    spans_s = np.array([place.when(hour_s) for place in places])
    assert np.diff(spans_s.ravel()).min() > -0.02
    assert np.abs(np.diff(spans_s) - 3600).max() < 36.01
