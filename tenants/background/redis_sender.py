"""Messages to Redis, sent from a thread of their own so that no request waits for it."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

# Longer than the streams take to notice a silence, so that no lost event goes unnoticed by both.
_KEEP_TRYING_SECONDS = 5
_PAUSE_SECONDS = 0.2


class RedisSender:
    """Run in order. Each may be run twice, and is dropped once stale, which also bounds the queue."""

    def __init__(self, logger: logging.Logger, if_dropped: str) -> None:
        self._thread = ThreadPoolExecutor(max_workers=1, thread_name_prefix=logger.name)
        self._logger, self._if_dropped = logger, if_dropped
        self._is_failing = False

    def add(self, errand: Callable[[], object]) -> None:
        self._thread.submit(self._run, errand, time.monotonic() + _KEEP_TRYING_SECONDS)

    def _run(self, send: Callable[[], object], stale_at: float) -> None:
        cause = "out of time"
        while time.monotonic() < stale_at:
            try:
                send()
            except Exception as error:
                cause = type(error).__name__
                time.sleep(_PAUSE_SECONDS)
            else:
                self._is_failing = False
                return
        if not self._is_failing:
            self._logger.warning("%s (%s)", self._if_dropped, cause)
        self._is_failing = True
