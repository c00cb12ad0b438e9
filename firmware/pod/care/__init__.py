"""Staying alive: the watchdog, the battery, the status LED and sleep.

A pod is attended while it is on USB, and for two minutes after that, a boot or a press of its
button. Then the LED blinks and the radio listens. Otherwise it naps between polls, and dozes
when nothing moves.
"""

from micropython import const

from pod import ticks
from pod.care import light
from pod.care.battery import Battery
from pod.care.doze import Doze

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pod.app import App
    from pod.board import BaseBoard
    from pod.recorder import Recorder

_WATCHDOG_MS = const(8000)  # an RP2040 allows no more than 8,388
_ATTENDED_MS = const(120_000)
_ROUND_MS = const(200)  # just under a step of the light, so that no early waking skips a round
_STEP_MS = const(250)
_SHORTEST_NAP_MS = const(5)  # stopping and starting the clocks takes about one
_FLAT_NAP_MS = const(2000)


class Care:
    def __init__(self, board: "BaseBoard") -> None:
        self.radio_wanted = True
        """False while the pod saves power. The radio should then be off, unless it is in use."""
        self.radio_on = False
        """Set by whoever switches the radio. It does not survive a nap."""
        self.battery_percent: int | None = None
        self._board = board
        self._battery = Battery(board)
        self._doze = Doze()
        self._light = light.Light(board.pin("led"))
        self._saving = self._watched = False
        self._hung = board.reset_by_watchdog
        self._attended_tick = board.ticks_ms()
        self._round_tick = ticks.add(self._attended_tick, -_ROUND_MS)

    def step(self, app: "App") -> None:
        """Call at every turn of the loop, and at least every few seconds."""
        board = self._board
        if not self._watched:
            self._watched = True
            board.start_watchdog(_WATCHDOG_MS)
        board.feed_watchdog()
        now = board.ticks_ms()
        if not 0 <= ticks.diff(now, self._round_tick) < _ROUND_MS:
            self._round_tick = now
            self._make_round(app, now)

    def rest(self, app: "App", span_ms: int) -> None:
        """Sleep as deeply as the links allow, for `span_ms` unless there is reason for another."""
        board, recorder = self._board, app.recorder
        napping = self._saving and not self.radio_on
        if recorder and self._doze.dozing:
            span_ms = max(span_ms, _STEP_MS)
        elif recorder and napping:
            # No link is open, so until the next round only the sensors need a turn.
            poll_ms = recorder.role.poll_ms
            for _ in range(_STEP_MS // poll_ms - 1):
                self._nap(span_ms)
                woke_tick = board.ticks_ms()
                app.sample()
                span_ms = max(0, poll_ms - ticks.diff(board.ticks_ms(), woke_tick))
        elif self._light.showing:
            span_ms = min(span_ms, _STEP_MS)
        if napping:
            self._nap(span_ms)
        else:
            board.wait_ms(span_ms)

    def status(self) -> "dict[str, Any]":
        return {"battery_mv": self._battery.voltage_mv, "battery_percent": self.battery_percent}

    def stop(self) -> None:
        self._watched = False
        self._board.release()
        self._light.show(light.DARK)

    def _nap(self, span_ms: int) -> None:
        if span_ms < _SHORTEST_NAP_MS:
            self._board.sleep_ms(span_ms)
        else:
            self._board.nap_ms(span_ms)

    def _make_round(self, app: "App", now: int) -> None:
        board, recorder = self._board, app.recorder
        on_usb = board.on_usb()
        if on_usb and board.usb_needs_restart:
            app.end_run()
            board.restart()
        if on_usb or board.button_pressed():
            self._attended_tick = now
        attended = ticks.diff(now, self._attended_tick) < _ATTENDED_MS
        if not attended:
            self._attended_tick = ticks.add(now, -_ATTENDED_MS)  # or the ticks would wrap past it
        self._saving = not attended and (not recorder or recorder.settings["power_saving"])
        self.radio_wanted = not self._saving
        if recorder:
            if self._hung:
                self._hung = False
                recorder.log.fault("firmware", "stuck")
            self._doze.step(recorder, app.archive.run, now, self._saving)
        if self._battery.check(now, on_usb):
            self._heed_battery(app)
        self.battery_percent = self._battery.percent
        self._light.show(self._pattern(app.recorder) if attended else light.DARK)

    def _heed_battery(self, app: "App") -> None:
        board, battery = self._board, self._battery
        if app.recorder:
            app.recorder.log.fault("battery", battery.state)
            app.flush()
        if battery.state == "dead":
            # Close the log while the flash can still be written, and wait for the charger.
            app.end_run()
            for carrier in app.link.carriers:
                carrier.close()
            self._light.show(light.DARK)
            while battery.state == "dead":
                board.feed_watchdog()
                board.nap_ms(_FLAT_NAP_MS)
                battery.check(board.ticks_ms(), board.on_usb())
            app.begin_run()

    def _pattern(self, recorder: "Recorder | None") -> int:
        if not recorder:
            return light.IDLE
        if self._battery.state == "low":
            return light.LOW_BATTERY
        return light.FAULT if recorder.outages or recorder.log.full else light.LOGGING
