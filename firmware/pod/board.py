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
    bluetooth: "Any" = None
    """MicroPython's `bluetooth` module, if the board has a radio."""
    can_bond = False
    ble_connections = 1
    reset_by_watchdog = False
    usb_needs_restart = False
    """A nap has left the USB port dead."""

    def ticks_ms(self) -> int:
        raise NotImplementedError

    def sleep_ms(self, span_ms: int) -> None:
        raise NotImplementedError

    def wait_ms(self, span_ms: int) -> None:
        """Sleep, but no longer than until the serial port has something."""
        self.sleep_ms(span_ms)

    def nap_ms(self, span_ms: int) -> None:
        """Sleep with the clocks stopped. USB and the radio do not survive it."""
        self.sleep_ms(span_ms)

    def epoch_ms(self) -> "int | None":
        """UTC in milliseconds since 1970, if the real-time clock has been set."""
        return None

    def set_epoch_ms(self, epoch_ms: int) -> None:
        pass

    def random_bytes(self, count: int) -> bytes:
        raise NotImplementedError

    def pin(self, name: str) -> "Any":
        """The pin wired as `hand`, `buzzer` or `led`, or None."""
        return None

    def seat_channels(self) -> "tuple[Any, ...]":
        """The force sensors' dividers, each with `read_uv()`."""
        return ()

    def button_pressed(self) -> bool:
        return False

    def on_usb(self) -> bool:
        """True also where the board cannot tell, since a nap would cut the connection."""
        return True

    def battery_mv(self) -> "int | None":
        """None if there is no battery, or no way to measure it."""
        return None

    def start_watchdog(self, timeout_ms: int) -> None:
        pass

    def feed_watchdog(self) -> None:
        pass

    def release(self) -> None:
        """The REPL takes over: no watchdog may break an upload, and no buzzer go on sounding."""

    def restart(self) -> None:
        pass

    def poll(self, source: "Source") -> bool:
        """Every sample passes here, so that a board can lock the heap or count instructions."""
        return source.poll()
