import os
from contextlib import closing
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from chairpod.cli import output
from chairpod.errors import InputError

_MAX_TOKEN_FILE_BYTES = 1_000_000


def command(
    paths: Annotated[
        list[Path],
        Argument(metavar="X.pod...", help="One person's dumps, or folders.", show_default=False),
    ],
    server: Annotated[
        str, Option(metavar="URL", envvar="CHAIRPOD_SERVER", help="The server's address.")
    ],
    token_file: Annotated[
        Path | None,
        Option(metavar="FILE", help="Holds the token. Otherwise it is read from CHAIRPOD_TOKEN."),
    ] = None,
    retries: Annotated[
        int, Option(min=0, max=1000, metavar="N", help="Further tries, at growing intervals.")
    ] = 5,
) -> None:
    """Send dumps to a server. Sending them again is safe, and nothing is asked or deleted.

    Exits with 2 if a file or the token was refused, and with 3 if the server cannot be reached.
    """
    from chairpod.dump import read_dump
    from chairpod.files import read_text
    from chairpod.server.client import Uploader, dumps_in

    token = os.environ.get("CHAIRPOD_TOKEN", "")
    if token_file:
        token = read_text(token_file, _MAX_TOKEN_FILE_BYTES)
    if not (token := token.strip().strip("\"'")):
        raise InputError("There is no token. Give --token-file, or set CHAIRPOD_TOKEN.")
    if not (files := dumps_in(paths)):
        output.warn(["There are no .pod files to send."])
    failed = False
    with closing(Uploader(server.strip(), token, retries, output.note)) as uploader:
        for path in files:
            try:
                dump = read_dump(path)
                output.warn(dump.warnings)
                with output.progress_bar(f"Sending {path.name}") as progress:
                    new = uploader.send(dump, progress)
                output.say(f"{path}: {'sent' if new else 'nothing new'}")
            except InputError as error:
                output.note(f"error: {error}")
                failed = True
    if failed:
        raise Exit(InputError.exit_code)
