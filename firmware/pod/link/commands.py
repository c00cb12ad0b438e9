"""What each request does. docs/protocol.md lists their arguments and results."""

import struct

from pod.heap import free_heap_bytes
from pod.link import Refusal
from podwire import VERSION, link

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

    from pod.app import App

    Values = dict[str, Any]
    Command = Callable[[App, Values], Values | Iterator[bytes]]

_EARLIEST_MS = 1_577_836_800_000  # the year 2020
_LATEST_MS = 7_258_118_400_000  # 2200
_LONGEST_TRIAL_MS = 3_600_000
_LAST_SEQUENCE = 0xFFFFFFFF


def _status(app: "App", arguments: "Values") -> "Values":
    archive, recorder = app.archive, app.recorder
    status = {
        "protocol": link.PROTOCOL_VERSION,
        "firmware": VERSION,
        "pod": app.board.pod_id,
        "board": app.board.name,
        "role": app.settings.role,
        "label": app.settings.chosen.get("label", ""),
        "logging": recorder is not None,
        "run_ms": recorder.log.uptime_ms() if recorder else None,
        "epoch_ms": recorder.log.epoch_ms() if recorder else None,
        "failed": [source.part for source in recorder.outages] if recorder else [],
        "full": recorder is not None and recorder.log.full,
        "error": app.error,
        "log": archive.log_id,
        "sequence": archive.sequence,
        "saved": app.retention.saved,
        "log_bytes": sum([size for _, size in archive.segments()]),
        "free_bytes": archive.free_bytes,
        "flash_bytes": archive.total_bytes,
        "free_heap_bytes": free_heap_bytes(),
    }
    status.update(app.care.status())
    for carrier in app.link.carriers:
        status.update(carrier.status())
    return status


def _time(app: "App", arguments: "Values") -> "Values":
    epoch_ms = _whole(arguments, "epoch_ms", _LATEST_MS)
    if epoch_ms < _EARLIEST_MS:
        raise Refusal("that time is long past")
    app.tell_time(epoch_ms)
    return {}


def _settings(app: "App", arguments: "Values") -> "Values":
    return {"role": app.settings.role, "settings": app.settings.chosen}


def _configure(app: "App", arguments: "Values") -> "Values":
    trial_ms = _whole(arguments, "trial_ms", _LONGEST_TRIAL_MS)
    app.configure(arguments["role"], arguments["settings"], trial_ms)
    return {}


def _live(app: "App", arguments: "Values") -> "Values":
    if not app.recorder:
        raise Refusal("it is not logging")
    return app.recorder.role.live()


def _list(app: "App", arguments: "Values") -> "Values":
    """A page of the segments from a sequence number on. The first page flushes the log."""
    start = _whole(arguments, "from", _LAST_SEQUENCE)
    if not start:
        app.flush()
    segments = [segment for segment in app.archive.segments() if segment[0] >= start]
    return {
        "log": app.archive.log_id,
        "sequence": app.archive.sequence,
        "segments": segments[: link.LISTED_SEGMENTS],
    }


def _read(app: "App", arguments: "Values") -> "Iterator[bytes]":
    _same_log(app, arguments)
    segment = _whole(arguments, "segment", _LAST_SEQUENCE)
    end = _whole(arguments, "end", 0xFFFF)

    def chunk(offset: int) -> bytes:
        data = app.archive.read(segment, offset, min(link.CHUNK_BYTES, end - offset))
        if not data:
            raise Refusal("its log is shorter than that")
        return struct.pack(link.CHUNK_HEADER, offset) + data

    # A generator would keep its last chunk.
    return map(chunk, range(_whole(arguments, "offset", end), end, link.CHUNK_BYTES))


def _saved(app: "App", arguments: "Values") -> "Values":
    _same_log(app, arguments)
    app.retention.confirm(_whole(arguments, "before", app.archive.sequence))
    app.make_room()
    return {}


def _erase(app: "App", arguments: "Values") -> "Values":
    _same_log(app, arguments)
    app.erase()
    return {}


def _same_log(app: "App", arguments: "Values") -> None:
    if arguments["log"] != app.archive.log_id:
        raise Refusal("it is not the pod that the command began with")


def _whole(arguments: "Values", key: str, most: int) -> int:
    value = arguments.get(key, 0)
    if type(value) is not int or not 0 <= value <= most:
        raise Refusal(f"{key} must be a whole number from 0 to {most}")
    return value


COMMANDS: "dict[int, Command]" = {
    link.STATUS: _status,
    link.TIME: _time,
    link.SETTINGS: _settings,
    link.CONFIGURE: _configure,
    link.LIVE: _live,
    link.LIST: _list,
    link.READ: _read,
    link.SAVED: _saved,
    link.ERASE: _erase,
}
