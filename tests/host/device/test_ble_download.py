"""Downloads through bleak and bumble, from the firmware on 32-bit MicroPython."""

import numpy as np
import pytest

from chairpod import read_dump
from chairpod.demo import wheel
from chairpod.demo.outing import Outing
from chairpod.device import connect
from chairpod.device.download import download
from chairpod.runtime.replay import replay_job
from tests.support.radio import room
from tools.radio.stack import BTSTACK, NIMBLE


@pytest.fixture(scope="module")
def job(rig):
    recording = wheel.recording(Outing())
    trace = recording.trace.rows(recording.trace.time_s < 90)
    return replay_job(trace, "wheel", recording.settings | {"raw": True})


def assert_same_as_over_usb(scene, path):
    """The pod logs on, so one download of everything has a few more blocks at its end."""
    wired = path.with_name("wired.pod")
    download(scene.usb, wired)
    (ours,), (whole,) = read_dump(path).logs.values(), read_dump(wired).logs.values()
    assert ours == {sequence: whole[sequence] for sequence in range(len(ours))}
    assert len(whole) - len(ours) <= 4
    (run,) = read_dump(path).runs
    assert run.raw.duration_s > 12
    assert np.diff(run.raw.time_s).max() < 0.015


@pytest.mark.parametrize(
    ("make", "mtu", "faults"),
    [
        (NIMBLE, 23, {}),
        (BTSTACK, 247, {}),
        (BTSTACK, 23, {"spoil": 0.002, "lose": 0.002, "drop": 0.005}),
        (NIMBLE, 247, {"spoil": 0.02, "lose": 0.01, "drop": 0.03}),
    ],
)
def test_two_downloads_in_mid_run_equal_one_at_the_end(job, make, mtu, faults, tmp_path):
    path = tmp_path / "radio.pod"
    with room(job, make, tmp_path) as scene:
        name, host = scene.pair(), scene.host
        host.mtu = mtu
        vars(host).update(faults)
        for _ in range(2):
            scene.sim.run(7)
            with connect(ble=name) as pod:
                pod.timeout_s = 0.3
                assert download(pod, path).new_bytes > 6000
        assert_same_as_over_usb(scene, path)
        if faults:
            assert host.mishaps > host.connections - 2 > 0
        elif make is NIMBLE:
            assert scene.sim.stack.refused_notifications > 0  # the 17th met ENOMEM


def test_another_handle_mtu_23_and_a_reconnect_halfway_change_nothing(job, tmp_path):
    path = tmp_path / "radio.pod"
    with room(job, NIMBLE, tmp_path) as scene:
        name, host = scene.pair(), scene.host
        scene.sim.run(45)

        def drop_link(share):
            if host.mtu == 247:
                assert share < 0.7
                host.mtu = 23
                (connection,) = host.device.connections.values()
                scene.air.run(connection.disconnect())

        with connect(ble=name) as pod:
            download(pod, path, drop_link)
            assert list(scene.sim.stack.connections) == [1]
        assert (host.connections, host.pairings) == (2, 1)
        assert_same_as_over_usb(scene, path)
