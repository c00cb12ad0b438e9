"""The whole firmware on a virtual board with a radio, in step with `tools.radio.pod`.

That decides how much time passes in each wait, and what has come in on the serial port.
"""

from virtual import bluetooth
from virtual.board import Board
from virtual.tape import LoopedTape

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pod.app import App
    from virtual.arena import Arena


class PowerCut(BaseException):
    pass


class WirelessBoard(Board):
    bluetooth = bluetooth

    def __init__(self, arena: "Arena", job: "dict[str, Any]") -> None:
        if job.get("loop"):
            self.tape_class = LoopedTape
        super().__init__(arena, job)
        self.can_bond, self.ble_connections = job["can_bond"], job["ble_connections"]
        self._typed = b""
        self._plugged, self._pressed = True, False
        self._battery_mv: int | None = job["battery_mv"]

    def plug(self, port: "Any") -> "Any":
        """Make a `Serial` read what is typed, since standard input is the radio's."""
        port.waiting = lambda timeout_ms=0: bool(self._typed)
        port._source = self
        return port

    def readinto(self, byte: bytearray) -> int:
        byte[0], self._typed = self._typed[0], self._typed[1:]
        return 1

    def serve(self, app: "App") -> None:
        app.begin_run()
        self.play()
        while True:
            app.step()
            app.wait()

    def wait_ms(self, span_ms: int) -> None:
        self._pause(span_ms, False)

    def nap_ms(self, span_ms: int) -> None:
        self._pause(span_ms, True)

    def button_pressed(self) -> bool:
        return self._pressed

    def on_usb(self) -> bool:
        return self._plugged

    def battery_mv(self) -> "int | None":
        return self._battery_mv

    def _pause(self, span_ms: int, nap: bool) -> None:
        news = bluetooth.call("pause", (self.elapsed_ms, 0 if self._typed else span_ms, nap))
        span_ms, typed, self._plugged, self._pressed, powered = news
        self._typed += typed
        self.sleep_ms(span_ms)
        if not powered:
            raise PowerCut


def main(arena: "Arena", job: "dict[str, Any]") -> None:
    from pod.app import App
    from pod.care import Care
    from pod.link.ble import Radio
    from pod.link.serial import Serial

    board = WirelessBoard(arena, job)
    while True:
        app = App(board, [board.plug(Serial())], Care(board))
        Radio(app)
        if not app.settings.role:
            app.settings.save(job["role"], job["settings"])
        try:
            board.serve(app)
        except PowerCut:
            board.power_on()
