"""The serial port as a carrier. It is the REPL's port too."""

import select
import sys
from binascii import b2a_base64

from micropython import const

from pod.link import Carrier
from podwire.link import lines

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_CTRL_C = const(3)
_LINE_FEED = const(10)
_BYTES_A_TURN = const(256)
_NEXT_BYTE_MS = const(2)  # a UART is slower than this loop


class Serial(Carrier):
    usb = True

    def __init__(self, source: "Any" = None, sink: "Any" = None) -> None:
        self._source: Any = source or sys.stdin.buffer
        self._sink = sink or sys.stdout.buffer
        poller: Any = select.poll()
        poller.register(self._source, select.POLLIN)
        self._poll = getattr(poller, "ipoll", poller.poll)  # `ipoll` allocates nothing
        self._byte = bytearray(1)
        self._decoder = lines.Decoder()

    def waiting(self, timeout_ms: int = 0) -> bool:
        for _ in self._poll(timeout_ms):
            return True
        return False

    def receive(self) -> "bytes | None":
        if not self.waiting():
            return None
        # Byte by byte, since a longer read would block, and what follows Ctrl-C is the REPL's.
        data, byte = bytearray(), self._byte
        while True:
            if not self._source.readinto(byte):
                raise SystemExit  # only a virtual pod's port can close
            if byte[0] == _CTRL_C:
                raise KeyboardInterrupt
            data.append(byte[0])
            enough = byte[0] == _LINE_FEED or len(data) == _BYTES_A_TURN
            if enough or not self.waiting(_NEXT_BYTE_MS):
                self._decoder.feed(data)
                return self._decoder.take()

    def send(self, message: bytes) -> None:
        self._sink.write(lines.MARK)  # apart, or the heap would hold the line twice
        self._sink.write(b2a_base64(message))
