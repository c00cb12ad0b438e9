from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from chairpod.cli import output, steps


def command(
    data: Annotated[
        Path, Argument(metavar="DATA_DIR", help="The public recordings.", show_default=False)
    ],
    target: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Write here instead of printing."),
    ] = None,
    only: Annotated[
        list[str] | None, Option(metavar="PART", help="One part, such as wheel. May be repeated.")
    ] = None,
) -> None:
    """Make the validation page again, from public recordings and simulations."""
    from chairpod.files import write_text
    from chairpod.validation import page

    steps.announce_runtime("auto")
    with output.progress_bar("Validating") as progress:
        text = page(data, only or (), progress)
    if target:
        write_text(target, text)
    else:
        output.say(text.rstrip())
