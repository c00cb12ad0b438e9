from dataclasses import replace
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from chairpod import InputError, analyze, summarize
from tests.support import rides

ZONE = "Europe/Amsterdam"


def at(*moment):
    return datetime(*moment, tzinfo=ZoneInfo(ZONE)).timestamp()


@pytest.fixture(scope="module")
def run():
    return analyze(rides.trace(), "wheel")


@pytest.mark.parametrize(("month", "day", "hours"), [(3, 28, 23), (10, 24, 25)])
def test_days_add_up_when_the_clocks_change(run, month, day, hours):
    midnights_s = [at(2026, month, day + offset) for offset in (1, 2)]
    first, second = (run.shifted(midnight_s - 40, "utc") for midnight_s in midnights_s)
    summary = summarize([replace(first, end_s=second.start_s), second], ZONE)
    days = summary["days"]
    assert [day["date"] for day in days] == [f"2026-{month:02}-{day + n}" for n in range(3)]
    assert days[1]["quality"]["recorded_s"] == hours * 3600
    assert days[0]["wheel"]["distance_m"] == pytest.approx(35, abs=0.3)
    for section, key in [("wheel", "distance_m"), ("wheel", "bouts"), ("chair", "distance_m")]:
        assert sum(day[section][key] for day in days) == pytest.approx(summary[section][key])


def test_a_start_at_midnight_is_one_day(run):
    summary = summarize(run.shifted(at(2026, 6, 1), "utc"), ZONE)
    assert [day["date"] for day in summary["days"]] == ["2026-06-01"]
    assert summary["days"][0]["wheel"] == summary["wheel"]


def test_a_wall_clock_is_that_of_the_zone(run):
    late = run.shifted(datetime(2026, 6, 1, 23, 30, tzinfo=ZoneInfo("UTC")).timestamp(), "wall")
    for zone in (ZONE, "America/Chicago"):
        assert [day["date"] for day in summarize(late, zone)["days"]] == ["2026-06-01"]


def test_without_a_clock_a_day_is_24_hours_from_the_start(run):
    days = summarize([run, run.shifted(2.5 * 86_400)])["days"]
    assert [(day["day"], day["date"]) for day in days] == [(1, None), (3, None)]


def test_an_unknown_zone_is_refused(run):
    with pytest.raises(InputError, match="Europe/Amsterdam"):
        summarize(run, "Mars/Olympus")
