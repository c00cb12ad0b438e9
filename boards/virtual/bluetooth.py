"""MicroPython's `bluetooth` module, whose every call goes to the stack of `tools.radio`.

A call is a line of JSON on standard output. Its answer comes on standard input, after any events.
"""

import json
import sys
from binascii import hexlify, unhexlify

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


class UUID:
    def __init__(self, value: "int | str") -> None:
        self.value = value

    def __eq__(self, other: object) -> bool:
        return isinstance(other, UUID) and other.value == self.value


class BLE:
    handler: "Any" = None

    def irq(self, handler: "Callable[[int, Any], Any]") -> None:
        BLE.handler = [handler]  # in a list, lest it become a method

    def __getattr__(self, name: str) -> "Callable[..., Any]":
        return lambda *arguments, **keywords: call(name, arguments, keywords)


def call(name: str, arguments: "Any" = (), keywords: "Any" = None) -> "Any":
    _say([name, _encoded(arguments), keywords or {}])
    while True:
        kind, value = json.loads(sys.stdin.readline())
        if kind == "return":
            return _decoded(value, bytes)
        if kind == "event":
            _interrupt(*_decoded(value, lambda data: memoryview(bytearray(data))))
        else:
            raise (OSError if kind == "OSError" else ValueError)(value)


def _interrupt(event: int, data: "tuple[Any, ...]") -> None:
    result = BLE.handler[0](event, data) if BLE.handler else None
    _say(["handled", _encoded([result]), {}])
    for item in data:
        if isinstance(item, memoryview):
            item[:] = bytes(len(item))  # a real stack only lends it


def _say(message: "list[Any]") -> None:
    print("@" + json.dumps(message))


def _encoded(value: "Any") -> "Any":
    if isinstance(value, (list, tuple)):
        return [_encoded(item) for item in value]
    if isinstance(value, (bytes, bytearray, memoryview)):
        return {"hex": hexlify(bytes(value)).decode()}
    return {"uuid": value.value} if isinstance(value, UUID) else value


def _decoded(value: "Any", buffer: "Callable[[bytes], Any]") -> "Any":
    if isinstance(value, list):
        return tuple([_decoded(item, buffer) for item in value])
    if isinstance(value, dict):
        return buffer(unhexlify(value["hex"])) if "hex" in value else UUID(value["uuid"])
    return value
