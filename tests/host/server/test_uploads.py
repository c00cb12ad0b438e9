"""However dumps arrive, the record is that of the pod's whole log: nothing lost, nothing twice."""

import socket
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

import httpx
import pytest
from sqlalchemy import select

from chairpod import summarize
from chairpod.dump import Dump
from chairpod.server.storage.models import Day, Source, StoredBlock
from podwire.roles.seat import TOTALS
from tests.support.clinic import exported, served, summary_at
from tests.support.logs import BareLog
from tests.support.sitters import part, sitter

START_S = 1_780_000_000
HOURS = 30


@pytest.fixture
def whole():
    return sitter(START_S, HOURS)


@pytest.fixture
def person(local):
    return local.person()


def assert_holds(server, person, dump):
    files = exported(server.client(), person)
    assert files["dumps/1-seat.pod"] == dump.to_bytes()
    with server.db() as db:
        days = db.scalars(select(Day).filter_by(person_id=person.id)).all()
    assert sum(day.weight_shifts for day in days) == 3 * HOURS
    assert sum(day.occupied_s for day in days) == pytest.approx(3600 * HOURS)


def test_repeated_and_overlapping_uploads_in_any_order(local, person, whole):
    token = local.token(person)
    shares = [(0.6, 1), (0, 0.4), (0, 0.4), (0.3, 0.7), (0, 1)]
    news = [local.send(token, part(whole, *each)).json()["new"] for each in shares]
    assert news == [True, True, False, True, False]
    assert_holds(local, person, whole)
    assert summary_at(local.client(), person) == summarize(whole, "UTC")


def test_concurrent_uploads(local, person, whole):
    token = local.token(person)
    parts = [part(whole, tenth / 10, tenth / 10 + 0.3) for tenth in range(8)] + [whole] * 2
    with ThreadPoolExecutor(len(parts)) as pool:
        answers = list(pool.map(lambda each: local.send(token, each), parts))
    assert [answer.status_code for answer in answers] == [200] * len(parts)
    assert local.count(Source) == 1
    assert_holds(local, person, whole)


KILLED_BEFORE_COMMIT = """
import os, signal
from chairpod.server.storage import records

def summarise(db, person, real=records.summarise):
    real(db, person)
    db.flush()
    os.kill(os.getpid(), signal.SIGKILL)

records.summarise = summarise
"""


def test_a_server_killed_in_mid_upload_keeps_what_it_had(local, person, whole):
    token = local.token(person)
    local.send(token, part(whole, 0, 0.5))
    before = local.rows() | {"tokens": None}
    with served(local.database, KILLED_BEFORE_COMMIT) as (process, url):
        headers = {"Authorization": f"Bearer {token}"}
        with pytest.raises(httpx.TransportError):
            httpx.post(
                f"{url}/api/v1/dumps",
                content=whole.to_bytes(),
                headers=headers,
                trust_env=False,
                timeout=120,
            )
        assert process.wait() == -9
    assert local.rows() | {"tokens": None} == before
    assert local.send(token, whole).json()["new"]
    assert_holds(local, person, whole)


def test_an_upload_that_is_cut_short_is_not_kept(local, person, whole):
    body = whole.to_bytes()
    head = (
        f"POST /api/v1/dumps HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}\r\n"
        f"Authorization: Bearer {local.token(person)}\r\n\r\n"
    )
    with local.listening() as url, socket.socket() as connection:
        connection.connect(("127.0.0.1", urlsplit(url).port))
        connection.sendall(head.encode() + body[:-500])
        connection.shutdown(socket.SHUT_WR)
        connection.recv(1)
    assert local.count(StoredBlock) == 0


def test_a_sound_upload_mends_a_damaged_one(local, person, whole):
    token, damaged = local.token(person), bytearray(whole.to_bytes())
    damaged[len(damaged) // 2] ^= 1
    assert "damaged in 1 place" in local.send(token, bytes(damaged)).json()["warnings"][0]
    assert local.send(token, whole).json() == {"new": True, "warnings": []}
    assert_holds(local, person, whole)


@pytest.mark.parametrize("order", [1, -1])
def test_the_later_totals_of_a_full_flash_win(local, person, order):
    bare, dumps = BareLog(role="seat"), []
    bare.log.commit()
    bare.log.full = True
    bare.archive.free_bytes = 0
    for shifts in (1, 2):
        bare.add(TOTALS, 240 * shifts, shifts, 0, after_ms=60_000)
        bare.log.commit()
        dumps.append(bare.dump())
    assert [max(*dump.logs.values()) for dump in dumps] == [2, 2]
    for dump in dumps[::order]:
        assert local.send(local.token(person), dump).status_code == 200
    assert summary_at(local.client(), person)["seat"]["weight_shifts"] == 2


def test_what_cannot_be_used_changes_nothing(local, person, whole):
    token = local.token(person)
    local.send(token, whole)
    before = local.rows() | {"tokens": None}
    ((_, numbered),) = whole.logs.items()
    nameless = Dump("", {"": {3: numbered[3], 4: numbered[4]}})
    other = sitter(START_S + 1, 1)
    only_description = part(sitter(START_S, 1, "new"), 0, 0)
    for body, cause in [
        (b"", "is empty"),
        (b"time_s,accel_x_g\n", "is not a chairpod dump"),
        (nameless, "which pod"),
        (other, "other events"),
        (only_description, "no events"),
    ]:
        answer = local.send(token, body)
        assert answer.status_code == 400
        assert "sent.pod" in answer.json()["error"] and cause in answer.json()["error"]
    assert local.rows() | {"tokens": None} == before


def test_the_same_log_is_kept_apart_for_two_people(local, person, whole):
    second = local.person("P02")
    local.send(local.token(person), whole)
    assert local.send(local.token(second), part(whole, 0, 0.1)).json()["new"]
    assert summary_at(local.client(), second)["seat"]["weight_shifts"] < 10
    assert_holds(local, person, whole)


@pytest.mark.parametrize(("eve", "hours"), [("2026-03-28", 23), ("2026-10-24", 25)])
def test_days_of_23_and_25_hours_add_up(local, eve, hours):
    zone = "Europe/Amsterdam"
    start_s = datetime.fromisoformat(f"{eve}T22:00").replace(tzinfo=ZoneInfo(zone)).timestamp()
    person, client = local.person(), local.client()
    local.send(local.token(person), sitter(start_s, 30))
    client.post(f"/people/{person.id}/settings", data={"name": "P", "zone": zone, "units": "us"})
    with local.db() as db:
        days = db.scalars(select(Day).order_by(Day.number)).all()
    expected_h = [2, hours, 28 - hours]
    assert [day.occupied_s / 3600 for day in days] == pytest.approx(expected_h)
    assert [day.weight_shifts for day in days] == [3 * each for each in expected_h]
    assert f">{hours}\xa0h<" in client.get(f"/people/{person.id}").text
