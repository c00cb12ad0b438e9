"""No route gives one participant's data to another, or to a clinician who is not assigned."""

import re
from types import SimpleNamespace
from uuid import uuid4

import pytest
from sqlalchemy import select

from chairpod.server.access import COOKIE
from chairpod.server.storage.models import Assignment, Role, Source, Token
from tests.support.sitters import sitter

PRIVATE = "Private-P01"
OPEN_PATHS = {"/sign-in", "/welcome/{secret}"}
FORM = {"sure": "on", "name": "New", "zone": "UTC", "units": "us", "user": "new", "assigned": "y"}


@pytest.fixture
def ward(clinic):
    person, other = clinic.person(PRIVATE), clinic.person("P02")
    token = clinic.token(person)
    clinic.send(token, sitter(1_780_000_000, 2, label=PRIVATE))
    accounts = {
        "own": clinic.account("own", Role.PARTICIPANT, person),
        "assigned": clinic.account("assigned", Role.CLINICIAN, person),
        "participant": clinic.account("participant", Role.PARTICIPANT, other),
        "clinician": clinic.account("clinician", Role.CLINICIAN, other),
        "administrator": clinic.account("administrator", Role.ADMINISTRATOR, other),
    }
    with clinic.db() as db:
        ids = {
            "person_id": person.id,
            "source_id": db.scalar(select(Source.id)),
            "token_id": db.scalar(select(Token.id)),
            "account_id": accounts["clinician"].id,
            "assigned_id": accounts["assigned"].id,
            "secret": token,
        }
    clients = {name: clinic.client(account) for name, account in accounts.items()}
    return SimpleNamespace(person=person, other=other, token=token, ids=ids, **clients)


def routes(server, start=""):
    """Taken from the app, so that a new route is tested without being listed here."""
    paths = server.app.openapi()["paths"]
    found = [(method, path) for path in paths for method in paths[path] if path.startswith(start)]
    assert len(found) >= 6
    return found


def ask(client, method, path, ids):
    return client.request(method, path.format(**ids), data=FORM if method == "post" else None)


def test_every_route_wants_a_session(clinic, ward):
    before = clinic.rows()
    with_upload_token = clinic.client()
    with_upload_token.cookies.set(COOKIE, ward.token)
    with_upload_token.headers["Authorization"] = f"Bearer {ward.token}"
    for method, path in routes(clinic):
        if path.startswith("/api/"):
            assert ask(ward.own, method, path, ward.ids).status_code == 401
        elif path not in OPEN_PATHS:
            for client in (clinic.client(), with_upload_token):
                answer = ask(client, method, path, ward.ids)
                assert (answer.status_code, answer.headers["location"]) == (303, "/sign-in"), path
                assert PRIVATE not in answer.text
    assert clinic.client().get(f"/welcome/{ward.token}").status_code == 410
    assert clinic.rows() == before


def test_somebody_elses_person_looks_like_nobody(clinic, ward):
    before = clinic.rows()
    for stranger in (ward.participant, ward.clinician, ward.administrator):
        assert PRIVATE not in stranger.get("/", follow_redirects=True).text
        for method, path in routes(clinic, "/people/"):
            answer = ask(stranger, method, path, ward.ids)
            nobody = ask(stranger, method, path, ward.ids | {"person_id": uuid4()})
            assert (answer.status_code, answer.text) == (404, nobody.text), path
    assert clinic.rows() == before


def test_the_participant_and_their_clinician_do_see_it(ward):
    for client in (ward.own, ward.assigned):
        for below in ("", "/data", "/report"):
            assert PRIVATE in client.get(f"/people/{ward.person.id}{below}").text
        assert PRIVATE in client.get("/", follow_redirects=True).text
        assert client.get(f"/people/{ward.person.id}/export").status_code == 200


def test_a_source_or_token_cannot_be_reached_through_another_person(clinic, ward):
    before = clinic.rows()
    for path in ("/sources/{source_id}/remove", "/tokens/{token_id}/revoke"):
        ask(ward.participant, "post", f"/people/{ward.other.id}{path}", ward.ids)
    saved = "/people/{person_id}/sources/{source_id}"
    assert PRIVATE.encode() in ask(ward.own, "get", saved, ward.ids).content
    assert (
        ask(ward.participant, "get", saved, ward.ids | {"person_id": ward.other.id}).status_code
        == 404
    )
    after = clinic.rows()
    assert all(after[table] == before[table] for table in ("sources", "blocks", "tokens", "days"))


def test_only_an_administrator_manages_clinicians(clinic, ward):
    before = clinic.rows()
    for method, path in routes(clinic, "/staff"):
        for client in (ward.own, ward.clinician):
            assert ask(client, method, path, ward.ids).status_code == 403, path
    for path in ("/new-person", "/people/{person_id}/settings", "/people/{person_id}/invite"):
        assert ask(ward.own, "post", path, ward.ids).status_code == 403, path
    assert clinic.rows() == before


def test_an_assignment_takes_effect_at_once(clinic, ward):
    path = "/staff/{account_id}/people/{person_id}".format(**ward.ids)
    for form, status in (({"assigned": "yes"}, 200), ({"assigned": "yes"}, 200), ({}, 404)):
        assert ward.administrator.post(path, data=form).status_code == 303
        assert ward.clinician.get(f"/people/{ward.person.id}").status_code == status
    assert clinic.count(Assignment) == 3


@pytest.mark.parametrize("how", ["remove", "people/{person_id}"])
def test_a_clinician_who_leaves_cannot_use_the_participants_link(clinic, ward, how):
    ids = ward.ids | {"account_id": ward.ids["assigned_id"]}
    link = re.search(
        r"/welcome/[\w-]+", ask(ward.assigned, "post", "/people/{person_id}/invite", ids).text
    )[0]
    assert clinic.client().get(link).status_code == 200
    ward.administrator.post(f"/staff/{{account_id}}/{how}".format(**ids), data={"sure": "on"})
    assert clinic.client().get(link).status_code == 410
    assert PRIVATE not in ward.assigned.get("/", follow_redirects=True).text


def test_a_revoked_token_is_refused(clinic, ward):
    ask(ward.own, "post", "/people/{person_id}/tokens/{token_id}/revoke", ward.ids)
    assert clinic.send(ward.token, sitter(1_780_000_000, 2)).status_code == 401


def test_a_clinic_has_no_pod_pages(clinic, ward):
    assert not [path for _, path in routes(clinic) if path.startswith(("/pod", "/files"))]
    assert ward.administrator.get("/pod").status_code == 404


def test_deletion_leaves_nothing_of_the_person(clinic, ward, tmp_path):
    path = f"/people/{ward.person.id}/delete"
    assert ward.own.post(path).status_code == 400
    assert PRIVATE in str(clinic.rows())
    assert ward.own.post(path, data={"sure": "on"}).status_code == 303
    left = clinic.rows()
    assert not (left["sources"] or left["blocks"] or left["days"])
    assert (len(left["people"]), len(left["accounts"]), len(left["tokens"])) == (1, 4, 4)
    assert str(ward.person.id) not in str(left)
    assert not any(PRIVATE.encode() in file.read_bytes() for file in tmp_path.iterdir())
