"""A pod on MicroPython, a computer and straps, all on bumble's link."""

import os
from contextlib import closing, contextmanager
from dataclasses import replace
from typing import NamedTuple
from unittest.mock import patch

from bumble.att import Attribute
from bumble.gatt import Characteristic, Descriptor, Service

from chairpod.device import Pod
from chairpod.device.ble import pairing, transport
from chairpod.device.sim import still_job
from tools.radio.air import ADVERTISING_MS, Air
from tools.radio.computer import Computer, computer
from tools.radio.pod import WirelessPod, wireless_pod


class Room(NamedTuple):
    air: Air
    sim: WirelessPod
    host: Computer
    usb: Pod

    def pair(self):
        return pairing.pair(self.usb, unencrypted=True).name

    def advertising(self):
        return bool(self.sim.stack.device and self.sim.stack.device.is_advertising)


@contextmanager
def room(job, make, folder):
    """Any port that a command opens is the pod's."""
    with (
        patch.dict(os.environ, XDG_CONFIG_HOME=str(folder)),
        closing(Air()) as air,
        wireless_pod(air, job, make) as sim,
        computer(air) as host,
        patch("chairpod.device.serial.SerialTransport", lambda port: sim),
        patch.object(transport, "ANSWER_S", 3),
    ):
        made = Room(air, sim, host, Pod(sim))
        yield made
        assert made.usb.status()["error"] == ""


def resting(role, options=(), **settings):
    return replace(still_job(role, settings), options={"loop": True, **dict(options)})


class Strap:
    def __init__(self, air, name, address):
        self.air, self.address = air, address
        self.device = air.run(air.add(address))
        described = [Descriptor("2901", Attribute.READABLE, b"Rate")]
        notifies, reads = Characteristic.Properties.NOTIFY, Characteristic.Properties.READ
        self.rate = Characteristic("2A37", notifies, Attribute.READABLE, b"", described)
        level = Characteristic("2A19", reads | notifies, Attribute.READABLE, b"\x50")
        self.device.add_services([Service("180D", [self.rate]), Service("180F", [level])])
        self.data = b"\x02\x01\x06\x03\x03\x0d\x18" + bytes([len(name) + 1, 9]) + name.encode()
        self.put_on()

    @property
    def followed(self):
        subscribers = list(self.device.gatt_server.subscribers.values())
        return any(each.get(self.rate.handle) == b"\x01\x00" for each in subscribers)

    def put_on(self):
        self.air.run(
            self.device.start_advertising(
                auto_restart=True,
                advertising_data=self.data,
                advertising_interval_min=ADVERTISING_MS,
                advertising_interval_max=ADVERTISING_MS,
            )
        )

    def drop_link(self):
        for connection in list(self.device.connections.values()):
            self.air.run(connection.disconnect())
        self.air.run(self.air.settle())

    def beat(self, sim, measurement, seconds):
        for _ in range(seconds):
            self.air.run(self.device.notify_subscribers(self.rate, measurement))
            self.air.run(self.air.settle())
            sim.run(1)
