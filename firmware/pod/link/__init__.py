"""One command handler; serial and BLE only carry it."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any


class Refusal(Exception):
    """A request is not carried out. The message tells the user why."""


class Carrier:
    """Moves whole messages, and never waits. It passes on none from a host without access."""

    usb = False
    replies: "Iterator[bytes] | None" = None
    """What the handler has yet to send. Set it to None when the host has gone."""

    def receive(self) -> "bytes | None":
        return None

    def send(self, message: bytes) -> None:
        """Called only while not `busy`."""

    def status(self) -> "dict[str, Any]":
        return {}

    def close(self) -> None:
        """Switch off what draws power. The next `receive` may switch it on again."""

    def busy(self) -> bool:
        """Part of the last message is still waiting to go."""
        return False
