"""What the ports share. A chip is its `machine` module, and makes the others that boards use."""

import time

from imitation import Misuse, parts
from imitation.radio import BLE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from imitation.circuit import Circuit

_PLUGGED_IN_MS = 3000  # before the end


class Module:
    def __init__(self, **members: "Any") -> None:
        for name, member in members.items():
            setattr(self, name, member)


class Chip:
    Pin, Signal, I2C, WDT = parts.Pin, parts.Signal, parts.I2C, parts.WDT
    bonds = mode_clears_pull = False

    def __init__(self, circuit: "Circuit", end_ms: int) -> None:
        self.circuit = circuit
        self.heap_locked = False
        self._end_ms = end_ms
        parts.chip = self
        self.come_up()

    def come_up(self) -> None:
        self.radio_on = False
        # Filled beforehand, since a dictionary that grows takes heap.
        self.levels: dict[Any, int] = dict.fromkeys(self.circuit.wires, 0)
        self.modes: dict[Any, str] = {}
        self.pulls: dict[Any, int | None] = {}
        self.discharged: set[Any] = set()

    def modules(self) -> "dict[str, Any]":
        circuit = self.circuit
        return {
            "machine": self,
            "bluetooth": Module(BLE=BLE, UUID=str),
            "os": Module(urandom=circuit.random_bytes),
            "vfs": Module(mount=lambda: [(circuit.fs, "/")]),
            "select": Module(POLLIN=1, poll=lambda: Module(**self._poller())),
            "time": Module(
                ticks_ms=lambda: circuit.uptime_ms,
                ticks_diff=time.ticks_diff,
                sleep=lambda span_s: circuit.sleep_ms(round(1000 * span_s)),
                sleep_ms=circuit.sleep_ms,
                sleep_us=parts.pass_us,
            ),
        }

    def set_pin(self, id: "int | str", level: int) -> None:
        self.levels[id] = level
        self.circuit.drive(id, level)

    def switch_radio(self, on: bool) -> None:
        self.radio_on = on
        self.circuit.radio.append((self.circuit.elapsed_ms, on))

    def unique_id(self) -> bytes:
        return b"\x24\x58\x7c\x00\x00\x01"

    def reset(self) -> None:
        self.circuit.reset("software")

    def lightsleep(self, span_ms: int) -> None:
        circuit = self.circuit
        if self.radio_on:
            raise Misuse("a nap while the radio is on")
        if circuit.watchdog_ms and circuit.unfed_ms + span_ms >= circuit.watchdog_ms:
            raise Misuse("the watchdog bites during a nap, which locks an RP2040 up")
        circuit.napped_ms += span_ms
        circuit.sleep_ms(span_ms)

    def _poller(self) -> "dict[str, Any]":
        return {"register": lambda stream, events: None, "poll": self._poll, "ipoll": self._poll}

    def _poll(self, timeout_ms: int) -> "tuple[()]":
        """Nothing arrives but a Ctrl-C at the end, and that only if USB works."""
        circuit = self.circuit
        left_ms = self._end_ms - circuit.elapsed_ms
        if left_ms < _PLUGGED_IN_MS:
            circuit.outside["usb"] = 1
        if left_ms <= 0 and not timeout_ms:
            if not circuit.usb_alive:
                raise Misuse("the pod is plugged in, but cannot be reached")
            raise KeyboardInterrupt
        circuit.sleep_ms(max(0, min(timeout_ms, left_ms)))
        return ()
