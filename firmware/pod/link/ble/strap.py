"""Following the heart-rate strap that the settings name, and no other, as a central."""

from binascii import hexlify

from micropython import const

from pod import ticks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pod.link.ble import Radio

_SCAN_RESULT = const(5)
_PERIPHERAL_CONNECT = const(7)
_PERIPHERAL_DISCONNECT = const(8)
_CHARACTERISTIC_RESULT = const(11)
_CHARACTERISTIC_DONE = const(12)
_DESCRIPTOR_RESULT = const(13)
_DESCRIPTOR_DONE = const(14)
_NOTIFY = const(18)

_IDLE = const(0)
_SCANNING = const(1)
_CONNECTING = const(2)
_FINDING_RATE = const(3)
_FINDING_SWITCH = const(4)
_LISTENING = const(5)

_SCAN_INTERVAL_US = const(320_000)
_SCAN_WINDOW_US = const(60_000)
_CONNECT_MS = const(4000)  # BTstack never gives up, and takes this for the supervision timeout
_SILENT_MS = const(10_000)
_GIVE_WAY_MS = const(30_000)


class Follower:
    def __init__(self, radio: "Radio") -> None:
        self._radio = radio
        self._uuid = radio.app.board.bluetooth.UUID
        self._stage = _IDLE
        self._done = False
        """The stage has had its answer."""
        self._id = b""
        self._named = ""
        self._peer: Any = None
        self._connection: int | None = None
        self._rate_handle = self._switch_handle = self._tick = 0
        self._asked_tick: int | None = None
        self._sensor: Any = None

    def step(self, now: int, named: str) -> bool:
        """Whether it has taken the board's only connection."""
        radio, recorder = self._radio, self._radio.app.recorder
        self._sensor = recorder and getattr(recorder.role, "strap", None)
        single = radio.app.board.ble_connections == 1
        away = (single and self._gives_way(now)) or not named or not self._sensor
        silent = self._stage > _SCANNING and ticks.diff(now, self._tick) > _SILENT_MS
        if self._done and named == self._named and not away:
            self._done, self._tick = False, now
            if single:
                radio.advertise(False)
            self._advance()
        elif self._stage and (away or silent or named != self._named):
            self._let_go()
        elif not (self._stage or away) and self._connection is None:
            self._named, self._id, self._stage = named, named.encode(), _SCANNING
            radio.ble.gap_scan(0, _SCAN_INTERVAL_US, _SCAN_WINDOW_US, True)
        elif not self._stage and ticks.diff(now, self._tick) > _SILENT_MS:
            self._connection = None  # it was never there to leave
        return single and (self._stage > _SCANNING or self._connection is not None)

    def note(self, event: int, data: "Any") -> None:
        """In the interrupt handler."""
        stage = self._stage
        if event == _SCAN_RESULT and stage == _SCANNING:
            address, name = bytes(data[1]), bytes([len(self._id) + 1, 9]) + self._id
            if hexlify(address, ":") == self._id.lower() or name in bytes(data[4]):
                self._peer, self._done = (data[0], address), True
        elif event == _PERIPHERAL_CONNECT and stage == _CONNECTING:
            self._connection, self._done = data[0], True
        elif not data or data[0] != self._connection:
            pass
        elif event == _PERIPHERAL_DISCONNECT:
            self._connection, self._stage, self._done = None, _IDLE, False
            if self._sensor:
                self._sensor.lose()
        elif event == _CHARACTERISTIC_RESULT:
            self._rate_handle = data[2]
        elif event == _DESCRIPTOR_RESULT and data[2] == self._uuid(0x2902):
            self._switch_handle = self._switch_handle or data[1]
        elif event in (_CHARACTERISTIC_DONE, _DESCRIPTOR_DONE):
            self._done = stage > _IDLE
        elif event == _NOTIFY and stage == _LISTENING and data[1] == self._rate_handle:
            self._done = True
            self._sensor.take(data[2])

    def _gives_way(self, now: int) -> bool:
        """No host can be heard meanwhile, so the button must ask on its behalf."""
        radio = self._radio
        if radio.central is not None or (radio.offered and radio.app.board.button_pressed()):
            self._asked_tick = now
        elif self._asked_tick is not None and ticks.diff(now, self._asked_tick) > _GIVE_WAY_MS:
            self._asked_tick = None
        return self._asked_tick is not None

    def _advance(self) -> None:
        ble, connection, rate = self._radio.ble, self._connection, self._rate_handle
        if not _IDLE < self._stage < _LISTENING:
            return
        stage = self._stage = self._stage + 1
        try:
            if stage == _CONNECTING:
                self._rate_handle = self._switch_handle = 0
                ble.gap_scan(None)
                self._done = False  # a last scan result may have set it again
                ble.gap_connect(self._peer[0], self._peer[1], _CONNECT_MS)
            elif connection is None:
                self._let_go()
            elif stage == _FINDING_RATE:
                ble.gattc_discover_characteristics(connection, 1, 0xFFFF, self._uuid(0x2A37))
            elif stage == _FINDING_SWITCH and rate:
                ble.gattc_discover_descriptors(connection, rate, rate + 3)
            elif self._switch_handle:
                ble.gattc_write(connection, self._switch_handle, b"\x01\x00", 1)
        except OSError:
            pass  # silence follows, and then a new attempt

    def _let_go(self) -> None:
        ble, stage, connection = self._radio.ble, self._stage, self._connection
        self._stage, self._done, self._tick = _IDLE, False, self._radio.app.board.ticks_ms()
        if self._sensor:
            self._sensor.lose()
        try:
            if connection is not None:
                ble.gap_disconnect(connection)
            elif stage == _SCANNING:
                ble.gap_scan(None)
            else:
                ble.gap_connect(None)
        except OSError:
            pass  # it is over already
