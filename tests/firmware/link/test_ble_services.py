"""Straps, standard services and the radio's hours, with the firmware on 32-bit MicroPython."""

import asyncio
import errno
import struct
from dataclasses import replace
from itertools import pairwise

import pytest
from bleak import BleakClient, BleakScanner

from chairpod import read_dump, summarize
from chairpod.demo import wheel
from chairpod.demo.outing import Outing
from chairpod.device import connect
from chairpod.device.download import download
from chairpod.runtime.replay import replay_job
from tests.support.radio import Strap, resting, room
from tools.radio.stack import BTSTACK, NIMBLE

OURS = "C0:00:00:00:00:A7"
MAN = {"sex": "male", "weight_kg": 75, "age_years": 35}


def strapped(make, folder, named=OURS):
    job = resting("frame", heart_strap=True, heart_strap_id=named, **MAN)
    return room(replace(job, settings=job.settings | {"magnetometer": False}), make, folder)


def kcal(bpm, seconds):
    return (-55.0969 + 0.6309 * bpm + 0.1988 * 75 + 0.2017 * 35) / 4.184 * seconds / 60


@pytest.mark.parametrize(("make", "named"), [(NIMBLE, "Polar H10 7A"), (BTSTACK, OURS)])
def test_a_strap_drives_the_energy_figure(rig, tmp_path, make, named):
    with strapped(make, tmp_path, named) as scene:
        sim, strap = scene.sim, Strap(scene.air, "Polar H10 7A", OURS)
        sim.run_until(lambda: strap.followed)
        strap.beat(sim, b"\x06\x96", 30)
        assert scene.usb.live()["heart_bpm"] == 150
        strap.beat(sim, b"\x04\x96", 10)  # no contact
        assert scene.usb.live()["heart_bpm"] is None
        strap.drop_link()
        sim.run_until(lambda: strap.followed)
        strap.beat(sim, b"\x17\x78\x00\x00\x02", 30)  # 16 bits, and an interval
        strap.drop_link()
        sim.run(10)
        download(scene.usb, tmp_path / "x.pod")
    energy_kcal = summarize(read_dump(tmp_path / "x.pod"))["frame"]["energy_kcal"]
    assert energy_kcal == pytest.approx(kcal(150, 30) + kcal(120, 30), abs=kcal(150, 1))


def test_it_takes_no_strap_but_the_one_named(rig, tmp_path, cli):
    with strapped(NIMBLE, tmp_path, "") as scene:
        sim, other = scene.sim, Strap(scene.air, "Polar H10 7AB", "C0:00:00:00:00:A8")
        assert "heart_strap_id" in cli("status", "--port", "USB").err
        for named in ("", "Polar H10 7A", OURS):
            scene.usb.configure({"heart_strap_id": named})
            with pytest.raises(TimeoutError):
                sim.run_until(lambda: other.device.connections, 5)
        strap = Strap(scene.air, "Polar H10 7A", OURS)
        sim.run_until(lambda: strap.followed)
        scene.usb.configure({"heart_strap": False})
        sim.run(1)
        assert not strap.device.connections and sim.stack.device is None


@pytest.mark.parametrize("make", [NIMBLE, BTSTACK])
def test_a_strap_that_leaves_as_it_is_found_or_falls_silent_is_found_again(rig, tmp_path, make):
    with strapped(make, tmp_path) as scene:
        sim, strap = scene.sim, Strap(scene.air, "H10", OURS)
        controller = scene.air.controllers[sim.stack.device]
        controller.create_le_connection = lambda _: None  # it is heard, and never answers
        sim.run_until(lambda: controller.pending_le_connection)
        sim.run_until(lambda: not controller.pending_le_connection, 12)
        del controller.create_le_connection
        sim.run_until(lambda: strap.followed)
        (first,) = sim.stack.connections
        sim.run_until(lambda: strap.followed and first not in sim.stack.connections, 20)
        strap.beat(sim, b"\x00\x50", 2)
        assert scene.usb.live()["heart_bpm"] == 80


@pytest.mark.parametrize("make", [NIMBLE, BTSTACK])
def test_the_strap_gives_way_to_a_download_only_where_it_must(rig, tmp_path, make):
    with strapped(make, tmp_path) as scene:
        sim, name, strap = scene.sim, scene.pair(), Strap(scene.air, "H10", OURS)
        sim.run_until(lambda: strap.followed)
        strap.beat(sim, b"\x00\x50", 3)
        assert scene.advertising() == (make is NIMBLE)
        sim.pressed = True
        sim.run(1)
        sim.pressed = False
        sim.run_until(scene.advertising, 2)
        with connect(ble=name) as pod:
            assert download(pod, tmp_path / "x.pod").new_bytes
            assert pod.live()["heart_bpm"] == (80 if make is NIMBLE else None)
            assert strap.followed == (make is NIMBLE)
        sim.run_until(lambda: strap.followed, 35)


def test_a_phone_reads_battery_and_speed_without_pairing(rig, tmp_path):
    recording = wheel.recording(Outing())
    trace = recording.trace.rows(recording.trace.time_s < 60)
    job = replay_job(trace, "wheel", recording.settings | {"cycling_speed": True})
    options = {"battery_mv": 3900, "pod_id": "99abcd"}
    heard, speeds_m_s = [], []

    async def ride(scene):
        device = await BleakScanner.find_device_by_filter(
            lambda _, advertised: any("1816-" in uuid for uuid in advertised.service_uuids)
        )
        async with BleakClient(device) as phone:
            percent = scene.usb.status()["battery_percent"]
            assert list(await phone.read_gatt_char("2a19")) == [percent] and 40 < percent < 90
            assert await phone.read_gatt_char("2a5c") == b"\1\0"
            await phone.start_notify(
                "2a5b", lambda _, data: heard.append(struct.unpack("<BIH", data))
            )
            for _ in range(45):
                await asyncio.to_thread(scene.sim.run, 1)
                speeds_m_s.append(scene.usb.live()["speed_m_s"])
            return scene.usb.live()["distance_m"]

    with room(replace(job, options=options), NIMBLE, tmp_path) as scene:
        distance_m = asyncio.run(ride(scene))
    circumference_m = 3.14159 * job.settings["wheel_diameter_m"]
    assert distance_m > 20
    assert heard[-1][1] * circumference_m == pytest.approx(distance_m, abs=2 * circumference_m)
    shown_m_s = [
        (after[1] - before[1]) * circumference_m * 1024 / ((after[2] - before[2]) & 0xFFFF)
        for before, after in pairwise(heard)
        if after[1] > before[1]
    ]
    rolling_m_s = sorted(speed for speed in speeds_m_s if speed > 0.3)
    assert sorted(shown_m_s)[len(shown_m_s) // 2] == pytest.approx(
        rolling_m_s[len(rolling_m_s) // 2], rel=0.15
    )


def test_on_battery_the_radio_is_off_until_the_button_but_never_cuts_a_host_off(rig, tmp_path):
    with room(resting("seat"), NIMBLE, tmp_path) as scene:
        sim, name = scene.sim, scene.pair()
        sim.plugged = False
        with connect(ble=name) as pod:
            sim.run(125)
            assert pod.status()["logging"] and (scene.host.connections, sim.napped_ms) == (1, 0)
        sim.run(5)
        assert sim.stack.device is None and sim.napped_ms > 0
        sim.pressed = True
        sim.run(1)
        with connect(ble=name) as pod:
            assert pod.status()["logging"]


def test_a_radio_that_does_not_start_is_tried_again_while_the_pod_logs_on(rig, tmp_path):
    with room(resting("wheel"), NIMBLE, tmp_path) as scene:
        sim, tries = scene.sim, []

        async def time_out(wanted):
            if wanted:
                tries.append(sim.elapsed_ms)
                raise OSError(errno.ETIMEDOUT, "")

        sim.stack.active = time_out
        scene.pair()
        sim.run(25)
        status = scene.usb.status()
        assert len(tries) == 3 and status["run_ms"] >= 25_000 and "OSError" in status["error"]
        del sim.stack.active
        sim.run_until(scene.advertising, 11)
        sim.cut_power()  # to clear the error
