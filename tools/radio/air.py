"""The link that all devices share, and the thread in which bumble runs."""

import asyncio
import threading
from collections.abc import Coroutine
from typing import Any, TypeVar

from bumble.controller import Controller
from bumble.device import Device
from bumble.hci import Address
from bumble.keys import KeyStore, MemoryKeyStore
from bumble.link import LocalLink
from bumble.pairing import PairingConfig
from bumble.transport.common import AsyncPipeSink

Result = TypeVar("Result")
ADVERTISING_MS = 20
"""Every device's interval, since this clock is real and a pod's is not."""
_SETTLING_TURNS = 30


class Air:
    def __init__(self) -> None:
        self.loop = asyncio.new_event_loop()
        self.controllers: dict[Device, Controller] = {}
        self._link = LocalLink()
        self._thread = threading.Thread(target=self.loop.run_forever, daemon=True)
        self._thread.start()

    def run(self, work: Coroutine[Any, Any, Result]) -> Result:
        return asyncio.run_coroutine_threadsafe(work, self.loop).result(30)

    async def add(self, address: str, keys: KeyStore | None = None, bond: bool = True) -> Device:
        controller = Controller(address, link=self._link)
        device = Device.with_hci(address, Address(address), controller, AsyncPipeSink(controller))
        device.keystore = keys or MemoryKeyStore()
        device.pairing_config_factory = lambda _: PairingConfig(
            mitm=False, bonding=bond, identity_address_type=PairingConfig.AddressType.RANDOM
        )
        self.controllers[device] = controller
        await device.power_on()
        return device

    async def remove(self, device: Device) -> None:
        await device.stop_advertising()
        for connection in list(device.connections.values()):
            await connection.disconnect()
        await self.settle()
        self._link.remove_controller(self.controllers.pop(device))

    async def settle(self) -> None:
        """Until what has been sent has arrived."""
        for _ in range(_SETTLING_TURNS):
            await asyncio.sleep(0)

    def close(self) -> None:
        self.run(_cancel_others())
        self.loop.call_soon_threadsafe(self.loop.stop)
        self._thread.join()
        self.loop.close()


async def _cancel_others() -> None:
    others = asyncio.all_tasks() - {asyncio.current_task()}
    for task in others:
        task.cancel()
    await asyncio.gather(*others, return_exceptions=True)
