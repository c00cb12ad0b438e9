"""Options and printing that the commands for pods share."""

from collections.abc import Mapping
from typing import Annotated, Any

from typer import Option

from chairpod.cli import output
from podwire import ROLES

_MOST_NUMBERS = 12

Port = Annotated[
    str | None,
    Option("--port", metavar="PORT", help="The serial port, unless only one pod is plugged in."),
]
Ble = Annotated[str | None, Option("--ble", metavar="NAME", help="The pod's Bluetooth name.")]
OtherRole = Annotated[
    str | None, Option("--role", metavar="|".join(ROLES), help="Another role than the pod's own.")
]
Yes = Annotated[bool, Option("--yes", "-y", help="Do not ask first.")]


def shown(value: Any) -> str:
    if isinstance(value, list):
        if len(value) > _MOST_NUMBERS:
            return f"({len(value)} numbers)"
        return "(" + ", ".join(map(shown, value)) + ")" if value else "none"
    if isinstance(value, bool) or value is None:
        return str(value).lower()
    return f"{value:g}" if isinstance(value, float) else str(value)


def show_values(heading: str, values: Mapping[str, Any]) -> None:
    output.say_table((heading, "value"), [(key, shown(value)) for key, value in values.items()])
