"""What every request must pass before a route sees it, and the headers of every answer."""

import re
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from chairpod.server.addresses import is_loopback
from chairpod.server.site import Site

MAX_FORM_BYTES = 64_000
_UPLOAD_PATHS = ("/files", "/dumps")
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::\d{1,5})?")
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Guards:
    def __init__(self, app: ASGIApp, site: Site) -> None:
        self._app = app
        self._site = site

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
                if self._site.url.startswith("https:"):
                    headers["Strict-Transport-Security"] = "max-age=31536000"
            await send(message)

        if scope["type"] != "http":
            await self._app(scope, receive, send)
        elif refusal := self._refusal(scope):
            await refusal(scope, receive, send_with_headers)
        else:
            await self._app(scope, self._limited(scope, receive), send_with_headers)

    def _refusal(self, scope: Scope) -> PlainTextResponse | None:
        headers = Headers(scope=scope)
        # A foreign name that resolves to this computer would make a foreign page same-origin.
        host = _HOST.fullmatch(headers.get("host", "").lower())
        if not host or not self._site.answers_to(host[1] or host[2]):
            return PlainTextResponse("This server does not answer to that name. See --url.", 400)
        if not self._site.clinic and not _from_this_computer(scope, headers):
            return PlainTextResponse("Without accounts, only this computer is served.", 403)
        if self._cross_site(scope["method"], headers):
            return PlainTextResponse("Another site made this request, so it was refused.", 403)
        return None

    def _cross_site(self, method: str, headers: Headers) -> bool:
        """Browsers say who made a request, in headers that no page can set.

        Another port of this computer is `same-site`, and no more to be trusted.
        """
        reading = method in ("GET", "HEAD")
        if headers.get("sec-fetch-site", "none") not in ("same-origin", "none"):
            return not (reading and headers.get("sec-fetch-dest") == "document")  # a link
        origin = headers.get("origin") or headers.get("referer")
        if reading or origin is None:
            return False
        ours = (headers["host"].lower(), urlsplit(self._site.url).netloc)
        named = re.match(r"https?://([^/]+)", origin.lower())
        return not named or named[1] not in ours

    def _limited(self, scope: Scope, receive: Receive) -> Receive:
        uploading = scope["path"].endswith(_UPLOAD_PATHS)
        limit_bytes = self._site.max_upload_bytes if uploading else MAX_FORM_BYTES
        declared = Headers(scope=scope).get("content-length", "")
        declared_bytes = int(declared) if declared.isdecimal() else 0
        received_bytes = 0

        async def receive_within_limit() -> Message:
            nonlocal received_bytes
            if declared_bytes <= limit_bytes:
                message = await receive()
                received_bytes += len(message.get("body", b""))
                if received_bytes <= limit_bytes:
                    return message
            raise HTTPException(
                413, f"That is over the limit of {limit_bytes / 1e6:g} MB. Send less at a time."
            )

        return receive_within_limit


def _from_this_computer(scope: Scope, headers: Headers) -> bool:
    proxied = "forwarded" in headers or "x-forwarded-for" in headers
    return not proxied and bool(scope["client"]) and is_loopback(scope["client"][0])
