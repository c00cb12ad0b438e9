"""All that surrounds the chip: the wires of a board's README, the sensors, the cell and time."""

import gc

from imitation import Misuse, Reset
from virtual.board import Board

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from virtual.arena import Arena

_SUPPLY_UV = 3_300_000
_LONGEST_BOOT_MS = 30_000


class Circuit(Board):
    """Its `mishaps` set `usb`, `cell_mv`, `button` or `held_bits`, or are a `hang` of some ms."""

    def __init__(self, arena: "Arena", job: "dict[str, Any]") -> None:
        self.wires: dict[Any, str] = {pin: name for name, pin in job["wiring"]}
        self.driven: dict[str, int] = {}
        """The level of each wire that the chip drives."""
        self.outside = {"usb": 1, "cell_mv": 4000, "button": 0, "held_bits": 0}
        self.usb_alive = True
        self.resetting = False
        self.resets: list[tuple[int, str]] = []
        self.blinks: list[int] = []
        self.radio: list[tuple[int, bool]] = []
        self.dozes: list[int] = []
        self.watchdog_ms = self.unfed_ms = 0
        self.uptime_ms = self.napped_ms = self._spare_us = self._sleeps = 0
        self._mishaps = sorted(job["mishaps"])
        super().__init__(arena, job)
        self.sleep_ms(0)

    def sleep_ms(self, span_ms: int) -> None:
        if self.resetting:
            return
        while self._mishaps and self._mishaps[0][0] <= self.elapsed_ms + span_ms:
            _, what, amount = self._mishaps.pop(0)
            if what == "hang":
                span_ms += amount
            elif what == "bus":
                self.i2c.broken = bool(amount)
            else:
                self.outside[what] = amount
        bites = self.watchdog_ms and self.unfed_ms + span_ms >= self.watchdog_ms
        if bites:
            span_ms = self.watchdog_ms - self.unfed_ms
        super().sleep_ms(span_ms)
        self._sleeps += 1
        if self._sleeps % 128 == 0:
            gc.collect()  # allocation slows to a crawl amid megabytes of garbage
        self.unfed_ms += span_ms
        self.uptime_ms += span_ms
        if self.uptime_ms > self.elapsed_ms + _LONGEST_BOOT_MS:
            raise Misuse("it does not begin to log")
        if bites:
            self.reset("watchdog")

    def pass_us(self, span_us: int) -> None:
        self._spare_us += span_us
        if self._spare_us >= 1000:
            span_ms, self._spare_us = divmod(self._spare_us, 1000)
            self.sleep_ms(span_ms)

    def reset(self, cause: str) -> None:
        """Nothing that the firmware does while the exception unwinds may leave a trace."""
        self.resets.append((self.elapsed_ms, cause))
        self.resetting, self.flash.powered = True, False
        raise Reset

    def come_up(self) -> None:
        self.resetting, self.usb_alive = False, True
        self.watchdog_ms = self.uptime_ms = 0
        self.driven.clear()
        self.power_on()

    def joins(self, pin: "int | str", name: str) -> bool:
        return self.wires.get(pin) == name

    def drive(self, pin: "int | str", level: int) -> None:
        name = self.wires.get(pin)
        if name in ("hand", "usb_sense", "battery_sense", "button", "sda", "mux_output"):
            raise Misuse(f"pin {pin} drives against the {name} wire")
        if name == "scl" and level and self.driven.get(name) == 0:
            self.outside["held_bits"] = max(0, self.outside["held_bits"] - 1)
        if name in ("led", "led_low") and level == (name == "led"):
            self.blinks.append(self.elapsed_ms)
        if name:
            self.driven[name] = level

    def level(self, pin: "int | str", pulled: "int | None") -> int:
        name = self.wires.get(pin)
        if name == "usb_sense":
            return self.outside["usb"]
        if name == "sda":
            return 0 if self.outside["held_bits"] else 1
        near = name == "hand" and "hand" in self.pins and self.pins["hand"].value()
        if near or (name == "button" and self.outside["button"]):
            return 0
        if pulled is None:
            raise Misuse(f"pin {pin} is read while it floats")
        return pulled

    def voltage_uv(self, pin: int, left_uv: int) -> int:
        """An open pin keeps the voltage that was left on it."""
        name = self.wires.get(pin, "")
        if name == "battery_sense":
            return 500 * self.outside["cell_mv"]
        if name == "mux_output":
            levels = self.driven
            return self._mat_uv(levels["mux_s0"] | levels["mux_s1"] << 1 | levels["mux_s2"] << 2)
        return self._mat_uv(ord(name[-1]) - ord("1")) if name.startswith("force_") else left_uv

    def _mat_uv(self, sensor: int) -> int:
        if self.driven.get("mat_switch", 1):
            return _SUPPLY_UV
        voltage_uv: int = self.channels[sensor].read_uv()
        return voltage_uv
