"""The pod's pages without a browser."""

import re
import time

import pytest

from chairpod.device import connect
from chairpod.device.sim import still_job, virtual_pod
from chairpod.errors import InputError
from chairpod.server.pods import forms, line, readings
from chairpod.server.storage import records
from chairpod.server.storage.models import Person, Source
from chairpod.settings import for_role
from podwire import ROLES


@pytest.fixture(scope="module")
def sim():
    with virtual_pod(still_job("frame"), speed=0) as sim:
        yield sim


@pytest.fixture
def desk(local, sim, monkeypatch, tmp_path):
    """A client, the path of the pod's page, and the line to the pod."""
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    with local.client() as client:
        here = client.post("/pod", data={"port": sim.port}).headers["location"]
        yield client, here, *local.app.state.desk.lines.values()


def finished(client, here):
    while (task := client.get(f"{here}/progress").json())["state"] == "running":
        time.sleep(0.02)
    return task


def test_settings_are_typed_as_people_write_them(desk):
    client, here, connected = desk
    label = "<i>Blue</i> chair"
    refused = client.post(f"{here}/settings", data={"label": label, "wheel_diameter_m": "24"})
    assert refused.status_code == 400 and "“Wheel diameter” cannot be" in refused.text
    client.post(f"{here}/settings", data={"label": label, "wheel_diameter_m": "25in"})
    with connected.pod() as pod:
        assert pod.settings()[1]["wheel_diameter_m"] == pytest.approx(0.635)
    for path in (here, f"{here}/settings", f"{here}/calibrate/level", "/pod"):
        assert "<i>" not in client.get(path).text
    assert "<h1>&lt;i&gt;Blue" in client.get(here).text


def test_a_download_that_cannot_be_stored_is_kept_for_the_next(local, desk, monkeypatch, tmp_path):
    def refuse(*_):
        raise InputError("The disk is full.")

    client, here, _ = desk
    with monkeypatch.context() as patched:
        patched.setattr(records, "summarise", refuse)
        client.post(f"{here}/download")
        words = finished(client, here)["words"]
    (kept,) = tmp_path.rglob("*.pod")
    assert f"safe in {kept}" in words and local.count(Person) == 0
    for _ in range(2):
        owner = re.search(r'value="([^"]*)" selected', client.get(here).text)[1]
        client.post(f"{here}/download", data={"person": owner})
        assert finished(client, here)["state"] == "done"
    assert (local.count(Person), local.count(Source), kept.exists()) == (1, 1, False)


def test_a_stopped_calibration_changes_nothing(desk):
    client, here, connected = desk
    with connected.pod() as pod:
        before = pod.settings()
    client.post(f"{here}/calibrate/level")
    assert client.get(here).headers["location"] == f"{here}/task"
    client.post(f"{here}/stop")
    assert finished(client, here)["words"].startswith("Stopped")
    with connected.pod() as pod:
        assert pod.settings() == before


def test_an_idle_port_is_let_go_and_taken_again(desk, sim, monkeypatch):
    client, here, connected = desk
    monkeypatch.setattr(line, "IDLE_S", 0)
    connected.let_go_if_idle()
    with connect(sim.port) as pod:
        assert pod.status()["role"] == "frame"
    assert "Incline" in dict(client.get(f"{here}/live").json()["tiles"])


def test_a_port_without_a_pod_is_explained(local, tmp_path):
    answer = local.client().post("/pod", data={"port": str(tmp_path / "none")})
    assert answer.status_code == 400 and not local.app.state.desk.lines


@pytest.mark.parametrize("role", ROLES)
def test_each_field_reads_back_as_the_value_that_it_shows(role):
    settings = for_role(role, {})
    shown = forms.fields(role, settings)
    typed = {field.key: field.text + " " for field in shown if settings[field.key] != ""}
    changes = forms.changes(role, settings, typed | {"seat_model": "some/file"})
    assert changes == {key: settings[key] for key in typed}


def test_live_values_in_words():
    live = {"speed_m_s": 1.0, "distance_m": 804.672, "incline_deg": -0.01, "heart_bpm": None}
    assert [text for _, text in readings.tiles(live, "us")] == [
        "2.2 mph",
        "0.50\xa0mi",
        "0.0°",
        "\N{EN DASH}",
    ]
    assert readings.tiles({"since_shift_s": 754.5}, "us")[0][1] == "13\xa0min"
    assert (
        readings.centre({"right_cm": -2, "forward_cm": 1})["words"] == "2.0 cm left, 1.0 cm forward"
    )
