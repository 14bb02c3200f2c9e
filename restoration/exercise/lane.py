"""Long work that must not hold up a re-plan: one piece at a time, first come first served."""

import logging
import queue
import threading
from collections.abc import Callable

logger = logging.getLogger(__name__)

Work = tuple[Callable[[], None], Callable[[str], None], threading.Event]


class Lane:
    def __init__(self) -> None:
        self._queue: queue.SimpleQueue[Work | None] = queue.SimpleQueue()
        self._lock, self._closed = threading.Lock(), False
        self._running = threading.Event()  # cancels the work in hand
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def submit(
        self, work: Callable[[], None], fail: Callable[[str], None], cancel: threading.Event
    ) -> None:
        self._queue.put((work, fail, cancel))

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._running.set()
        self._queue.put(None)
        self._thread.join(5)

    def _serve(self) -> None:
        for work, fail, cancel in iter(self._queue.get, None):
            with self._lock:
                if self._closed or cancel.is_set():
                    continue
                self._running = cancel
            try:
                work()
            except Exception as error:  # the lane must outlive any one piece of work
                logger.exception("Background work failed")
                fail(str(error))
