"""Who gets in over BLE. The firmware runs on 32-bit MicroPython, and the centrals are bleak's."""

import asyncio
import hmac
import json
import random
import shutil
from pathlib import Path

import pytest
from bleak import BleakClient, BleakScanner
from bleak.exc import BleakError
from bumble.pairing import PairingConfig
from hypothesis import given
from hypothesis import strategies as st

from chairpod.device import connect
from chairpod.device.ble import keys
from chairpod.errors import PodUnreachable
from pod.link.ble import channel
from pod.link.ble.bonds import Bonds
from pod.store.settings import Store
from podwire import link
from podwire.link import packets
from tests.support.radio import resting, room
from tools.radio.computer import computer
from tools.radio.stack import BTSTACK, NIMBLE

SAMPLES = Path(__file__).parents[2] / "samples"


@pytest.fixture
def scene(rig, tmp_path, request):
    with room(resting("wheel"), getattr(request, "param", NIMBLE), tmp_path) as scene:
        yield scene


class Visitor:
    """A central that follows no script but the test's."""

    def __init__(self, name, pair=True):
        self.name, self.pair, self.heard = name, pair, []

    async def __aenter__(self):
        device = await BleakScanner.find_device_by_name(self.name)
        self.client = BleakClient(device, pair=self.pair)
        await self.client.connect()
        joiner = packets.Joiner()

        def hear(_, packet):
            if message := joiner.add(bytes(packet)):
                self.heard.append(link.unpack(message))

        await self.client.start_notify(packets.REPLIES, hear)
        return self

    async def __aexit__(self, *_):
        await self.client.disconnect()

    async def write(self, packet):
        await self.client.write_gatt_char(packets.REQUESTS, packet, True)

    async def ask(self, code, body):
        """The codes of what it has heard by the time that the pod has had a few turns."""
        self.heard.clear()
        for packet in packets.split(link.pack(1, code, body), 247):
            await self.write(packet)
        await self.linger()
        return [message.code for message in self.heard]

    async def linger(self):
        """Each write takes a call of the firmware's to be heard, and a message at most five."""
        for _ in range(16):
            await self.write(b"")

    async def proof(self, secret):
        nonce = bytes(await self.client.read_gatt_char(packets.REPLIES))
        return bytes(16) + hmac.digest(secret, b"host" + nonce + bytes(16), "sha256")

    async def try_everything(self, log):
        arguments = {"log": log, "role": "arm", "settings": {}, "before": 1, "end": 99}
        body = json.dumps(arguments | {"secret": "00", "unencrypted": True}).encode()
        return [await self.ask(code, body) for code in (*range(1, 10), link.PAIR)]


def state(scene):
    status = scene.usb.status()
    kept = [status[key] for key in ("log", "saved", "sequence", "log_bytes", "logging")]
    return kept, scene.usb.settings(), scene.usb.request(link.PAIR)


@pytest.mark.parametrize("scene", [NIMBLE, BTSTACK], indirect=True)
def test_without_the_secret_a_central_reads_changes_and_erases_nothing(scene):
    key = keys.load(scene.pair())
    log, before = scene.usb.request(link.LIST)["log"], state(scene)

    async def visit():
        async with Visitor(key.name, key.encrypted) as owner:
            overheard = await owner.proof(key.secret)
            assert await owner.ask(link.PROVE, overheard) == [link.DONE]
            assert await owner.ask(link.STATUS, b"{}") == [link.DONE]
            assert await owner.ask(link.PAIR, b"{}") == [link.REFUSED]
        async with Visitor(key.name, key.encrypted) as stranger:
            assert not any(await stranger.try_everything(log))
            assert await stranger.ask(link.PROVE, overheard) == [link.REFUSED]
            for secret in (b"", key.secret):  # it has had its one try
                assert await stranger.ask(link.PROVE, await stranger.proof(secret)) == [
                    link.REFUSED
                ]
            assert not any(await stranger.try_everything(log))

    asyncio.run(visit())
    assert state(scene) == before


def test_the_secret_is_no_use_without_a_bond(scene):
    key = keys.load(scene.pair())
    log, before = scene.usb.request(link.LIST)["log"], state(scene)

    async def visit():
        async with Visitor(key.name, pair=False) as unencrypted:
            for attempt in (unencrypted.proof(key.secret), unencrypted.write(b"\x03")):
                with pytest.raises(BleakError, match="INSUFFICIENT_ENCRYPTION"):
                    await attempt
        scene.host.device.pairing_config_factory = lambda _: PairingConfig(
            mitm=False, bonding=False
        )
        async with Visitor(key.name) as unbonded:
            assert await unbonded.ask(link.PROVE, await unbonded.proof(key.secret)) == []
            assert not any(await unbonded.try_everything(log))

    asyncio.run(visit())
    assert state(scene) == before


def test_an_idle_stranger_is_hung_up_on(scene):
    name = scene.pair()

    async def visit():
        async with Visitor(name, pair=False) as stranger:
            await asyncio.to_thread(scene.sim.run, 25)
            assert stranger.client.is_connected
            await asyncio.to_thread(scene.sim.run, 10)
            assert not stranger.client.is_connected

    asyncio.run(visit())
    assert scene.advertising()


def test_a_host_tells_an_impostor_nothing(scene, monkeypatch):
    """The pod's own proof is checked too: here the host expects another."""
    name = scene.pair()
    monkeypatch.setattr(packets, "POD", b"other")
    with pytest.raises(PodUnreachable, match="do not share a secret"), connect(ble=name):
        pass
    assert scene.usb.status()["epoch_ms"] is None


def test_random_and_oversized_packets_never_stop_the_logging(scene):
    key, luck = keys.load(scene.pair()), random.Random(2)

    async def visit():
        async with Visitor(key.name) as owner:
            await owner.ask(link.PROVE, await owner.proof(key.secret))
            for _ in range(100):
                await owner.write(luck.randbytes(luck.choice([1, 2, 20, 244])))
            for code in range(12):
                await owner.ask(code, luck.randbytes(luck.randrange(600)))
            assert await owner.ask(link.CONFIGURE, b"[" * 10_000) == []
            assert await owner.ask(link.STATUS, b"{}") == [link.DONE]

    asyncio.run(visit())
    scene.sim.run(10)
    status = scene.usb.status()
    assert status["logging"] and status["run_ms"] >= scene.sim.elapsed_ms - 100


@pytest.mark.parametrize("scene", [BTSTACK], indirect=True)
def test_the_pod_keeps_no_more_than_two_messages_ahead_of_the_receipts(scene):
    key = keys.load(scene.pair())
    scene.usb.configure({"raw": True})
    scene.sim.run(10)
    listing = scene.usb.request(link.LIST)
    segment, size = max(listing["segments"], key=lambda each: each[1])
    read = json.dumps({"log": listing["log"], "segment": segment, "end": size}).encode()

    async def visit():
        async with Visitor(key.name, pair=False) as owner:
            await owner.ask(link.PROVE, await owner.proof(key.secret))
            assert await owner.ask(link.READ, read) == [link.DATA] * 2
            await owner.write(packets.RECEIPT)
            await owner.linger()
            assert len(owner.heard) == 3

    asyncio.run(visit())


def test_the_owners_bond_outlives_strangers_and_a_power_cut(scene):
    name = scene.pair()
    with connect(ble=name):
        pass

    async def visit():
        async with Visitor(name):
            pass

    for number in range(5):
        with computer(scene.air, f"F0:00:00:00:01:0{number}"):
            asyncio.run(visit())
    for _ in range(2):
        with connect(ble=name) as pod:
            assert pod.status()["logging"]
        scene.sim.cut_power()
    assert scene.host.pairings == 1


@given(st.binary(max_size=64), st.binary(max_size=200))
def test_the_hmac_is_the_standard_one(key, message):
    assert channel.hmac(key, message) == hmac.digest(key, message, "sha256")


class Folder:
    def __init__(self, path):
        self.stat = lambda name: (path / name[1:]).stat()
        self.open = lambda name, mode: (path / name[1:]).open(mode)


def test_the_sample_files_open(tmp_path):
    for name in ("ble", "bonds"):
        shutil.copy(SAMPLES / f"{name}-1.bin", tmp_path / name)
    assert Store(Folder(tmp_path), "/ble").load() == {"secret": "5e" * 16, "unencrypted": False}
    bonds = Bonds(Folder(tmp_path))
    assert (bonds.get(10, 0, b"irk"), bonds.get(2, 0, None)) == (bytes(16), b"theirs")


def test_the_four_newest_bonds_are_kept_and_the_stack_can_delete_them(tmp_path):
    bonds = Bonds(Folder(tmp_path))
    bonds.set(10, b"irk", b"ours")
    for host in range(6):
        for kind in (1, 2):
            bonds.set(kind, bytes([host]), bytes([kind, host]))
        bonds.keep()
    bonds = Bonds(Folder(tmp_path))
    assert bonds.get(10, 0, b"irk") == b"ours"
    assert [bonds.get(2, index, None) for index in (0, 3, 4)] == [b"\2\2", b"\2\5", None]
    assert [bonds.set(1, b"\5", None) for _ in range(2)] == [True, False]
    assert (bonds.get(1, 0, b"\5"), bonds.get(1, 0, b"\4")) == (None, b"\1\4")
