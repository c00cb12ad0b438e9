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
        """By code. Each takes the app and its arguments, and gives a dictionary or an iterator."""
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
        if data := carrier.receive():
            request = link.unpack(data)
            if request and request.code < link.DONE and request.code != link.FEED:
                carrier.replies = self._answer(carrier, *request)  # the last has been given up
            del data, request  # the heap is at its fullest while a command runs
        if carrier.replies and not carrier.busy():
            self._heard_tick = self._app.board.ticks_ms()
            try:
                carrier.send(next(carrier.replies))
            except StopIteration:
                carrier.replies = None

    def _answer(self, carrier: "Carrier", id: int, code: int, body: bytes) -> "Iterator[bytes]":
        self.asker = (carrier, id)
        try:
            if code >= link.USB_ONLY and not carrier.usb:
                raise Refusal("that takes a USB cable")
            if code not in self.commands:
                raise Refusal("its firmware does not know that command")
            arguments = json.loads(body)
            del body
            result = self.commands[code](self._app, arguments)
            if not isinstance(result, dict):
                # A loop would hold on to the data while their message is being sent.
                yield from map(lambda data: link.pack(id, link.DATA, data), result)  # noqa: C417
                result = {}
            code = link.DONE
        except Exception as error:
            cause = str(error) if isinstance(error, Refusal) else repr(error)
            code, result = link.REFUSED, {"cause": cause[:200]}
        yield link.pack(id, code, json.dumps(result, separators=(",", ":")).encode())
