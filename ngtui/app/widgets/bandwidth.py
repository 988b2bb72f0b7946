"""Limits the frame rate, so that what is sent to the terminal stays within what the connection can carry."""

import threading
import time
from collections.abc import Callable


class BandwidthLimiter:
    def __init__(self, slow_link: bool) -> None:
        self.slow_link, self._free_at = slow_link, 0.0
        # Below the promised 8 and 64 kB/s, as a frame is counted only once it is sent.
        self.frame_seconds, self._bytes_per_second = (0.25, 6_000) if slow_link else (0.05, 52_000)
        self.is_stalled: Callable[[], bool] = lambda: False
        """Whether earlier frames still wait to be written. The driver sets this."""

    def count(self, text: str) -> None:
        seconds = len(text.encode(errors="replace")) / self._bytes_per_second
        self._free_at = max(self._free_at, time.monotonic()) + seconds

    def wait(self, hurry: threading.Event) -> None:
        """Block until the next frame may be sent. With `hurry`, as after a key, only a slow link is rate-limited."""
        while self.is_stalled() or (time.monotonic() < self._free_at and (self.slow_link or not hurry.is_set())):
            if hurry.is_set():
                time.sleep(0.02)
            else:
                hurry.wait(max(self._free_at - time.monotonic(), 0.02))
