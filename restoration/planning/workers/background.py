"""Long work that must not hold up a re-plan."""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

logger = logging.getLogger(__name__)


class BackgroundQueue:
    """Runs one piece of work at a time, first come first served."""

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1)
        self._lock, self._closed = threading.Lock(), False
        self._running = threading.Event()  # cancels the work in hand

    def submit(
        self, work: Callable[[], None], fail: Callable[[str], None], cancel: threading.Event
    ) -> None:
        with self._lock:
            if not self._closed:
                self._thread.submit(self._run, work, fail, cancel)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._running.set()
        self._thread.shutdown(cancel_futures=True)

    def _run(
        self, work: Callable[[], None], fail: Callable[[str], None], cancel: threading.Event
    ) -> None:
        with self._lock:
            if self._closed or cancel.is_set():
                return
            self._running = cancel
        try:
            work()
        except Exception as error:  # nobody reads the future, so the user is told this way
            logger.exception("Background work failed")
            fail(str(error))
