"""The list of participants."""

import time
from datetime import UTC, datetime

import pytest
from sqlalchemy import event, true

from chairpod.server.standing import standings
from chairpod.server.storage.models import Role
from tests.support.sitters import sitter

DAY_S = 86_400


def test_the_week_is_the_persons_last_seven_days(clinic):
    now_s = datetime(2026, 6, 10, 13, tzinfo=UTC).timestamp()  # 01:00 on the 11th in Auckland
    dump = sitter(now_s - 8 * DAY_S, 8 * 24)
    for zone in ("UTC", "Pacific/Auckland"):
        clinic.send(clinic.token(clinic.person(zone, zone)), dump)
    with clinic.db() as db:
        auckland, utc = standings(db, true(), now_s)
    assert len(auckland.days) == len(utc.days) == 7
    assert auckland.total("occupied_s") == pytest.approx(6 * DAY_S + 3600)
    assert utc.total("occupied_s") == pytest.approx(6 * DAY_S + 13 * 3600)
    assert (utc.shifts_per_hour, utc.active_min, utc.concerns) == (pytest.approx(3), None, [])


def test_those_who_need_attention_come_first(clinic):
    start_s = round(time.time()) - 5 * DAY_S
    people = [clinic.person(name) for name in "ABCDE"]
    dumps = [(start_s, 100), (start_s, 100), (start_s, 1, "faulty", "", 2)]
    for person, dump in zip(people, dumps, strict=False):
        clinic.send(clinic.token(person), sitter(*dump))
    client = clinic.client(clinic.account("ot1", Role.CLINICIAN, *people))
    form = {"name": "B", "zone": "UTC", "units": "metric", "goal_shifts_per_hour": "3,5"}
    client.post(f"/people/{people[1].id}/settings", data=form)
    with clinic.db() as db:
        db.merge(people[4]).uploaded_s = time.time() - 8 * DAY_S
        found = standings(db, true())
    assert [(each.person.name, each.concerns, each.faults) for each in found] == [
        ("B", ["Few weight shifts"], 0),
        ("C", ["Pod faults", "Little data"], 2),
        ("D", ["No data yet"], 0),
        ("E", ["No recent upload"], 0),
        ("A", [], 0),
    ]
    page = client.get("/").text
    assert "4 of 5 may need attention" in page and "(goal 3.5)" in page and "8 days ago" in page
    assert client.get("/?find=c").text.count('scope="row"') == 1


def test_the_list_takes_no_more_queries_for_more_people(clinic):
    queries = []
    event.listen(clinic.site.engine, "before_cursor_execute", lambda *_: queries.append(1))
    counts = []
    for size in (1, 20):
        people = [clinic.person() for _ in range(size)]
        client = clinic.client(clinic.account(f"ot{size}", Role.CLINICIAN, *people))
        queries.clear()
        assert client.get("/").text.count('scope="row"') == size
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_a_senseless_goal_is_refused_and_the_form_is_kept(local):
    person, client = local.person(), local.client()
    before = local.rows()
    for typed in ("-1", "nan", "inf", "lots"):
        form = {"name": "Renamed", "zone": "UTC", "units": "us", "goal_longest_min": typed}
        answer = client.post(f"/people/{person.id}/settings", data=form)
        assert answer.status_code == 400
        assert "from 1 to 720" in answer.text and 'value="Renamed"' in answer.text
    assert local.rows() == before
