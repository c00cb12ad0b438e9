"""How one server is set up."""

from dataclasses import dataclass, field
from urllib.parse import urlsplit

from sqlalchemy import Engine

from chairpod.server.addresses import is_loopback
from chairpod.server.throttle import Throttle

MAX_UPLOAD_MB = 250


@dataclass(frozen=True)
class Site:
    engine: Engine
    clinic: bool
    """Everybody must sign in. Otherwise only this computer is served, and it may use pods."""
    url: str = ""
    """Where people reach it, if not on loopback."""
    max_upload_bytes: int = MAX_UPLOAD_MB * 1_000_000
    throttle: Throttle = field(default_factory=Throttle)

    def answers_to(self, hostname: str) -> bool:
        return is_loopback(hostname) or hostname == urlsplit(self.url).hostname
