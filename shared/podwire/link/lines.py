"""Messages on a serial port: `#`, base64 and a line feed.

No line holds a control character, so Ctrl-C keeps its meaning, and a REPL takes it for a comment.
"""

from binascii import a2b_base64, b2a_base64

from podwire.link import MAX_MESSAGE_BYTES

MARK = b"#"
_MAX_LINE_BYTES = MAX_MESSAGE_BYTES * 4 // 3 + 4


def encode(message: bytes) -> bytes:
    return MARK + b2a_base64(message)


class Decoder:
    """Finds the messages among whatever else the port carries, in bounded memory."""

    def __init__(self) -> None:
        self._held = b""

    def feed(self, data: "bytes | bytearray") -> None:
        self._held += data

    def take(self) -> "bytes | None":
        while (end := self._held.find(b"\n")) >= 0:
            start = self._held.rfind(MARK, 0, end)
            line, self._held = self._held[start + 1 : end], self._held[end + 1 :]
            if start >= 0:
                try:
                    return a2b_base64(line)
                except ValueError:
                    pass
        start = self._held.rfind(MARK)
        if start < 0 or len(self._held) - start > _MAX_LINE_BYTES:
            self._held = b""
        elif start:
            self._held = self._held[start:]
        return None
