import sys
import threading
import webbrowser
from contextlib import suppress
from typing import Annotated

from typer import Option

from chairpod.cli import output, server_options


def command(
    database: server_options.Database = None,
    host: Annotated[
        str, Option(metavar="ADDRESS", help="Where to listen. Beyond loopback needs accounts.")
    ] = "127.0.0.1",
    port: Annotated[
        int | None, Option(min=0, max=65535, metavar="NUMBER", help="8750, or any free one.")
    ] = None,
    url: Annotated[
        str, Option("--url", metavar="URL", help="The address that a clinic's users type.")
    ] = "",
    max_upload_mb: Annotated[
        float, Option(min=0.1, max=1000, metavar="MB", help="The most that one upload may hold.")
    ] = 250,
    browser: Annotated[bool, Option(help="Open the app, if started from a terminal.")] = True,
) -> None:
    """Run the web app: on this computer with no set-up, or for a clinic.

    Its first line of output is `url: ADDRESS`. It serves until it is interrupted.
    """
    with server_options.extra():
        from chairpod.server.launch import open_site, serve

    site = open_site(database, host, url, max_upload_mb)

    def announce(address: str) -> None:
        output.say(f"url: {site.url or address}")
        where = site.engine.url.database if site.engine.name == "sqlite" else site.engine.url
        mode = "Everybody signs in" if site.clinic else "Only this computer is served"
        output.note(f"{mode}, on {address}. The data is in {where}. Press Ctrl+C to stop.")
        if site.url.startswith("http:"):
            output.warn(["Without https, passwords and health data travel unencrypted."])
        if browser and not site.clinic and sys.stdout.isatty():
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    with suppress(KeyboardInterrupt):
        serve(site, host, port, announce)
