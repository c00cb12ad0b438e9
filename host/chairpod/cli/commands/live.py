import json
import math
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from chairpod.cli import output, pods

if TYPE_CHECKING:
    from chairpod.device import Pod

_PERIOD_S = 0.25


def command(
    port: pods.Port = None,
    ble: pods.Ble = None,
    seconds: Annotated[
        float | None, Option("--seconds", min=0, help="Stop after this long, not at Ctrl-C.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print one JSON object a line.")] = False,
) -> None:
    """Show what a pod senses now, four times a second. It goes on logging."""
    from chairpod.device import connect

    with connect(port, ble) as pod, suppress(KeyboardInterrupt):
        readings = _readings(pod, math.inf if seconds is None else seconds)
        if sys.stdout.isatty() and not as_json:
            _show_in_place(readings)
            return
        for reading in readings:
            cells = (f"{key}={pods.shown(value)}" for key, value in reading.items())
            output.say(json.dumps(reading) if as_json else "  ".join(cells))


def _readings(pod: "Pod", seconds: float) -> Iterator[dict[str, Any]]:
    began_s = time.monotonic()
    while True:
        passed_s = time.monotonic() - began_s
        yield {"t_s": round(passed_s, 2)} | dict(sorted(pod.live().items()))
        if not passed_s + _PERIOD_S <= seconds:
            return
        time.sleep(_PERIOD_S - (time.monotonic() - began_s) % _PERIOD_S)


def _show_in_place(readings: Iterator[dict[str, Any]]) -> None:
    from rich.live import Live
    from rich.text import Text

    with Live(auto_refresh=False) as display:
        for reading in readings:
            rows = (f"{key:24}{pods.shown(value)}" for key, value in reading.items())
            display.update(Text(output.printable("\n".join(rows))), refresh=True)
