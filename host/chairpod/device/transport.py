"""What the client asks of a serial port or a radio."""

from typing import Protocol


class Transport(Protocol):
    """Moves whole messages. It may lose or damage them; OSError says that the link has dropped."""

    name: str

    def send(self, message: bytes) -> None: ...

    def receive(self, timeout_s: float) -> bytes | None:
        """The next message, or None if none comes in time."""

    def reopen(self) -> None:
        """After the link has dropped. Raises OSError while the pod is still away."""

    def close(self) -> None: ...

    def silence(self) -> str:
        """Why the pod may not be answering, and the cure, as sentences."""
