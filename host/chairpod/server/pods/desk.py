"""The pods that the user has connected to."""

import asyncio
import secrets
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from chairpod.server.pods.line import Line

_TIDY_EVERY_S = 1.0


class Desk:
    """A page's address holds a key and never a port, so that no link can open a device."""

    def __init__(self) -> None:
        self.lines: dict[str, Line] = {}

    def connect(self, port: str | None, ble: str | None) -> str:
        """The key of a line on which a pod has answered."""
        known = (key for key, line in self.lines.copy().items() if line.name == (port or ble))
        if key := next(known, ""):
            return key
        line, key = Line(port, ble), secrets.token_hex(4)
        with line.pod():
            self.lines[key] = line
        return key

    @asynccontextmanager
    async def attended(self) -> AsyncIterator[None]:
        tidying = asyncio.create_task(self._tidy())
        try:
            yield
        finally:
            tidying.cancel()
            for line in self.lines.values():
                await asyncio.to_thread(line.close)

    async def _tidy(self) -> None:
        while True:
            await asyncio.sleep(_TIDY_EVERY_S)
            for line in self.lines.copy().values():
                await asyncio.to_thread(line.let_go_if_idle)
