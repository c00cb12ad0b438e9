"""From requests to replies, one message a turn of the loop, so that sampling goes on between."""

import json

from micropython import const

from pod import ticks
from pod.link import Refusal
from pod.link.commands import COMMANDS
from podwire import link

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from pod.app import App
    from pod.link import Carrier

_ACTIVE_MS = const(3000)


class Handler:
    def __init__(self, app: "App", carriers: "list[Carrier]") -> None:
        self.carriers = carriers
        self.commands = dict(COMMANDS)
        """By code. Each takes the app and its arguments, and gives a dictionary or yields data."""
        self.asker: tuple[Carrier, int] = (carriers[0], 0)
        """The carrier and id of the latest request."""
        self._app = app
        self._heard_tick: int | None = None

    def active(self) -> bool:
        """A host has just been served, and may ask for more."""
        heard = self._heard_tick
        if heard is not None and ticks.diff(self._app.board.ticks_ms(), heard) >= _ACTIVE_MS:
            self._heard_tick = None
        return self._heard_tick is not None

    def serve(self, carrier: "Carrier") -> None:
        data = carrier.receive()
        request = link.unpack(data) if data else None
        if request and request.code < link.DONE and request.code != link.FEED:
            carrier.replies = self._answer(carrier, request)  # the host has given up on the last
        if carrier.replies and not carrier.busy():
            self._heard_tick = self._app.board.ticks_ms()
            try:
                carrier.send(next(carrier.replies))
            except StopIteration:
                carrier.replies = None

    def _answer(self, carrier: "Carrier", request: "link.Message") -> "Iterator[bytes]":
        self.asker = (carrier, request.id)
        try:
            if request.code >= link.USB_ONLY and not carrier.usb:
                raise Refusal("that takes a USB cable")
            if request.code not in self.commands:
                raise Refusal("its firmware does not know that command")
            result = self.commands[request.code](self._app, json.loads(request.body.decode()))
            if not isinstance(result, dict):
                for data in result:
                    yield link.pack(request.id, link.DATA, data)
                result = {}
            code = link.DONE
        except Exception as error:
            cause = str(error) if isinstance(error, Refusal) else repr(error)
            code, result = link.REFUSED, {"cause": cause[:200]}
        yield link.pack(request.id, code, json.dumps(result, separators=(",", ":")).encode())
