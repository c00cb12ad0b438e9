"""These are decided before the database is used, so SQLite will do."""

import pytest

from chairpod.server.storage.models import Person, StoredBlock
from tests.support.sitters import sitter

FORM = {"name": "P01", "zone": "UTC", "units": "metric"}

pytestmark = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


def test_only_its_own_names_are_answered(local, start):
    clinic = start(url="https://pods.example.org")
    foreign = ["example.org", "localhost.example.org", "127.0.0.1.example.org", "a@localhost", ""]
    for server, path in ((local, "/"), (local, "/static/app.css"), (clinic, "/sign-in")):
        for host in foreign:
            assert server.client().get(path, headers={"Host": host}).status_code == 400, host
        for host in ("localhost:8750", "LOCALHOST", "127.0.0.1:1", "[::1]:8750"):
            assert server.client().get(path, headers={"Host": host}).status_code == 200, host
    assert clinic.client().get("/sign-in").status_code == 200
    assert local.client().get("/", headers={"Host": "pods.example.org"}).status_code == 400


def test_without_accounts_no_other_computer_is_served(local):
    assert local.client(origin="192.0.2.1").get("/").status_code == 403
    assert local.client().get("/", headers={"X-Forwarded-For": "192.0.2.1"}).status_code == 403


def test_another_site_can_link_and_no_more(local):
    client = local.client()
    for headers in (
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"},
        {"Sec-Fetch-Site": "same-site", "Origin": "http://127.0.0.1:9"},
        {"Origin": "http://127.0.0.1:9"},
        {"Origin": "https://example.org"},
        {"Origin": "null"},
        {"Referer": "https://example.org/127.0.0.1"},
    ):
        assert client.post("/new-person", data=FORM, headers=headers).status_code == 403, headers
    assert local.count(Person) == 0
    for use, status in (("document", 200), ("iframe", 403), ("script", 403), ("empty", 403)):
        headers = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": use}
        assert client.get("/", headers=headers).status_code == status
    own = {"Sec-Fetch-Site": "same-origin", "Origin": "http://127.0.0.1"}
    assert client.post("/new-person", data=FORM, headers=own).status_code == 303


def test_bodies_are_limited_whether_or_not_they_give_their_length(start):
    local = start(clinic=False, max_upload_bytes=100_000)
    client, token = local.client(), local.token(local.person())
    body = sitter(0, 1).to_bytes() + bytes(100_000)
    assert "limit of 0.1 MB" in local.send(token, body).json()["error"]
    chunked = client.post(
        "/api/v1/dumps", content=iter([body]), headers={"Authorization": f"Bearer {token}"}
    )
    assert chunked.status_code == 413
    assert client.post("/files", files={"files": ("a.pod", body)}).status_code == 413
    assert client.post("/new-person", data=FORM | {"name": "x" * 70_000}).status_code == 413
    assert (local.count(StoredBlock), local.count(Person)) == (0, 1)


def test_pages_allow_no_foreign_or_inline_script_and_are_not_cached(local):
    for path in ("/", "/nowhere", "/people/not-an-id"):
        headers = local.client().get(path).headers
        assert headers["content-security-policy"].startswith("default-src 'self';")
        assert headers["cache-control"] == "no-store"


def test_listening_beyond_loopback_needs_accounts_and_an_address(local, cli, monkeypatch):
    monkeypatch.setattr("chairpod.server.launch.serve", lambda *_: None)

    def serve(*options):
        return cli("serve", "--database", local.database, *options)

    for options in (("--host", "0.0.0.0"), ("--host", ""), ("--url", "https://example.org")):
        refused = serve(*options)
        assert refused.code == 2 and "chairpod account" in refused.err
    assert serve().code == 0
    local.account("head")
    assert "--url" in serve("--host", "0.0.0.0").err
    assert "cannot be used" in serve("--url", "example.org/pods").err
    assert serve("--host", "0.0.0.0", "--url", "https://example.org").code == 0
