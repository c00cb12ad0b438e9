"""`chairpod upload`, against a real server on loopback."""

import httpx
import pytest

from chairpod.server import client
from chairpod.server.client import Refused, ServerUnreachable, Uploader
from tests.support.clinic import exported
from tests.support.rides import cached_dump
from tests.support.sitters import part, sitter

DUMP = (1_780_000_000, 30)


def test_a_folder_is_sent_and_one_bad_file_does_not_stop_it(local, cli, tmp_path, monkeypatch):
    person, folder = local.person(), tmp_path / "dumps"
    sitter(*DUMP).save(folder / "b.pod")
    part(sitter(*DUMP), 0, 0.5).save(folder / "c.POD")
    (folder / "a.pod").write_text("not a dump")
    (folder / ".under-way.pod").write_text("")
    (tmp_path / "token.txt").write_text(local.token(person) + "\r\n", encoding="utf-16")
    with local.listening() as url:
        ran = cli("upload", folder, "--server", url, "--token-file", tmp_path / "token.txt")
        monkeypatch.setenv("CHAIRPOD_TOKEN", "cp_wrong")
        refused = cli("upload", folder / "b.pod", "--server", url)
    assert ran.code == 2 and ran.err.count("error") == 1 and "a.pod is not" in ran.err
    assert ran.out.splitlines() == [f"{folder}/b.pod: sent", f"{folder}/c.POD: nothing new"]
    assert exported(local.client(), person)["dumps/1-seat.pod"] == sitter(*DUMP).to_bytes()
    assert refused.code == 2 and "revoked" in refused.err and "cp_wrong" not in refused.err


def test_a_dump_over_the_servers_limit_goes_in_parts(start):
    dump = cached_dump(start_s=DUMP[0], raw=True)
    local = start(clinic=False, max_upload_bytes=len(dump.to_bytes()) * 2 // 3)
    person = local.person()
    with local.listening() as url:
        assert Uploader(url, local.token(person), 0, print).send(dump)
    assert exported(local.client(), person)["dumps/1-wheel.pod"] == dump.to_bytes()


def test_it_retries_and_a_lost_receipt_doubles_nothing(local, monkeypatch):
    person, waits_s = local.person(), []
    mishaps = iter(["down", "busy", "receipt lost", ""])

    def post(self, path, params, content):
        mishap = next(mishaps)
        if mishap == "down":
            raise httpx.ConnectError("refused")
        if mishap == "busy":
            return httpx.Response(503)
        answer = local.send(token, content)
        if mishap:
            raise httpx.ReadTimeout("timed out")
        return httpx.Response(answer.status_code, content=answer.content)

    token = local.token(person)
    uploader = Uploader("http://127.0.0.1", token, 3, print, waits_s.append)
    monkeypatch.setattr(uploader._http, "post", post.__get__(uploader._http))
    uploader.send(sitter(*DUMP))
    assert waits_s == pytest.approx([1, 2, 4], rel=0.25)
    assert exported(local.client(), person)["dumps/1-seat.pod"] == sitter(*DUMP).to_bytes()


@pytest.mark.parametrize(
    ("status", "error", "code"), [(200, Refused, 2), (302, Refused, 2), (502, ServerUnreachable, 3)]
)
def test_only_a_receipt_counts_as_sent(monkeypatch, status, error, code):
    answer = httpx.Response(status, text="<h1>Welcome to the guest network</h1>")
    monkeypatch.setattr(client.httpx.Client, "post", lambda *_, **__: answer)
    with pytest.raises(error) as raised:
        Uploader("http://127.0.0.1", "cp_x", 1, print, lambda _: None).send(sitter(*DUMP))
    assert raised.value.exit_code == code
