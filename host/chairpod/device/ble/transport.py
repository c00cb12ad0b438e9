"""Carrying messages over bleak, whose event loop runs in a thread of its own."""

import asyncio
import hmac
import secrets
import threading
import time
from collections.abc import Coroutine
from contextlib import suppress
from typing import Any, TypeVar

from bleak import BleakClient
from bleak.exc import BleakError

from chairpod.device.ble import keys, scan
from chairpod.errors import PodUnreachable
from podwire import link
from podwire.link import packets

PATIENCE_S = 30.0
"""For a pod that is silent, or whose link has dropped. Connecting again takes seconds."""
SEARCH_S = 10.0
ANSWER_S = 5.0

_CONNECT_S = 30.0  # the system may ask the user whether to pair
_LARGEST_MTU = 247
_REFUSALS = 3  # a damaged nonce looks like a wrong secret
_NOT_HEARD = (
    "On battery a pod listens for two minutes after its button is pressed. Press it, come closer, "
    "and close any app that is connected to it."
)

Result = TypeVar("Result")


class _Absent(OSError):
    pass


class _Mistrust(OSError):
    pass


class BleTransport:
    def __init__(self, name: str) -> None:
        self._key = keys.load(name)
        self.name = self._key.name
        self._client: BleakClient | None = None
        self._inbox: asyncio.Queue[bytes | None] = asyncio.Queue()
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        try:
            self._open()
        except BaseException:
            self.close()
            raise

    def send(self, message: bytes) -> None:
        self._run(self._send(message))

    def receive(self, timeout_s: float) -> bytes | None:
        return self._run(self._receive(timeout_s))

    def reopen(self) -> None:
        self._run(self._connect())

    def close(self) -> None:
        if self._loop.is_closed():
            return
        self._run(self._disconnect())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def silence(self) -> str:
        return _NOT_HEARD

    def _open(self) -> None:
        deadline_s, refusals = time.monotonic() + PATIENCE_S, 0
        while True:
            try:
                return self.reopen()
            except _Absent as error:
                raise PodUnreachable(f"{self.name} was not found. {_NOT_HEARD}") from error
            except _Mistrust as error:
                if (refusals := refusals + 1) == _REFUSALS:
                    raise PodUnreachable(
                        f"{self.name} and this computer do not share a secret. Plug it in and run "
                        "`chairpod pair`."
                    ) from error
            except OSError as error:
                if time.monotonic() > deadline_s:
                    raise PodUnreachable(
                        f"{self.name} is in range, but cannot be connected ({error}). Remove it "
                        "from this computer's Bluetooth devices, and try again."
                    ) from error

    def _run(self, work: Coroutine[Any, Any, Result]) -> Result:
        future = asyncio.run_coroutine_threadsafe(work, self._loop)
        try:
            return future.result()
        except (BleakError, EOFError) as error:
            raise OSError(str(error)) from error
        finally:
            future.cancel()  # on Ctrl-C

    async def _connect(self) -> None:
        await self._disconnect()
        device = await scan.find(self.name, SEARCH_S)
        if device is None:
            raise _Absent
        # Each connection has its own, so that nothing of the last one's spills over.
        inbox, joiner = asyncio.Queue[bytes | None](), packets.Joiner()

        def on_packet(_: object, packet: bytearray) -> None:
            if message := joiner.add(bytes(packet)):
                inbox.put_nowait(message)

        self._inbox = inbox
        self._client = client = BleakClient(
            device, lambda _: inbox.put_nowait(None), timeout=_CONNECT_S, pair=self._key.encrypted
        )
        try:
            await client.connect()
            # On macOS it is this read that starts the pairing.
            nonce = await asyncio.wait_for(client.read_gatt_char(packets.REPLIES), _CONNECT_S)
            await asyncio.wait_for(client.start_notify(packets.REPLIES, on_packet), ANSWER_S)
            await self._prove(bytes(nonce))
        except BaseException:
            await self._disconnect()
            raise

    async def _prove(self, pod_nonce: bytes) -> None:
        """The secret itself never goes on the air, and nothing else goes to an impostor."""
        nonce = secrets.token_bytes(packets.NONCE_BYTES)
        ours, theirs = (
            hmac.digest(self._key.secret, side + pod_nonce + nonce, "sha256")
            for side in (packets.HOST, packets.POD)
        )
        await self._send(link.pack(0, link.PROVE, nonce + ours))
        reply = link.unpack(await self._receive(ANSWER_S) or b"")
        if reply is None:
            raise OSError("it does not answer")
        if reply.code != link.DONE or not hmac.compare_digest(reply.body, theirs):
            raise _Mistrust

    async def _disconnect(self) -> None:
        client, self._client = self._client, None
        if client:
            with suppress(BleakError, OSError, EOFError):
                await asyncio.wait_for(client.disconnect(), ANSWER_S)

    async def _send(self, message: bytes) -> None:
        # On BlueZ, the client's own `mtu_size` is always 23.
        requests = self._connected().services.get_characteristic(packets.REQUESTS)
        room = requests.max_write_without_response_size if requests else 20
        for packet in packets.split(message, min(room + packets.ATT_HEADER_BYTES, _LARGEST_MTU)):
            await self._write(packet, response=True)

    async def _receive(self, timeout_s: float) -> bytes | None:
        self._connected()
        try:
            message = await asyncio.wait_for(self._inbox.get(), timeout_s)
        except TimeoutError:
            return None
        if message is None:
            raise OSError("the link has dropped")
        await self._write(packets.RECEIPT, response=False)
        return message

    async def _write(self, packet: bytes, *, response: bool) -> None:
        writing = self._connected().write_gatt_char(packets.REQUESTS, packet, response)
        await asyncio.wait_for(writing, ANSWER_S)

    def _connected(self) -> BleakClient:
        if not (self._client and self._client.is_connected):
            raise OSError("the link has dropped")
        return self._client
