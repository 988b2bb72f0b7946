"""How the axes within a cell are drawn. Time goes across; every other one is reduced away, or brings its own figure."""

from typing import Protocol

from engine.measures.base import REPLICA, TIME
from engine.measures.classes import class_axis
from engine.measures.orbits import ORBIT
from engine.scan.result import Snapshot
from ngtui.figures import class_figures, orbit_figures
from ngtui.figures.distributions import Replicas
from ngtui.figures.members import Members
from ngtui.figures.page import Page
from ngtui.figures.shapes import Figure


class InnerAxis(Protocol):
    def reduce(self, snapshot: Snapshot) -> Snapshot:
        """The result without this axis, which is its last. Maps, curves and cuts are drawn from that."""

    def figure(self, page: Page) -> Figure | None:
        """What to draw instead of the usual figure, if anything. The page's snapshot still has the axis."""


DRAWN_BY: dict[str, InnerAxis] = {
    ORBIT: orbit_figures,
    REPLICA: Replicas(),
}
"""By the name of the axis. That of `by` has `class_figures`, and any other is drawn as `Members`."""


def drawers(snapshot: Snapshot) -> list[InnerAxis]:
    """From the last axis to the first."""
    known: dict[str | None, InnerAxis] = {**DRAWN_BY, class_axis(snapshot.experiment): class_figures}  # type: ignore[dict-item]
    return [known.get(name) or Members(name) for name in reversed(snapshot.inner_axes) if name != TIME]
