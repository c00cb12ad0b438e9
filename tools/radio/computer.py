"""A computer's Bluetooth adapter, as a backend for bleak, on a link that can misbehave."""

import asyncio
import random
from collections.abc import Coroutine, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar
from unittest.mock import patch

from bleak.backends.characteristic import BleakGATTCharacteristic
from bleak.backends.client import BaseBleakClient
from bleak.backends.scanner import AdvertisementData, BaseBleakScanner
from bleak.backends.service import BleakGATTService, BleakGATTServiceCollection
from bleak.exc import BleakError
from bleak.uuids import normalize_uuid_16, normalize_uuid_str
from bumble.core import AdvertisingData, BaseBumbleError
from bumble.device import Connection, Device
from bumble.hci import Address

from tools.radio.air import Air

Result = TypeVar("Result")
_L2CAP_HEADER_BYTES = 4
_ATT_CHANNEL = 4


@dataclass
class Computer:
    air: Air
    device: Device
    mtu: int = 247
    spoil: float = 0
    lose: float = 0
    drop: float = 0
    """The chances, for each packet of a message, of a wrong bit, its loss, and a dropped link."""
    mishaps: int = 0
    connections: int = 0
    pairings: int = 0
    air_bytes: int = 0
    """Of all ATT packets in both directions, with their L2CAP headers."""
    luck: random.Random = field(default_factory=lambda: random.Random(1))

    async def call(self, work: Coroutine[Any, Any, Result]) -> Result:
        """From bleak's event loop into bumble's."""

        async def guarded() -> Result:
            try:
                return await work
            except (BaseBumbleError, asyncio.CancelledError) as error:
                raise BleakError(f"{error!r} {error}") from error

        return await asyncio.wrap_future(asyncio.run_coroutine_threadsafe(guarded(), self.air.loop))

    def count(self, _: int, channel: int, packet: bytes) -> None:
        self.air_bytes += (channel == _ATT_CHANNEL) * (_L2CAP_HEADER_BYTES + len(packet))


@contextmanager
def computer(air: Air, address: str = "F0:00:00:00:00:C0") -> Iterator[Computer]:
    """Meanwhile, bleak uses this in place of the system's adapter."""
    made = Computer(air, air.run(air.add(address)))
    host, send = made.device.host, made.device.host.send_l2cap_pdu

    def send_counted(*packet: Any) -> None:
        made.count(*packet)
        send(*packet)

    host.on("l2cap_pdu", made.count)
    with (
        patch.object(host, "send_l2cap_pdu", send_counted),
        patch("bleak.get_platform_scanner_backend_type", lambda: (partial(_Scanner, made), "")),
        patch("bleak.get_platform_client_backend_type", lambda: (partial(_Client, made), "")),
    ):
        try:
            yield made
        finally:
            air.run(air.remove(made.device))


class _Scanner(BaseBleakScanner):
    def __init__(self, computer: Computer, callback: Any, uuids: Any, *_: Any, **__: Any) -> None:
        super().__init__(callback, uuids)
        self._computer = computer

    async def start(self) -> None:
        loop, device = asyncio.get_running_loop(), self._computer.device
        self._listener = lambda report: loop.call_soon_threadsafe(self._on_report, report)
        device.host.on("advertising_report", self._listener)
        await self._computer.call(device.start_scanning(legacy=True))

    async def stop(self) -> None:
        device = self._computer.device
        device.host.remove_listener("advertising_report", self._listener)
        await self._computer.call(device.stop_scanning(legacy=True))

    def _on_report(self, report: Any) -> None:
        fields: dict[int, bytes] = dict(AdvertisingData.from_bytes(report.data).ad_structures)
        name = fields.get(9, b"").decode(errors="replace") or None
        uuids = [normalize_uuid_16(each) for each in memoryview(fields.get(3, b"")).cast("H")]
        advertised = AdvertisementData(name, {}, {}, uuids, None, report.rssi, ())
        address = str(report.address)
        device = self.create_or_update_device(address, address, name, None, advertised)
        self.call_detection_callbacks(device, advertised)


class _Client(BaseBleakClient):
    mtu_size = 23  # as on BlueZ, whatever it is

    def __init__(self, computer: Computer, device: Any, **options: Any) -> None:
        super().__init__(device, **options)
        self._computer = computer
        self._connection: Connection | None = None

    @property
    def is_connected(self) -> bool:
        return self._connection is not None

    async def connect(self, pair: bool, **_: Any) -> None:
        self._loop = asyncio.get_running_loop()
        await self._computer.call(self._connect(pair))

    async def disconnect(self) -> None:
        await self._computer.call(self._drop())

    async def read_gatt_char(self, characteristic: Any, **_: Any) -> bytearray:
        return bytearray(await self._call(characteristic.obj.read_value()))

    async def write_gatt_char(self, characteristic: Any, data: Any, response: bool) -> None:
        async def write() -> None:
            if (packet := self._carried(bytes(data))) is not None:
                await characteristic.obj.write_value(packet, response)

        if len(data) > characteristic.max_write_without_response_size:
            raise BleakError("longer than the MTU allows")
        await self._call(write())

    async def start_notify(self, characteristic: Any, callback: Any, **_: Any) -> None:
        def on_notification(value: bytes) -> None:
            if (packet := self._carried(value)) is not None:
                self._tell(callback, bytearray(packet))

        await self._call(characteristic.obj.subscribe(on_notification))

    async def _unused(self, *_: Any, **__: Any) -> Any:
        raise NotImplementedError

    pair = unpair = stop_notify = read_gatt_descriptor = write_gatt_descriptor = _unused

    async def _call(self, work: Coroutine[Any, Any, Result]) -> Result:
        async def while_connected() -> Result:
            if not self._connection:
                work.close()
                raise BleakError("not connected")
            return await self._connection.cancel_on_disconnection(work)

        return await self._computer.call(while_connected())

    async def _connect(self, pair: bool) -> None:
        computer = self._computer
        connection = self._connection = await computer.device.connect(Address(self.address))
        connection.on("disconnection", self._on_end)
        computer.connections += 1
        client, keys = connection.gatt_client, computer.device.keystore
        if computer.mtu > 23:
            await client.request_mtu(computer.mtu)
        if pair and keys and await keys.get(self.address):
            await connection.encrypt()
        elif pair:
            computer.pairings += 1
            await connection.pair()
        self.services = BleakGATTServiceCollection()
        for found in await client.discover_services():
            uuid = normalize_uuid_str(found.uuid.to_hex_str("-"))
            service = BleakGATTService(found, found.handle, uuid)
            self.services.add_service(service)
            for each in await client.discover_characteristics([], found):
                uuid = normalize_uuid_str(each.uuid.to_hex_str("-"))
                self.services.add_characteristic(
                    BleakGATTCharacteristic(
                        each, each.handle, uuid, [], lambda: connection.att_mtu - 3, service
                    )
                )

    async def _drop(self) -> None:
        connection, self._connection = self._connection, None
        if connection:
            await connection.disconnect()

    def _on_end(self, _: int) -> None:
        self._connection = None
        if self._disconnected_callback:
            self._tell(self._disconnected_callback)

    def _tell(self, callback: Any, *arguments: Any) -> None:
        if not self._loop.is_closed():
            self._loop.call_soon_threadsafe(callback, *arguments)

    def _carried(self, packet: bytes) -> bytes | None:
        computer = self._computer
        luck = computer.luck.random()
        if luck >= computer.drop + computer.lose + computer.spoil:
            return packet
        computer.mishaps += 1
        if luck < computer.drop:
            self._dropping = asyncio.create_task(self._drop())
        if luck < computer.drop + computer.lose:
            return None
        spoiled = bytearray(packet)
        spoiled[computer.luck.randrange(len(packet))] ^= 1 << computer.luck.randrange(8)
        return bytes(spoiled)
