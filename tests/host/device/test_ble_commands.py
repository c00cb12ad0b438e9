"""Pairing, scanning and `--ble`, as a user types them."""

import json
import os
import shutil
from pathlib import Path

import pytest
from bleak.exc import BleakError

from chairpod.device.ble import keys, scan, transport
from chairpod.errors import InputError
from tests.support.radio import Strap, resting, room
from tools.radio.stack import BTSTACK, NIMBLE

SAMPLE = Path(__file__).parents[2] / "samples" / "ble-key-1.json"
PAIR = ("pair", "--port", "USB")


@pytest.fixture
def scene(rig, tmp_path, monkeypatch):
    monkeypatch.setattr(scan, "SURVEY_S", 0.5)
    with room(resting("wheel", {"pod_id": "34851899abcd"}), NIMBLE, tmp_path) as scene:
        yield scene


@pytest.fixture
def key_file(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    keys.folder().mkdir(parents=True)
    return Path(shutil.copy(SAMPLE, keys.folder() / "chairpod-99abcd.json"))


def test_a_pod_is_silent_until_paired_and_then_takes_every_command(scene, cli, tmp_path):
    assert "No pod or strap was heard" in cli("devices", "--ble").out
    refused = cli("status", "--ble", "chairpod-99abcd")
    assert refused.code == 2 and "chairpod pair" in refused.err

    assert cli(*PAIR) == (0, "Paired with chairpod-99abcd. Try `chairpod status --ble chairpod-99abcd`.\n", "")  # fmt: skip  # noqa: E501
    Strap(scene.air, "H10 \x1b[2J", "C0:00:00:00:00:07")
    heard = json.loads(cli("devices", "--ble", "--json").out)["devices"]
    assert sorted((each["kind"], each["name"], each["paired"]) for each in heard) == [
        ("pod", "chairpod-99abcd", True),
        ("strap", "H10 \x1b[2J", None),
    ]
    table = cli("devices", "--ble").out
    assert "C0:00:00:00:00:07" in table and "\x1b" not in table

    label = "é" * 200  # several packets at any MTU
    assert cli("configure", "--ble", "99ABCD", "--set", f"label={label}").code == 0
    status = json.loads(cli("status", "--ble", "chairpod-99abcd", "--json").out)
    assert (status["label"], status["can_bond"], status["warnings"]) == (label, True, [])
    assert cli("download", "--ble", "99abcd", "-o", tmp_path / "x.pod").code == 0
    assert cli("summary", tmp_path / "x.pod").code == 0
    assert cli("erase", "--ble", "99abcd", "--yes").code == 0


def test_pairing_again_keeps_other_computers_in_and_renewing_shuts_them_out(
    scene, cli, monkeypatch
):
    cli(*PAIR)
    first = keys.load("99abcd")
    cli(*PAIR)
    assert keys.load("99abcd") == first
    cli(*PAIR, "--renew")
    keys.save(first)
    stale = cli("status", "--ble", "99abcd")
    assert stale.code == 3 and "do not share a secret" in stale.err

    assert cli(*PAIR, "--off").code == 0
    assert keys.paired() == [] and scene.sim.stack.device is None
    keys.save(first)
    monkeypatch.setattr(transport, "SEARCH_S", 0.2)
    absent = cli("status", "--ble", "99abcd")
    assert absent.code == 3 and "its button" in absent.err


@pytest.mark.parametrize("claims_to_bond", [False, True])
def test_a_board_that_cannot_bond_says_so_and_stays_off_until_told(
    rig, cli, tmp_path, claims_to_bond
):
    with room(resting("wheel", {"can_bond": claims_to_bond}), BTSTACK, tmp_path) as scene:
        status = scene.usb.status()
        assert (status["logging"], status["can_bond"], status["bluetooth"]) == (True, False, None)
        refused = cli(*PAIR)
        assert refused.code == 2 and "cannot bond" in refused.err
        assert scene.sim.stack.device is None and keys.paired() == []

        assert "not encrypted" in cli(*PAIR, "--unencrypted").err
        ran = cli("status", "--ble", keys.paired()[0])
        assert ran.code == 0 and "not encrypted" in ran.err


def test_a_computer_without_bluetooth_is_told_the_cure(key_file, cli, monkeypatch):
    def no_adapter():
        raise BleakError("No Bluetooth adapters found.")

    monkeypatch.setattr("bleak.get_platform_scanner_backend_type", no_adapter)
    for command in (("devices", "--ble"), ("status", "--ble", "99abcd")):
        ran = cli(*command)
        assert ran.code == 3 and "Switch it on" in ran.err


def test_the_sample_key_opens_and_a_saved_one_is_private(key_file):
    key = keys.load(" Chairpod-99ABCD")
    assert key == ("chairpod-99abcd", bytes(range(16)), True)
    assert keys.save(key).read_text() == SAMPLE.read_text()
    if os.name == "posix":
        assert (key_file.stat().st_mode & 0o777, keys.folder().stat().st_mode & 0o777) == (
            0o600,
            0o700,
        )


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        ("", "chairpod pair"),
        ("[1]", "chairpod pair"),
        ('{"version": 1, "secret": "00", "encrypted": true}', "chairpod pair"),
        ('{"version": 2}', "Update chairpod"),
    ],
)
def test_a_damaged_key_names_its_file_and_the_cure(key_file, text, cure):
    key_file.write_text(text)
    with pytest.raises(InputError, match=f"{key_file.name}.*{cure}"):
        keys.load("99abcd")


def test_a_name_is_never_taken_for_a_path(key_file):
    with pytest.raises(InputError, match="It knows chairpod-99abcd"):
        keys.load("../pods/chairpod-99abcd")
    with pytest.raises(InputError, match="not a pod's name"):
        keys.save(keys.Key("chairpod-/../x", bytes(16), True))
