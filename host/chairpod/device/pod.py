"""A pod as the host sees it, whatever the transport: requests, retried until they are answered."""

from __future__ import annotations

import json
import secrets
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from typing import Any

from chairpod.device.transport import Transport
from chairpod.errors import ChairpodError, InputError, PodUnreachable
from podwire import ROLES, link
from podwire.roles import Declarations
from podwire.setting import Setting, Settings

Values = dict[str, Any]

PATIENCE_S = 10.0
"""How long a pod may be silent. A board takes a few seconds to reset and load its firmware."""
_FIRST_TIMEOUT_S = 1.0
_REOPEN_PAUSE_S = 0.2
_TIME_ROUND_TRIP_S = 0.5


class Refused(ChairpodError):
    """The pod heard the request, and would not or could not carry it out."""


class FirmwareDown(PodUnreachable):
    """MicroPython is there, but the firmware does not run."""


class Pod:
    def __init__(
        self,
        transport: Transport,
        patience_s: float = PATIENCE_S,
        timeout_s: float = _FIRST_TIMEOUT_S,
    ) -> None:
        self.transport = transport
        self.name = transport.name
        self.patience_s = patience_s
        self.timeout_s = timeout_s
        """Of a request's first attempt."""
        self._id = secrets.randbits(16)  # so that a reply to an earlier program is not taken

    def greet(self) -> Values:
        """Check that it speaks our protocol, and tell it the time. Returns its status."""
        status = self.status()
        if status.get("protocol") != link.PROTOCOL_VERSION:
            raise PodUnreachable(
                f"{self.name} runs firmware {status.get('firmware')}, with another protocol. "
                "Update chairpod, then run `chairpod flash`; the log is kept."
            )
        self.tell_time()
        return status

    def tell_time(self) -> None:
        """The pod logs it against its own. A request that was slow to arrive is made good."""
        for _ in range(3):
            sent_s = time.monotonic()
            with suppress(Refused):  # a computer with a wrong date may still download
                self.request(link.TIME, lambda: {"epoch_ms": time.time_ns() // 1_000_000})
            if time.monotonic() - sent_s < _TIME_ROUND_TRIP_S:
                return

    def status(self) -> Values:
        return self.request(link.STATUS)

    def live(self) -> Values:
        return self.request(link.LIVE)

    def settings(self) -> tuple[str, Settings]:
        """Its role, which is empty on a new pod, and all of that role's settings."""
        role, chosen = self._chosen()
        defaults = {setting.key: setting.default for setting in _declared(role)}
        return role, defaults | chosen

    def configure(
        self, changes: Mapping[str, Any], role: str | None = None, *, trial_s: float = 0
    ) -> None:
        """Change those settings that its role has, and wait until it logs with them.

        Those of a trial are not stored, and the pod drops them by itself when the time is up.
        """
        old_role, chosen = self._chosen()
        role = role or old_role
        if role not in ROLES:
            cause = f"{role} is not a role" if role else f"{self.name} has no role yet"
            raise InputError(f"{cause}. Give --role {'|'.join(ROLES)}.")
        # Quiet hours are local, and a pod knows only UTC.
        wanted = {"utc_offset_h": time.localtime().tm_gmtoff / 3600} | chosen | dict(changes)
        settings = {each.key: wanted[each.key] for each in _declared(role) if each.key in wanted}
        self.request(
            link.CONFIGURE, {"role": role, "settings": settings, "trial_ms": round(1000 * trial_s)}
        )
        self._await_logging()
        self.tell_time()

    def erase(self) -> None:
        """Delete its whole log, downloaded or not. Its settings stay."""
        self.request(link.ERASE, {"log": self.status()["log"]})
        self.tell_time()

    def request(
        self,
        code: int,
        arguments: Values | Callable[[], Values] | None = None,
        on_data: Callable[[bytes], bool] | None = None,
    ) -> Values:
        """The result of a command.

        `arguments` may be a function, which is called for each attempt. `on_data` gets the body of
        each `DATA` message, and returns False to have the request made again.
        """
        deadline_s, timeout_s = time.monotonic() + self.patience_s, self.timeout_s
        while time.monotonic() < deadline_s:
            try:
                self.send(code, _encoded(arguments() if callable(arguments) else arguments or {}))
                while reply := self.reply(timeout_s):
                    if reply.code != link.DATA:
                        return self.result(reply)
                    if not (on_data and on_data(reply.body)):
                        break
                    deadline_s, timeout_s = time.monotonic() + self.patience_s, self.timeout_s
                else:
                    timeout_s = min(1.5 * timeout_s, self.patience_s / 4)
            except OSError:
                self._reopen(deadline_s)
        raise self.unreachable()

    def send(self, code: int, body: bytes, *, fresh: bool = True) -> None:
        """Replies to earlier requests are ignored from now on, unless it is not `fresh`."""
        if len(body) + link.OVERHEAD_BYTES > link.MAX_MESSAGE_BYTES:
            raise InputError(
                f"That is more than the {link.MAX_MESSAGE_BYTES} bytes that {self.name} takes at "
                "once. Shorten the label, or round the numbers."
            )
        self._id = (self._id + fresh) & 0xFFFF
        self.transport.send(link.pack(self._id, code, body))

    def reply(self, timeout_s: float) -> link.Message | None:
        """The next sound reply to the latest request."""
        deadline_s = time.monotonic() + timeout_s
        while (left_s := deadline_s - time.monotonic()) > 0:
            if (data := self.transport.receive(left_s)) is None:
                break
            message = link.unpack(data)
            # A REPL echoes our own requests.
            if message and message.id == self._id and message.code >= link.DONE:
                return message
        return None

    def result(self, reply: link.Message) -> Values:
        try:
            # A board's floats have single precision, and print with a stray last digit.
            values = json.loads(
                reply.body.decode(errors="replace"),
                parse_float=lambda text: float(f"{float(text):.6g}"),
            )
        except (ValueError, RecursionError):
            values = None
        if not isinstance(values, dict):
            raise PodUnreachable(f"{self.name} answers nonsense. Run `chairpod flash` on it.")
        if reply.code != link.DONE:
            raise Refused(f"{self.name} refused: {values.get('cause')}.")
        return values

    def unreachable(self) -> PodUnreachable:
        error = FirmwareDown if getattr(self.transport, "firmware_down", False) else PodUnreachable
        return error(f"{self.name} does not answer. {self.transport.silence()}")

    def _chosen(self) -> tuple[str, Settings]:
        answer = self.request(link.SETTINGS)
        return answer["role"], answer["settings"]

    def _await_logging(self) -> None:
        """A change of role resets the board."""
        deadline_s = time.monotonic() + self.patience_s
        while not (status := self.status())["logging"]:
            if time.monotonic() > deadline_s:
                cause = status["error"] or "its battery may be flat"
                raise Refused(f"{self.name} took the settings, but does not log: {cause}.")
            time.sleep(_REOPEN_PAUSE_S)

    def _reopen(self, deadline_s: float) -> None:
        while time.monotonic() < deadline_s:
            try:
                return self.transport.reopen()
            except OSError:
                time.sleep(_REOPEN_PAUSE_S)
        return None


@contextmanager
def connect(port: str | None = None, ble: str | None = None) -> Iterator[Pod]:
    """The pod on a port, of a BLE name, or the only one plugged in. It is told the time."""
    if port and ble:
        raise InputError("Give --port or --ble, not both.")
    if ble:
        from chairpod.device.ble import transport as radio

        pod = Pod(radio.BleTransport(ble), radio.PATIENCE_S)
    else:
        from chairpod.device.serial import SerialTransport, find_port

        pod = Pod(SerialTransport(port or find_port()))
    with closing(pod.transport):
        pod.greet()
        yield pod


def _declared(role: str) -> tuple[Setting, ...]:
    return Declarations(role).settings if role in ROLES else ()


def _encoded(arguments: Values) -> bytes:
    """As UTF-8, since MicroPython does not join the halves of an escaped surrogate pair."""
    return json.dumps(arguments, ensure_ascii=False, separators=(",", ":")).encode(errors="replace")
