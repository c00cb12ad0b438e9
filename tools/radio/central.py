"""The rest of `bluetooth.BLE`: scanning, connecting, and the client of another device."""

import asyncio
import errno
from collections.abc import Coroutine
from types import SimpleNamespace
from typing import Any

from bumble.core import UUID
from bumble.device import Connection
from bumble.gatt_client import ServiceProxy
from bumble.hci import Address

from tools.radio.stack import Misuse, Peripheral

_SCAN_RESULT, _SCAN_DONE, _PERIPHERAL_CONNECT = 5, 6, 7
_CHARACTERISTIC_RESULT, _CHARACTERISTIC_DONE = 11, 12
_DESCRIPTOR_RESULT, _DESCRIPTOR_DONE, _WRITE_DONE, _NOTIFY = 13, 14, 17, 18


class Stack(Peripheral):
    _connecting: "asyncio.Task[Any] | None" = None
    _asking: "asyncio.Task[Any] | None" = None

    async def gap_scan(self, duration_ms: int | None, *timing: int) -> None:
        device = self._on()
        device.host.remove_all_listeners("advertising_report")
        if duration_ms is None:
            await device.stop_scanning(legacy=True)
            self.post(_SCAN_DONE, ())
        elif device.is_scanning or self._connecting:
            raise OSError(errno.EALREADY, "")
        else:
            device.host.on("advertising_report", self._on_report)
            await device.start_scanning(legacy=True)

    async def gap_connect(self, kind: int | None, address: bytes = b"", span_ms: int = 0) -> None:
        """It never times out, as on BTstack."""
        device = self._on()
        if kind is None:
            if not self._connecting:
                raise OSError(errno.EALREADY, "")
            self._connecting.cancel()
            self.air.controllers[device].pending_le_connection = None
            await self.air.settle()
            if not self.make.nimble:  # it does not look at the status
                self.post(_PERIPHERAL_CONNECT, (0, 0, bytes(6)))
            return
        self.need_spare_connection()
        if self.make.connections == 1 and device.is_advertising:
            raise Misuse("a host could take the only connection meanwhile")
        peer = Address(address[::-1], Address.RANDOM_DEVICE_ADDRESS)
        self._connecting = asyncio.create_task(device.connect(peer))
        self._connecting.add_done_callback(lambda _: setattr(self, "_connecting", None))

    async def gattc_discover_characteristics(
        self, handle: int, start: int, end: int, uuid: UUID
    ) -> None:
        async def discover(connection: Connection) -> None:
            client = connection.gatt_client
            span = ServiceProxy(client, start, end, uuid, True)
            for found in await client.discover_characteristics([uuid], span):
                place = (found.end_group_handle, found.handle)
                self.post(_CHARACTERISTIC_RESULT, (handle, *place, int(found.properties), uuid))
                client.notification_subscribers[found.handle] = {
                    lambda value, at=found.handle: self.post(_NOTIFY, (handle, at, value))  # type: ignore[misc]
                }
            self.post(_CHARACTERISTIC_DONE, (handle, 0))

        self._ask_peer(handle, discover)

    async def gattc_discover_descriptors(self, handle: int, start: int, end: int) -> None:
        async def discover(connection: Connection) -> None:
            after: Any = SimpleNamespace(handle=start, end_group_handle=end)
            for found in await connection.gatt_client.discover_descriptors(after):
                self.post(_DESCRIPTOR_RESULT, (handle, found.handle, found.type))
            self.post(_DESCRIPTOR_DONE, (handle, 0))

        self._ask_peer(handle, discover)

    async def gattc_write(self, handle: int, value_handle: int, data: bytes, mode: int = 0) -> None:
        async def write(connection: Connection) -> None:
            if not mode:
                raise Misuse("a descriptor takes no write without a response")
            await connection.gatt_client.write_value(value_handle, data, True)
            self.post(_WRITE_DONE, (handle, value_handle, 0))

        self._ask_peer(handle, write)

    def _ask_peer(self, handle: int, procedure: Any) -> None:
        if self._asking and not self._asking.done():
            raise OSError(errno.EALREADY, "")
        connection = self.connection(handle)
        work: Coroutine[Any, Any, None] = procedure(connection)
        self._asking = asyncio.ensure_future(connection.cancel_on_disconnection(work))

    def _on_report(self, report: Any) -> None:
        self.post(_SCAN_RESULT, (1, bytes(report.address)[::-1], 0, report.rssi, report.data))
