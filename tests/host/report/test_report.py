import re
from dataclasses import replace
from datetime import datetime
from html import unescape
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from chairpod import summarize
from chairpod.analysis.intervals import Intervals
from chairpod.analysis.timeline import Timeline
from chairpod.report import render
from chairpod.report.charts.times import on_clock
from chairpod.report.units import SYSTEMS, amount, duration, percent
from tests.support import browser, outings, rides

DAY_S = 86_400
MARKUP = '<script>alert("x")</script> {{ 7 * 7 }} $a^2$ &amp;'


def page_of(runs, *arguments, **options):
    return render(Timeline.joining(runs, "UTC"), *arguments, **options)


def words(page):
    body = page.partition("<body>")[2]
    return " ".join(unescape(re.sub("<[^>]*>", " ", body)).split())


def titles(page):
    return re.findall("<h2>(.*)</h2>", page)


@pytest.fixture(scope="module")
def outing_page():
    return page_of(outings.runs(sport=True, label=MARKUP))


@pytest.fixture(scope="module")
def days_page():
    """Three full days with one outing each, and a glimpse of a fourth that has none."""
    runs = outings.runs(DAY_S, 2 * DAY_S)
    ends_s = {2: 14.1 * 3600}
    lengthened = [
        replace(run, end_s=run.start_s + ends_s.get(index % 3, 9 * 3600))
        for index, run in enumerate(runs)
    ]
    return page_of(lengthened, active_goal_min=20)


def test_it_opens_with_the_figures_in_plain_words(outing_page):
    opening = words(outing_page).partition("Distance and active minutes")[0]
    for expected in ("1 June 2026", "Rolled 146 m", "Own power 67%", "Weight shifts 2 in 5 min"):
        assert expected in opening


def test_every_part_with_data_is_there_with_its_limits(outing_page):
    assert titles(outing_page) == [
        "Distance and active minutes",
        "Timeline",
        "Bouts",
        "Speed, incline and heart rate",
        "Path",
        "Sport",
        "Seat and weight shifts",
        "Arm activity",
        "Data quality",
        "What these figures cannot tell",
    ]
    assert "trained on simulation" in words(outing_page)
    assert "able-bodied" in words(outing_page)


@pytest.mark.parametrize(
    ("role", "expected"),
    [
        ("wheel", ["Distance and active minutes", "Timeline", "Bouts", "Speed", "Path"]),
        (
            "frame",
            ["Distance and active minutes", "Timeline", "Speed, incline and heart rate", "Path"],
        ),
        ("seat", ["Timeline", "Seat and weight shifts"]),
        ("arm", ["Timeline", "Arm activity"]),
    ],
)
def test_only_parts_with_data_appear(role, expected):
    assert titles(page_of(outings.runs(roles=[role])))[:-2] == expected


def test_averages_leave_out_a_day_that_was_hardly_recorded(days_page):
    text = words(days_page)
    assert "1 June 2026 to 4 June 2026, 4 days" in text
    assert "Rolled 146 m a day, and 438 m in all" in text
    assert "Active 11 min a week, against a goal of 20" in text
    assert "Averages are of the 3 days" in text


def test_active_time_leaves_out_being_pushed():
    chair = summarize(outings.runs())["chair"]
    assert chair["moving_s"] == pytest.approx(141, abs=4)
    assert chair["active_s"] == pytest.approx(92, abs=4)
    alone = summarize(outings.runs(roles=["wheel"]))["chair"]
    assert alone["active_s"] == alone["moving_s"] == chair["moving_s"]


def test_a_label_stays_text(outing_page):
    assert words(outing_page).startswith(f"Wheelchair report {MARKUP}")
    assert "<script" not in outing_page


@pytest.mark.parametrize("name", ["outing_page", "days_page"])
def test_it_is_accessible_on_a_phone_and_asks_for_nothing(name, request, tmp_path):
    path = tmp_path / "report.html"
    path.write_text(request.getfixturevalue(name), encoding="utf-8")
    with browser.chromium() as chromium:
        page, asked = chromium.new_page(), []
        page.on("request", lambda sent: asked.append(sent.url))
        page.goto(path.as_uri())
        assert asked == [path.as_uri()]
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        browser.assert_accessible(page, targets=False)


@pytest.mark.parametrize(("month", "day"), [(3, 29), (10, 25)])
def test_the_timeline_keeps_to_the_wall_clock_when_that_changes(month, day):
    zone = "Europe/Amsterdam"
    at_s = np.array(
        [datetime(2026, month, day, h, tzinfo=ZoneInfo(zone)).timestamp() for h in (1, 22)]
    )
    run = replace(outings.run_of("wheel"), events={}, start_s=at_s[0] - 60, end_s=at_s[1] + 3600)
    timeline = Timeline.joining(run, zone)
    hours = on_clock(timeline, timeline.days[0], Intervals(at_s, at_s + 1800))
    assert hours.tolist() == [[1, 1.5], [22, 22.5]]


def test_the_command_writes_us_units_and_warns_of_damage(cli, tmp_path):
    (tmp_path / "cut.pod").write_bytes(rides.cached_dump().to_bytes()[:-9])
    code, _, err = cli("report", tmp_path / "cut.pod", "-o", tmp_path / "r.html", "--units", "US")
    text = words((tmp_path / "r.html").read_text(encoding="utf-8"))
    assert code == 0
    assert "Rolled 492 ft" in text
    assert "without a date" in text
    assert "cut or damaged" in err
    assert "cut or damaged" in text
    assert cli("report", tmp_path / "cut.pod", "-o", tmp_path / "other.pod").code == 2


def test_figures_in_words():
    us, metric = SYSTEMS["us"], SYSTEMS["metric"]
    pairs = {
        metric.distance(1609.344): "1.61 km",
        us.distance(1609.344): "1.00 mi",
        us.speed(1): "2.2 mph",
        metric.distance(None): "",
        amount(0.0, "m"): "0 m",
        duration(3599.9): "1 h",
        duration(95): "1 min 35 s",
        percent(0.999): "99%",
        percent(2.5): "250%",
    }
    assert [text.replace("\N{NO-BREAK SPACE}", " ") for text in pairs] == list(pairs.values())
