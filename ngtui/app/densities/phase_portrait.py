"""Computes the phase portrait (periodic orbits and borders of basins) of the point being played, in a thread."""

from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import TYPE_CHECKING

from engine.basics.control import Control
from engine.experiment import Experiment
from engine.measures.orbits import objection
from ngtui.background import in_thread

if TYPE_CHECKING:
    from engine.models.meanfield.basins import Portrait


def _compute(point: Experiment, control: Control) -> "Portrait":
    from engine.experiment.cells import Cells
    from engine.models.meanfield.basins import portrait

    return portrait(Cells(point.setup), control)


class PortraitWorker:
    """`ready` is called from that thread when it has ended."""

    def __init__(self, ready: Callable[[], None]) -> None:
        self._ready, self.control = ready, Control()
        self._point: Experiment | None = None
        self._future: Future[Portrait] | None = None

    def of(self, point: Experiment) -> "Portrait | None":
        """The portrait, or None if it is not ready. The first call for a point starts it, and cancels any other."""
        if point != self._point:
            self.control.cancel()
            self._point, self.control, self._future = point, Control(), None
            if point["method"] == "meanfield" and not objection(point.setup):
                self._future = in_thread("ngtui-orbits", partial(_compute, point, self.control))
                self._future.add_done_callback(lambda _: self._ready())
        return self._future.result() if self._future and self._future.done() else None

    @property
    def is_computing(self) -> bool:
        return bool((future := self._future) and not future.done())
