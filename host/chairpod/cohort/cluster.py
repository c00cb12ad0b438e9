"""Running work on Dask, so that a task which kills its worker costs only itself."""

import logging
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

from chairpod.errors import InputError, missing_extra

try:
    import dask
    from distributed import Client, KilledWorker, LocalCluster, as_completed
    from distributed.comm.addressing import get_address_host_port, resolve_address
    from distributed.system import MEMORY_LIMIT
except ImportError as error:
    raise missing_extra("cohort", error) from error

__all__ = ["KilledWorker", "connected", "each"]

Item = TypeVar("Item")
Result = TypeVar("Result")

WORKER_BYTES = 2 * 2**30  # a week at 100 Hz
RESTART_WITHIN_S = 120
_LEAVE_CTRL_C_TO_THE_CLIENT = "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN)"


@contextmanager
def connected(scheduler: str | None, workers: int | None, tasks: int) -> Iterator[Client]:
    """A client of the cluster at `scheduler`, or else of processes on this computer."""
    with ExitStack() as stack:
        address = scheduler or stack.enter_context(_local(min(workers or _room(), tasks)))
        try:
            if scheduler:
                _check_address(scheduler)
            client = Client(address, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"No Dask scheduler answers at {scheduler}: {error}. Check the address, as in "
                "tcp://HOST:8786, or leave out --scheduler."
            ) from None
        yield stack.enter_context(client)


def each(
    client: Client, function: Callable[[Item], Result], items: Sequence[Item]
) -> Iterator[tuple[Item, Result | Exception]]:
    """Each item with its result or its error, as they finish."""
    suspects = []
    for item, result in _as_finished(client, function, items):
        if isinstance(result, KilledWorker):
            suspects.append(item)
        else:
            yield item, result
    for item in suspects:  # Dask blames all that a dead worker held, so each gets a try alone
        yield from _as_finished(client, function, [item])


def _as_finished(
    client: Client, function: Callable[[Item], Result], items: Sequence[Item]
) -> Iterator[tuple[Item, Result | Exception]]:
    waiting = {
        client.submit(function, item, key=f"chairpod-{uuid.uuid4().hex}"): item for item in items
    }
    finished = as_completed(waiting, loop=client.loop)
    while waiting:
        _wait_for_one(client, finished)
        future = next(finished)
        result: Any
        try:
            result = future.result()
        except CancelledError:
            raise InputError("The Dask cluster went away. Run this again to resume.") from None
        except Exception as error:
            result = error
        yield waiting.pop(future), result


def _wait_for_one(client: Client, finished: as_completed) -> None:
    """Dask does not replace a local worker that dies while it starts, and would wait for ever."""
    staffed_s = time.monotonic()
    while client.cluster and not finished.has_ready():
        if client.cluster.scheduler.workers:
            staffed_s = time.monotonic()
        elif time.monotonic() - staffed_s > RESTART_WITHIN_S:
            raise InputError("The workers died and did not restart. Run this again to resume.")
        time.sleep(0.05)


def _check_address(address: str) -> None:
    """A client that is given a malformed one takes a minute to close."""
    _, port = get_address_host_port(address)
    if not 0 < port < 2**16:
        raise ValueError(f"{port} is not a port")
    resolve_address(address)


def _room() -> int:
    return max(1, min(int(dask.system.CPU_COUNT), int(MEMORY_LIMIT) // WORKER_BYTES))


def _local(workers: int) -> LocalCluster:
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        # Whoever reaches a scheduler can run code on it, so others on this computer must not.
        security=True,
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False, "allowed_failures": 0},
        memory_limit=None,  # an equal share would stop a long file while memory is free
        preload=[_LEAVE_CTRL_C_TO_THE_CLIENT],
        silence_logs=logging.CRITICAL,
    )
