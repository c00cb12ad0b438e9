import io
import re

import pytest
from sqlalchemy import update

from chairpod.server import throttle
from chairpod.server.access import COOKIE
from chairpod.server.storage.models import Account, Role, Token
from chairpod.server.throttle import Throttle
from tests.support.clinic import PASSWORD


def sign_in(client, name="ot1", password=PASSWORD):
    return client.post("/sign-in", data={"name": name, "password": password})


def link_in(answer):
    return re.search(r"/welcome/[\w-]+", answer.text)[0]


def test_a_clinic_from_nothing(clinic, cli, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO(PASSWORD + "\r\n"))
    assert cli("account", "Head", "--database", clinic.database).code == 0
    head, therapist, participant = clinic.client(), clinic.client(), clinic.client()
    assert sign_in(head, " HEAD ").status_code == 303

    link = link_in(head.post("/staff", data={"user": "ot1"}))
    assert sign_in(therapist, password="").status_code == 401
    assert therapist.post(link, data={"password": "short"}).status_code == 400
    assert therapist.post(link, data={"password": PASSWORD}).status_code == 303
    assert therapist.post(link, data={"password": PASSWORD}).status_code == 410

    added = therapist.post("/new-person", data={"name": "P01", "zone": "UTC", "units": "metric"})
    here = added.headers["location"].removesuffix("/settings")
    assert "is taken" in therapist.post(f"{here}/invite", data={"user": "OT1"}).text
    link = link_in(therapist.post(f"{here}/invite", data={"user": "p01"}))
    assert "P01" in participant.post(link, data={"password": PASSWORD}, follow_redirects=True).text

    token = re.search(r"cp_[\w-]+", participant.post(f"{here}/tokens").text)[0]
    stored = str(clinic.rows())
    assert stored.count("$argon2id$") == 3
    assert not any(secret in stored for secret in (PASSWORD, token, participant.cookies[COOKIE]))


def test_a_wrong_name_and_a_wrong_password_look_alike(clinic):
    clinic.account("ot1", password=PASSWORD)
    wrong = sign_in(clinic.client(), "ot1", "x\0")
    unknown = sign_in(clinic.client(), "ot2")
    assert wrong.status_code == unknown.status_code == 401
    assert wrong.text == unknown.text.replace("ot2", "ot1")
    assert sign_in(clinic.client(), "\0' OR 1=1 --").status_code == 401


def test_the_cookie_is_kept_from_scripts_and_other_sites(start):
    clinic = start(url="https://pods.example.org")
    clinic.account("ot1", password=PASSWORD)
    cookie = sign_in(clinic.client()).headers["set-cookie"]
    assert {"HttpOnly", "Secure", "SameSite=lax"} <= set(cookie.split("; "))


@pytest.mark.parametrize("how", ["sign-out", "password", "age"])
def test_a_session_ends(clinic, how):
    account = clinic.account("ot1", password=PASSWORD)
    client, copy = clinic.client(account), clinic.client()
    copy.cookies.set(COOKIE, client.cookies[COOKIE])
    assert client.post("/password", data={"present": "no", "password": PASSWORD}).status_code == 400
    assert copy.get("/").status_code == 200
    if how == "age":
        with clinic.db() as db:
            db.execute(update(Token).values(made_s=Token.made_s - 12 * 3600 - 1))
    else:
        client.post(f"/{how}", data={"present": PASSWORD, "password": "some other words"})
    assert copy.get("/").status_code == 303


def test_guessing_is_slowed_by_name_and_by_address(start):
    now_s = [0.0]
    clinic = start(throttle=Throttle(lambda: now_s[0]))
    clinic.account("ot1", password=PASSWORD)
    for attempt in range(throttle.MOST_FOR_NAME):
        client = clinic.client(origin=f"192.0.2.{attempt}")
        assert sign_in(client, "OT1", "wrong").status_code == 401
    refused = sign_in(clinic.client())
    assert (refused.status_code, refused.headers["retry-after"]) == (429, "900")
    now_s[0] = throttle.WINDOW_S
    assert sign_in(clinic.client()).status_code == 303

    for attempt in range(throttle.MOST_FOR_ADDRESS):
        assert not clinic.site.throttle.attempt(f"name{attempt}", "192.0.2.1")
    assert sign_in(clinic.client(origin="192.0.2.1")).status_code == 429
    assert sign_in(clinic.client(origin="192.0.2.2")).status_code == 303


def test_an_administrator_cannot_remove_themselves(clinic):
    head = clinic.account("head", Role.ADMINISTRATOR)
    answer = clinic.client(head).post(f"/staff/{head.id}/remove", data={"sure": "on"})
    assert (answer.status_code, clinic.count(Account)) == (400, 1)
