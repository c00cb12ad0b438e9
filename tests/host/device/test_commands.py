import json
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest

from chairpod import read_dump, write_trace
from chairpod.device import download
from chairpod.device.pod import FirmwareDown
from chairpod.device.sim import still_job, virtual_pod
from podwire.roles import wheel
from tests.support import rides


@pytest.fixture(scope="module")
def port():
    with virtual_pod(still_job("wheel", {"label": "left \x1b[2J wheel"})) as sim:
        yield sim.port


@pytest.fixture(scope="module")
def ride(tmp_path_factory):
    path = tmp_path_factory.mktemp("bench") / "ride <&>.csv"
    write_trace(rides.trace().rows(slice(2500)), path)
    return path


def test_status_and_devices_show_a_label_as_text(cli, port, tmp_path):
    for arguments in (["status"], ["devices", "--port", tmp_path / "none"]):
        code, out, _ = cli(*arguments, "--port", port)
        assert code == 0 and "left \\x1b[2J wheel" in out
    found, missing = json.loads(
        cli("devices", "--port", port, "--port", tmp_path / "none", "--json").out
    )["devices"]
    assert found["role"] == "wheel" and "does not exist" in missing["problem"]


def test_configure_changes_only_what_is_named(cli, port):
    assert cli("configure", "--port", port, "--set", "wheel_diameter_m=25in").code == 0
    code, _, err = cli("configure", "--port", port, "--set", "wheel_side=left", "--set", "sex=male")
    assert code == 0 and "wheel pod has no setting sex" in err
    assert cli("configure", "--port", port, "--set", "wheel_side=up").code == 2
    assert cli("configure", "--port", port, "--role", "leg").code == 2
    settings = json.loads(cli("status", "--port", port, "--json").out)["settings"]
    assert (settings["wheel_diameter_m"], settings["wheel_side"]) == (0.635, "left")


def test_live_prints_a_reading_a_line(cli, port):
    code, out, _ = cli("live", "--port", port, "--seconds", 0, "--json")
    assert (code, json.loads(out)["speed_m_s"]) == (0, 0)


def test_erase_needs_a_yes(cli, port, tmp_path):
    def runs(name):
        assert cli("download", "--port", port, "-o", tmp_path / name).code == 0
        return len(read_dump(tmp_path / name).runs)

    cli("configure", "--port", port, "--set", "track_width_m=0.6")
    code, _, err = cli("erase", "--port", port)
    assert code == 2 and "--yes" in err and runs("before.pod") > 1
    assert cli("erase", "--port", port, "--yes").code == 0
    assert runs("after.pod") == 1


def test_download_rescues_the_log_when_the_firmware_does_not_start(cli, tmp_path, monkeypatch):
    def down(*_):
        raise FirmwareDown

    files = {"00000000": rides.cached_dump().to_bytes()}
    monkeypatch.setattr(download, "connect", down)
    monkeypatch.setattr(download, "rescue_files", lambda *_: files)
    code, _, err = cli("download", "--port", "a port", "-o", tmp_path / "a.pod")
    assert code == 0 and "chairpod flash" in err
    assert read_dump(tmp_path / "a.pod").logs == rides.cached_dump().logs


def test_bench_writes_junit(cli, port, ride, tmp_path):
    code, out, _ = cli("bench", "--port", port, ride, "--junit", tmp_path / "bench.xml")
    suite = ElementTree.parse(tmp_path / "bench.xml").find("testsuite")
    assert code == 0 and "sample_us" in out and "free_heap_bytes" in out
    assert int(suite.get("tests")) == len(suite.findall("testcase")) > 3
    assert suite.get("failures") == "0"
    assert suite.find("*/property[@name='recording']").get("value").endswith("ride <&>.csv")


def test_bench_of_another_role_leaves_the_pod_in_its_own(cli, port, ride):
    code, out, _ = cli("bench", "--port", port, ride, "--role", "arm")
    status = json.loads(cli("status", "--port", port, "--json").out)
    assert code == 0 and "pushes" in out
    assert (status["role"], status["logging"], status["error"]) == ("wheel", True, "")


def test_bench_fails_a_pod_that_counts_wrongly(cli, ride, tmp_path):
    source = Path(wheel.__file__).read_text()
    (wrong := tmp_path / "wheel.py").write_text(source + "MOTION.fields[0].counts += 16\n")
    with virtual_pod(replace(still_job("wheel"), modules={"podwire/roles/wheel.py": wrong})) as sim:
        code, out, _ = cli("bench", "--port", sim.port, ride, "--junit", tmp_path / "bench.xml")
    assert code == 1 and "DISAGREES" in out
    assert ElementTree.parse(tmp_path / "bench.xml").findall(".//failure")
