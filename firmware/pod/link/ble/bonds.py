"""The stack's keys. A bond reaches the flash only once its host has proved itself, so that
strangers who pair neither wear the flash nor push the owner's bond out."""

from binascii import hexlify, unhexlify

from micropython import const

from pod.store.settings import Store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Entry = tuple[int, bytes, bytes]

_OUR_IDENTITY = const(10)
_MOST_ENTRIES = const(8)  # two for each host


class Bonds:
    def __init__(self, fs: "Any") -> None:
        self._store = Store(fs, "/bonds")
        stored = (self._store.load() or {}).get("keys", ())
        self._kept: list[Entry] = [
            (kind, unhexlify(key), unhexlify(value)) for kind, key, value in stored
        ]
        self._entries = self._kept
        self._newest = b""

    def get(self, kind: int, index: int, key: "memoryview | None") -> "bytes | None":
        found = [
            entry[2]
            for entry in self._entries
            if entry[0] == kind and (key is None or entry[1] == bytes(key))
        ]
        return found[index] if index < len(found) else None

    def set(self, kind: int, key: memoryview, value: "memoryview | None") -> bool:
        """Without a value, delete. False if there was nothing to delete."""
        name, entries = bytes(key), self._entries
        if name != self._newest and kind != _OUR_IDENTITY:
            self._newest = name
            entries = _identity(entries) + _hosts(self._kept)
        others = [entry for entry in entries if entry[:2] != (kind, name)]
        self._entries = others + [(kind, name, bytes(value))] if value else others
        return bool(value) or len(others) < len(entries)

    def keep(self) -> None:
        entries = _identity(self._entries) + _hosts(self._entries)[-_MOST_ENTRIES:]
        if entries != self._kept:
            self._entries = self._kept = entries
            keys = [(kind, _text(key), _text(value)) for kind, key, value in entries]
            self._store.save({"keys": keys})


def _identity(entries: "list[Entry]") -> "list[Entry]":
    return [entry for entry in entries if entry[0] == _OUR_IDENTITY]


def _hosts(entries: "list[Entry]") -> "list[Entry]":
    return [entry for entry in entries if entry[0] != _OUR_IDENTITY]


def _text(data: bytes) -> str:
    return hexlify(data).decode()
