"""How a long computation is paused and cancelled from another thread."""

import threading

from engine.basics.errors import Cancelled


class Control:
    def __init__(self) -> None:
        self.cancelled = False
        self._go = threading.Event()
        self._go.set()

    @property
    def paused(self) -> bool:
        return not self._go.is_set()

    def pause(self, paused: bool) -> None:
        if paused and not self.cancelled:
            self._go.clear()
        else:
            self._go.set()

    def cancel(self) -> None:
        self.cancelled = True
        self._go.set()

    def checkpoint(self) -> None:
        """Called between kernel calls, every few tens of milliseconds."""
        if self.paused:
            self._go.wait()
        if self.cancelled:
            raise Cancelled
