"""The firmware on MicroPython, with its `bluetooth` served from here and its clock in our hands."""

import asyncio
import json
import queue
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import IO, Any

from bumble.core import UUID

from chairpod.runtime.job import Job
from chairpod.runtime.launcher import started
from podwire.link import lines
from tools.radio.air import Air
from tools.radio.central import Stack
from tools.radio.stack import Make, Misuse

ADDRESS = "F0:00:00:00:00:01"
_BRIEF_MS = 5
_HURRIED_MS = 50  # waits may last longer, and each costs a call
_IDLE_S = 0.01


class WirelessPod:
    """Its time passes in `run`, and in the brief waits that it makes while it serves a host.

    It is also the transport of its own USB port.
    """

    name = "the USB port"

    def __init__(self, air: Air, make: Make, source: IO[bytes], sink: IO[bytes]) -> None:
        self.stack = Stack(air, make, ADDRESS, self._post)
        self.elapsed_ms = self.napped_ms = 0
        self.plugged, self.pressed = True, False
        self.failure: BaseException | None = None
        self._air, self._source, self._sink = air, source, sink
        self._until_ms, self._powered, self._handling = 0, True, False
        self._events: queue.Queue[tuple[int, tuple[Any, ...], Future[Any]]] = queue.Queue()
        self._typed: queue.Queue[bytes] = queue.Queue()
        self._replies: queue.Queue[bytes] = queue.Queue()
        self._stirred, self._arrived = threading.Event(), threading.Event()
        self._printed = ""

    def run(self, seconds: float) -> None:
        self._until_ms = self.elapsed_ms + round(1000 * seconds)
        while True:
            self._arrived.clear()
            self._stirred.set()
            self._arrived.wait(1)
            if self.failure:
                raise self.failure
            if self._arrived.is_set() and self.elapsed_ms >= self._until_ms and self._powered:
                return

    def run_until(self, happened: Callable[[], object], most_s: float = 60) -> None:
        """Slowly enough for bumble's devices, which advertise in real time."""
        deadline_ms = self.elapsed_ms + 1000 * most_s
        while not happened():
            if self.elapsed_ms > deadline_ms:
                raise TimeoutError(f"it has not happened in {most_s} s")
            self.run(0.25)
            time.sleep(_IDLE_S)

    def cut_power(self) -> None:
        self._powered = False
        self.run(1)

    def send(self, message: bytes) -> None:
        self._typed.put(lines.encode(message))
        self._stirred.set()

    def receive(self, timeout_s: float) -> bytes | None:
        with suppress(queue.Empty):
            return self._replies.get(timeout=timeout_s)
        return None

    def reopen(self) -> None:
        pass

    def close(self) -> None:
        pass

    def silence(self) -> str:
        return str(self.failure)

    def serve(self) -> None:
        try:
            self._serve_calls()
        except Exception as error:
            self.failure = error

    def _post(self, event: int, data: tuple[Any, ...]) -> Future[Any]:
        result: Future[Any] = Future()
        self._events.put((event, data, result))
        self._stirred.set()
        return result

    def _serve_calls(self) -> Any:
        """Until an interrupt handler returns, with its result."""
        for line in self._source:
            if line.startswith(b"#"):
                decoder = lines.Decoder()
                decoder.feed(line)
                self._replies.put(decoder.take() or b"")
            elif not line.startswith(b"@"):
                self._printed += line.decode(errors="replace")
                if "Traceback" in self._printed and line[:1] not in b" T":
                    break
            else:
                name, arguments, keywords = json.loads(line[1:], object_hook=_decoded)
                if name == "handled":
                    return arguments[0]
                self._answer(name, arguments, keywords)
        raise EOFError(self._printed)

    def _answer(self, name: str, arguments: list[Any], keywords: dict[str, Any]) -> None:
        if name == "pause":
            return self._say("return", self._pause(*arguments))
        call = getattr(self.stack, name)(*arguments, **keywords)
        pending = asyncio.run_coroutine_threadsafe(call, self._air.loop)
        pending.add_done_callback(lambda _: self._stirred.set())
        while True:  # events interrupt any call
            self._stirred.clear()
            self._interrupt()
            if pending.done():
                break
            self._stirred.wait(1)
        try:
            self._say("return", pending.result())
        except OSError as error:
            self._say("OSError", error.errno)
        except ValueError as error:
            self._say("ValueError", str(error))
        return None

    def _pause(self, elapsed_ms: int, span_ms: int, nap: bool) -> list[Any]:
        if nap and self.stack.device:
            raise Misuse("a nap while the radio is on")
        self.elapsed_ms = elapsed_ms
        self.stack.rest()
        self._stirred.clear()
        if elapsed_ms < self._until_ms:
            span_ms = min(max(span_ms, _HURRIED_MS), self._until_ms - elapsed_ms)
        else:
            self._arrived.set()
            if span_ms and self._events.empty() and self._typed.empty():
                self._stirred.wait(_BRIEF_MS / 1000 if span_ms <= _BRIEF_MS else 10 * _IDLE_S)
            span_ms *= span_ms <= _BRIEF_MS
        self._interrupt()
        self.napped_ms += nap * span_ms
        powered, typed = self._powered, b"" if self._typed.empty() else self._typed.get()
        if not powered:
            self._air.run(self.stack.active(False))
            self._powered = True
        return [span_ms, typed, self.plugged, self.pressed, powered]

    def _interrupt(self) -> None:
        for _ in range(0 if self._handling else self._events.qsize()):
            event, data, result = self._events.get()
            if data and callable(data[0]):  # a write lands just before its event
                data = data[0]()
            self._handling = True
            self._say("event", [event, data])
            value = self._serve_calls()
            self._handling = False
            if result.set_running_or_notify_cancel():
                result.set_result(value)

    def _say(self, kind: str, value: Any) -> None:
        self._sink.write(json.dumps([kind, value], default=_encoded).encode() + b"\n")
        self._sink.flush()


@contextmanager
def wireless_pod(
    air: Air, job: Job, make: Make, runtime: str = "micropython"
) -> Iterator[WirelessPod]:
    script = "virtual.wireless" if job.script == Job.script else job.script
    options = {"can_bond": make.nimble, "ble_connections": make.connections, "battery_mv": None}
    with started(replace(job, script=script, options=options | job.options), runtime) as running:
        process = running[0]
        assert process.stdin and process.stdout
        pod = WirelessPod(air, make, process.stdout, process.stdin)
        server = threading.Thread(target=pod.serve)
        server.start()
        try:
            pod.run(0)
            yield pod
        finally:
            failure = pod.failure
            process.kill()
            server.join()
            with suppress(OSError):
                process.stdin.close()
            air.run(pod.stack.active(False))
            if failure:
                raise failure


def _decoded(value: dict[str, Any]) -> Any:
    if "uuid" in value:
        return UUID(value["uuid"])
    return bytes.fromhex(value["hex"]) if "hex" in value else value


def _encoded(value: bytes | UUID) -> dict[str, Any]:
    if isinstance(value, UUID):
        return {"uuid": int.from_bytes(value.to_bytes(), "little")}
    return {"hex": value.hex()}
