"""Printing: results to standard output, all else to standard error. Text is never markup."""

import io
import json
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from chairpod.progress import Progress, silent

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def prepare_streams() -> None:
    """A terminal that lacks a character of someone's label must not stop the command."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def printable(text: object) -> str:
    """Without the characters that would steer a terminal."""
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], str(text))


def say(text: str = "") -> None:
    print(printable(text), flush=True)


def say_json(value: Any) -> None:
    print(json.dumps(value, indent=2, allow_nan=False), flush=True)


def note(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def warn(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        note(f"warning: {sentence}")


def say_table(header: Sequence[str], rows: Iterable[Sequence[object]], align: str = "") -> None:
    """`align` has `l` or `r` for each column. Nothing is cut to fit, so a figure is never lost."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading, side in zip(header, align.ljust(len(header), "l"), strict=True):
        table.add_column(Text(printable(heading)), justify="right" if side == "r" else "left")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    Console(width=1000).print(table)


def number(value: object) -> str:
    """A figure for people: about five digits, and `unknown` for None."""
    if value is None:
        return "unknown"
    if isinstance(value, float):
        decimals = 3 if abs(value) < 100 else 1 if abs(value) < 10_000 else 0
        return f"{round(value, decimals) + 0.0:,.{decimals}f}"
    return str(value)


@contextmanager
def progress_bar(description: str) -> Iterator[Progress]:
    """On a terminal only, and gone when the work is done."""
    if not sys.stderr.isatty():
        yield silent
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
    )
    console = Console(stderr=True)
    with progress.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(printable(description), total=None)
        yield lambda share_done: bar.update(task, total=1, completed=share_done)
