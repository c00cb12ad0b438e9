"""Sending dumps to a server. It stores each block once, so anything may be sent again."""

import random
import re
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import httpx

from chairpod.dump import Dump
from chairpod.errors import ChairpodError, InputError
from chairpod.progress import Progress, silent
from chairpod.server.addresses import is_loopback
from podwire import blocks

PART_BYTES = 16_000_000
_SMALLEST_PART_BYTES = 50_000
_LONGEST_WAIT_S = 300
_PASSING = (408, 425, 429, 500, 502, 503, 504)


class ServerUnreachable(ChairpodError):
    """The server did not answer, however often it was tried."""

    exit_code = 3


class Refused(ChairpodError):
    """The server will take no file, so the rest need not be tried."""


class _TooLarge(InputError):
    pass


class Uploader:
    def __init__(
        self,
        server: str,
        token: str,
        retries: int,
        tell: Callable[[str], None],
        sleep: Callable[[float], None] = time.sleep,
    ) -> None:
        if not re.fullmatch(r"https?://[^\s/@?#]+/?", server):
            raise InputError(f"{server} is no server's address. Give it as in https://example.org")
        if not re.fullmatch(r"[\w-]+", token, re.ASCII):
            raise InputError("That is no token. Copy it whole from the person's Data page.")
        try:
            nearby = is_loopback(urlsplit(server).hostname or "")
            self._http = httpx.Client(
                base_url=server,
                headers={"Authorization": f"Bearer {token}"},
                timeout=httpx.Timeout(300, connect=20),
                trust_env=not nearby,
            )
        except (ValueError, httpx.InvalidURL) as error:
            raise InputError(f"{server} is no server's address: {error}") from error
        if server.startswith("http:") and not nearby:
            tell(f"warning: {server} is not https, so the token and the data travel unencrypted.")
        self._server, self._retries, self._tell, self._sleep = server, retries, tell, sleep
        self._part_bytes = PART_BYTES

    def close(self) -> None:
        self._http.close()

    def send(self, dump: Dump, progress: Progress = silent) -> bool:
        """Whether the server lacked any of it. The parts shrink to what it, or a proxy, takes."""
        new = False
        while True:
            parts = split(dump, self._part_bytes)
            try:
                for done, part in enumerate(parts, 1):
                    body = part.to_bytes()
                    new |= self._post(body, Path(dump.name).name)["new"]
                    progress(done / len(parts))
            except _TooLarge:
                self._part_bytes = min(self._part_bytes, len(body)) // 2
                if self._part_bytes < _SMALLEST_PART_BYTES:
                    raise
            else:
                return new

    def _post(self, body: bytes, name: str) -> dict[str, Any]:
        query = {"name": name.encode(errors="replace").decode()}
        for attempt in range(self._retries + 1):
            try:
                response = self._http.post("/api/v1/dumps", params=query, content=body)
            except httpx.HTTPError as error:
                cause = str(error) or type(error).__name__
            else:
                if response.status_code not in _PASSING:
                    return self._answer(response)
                cause = f"{response.status_code} {response.reason_phrase}"
            if attempt < self._retries:
                wait_s = min(_LONGEST_WAIT_S, 2**attempt) * random.uniform(0.75, 1.25)
                self._tell(f"{self._server}: {cause}. Trying again in {wait_s:.0f} s.")
                self._sleep(wait_s)
        raise ServerUnreachable(
            f"{self._server} cannot be reached: {cause}. Nothing is lost; run this again later."
        )

    def _answer(self, response: httpx.Response) -> dict[str, Any]:
        """Only the server's own receipt counts: a captive portal says 200 too."""
        try:
            answer = dict(response.json())
        except (ValueError, TypeError):
            answer = {}
        if response.status_code == 200 and isinstance(answer.get("new"), bool):
            return answer
        if response.status_code == 413:
            raise _TooLarge(f"{self._server} refuses even small parts. Raise its upload limit.")
        if response.status_code == 400 and "error" in answer:
            raise InputError(answer["error"])
        if response.status_code == 401 and "error" in answer:
            raise Refused(f"{self._server}: {answer['error']}")
        raise Refused(
            f"{self._server} did not answer as a chairpod server does ({response.status_code} "
            f"{response.reason_phrase}). Check the address, and whether it needs https."
        )


def split(dump: Dump, part_bytes: int) -> list[Dump]:
    """Dumps of about that size. Each has the description that it needs, and ends on events."""
    parts: list[Dump] = []
    for log, numbered in dump.logs.items():
        ordered = [numbered[sequence] for sequence in sorted(numbered)]
        about = next((block for block in ordered if block.kind == blocks.ABOUT), ordered[0])
        cuts = [block.sequence for block in ordered if block.kind == blocks.EVENTS][:-1]
        may_cut, part, size_bytes = set(cuts), {about.sequence: about}, 0
        for block in ordered:
            about = block if block.kind == blocks.ABOUT else about
            part[block.sequence] = block
            size_bytes += blocks.OVERHEAD_BYTES + len(block.payload)
            if size_bytes >= part_bytes and block.sequence in may_cut:
                parts.append(Dump(dump.name, {log: part}))
                part, size_bytes = {about.sequence: about}, 0
        parts.append(Dump(dump.name, {log: part}))
    return parts


def dumps_in(paths: Iterable[Path]) -> list[Path]:
    """The files, and the dumps in the folders. Hidden ones are downloads under way."""
    found = []
    for path in paths:
        inside = sorted(path.glob("*.[pP][oO][dD]")) if path.is_dir() else [path]
        found += [file for file in inside if file == path or not file.name.startswith(".")]
    return list(dict.fromkeys(found))
