"""The command line: parse, call the library, print. Each module in `commands` is one command."""

import os
import sys
from importlib import import_module
from typing import Annotated

import typer

from chairpod.cli import output
from chairpod.errors import ChairpodError
from podwire import VERSION

GROUPS = {
    "Try it": ("demo", "sim"),
    "Pods": (
        "flash",
        "devices",
        "status",
        "configure",
        "calibrate",
        "live",
        "download",
        "erase",
        "pair",
    ),
    "Results": ("summary", "report", "export", "decode", "cohort"),
    "Web": ("serve", "upload", "account"),
    "Recordings": ("analyze", "replay", "convert", "train"),
    "Checks": ("check", "bench", "validate"),
}


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    output.prepare_streams()
    try:
        _app(arguments[0] if arguments else "")(arguments, prog_name="chairpod")
    except ChairpodError as error:
        output.note(f"error: {error}")
        sys.exit(error.exit_code)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _app(wanted: str) -> typer.Typer:
    """With only the wanted command, if that is one, so that it starts quickly."""
    app = typer.Typer(
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    groups = {name: group for group, names in GROUPS.items() for name in names}
    for name in [wanted] if wanted in groups else groups:
        module = import_module(f"chairpod.cli.commands.{name}")
        app.command(name, rich_help_panel=groups[name])(module.command)
    return app


def _show_version(wanted: bool) -> None:
    if wanted:
        output.say(f"chairpod {VERSION}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Flash, download, check and report on sensor pods for manual wheelchairs."""
