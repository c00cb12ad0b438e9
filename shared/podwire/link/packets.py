"""Messages over BLE: packets that open with a byte which marks a message's first and last."""

from podwire.link import MAX_MESSAGE_BYTES

NAME_PREFIX = "chairpod-"
SERVICE = "c4a10001-7b0d-4e5c-9a36-52f1d8e0b7a4"
REQUESTS = "c4a10002-7b0d-4e5c-9a36-52f1d8e0b7a4"
REPLIES = "c4a10003-7b0d-4e5c-9a36-52f1d8e0b7a4"

ATT_HEADER_BYTES = 3
RECEIPT = b"\x04"
"""The packet with which a host asks for one more message."""

# Each side's proof is the HMAC of its word, the pod's nonce and the host's.
HOST = b"host"
POD = b"pod"
NONCE_BYTES = 16

_FIRST = 1
_LAST = 2


def split(message: bytes, mtu: int) -> "list[bytes]":
    room = mtu - ATT_HEADER_BYTES - 1
    packets = []
    for start in range(0, len(message), room):
        marks = (0 if start else _FIRST) | (_LAST if start + room >= len(message) else 0)
        packets.append(bytes([marks]) + message[start : start + room])
    return packets


class Joiner:
    """A lost packet spoils only its own message, whose checksum then fails."""

    def __init__(self) -> None:
        self._held = b""

    def add(self, packet: bytes) -> "bytes | None":
        """The message that this packet ends, if it ends one."""
        if not packet:
            return None
        if packet[0] & _FIRST or len(self._held) + len(packet) > MAX_MESSAGE_BYTES + 1:
            self._held = b""
        self._held += packet[1:]
        if not packet[0] & _LAST:
            return None
        message, self._held = self._held, b""
        return message
