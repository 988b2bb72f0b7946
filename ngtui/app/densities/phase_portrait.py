"""Computes the phase portrait (periodic orbits and borders of basins) of the point being played, in a thread."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import TYPE_CHECKING

from engine.basics.control import Control
from engine.experiment import Experiment
from engine.measures.orbits import objection
from ngtui.background import in_thread

if TYPE_CHECKING:
    from engine.models.meanfield.basins import Portrait


class PortraitWorker:
    """`ready` is called from that thread when a requested portrait has been computed."""

    def __init__(self, ready: Callable[[], None]) -> None:
        self._ready, self._control = ready, Control()
        self._wanted: Experiment | None = None
        self._found: tuple[Experiment, Future[Portrait]] | None = None
        self._latest: Future[Portrait] | None = None

    def of(self, point: Experiment) -> "Portrait | None":
        """The portrait, or None if it is not ready. The first call for a point starts it, and cancels any other."""
        if (found := self._found) and found[0] == point:
            return found[1].result()
        if point != self._wanted:
            self.close()
            self._wanted, self._control = point, Control()
            if point["method"] == "meanfield" and not objection(point.setup):
                self._start(point, self._control)
        return None

    @property
    def is_computing(self) -> bool:
        return bool(self._latest and not self._latest.done())

    def close(self) -> None:
        self._control.cancel()

    def _start(self, point: Experiment, control: Control) -> None:
        def compute() -> "Portrait":
            from engine.experiment.cells import Cells
            from engine.models.meanfield.basins import portrait

            return portrait(Cells(point.setup), control)

        def finish(future: "Future[Portrait]") -> None:
            if not control.cancelled:
                self._found = point, future
                self._ready()

        self._latest = in_thread("ngtui-orbits", compute)
        self._latest.add_done_callback(finish)
