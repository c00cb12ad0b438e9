"""The connection to one pod, which pages and slow tasks take turns to use."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field

from chairpod.device import Pod, connect
from chairpod.errors import ChairpodError, InputError, PodUnreachable

IDLE_S = 5.0
"""Then the port is let go, so that the commands can use it."""
_BLE_IDLE_S = 300.0  # once it is let go, a pod on battery may turn its radio off
_TURN_S = 15.0


class Stopped(ChairpodError):
    """The user pressed Stop."""


@dataclass
class Task:
    """Slow work, and what its page shows."""

    title: str
    words: str = ""
    step: str = ""
    share_done: float = 0.0
    state: str = "running"
    """Or `done`, or `failed`."""
    warnings: list[str] = field(default_factory=list)
    report: str = ""
    """The path of the report that it led to."""
    stopping: bool = False

    def progress(self, share_done: float) -> None:
        if self.stopping:
            raise Stopped("Stopped. The pod keeps its settings and its log.")
        self.share_done = share_done


class Line:
    def __init__(self, port: str | None, ble: str | None) -> None:
        self.name = port or ble or ""
        self.described = ""
        """The pod's label or role, once it has answered."""
        self.task: Task | None = None
        self._port, self._ble = port, ble
        self._pod: Pod | None = None
        self._open = ExitStack()
        self._turn = threading.Lock()
        self._starting = threading.Lock()
        self._worker: threading.Thread | None = None
        self._used_s = 0.0

    @property
    def busy(self) -> bool:
        return self.task is not None and self.task.state == "running"

    @contextmanager
    def pod(self) -> Iterator[Pod]:
        if not self._turn.acquire(timeout=_TURN_S):
            raise InputError("The pod is busy. Try again in a moment.")
        try:
            self._pod = self._pod or self._open.enter_context(connect(self._port, self._ble))
            yield self._pod
        except PodUnreachable:
            self._hang_up()
            raise
        finally:
            self._used_s = time.monotonic()
            self._turn.release()

    def start(self, task: Task, work: Callable[[Pod, Task], str]) -> None:
        """Unless another is running. `work` returns the words to end on."""
        with self._starting:
            if not self.busy:
                self.task = task
                self._worker = threading.Thread(target=self._run, args=(task, work))
                self._worker.start()

    def let_go_if_idle(self) -> None:
        idle_s = _BLE_IDLE_S if self._ble else IDLE_S
        if time.monotonic() - self._used_s > idle_s and self._turn.acquire(blocking=False):
            try:
                self._hang_up()
            finally:
                self._turn.release()

    def close(self) -> None:
        if self.task and self._worker:
            self.task.stopping = True
            self._worker.join()
        with self._turn:
            self._hang_up()

    def _run(self, task: Task, work: Callable[[Pod, Task], str]) -> None:
        try:
            with self.pod() as pod:
                words, state = work(pod, task), "done"
        except ChairpodError as error:
            words, state = str(error), "failed"
        except Exception:  # the page must not wait for ever
            logging.getLogger(__name__).exception("%s failed", task.title)
            words, state = "The app met a fault of its own. Its log has the details.", "failed"
        task.words, task.step, task.state = words, "", state

    def _hang_up(self) -> None:
        self._pod = None
        self._open.close()
