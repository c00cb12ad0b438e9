"""Messages to and from one host, once it has bonded and proved that it knows the secret."""

from hashlib import sha256

from micropython import const

from pod.link import Carrier
from podwire import link
from podwire.link import packets

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_CENTRAL_CONNECT = const(1)
_CENTRAL_DISCONNECT = const(2)
_GATTS_WRITE = const(3)
_PERIPHERAL_DISCONNECT = const(8)
_MTU_EXCHANGED = const(21)
_ENCRYPTION_UPDATE = const(28)

_LEAST_MTU = const(23)
_KEY_BYTES = const(16)
_WINDOW = const(2)  # BTstack queues notifications on the heap, and never says that it has enough


def hmac(key: bytes, message: bytes) -> bytes:
    """HMAC-SHA-256 (RFC 2104), which MicroPython lacks, for a key of at most 64 bytes."""
    for pad in (0x36, 0x5C):
        padded = bytes([byte ^ pad for byte in key + bytes(64 - len(key))])
        message = sha256(padded + message).digest()
    return message


class Channel(Carrier):
    def __init__(self, ble: "Any") -> None:
        self.ble = ble
        self.must_bond = False
        self.requests_handle = self.replies_handle = self._credit = 0
        self._key = self._nonce = b""
        self._outbox: list[bytes] = []
        self._mtus: dict[int, int] = {}
        self.forget()

    def forget(self) -> None:
        self.central: int | None = None
        self.admitted = False
        self._bonded: int | None = None
        self._inbox: bytes | None = None
        self._joiner = packets.Joiner()

    def challenge(self, key: bytes, nonce: bytes) -> None:
        """For the next host. With an empty key, none is admitted."""
        self._key, self._nonce, self._outbox = key, nonce, []
        self.ble.gatts_write(self.replies_handle, nonce)

    def admit(self) -> None:
        """A host has proved itself."""

    def hang_up(self) -> None:
        try:
            self.ble.gap_disconnect(self.central or 0)
        except OSError:
            pass  # it is leaving already

    def note(self, event: int, data: "Any") -> None:
        """In the interrupt handler. A link may be set up before its connection is announced."""
        connection = data[0] if data else None
        if event == _MTU_EXCHANGED:
            self._mtus[data[0]] = data[1]
        elif event == _ENCRYPTION_UPDATE and self.central in (None, connection):
            self._bonded = connection if data[1] and data[3] and data[4] == _KEY_BYTES else None
        elif event == _CENTRAL_CONNECT:
            self.central, self.admitted = connection, False
        elif event in (_CENTRAL_DISCONNECT, _PERIPHERAL_DISCONNECT):  # BTstack may say either
            self._mtus.pop(data[0], None)
            if connection in (self.central, self._bonded):
                self.forget()
        elif connection != self.central:
            pass
        elif event == _GATTS_WRITE and (self._bonded == connection or not self.must_bond):
            packet = self.ble.gatts_read(self.requests_handle)
            if packet == packets.RECEIPT:
                self._credit = min(self._credit + 1, _WINDOW)
            elif message := self._joiner.add(packet):
                self._inbox, self._credit = message, _WINDOW

    def receive(self) -> "bytes | None":
        message = self._inbox
        if message:
            self._inbox, self._outbox = None, []  # the host has given up on the last reply
        if not self.admitted:
            self.replies = None
            if message:
                self._check(link.unpack(message))
            message = None
        self._flush()
        return message

    def send(self, message: bytes) -> None:
        self._credit -= 1
        self._outbox = packets.split(message, self._mtus.get(self.central or 0, _LEAST_MTU))
        self._flush()

    def busy(self) -> bool:
        return bool(self._outbox) or self._credit <= 0

    def _check(self, request: "link.Message | None") -> None:
        """A challenge is good for one answer."""
        if not request or request.code != link.PROVE:
            return
        key, self._key = self._key, b""
        nonces = self._nonce + request.body[: packets.NONCE_BYTES]
        if key and request.body[packets.NONCE_BYTES :] == hmac(key, packets.HOST + nonces):
            self.admitted = self.central is not None  # it may have left meanwhile
            self.admit()
            self.send(link.pack(request.id, link.DONE, hmac(key, packets.POD + nonces)))
        else:
            self.send(link.pack(request.id, link.REFUSED, b"{}"))

    def _flush(self) -> None:
        outbox = self._outbox
        try:
            while outbox and (central := self.central) is not None:
                self.ble.gatts_notify(central, self.replies_handle, outbox[0])
                outbox.pop(0)
        except OSError:
            pass  # NimBLE is out of buffers until the next turn, or the host has gone
