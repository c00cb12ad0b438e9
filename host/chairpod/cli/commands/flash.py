from typing import Annotated

from typer import Option

from chairpod.cli import options, output, pods, steps


def command(
    port: pods.Port = None,
    role: pods.OtherRole = None,
    board: Annotated[
        str | None,
        Option("--board", metavar="NAME", help="Needed only if its MicroPython fits several."),
    ] = None,
    config: options.Config = None,
    assignments: options.Assignments = None,
) -> None:
    """Put the firmware on a board, or update it. The log and the settings are kept."""
    from chairpod.device.flash import flash

    settings = steps.chosen_settings(config, assignments)
    with output.progress_bar("Uploading the firmware") as progress:
        flashed = flash(port, role, settings, board, progress)
    status, version = flashed.status, ".".join(map(str, flashed.interpreter.version))
    output.say(
        f"{flashed.board.title} with MicroPython {version}: firmware {status['firmware']} is "
        f"verified, and {status['pod']} is logging as a {status['role']} pod."
    )
    output.warn(flashed.warnings)
