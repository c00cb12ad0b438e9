"""The radio: when it is on, what it offers, and to whom. See docs/bluetooth.md.

Its interrupt handler only takes notes. All else happens in the loop, which alone starts the
advertising, so that no host connects before the last one has been forgotten.
"""

from binascii import unhexlify

from micropython import const

from pod import ticks
from pod.link.ble.channel import Channel
from pod.store.settings import Store
from podwire.link import PAIR, packets

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pod.app import App

_CENTRAL_DISCONNECT = const(2)
_GET_SECRET = const(29)
_SET_SECRET = const(30)

_READ = const(0x02)
_WRITES = const(0x0C)  # with and without a response
_NOTIFY = const(0x10)
_READ_ENCRYPTED = const(0x0200)
_WRITE_ENCRYPTED = const(0x1000)

_MTU = const(247)
_ADVERTISING_US = const(152_500)
_STRANGER_MS = const(30_000)  # long enough to answer a pairing dialogue
_RETRY_MS = const(10_000)


class Radio(Channel):
    def __init__(self, app: "App") -> None:
        super().__init__(app.board.bluetooth.BLE())
        self.app = app
        self.offered = False
        """It would advertise, if it had a connection to spare."""
        self._name = packets.NAME_PREFIX + app.board.pod_id[-6:]
        self._store = Store(app.board.fs, "/ble")
        self._access = self._store.load() or {}
        self._advertising: bool | None = False
        self._bonds: Any = None
        self._strap: Any = None
        self._cycling: Any = None
        self._battery = self._percent = self._free_tick = 0
        self._failed_tick: int | None = None
        try:
            self.ble.config(bond=app.board.can_bond)
            self.must_bond = app.board.can_bond
        except ValueError:
            pass  # this build of MicroPython cannot
        app.link.carriers.append(self)
        app.link.commands[PAIR] = self._pair

    def status(self) -> "dict[str, Any]":
        return {"bluetooth": self._name if self._secret() else None, "can_bond": self.must_bond}

    def receive(self) -> "bytes | None":
        now, failed = self.app.board.ticks_ms(), self._failed_tick
        if failed is not None and 0 <= ticks.diff(now, failed) < _RETRY_MS:
            return None
        self._failed_tick = None
        try:
            self._tend(now)
        except Exception:
            self._failed_tick = now  # starting a radio holds up the sampling
            self.close()
            raise
        return super().receive()

    def close(self) -> None:
        self.ble.active(False)
        self.app.care.radio_on = self._advertising = False
        self._strap = self._cycling = None
        self._mtus.clear()
        self.forget()

    def admit(self) -> None:
        if self._bonds:
            self._bonds.keep()

    def _pair(self, app: "App", arguments: "dict[str, Any]") -> "dict[str, Any]":
        if "secret" in arguments:
            unhexlify(arguments["secret"])
            access = {"secret": arguments["secret"], "unencrypted": arguments["unencrypted"]}
            self._store.save(access)
            self._access = access
            self.close()
        return {"name": self._name, "can_bond": self.must_bond, "access": self._access}

    def _secret(self) -> str:
        """Empty while no host may come in."""
        access = self._access
        return access.get("secret", "") if self.must_bond or access.get("unencrypted") else ""

    def _tend(self, now: int) -> None:
        care, chosen = self.app.care, self.app.settings.chosen
        cycling = chosen.get("cycling_speed", False)
        strap = chosen.get("heart_strap") and chosen.get("heart_strap_id")
        self.offered = care.radio_wanted and bool(cycling or self._secret())
        if self.central is None:
            self._free_tick = now
            if care.radio_on and (cycling != bool(self._cycling) or not (self.offered or strap)):
                self.close()
            if not (self.offered or strap):
                return
        elif not (self.admitted or cycling) and ticks.diff(now, self._free_tick) > _STRANGER_MS:
            self.hang_up()
        if not care.radio_on:
            self._open(cycling)
        if strap and not self._strap:
            from pod.link.ble.strap import Follower

            self._strap = Follower(self)
        taken = self._strap and self._strap.step(now, strap)
        if self._cycling:
            self._cycling.step(now)
        if care.battery_percent not in (None, self._percent):
            self._percent = care.battery_percent or 0
            self.ble.gatts_write(self._battery, bytes([self._percent]), True)
        self.advertise(self.offered and self.central is None and not taken)

    def advertise(self, wanted: bool) -> None:
        if wanted == self._advertising:
            return
        self._advertising = wanted
        if not wanted:
            self.ble.gap_advertise(None)
            return
        self.challenge(unhexlify(self._secret()), self.app.board.random_bytes(packets.NONCE_BYTES))
        name = self._name.encode()
        services = b"\x05\x03\x0f\x18\x16\x18" if self._cycling else b"\x03\x03\x0f\x18"
        data = b"\x02\x01\x06" + services + bytes([len(name) + 1, 9]) + name
        self.ble.gap_advertise(_ADVERTISING_US, data)

    def _open(self, cycling: bool) -> None:
        ble, uuid, guard = self.ble, self.app.board.bluetooth.UUID, self.must_bond
        if guard and not self._bonds:
            from pod.link.ble.bonds import Bonds

            self._bonds = Bonds(self.app.board.fs)
        self.app.care.radio_on = True
        ble.irq(self._on_event)  # the stack asks for its keys as it starts
        ble.active(True)
        ble.config(gap_name=self._name, mtu=_MTU)
        if guard:
            ble.config(bond=True, le_secure=True)
        commands = (
            (uuid(packets.REQUESTS), _WRITES | guard * _WRITE_ENCRYPTED),
            (uuid(packets.REPLIES), _READ | _NOTIFY | guard * _READ_ENCRYPTED),
        )
        services: list[Any] = [
            (uuid(packets.SERVICE), commands),
            (uuid(0x180F), ((uuid(0x2A19), _READ | _NOTIFY),)),
        ]
        if cycling:  # last, since hosts remember the handles of the others
            services.append((uuid(0x1816), ((uuid(0x2A5B), _NOTIFY), (uuid(0x2A5C), _READ))))
        handles = ble.gatts_register_services(services)
        self.requests_handle, self.replies_handle = handles[0]
        self._battery, self._percent = handles[1][0], -1
        ble.gatts_set_buffer(self.requests_handle, _MTU)
        if cycling:
            from pod.link.ble.cycling import Cycling

            self._cycling = Cycling(self, *handles[2])

    def _on_event(self, event: int, data: "Any") -> "Any":
        try:
            if event in (_GET_SECRET, _SET_SECRET):
                return (self._bonds.get if event == _GET_SECRET else self._bonds.set)(*data)
            if event <= _CENTRAL_DISCONNECT:
                self._advertising = None  # even a failed attempt to connect may have ended it
            self.note(event, data)
            if self._strap:
                self._strap.note(event, data)
        except Exception:
            pass  # or MicroPython would never call this again; what is lost is tried anew
        return None
