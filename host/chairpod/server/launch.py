"""Starting the server, if it is safe to."""

import errno
import logging
import socket
from collections.abc import Callable
from urllib.parse import urlsplit

import uvicorn
from sqlalchemy.orm import Session

from chairpod.errors import InputError
from chairpod.server.access import audit
from chairpod.server.accounts import has_accounts
from chairpod.server.addresses import is_loopback
from chairpod.server.app import make_app
from chairpod.server.site import Site
from chairpod.server.storage import records
from chairpod.server.storage.database import open_database

USUAL_PORT = 8750


def open_site(database: str | None, host: str, url: str, max_upload_mb: float) -> Site:
    url = _checked_url(url)
    engine = open_database(database)
    with Session(engine) as db:
        clinic = has_accounts(db)
        if not clinic and (url or not is_loopback(host)):
            raise InputError(
                "Without accounts, anybody who reaches the server could read everything, so it "
                "serves only this computer. Make an administrator first: chairpod account NAME"
            )
        if not url and not is_loopback(host):
            raise InputError(
                f"To listen on {host}, give the address that people will use, as in "
                "--url https://pods.example.org"
            )
        for person in records.outdated(db):
            try:
                with records.locked(db, person):
                    records.summarise(db, person)
            except InputError as error:
                audit.warning("The days of %s are still an older release's: %a", person.id, error)
    return Site(engine, clinic, url, round(max_upload_mb * 1e6))


def serve(site: Site, host: str, port: int | None, on_listening: Callable[[str], None]) -> None:
    """Until it is interrupted. `on_listening` is given the address."""
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    audit.addHandler(handler)
    audit.setLevel(logging.INFO if site.clinic else logging.WARNING)
    config = uvicorn.Config(
        make_app(site),
        log_level="warning",
        access_log=False,  # it would show the secrets in invitations
        proxy_headers=site.clinic,
        server_header=False,
        timeout_graceful_shutdown=10,
        ws="none",
    )
    with _listening(host, port) as listener:
        named = f"[{host}]" if ":" in host else host
        on_listening(f"http://{named}:{listener.getsockname()[1]}")
        uvicorn.Server(config).run([listener])


def _listening(host: str, port: int | None) -> socket.socket:
    """Unless a port was asked for, any will do when the usual one is taken."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, USUAL_PORT if port is None else port), family=family)
    except OSError as error:
        if port is None and error.errno == errno.EADDRINUSE and is_loopback(host):
            return _listening(host, 0)
        raise InputError(
            f"Cannot listen on {host}: {error.strerror}. Choose another --port or --host."
        ) from error


def _checked_url(url: str) -> str:
    try:
        parts = urlsplit(url.lower().rstrip("/"))
        bare = not (parts.path or parts.query or parts.fragment or parts.username)
        if not url or (parts.scheme in ("http", "https") and parts.hostname and bare):
            return parts.geturl()
    except ValueError:
        pass
    raise InputError(f"--url {url} cannot be used. Give it as in https://pods.example.org")
