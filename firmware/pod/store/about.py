"""A run's description of itself, as JSON. It is made once a run, and is then unloaded."""

import json

from podwire import VERSION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pod.board import BaseBoard
    from podwire.roles import Declarations
    from podwire.schema import Record
    from podwire.setting import Settings


def description(
    log_id: str, board: "BaseBoard", declared: "Declarations", settings: "Settings"
) -> bytes:
    streams = []
    if settings["raw"]:
        from podwire.streams import streams_of

        streams = streams_of(declared.role)
    return _json_object(
        [
            ("log", log_id),
            ("pod", board.pod_id),
            ("board", board.name),
            ("firmware", VERSION),
            ("role", declared.role),
            ("settings", settings),
            ("notes", board.notes),
            ("records", [_row(record) for record in declared.records]),
            ("streams", [_row(stream) for stream in streams]),
        ]
    ).encode()


def _row(record: "Record") -> "list[Any]":
    row: list[Any] = [record.id, record.name]
    for field in record.fields:
        names = [field.names] if field.names else []
        row.append([field.name, field.counts, field.units, field.coding] + names)
    return row


def _json_object(items: "list[tuple[str, Any]]") -> str:
    """MicroPython's dictionaries keep no order, and the same description must look the same."""
    texts = []
    for key, value in items:
        if isinstance(value, dict):
            texts.append(f'"{key}":{_json_object(sorted(value.items()))}')
        else:
            texts.append(f'"{key}":' + json.dumps(value, separators=(",", ":")))
    return "{" + ",".join(texts) + "}"
