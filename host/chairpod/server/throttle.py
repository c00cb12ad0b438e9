"""A limit on wrong passwords."""

import threading
import time
from collections import deque
from collections.abc import Callable

WINDOW_S = 900
# Generous, since typing is hard for many of our users.
MOST_FOR_NAME = 10
MOST_FOR_ADDRESS = 50


class Throttle:
    """An attempt counts from its start, so that parallel guesses gain nothing."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._attempts: deque[tuple[float, str, str]] = deque()
        self._lock = threading.Lock()

    def attempt(self, name: str, address: str) -> float:
        """Count one and return 0, or return the seconds to wait."""
        with self._lock:
            now_s = self._clock()
            while self._attempts and self._attempts[0][0] <= now_s - WINDOW_S:
                self._attempts.popleft()
            for_name = [at_s for at_s, tried, _ in self._attempts if tried == name]
            for_address = [at_s for at_s, _, origin in self._attempts if origin == address]
            for times_s, most in ((for_name, MOST_FOR_NAME), (for_address, MOST_FOR_ADDRESS)):
                if len(times_s) >= most:
                    return times_s[-most] + WINDOW_S - now_s
            self._attempts.append((now_s, name, address))
            return 0.0

    def forgive(self, name: str) -> None:
        with self._lock:
            self._attempts = deque(each for each in self._attempts if each[1] != name)
