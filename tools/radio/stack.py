"""`bluetooth.BLE` as a peripheral, over bumble, as strict as MicroPython's two stacks.

Read from extmod/modbluetooth.c, nimble/modbluetooth_nimble.c and btstack/modbluetooth_btstack.c.
"""

import asyncio
import errno
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from itertools import count
from typing import Any, NamedTuple

from bumble.att import Attribute, AttributeValue
from bumble.core import UUID
from bumble.device import Connection, Device
from bumble.gatt import Characteristic, Service
from bumble.hci import Role
from bumble.keys import KeyStore, PairingKeys

from tools.radio.air import ADVERTISING_MS, Air

Post = Callable[[int, tuple[Any, ...]], "Future[Any]"]

_CENTRAL_CONNECT, _CENTRAL_DISCONNECT, _GATTS_WRITE = 1, 2, 3
_PERIPHERAL_CONNECT, _PERIPHERAL_DISCONNECT = 7, 8
_MTU_EXCHANGED, _ENCRYPTION_UPDATE, _GET_SECRET, _SET_SECRET = 21, 28, 29, 30
_OUR_KEYS, _PEER_KEYS, _OUR_IDENTITY = 1, 2, 10
_DEFAULT_BUFFER_BYTES = 20
_NIMBLE_BUFFERS = 16
_BTSTACK_MOST_QUEUED_BYTES = 4096
_BYTES_A_ROUND_TRIP = 1024
_PERMISSIONS = {
    0x0002: Attribute.READABLE,
    0x000C: Attribute.WRITEABLE,
    0x0200: Attribute.READ_REQUIRES_ENCRYPTION,
    0x1000: Attribute.WRITE_REQUIRES_ENCRYPTION,
}


class Misuse(Exception):
    """A board would misbehave, and would not say so."""


class Make(NamedTuple):
    nimble: bool
    connections: int
    first_handle: int


NIMBLE = Make(True, 4, 0)
BTSTACK = Make(False, 1, 64)


class Peripheral:
    """Its public coroutines are the methods of `bluetooth.BLE`."""

    def __init__(self, air: Air, make: Make, address: str, post: Post) -> None:
        self.air, self.make, self.post = air, make, post
        self.device: Device | None = None
        self.refused_notifications = 0
        self.connections: dict[int, Connection] = {}
        self._address = address
        self._handles = count(make.first_handle)
        self._config: dict[str, Any] = {}
        self._values: dict[int, bytes] = {}
        self._sizes: dict[int, int] = {}
        self._characteristics: dict[int, Characteristic[bytes]] = {}
        self._queued = self._queued_bytes = 0

    def rest(self) -> None:
        """Notifications hardly leave but while the firmware waits: a board's worst case."""
        self._queued = self._queued_bytes = 0

    async def active(self, wanted: bool) -> None:
        if wanted and not self.device:
            if self.make.nimble and not await self._ask(_GET_SECRET, _OUR_IDENTITY, 0, b"irk"):
                await self._ask(_SET_SECRET, _OUR_IDENTITY, b"irk", bytes(range(16)))
            self.device = await self.air.add(self._address, _Keys(self))
            self.device.gatt_server.max_mtu = 23
            self.device.on("connection", self._on_connection)
            self.device.pairing_config_factory = partial(
                self._pairing, self.device.pairing_config_factory
            )
        elif self.device and not wanted:
            device, self.device = self.device, None
            self.connections.clear()
            await self.air.remove(device)

    async def config(self, **values: Any) -> None:
        pairing = ("bond", "le_secure") if self.make.nimble else ()
        for key, value in values.items():
            if key not in ("gap_name", "mtu", *pairing):
                raise ValueError("unknown config param")
            if key not in pairing:
                server = self._on().gatt_server
                server.max_mtu = value if key == "mtu" else server.max_mtu
            self._config[key] = value

    async def gap_advertise(self, interval_us: int | None, data: bytes = b"") -> None:
        device = self._on()
        await device.stop_advertising()
        if interval_us is None:
            return
        if len(data) > 31:
            raise OSError(errno.EINVAL, "")
        self.need_spare_connection()
        await device.start_advertising(
            advertising_data=data,
            advertising_interval_min=ADVERTISING_MS,
            advertising_interval_max=ADVERTISING_MS,
        )

    async def gap_disconnect(self, handle: int) -> bool:
        self._on()
        if handle in self.connections:
            await self.connections[handle].disconnect()
        return handle in self.connections

    async def gatts_register_services(self, services: list[Any]) -> list[list[int]]:
        device, handles = self._on(), []
        if self.connections or device.is_advertising:
            raise OSError(errno.EBUSY, "")
        for uuid, declared in services:
            made = [self._characteristic(*each) for each in declared]
            device.add_service(Service(uuid, made))
            handles.append([each.handle for each in made])
            for each in made:
                each.value = AttributeValue(
                    partial(self._read, each.handle), partial(self._written, each.handle)
                )
                self._characteristics[each.handle] = each
                self._values[each.handle], self._sizes[each.handle] = b"", _DEFAULT_BUFFER_BYTES
        return handles

    async def gatts_set_buffer(self, handle: int, size: int) -> None:
        self._sizes[handle] = size

    async def gatts_read(self, handle: int) -> bytes:
        self._on()
        return self._values[handle]

    async def gatts_write(self, handle: int, data: bytes, send_update: bool = False) -> None:
        device, self._values[handle] = self._on(), data
        if send_update:
            await device.notify_subscribers(self._characteristics[handle], data)

    async def gatts_notify(self, handle: int, value_handle: int, data: bytes) -> None:
        """Cut to the MTU, and sent whether or not the central has subscribed."""
        device, connection = self._on(), self.connection(handle)
        if self.make.nimble and self._queued == _NIMBLE_BUFFERS:
            self.refused_notifications += 1
            raise OSError(errno.ENOMEM, "")
        self._queued += 1
        self._queued_bytes += len(data)
        if not self.make.nimble and self._queued_bytes > _BTSTACK_MOST_QUEUED_BYTES:
            raise Misuse("notifications pile up on the heap")
        await device.notify_subscriber(connection, self._characteristics[value_handle], data, True)

    def connection(self, handle: int) -> Connection:
        if handle not in self.connections:
            raise OSError(errno.ENOTCONN, "")
        return self.connections[handle]

    def need_spare_connection(self) -> None:
        if len(self.connections) >= self.make.connections:
            raise Misuse("there is no memory for another connection")

    def _on(self) -> Device:
        if not self.device:
            raise OSError(errno.ENODEV, "")
        return self.device

    async def _ask(self, event: int, *data: Any) -> Any:
        return await asyncio.wrap_future(self.post(event, data))

    def _pairing(self, usual: Callable[[Connection], Any], connection: Connection) -> Any:
        if not self.make.nimble:
            raise Misuse("a host pairs with a board that cannot")
        config = usual(connection)
        config.bonding, config.sc = self._config.get("bond"), self._config.get("le_secure")
        return config

    def _characteristic(self, uuid: UUID, flags: int) -> Characteristic[bytes]:
        permissions = sum(allowed for bits, allowed in _PERMISSIONS.items() if flags & bits)
        properties = Characteristic.Properties(flags & 0x7F)
        return Characteristic(uuid, properties, Attribute.Permissions(permissions))

    def _read(self, value_handle: int, connection: Connection) -> bytes:
        return self._values[value_handle]

    async def _written(self, value_handle: int, connection: Connection, value: bytes) -> None:
        def store(handle: int) -> tuple[int, int]:
            self._queued_bytes = max(0, self._queued_bytes - _BYTES_A_ROUND_TRIP)
            self._values[value_handle] = value[: self._sizes[value_handle]]
            return handle, value_handle

        for handle in [key for key, each in self.connections.items() if each is connection]:
            await asyncio.wrap_future(self.post(_GATTS_WRITE, (partial(store, handle),)))

    def _on_connection(self, connection: Connection) -> None:
        handle, ours = next(self._handles), connection.role == Role.CENTRAL
        peer = (handle, 1, bytes(connection.peer_address)[::-1])
        self.connections[handle] = connection

        def on_end(_: int) -> None:
            if self.connections.pop(handle, None):
                self.post(_PERIPHERAL_DISCONNECT if ours else _CENTRAL_DISCONNECT, peer)

        def on_encrypted(*_: object) -> None:
            assert self.device
            session = self.device.smp_manager.sessions.get(connection.handle)
            bonded = not session or session.bonding
            self.post(_ENCRYPTION_UPDATE, (handle, connection.encryption, 0, int(bonded), 16))

        connection.on("disconnection", on_end)
        connection.on("connection_encryption_change", on_encrypted)
        connection.on(
            "connection_att_mtu_update",
            lambda: self.post(_MTU_EXCHANGED, (handle, connection.att_mtu)),
        )
        self.post(_PERIPHERAL_CONNECT if ours else _CENTRAL_CONNECT, peer)


class _Keys(KeyStore):
    """NimBLE has no store of its own: it asks the firmware."""

    def __init__(self, stack: Peripheral) -> None:
        self._ask = stack._ask

    async def update(self, name: str, keys: PairingKeys) -> None:
        assert keys.ltk
        for kind in (_OUR_KEYS, _PEER_KEYS):
            await self._ask(_SET_SECRET, kind, _address(name), keys.ltk.value.ljust(88, b"\0"))

    async def get(self, name: str) -> PairingKeys | None:
        stored = await self._ask(_GET_SECRET, _OUR_KEYS, 0, _address(name))
        return PairingKeys(ltk=PairingKeys.Key(stored[:16])) if stored else None


def _address(name: str) -> bytes:
    return b"\x01" + bytes.fromhex(name[:17].replace(":", ""))[::-1]
