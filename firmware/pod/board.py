"""What the firmware asks of a board. Each folder in `boards/` has a subclass."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pod.sensors import Source


class BaseBoard:
    name = ""
    pod_id = ""
    """The same after every boot and update, and different on every board."""
    fs: "Any" = None
    """The flash, with the methods of a MicroPython VFS."""
    i2c: "Any" = None
    supply_uv = 3_300_000
    notes: "tuple[str, ...]" = ()
    """Warnings for whoever reads the log."""

    def ticks_ms(self) -> int:
        raise NotImplementedError

    def sleep_ms(self, span_ms: int) -> None:
        raise NotImplementedError

    def random_bytes(self, count: int) -> bytes:
        raise NotImplementedError

    def pin(self, name: str) -> "Any":
        """The pin wired as `hand`, `buzzer` or `led`, or None."""
        return None

    def seat_channels(self) -> "tuple[Any, ...]":
        """The force sensors' dividers, each with `read_uv()`."""
        return ()

    def poll(self, source: "Source") -> bool:
        """Every sample passes here, so that a board can lock the heap or count instructions."""
        return source.poll()
