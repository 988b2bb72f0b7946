"""The equilibrium of a finite population. With `transient=auto`, the window moves on until the run is calm."""

from engine.basics.arrays import Floats, Values
from engine.basics.lazy import np
from engine.models import drift
from engine.models.drift import Stretch
from engine.models.observables import Observable
from engine.models.run import Run

FIRST_TRANSIENT = 200.0
"""The sweeps that agents discard at first with `transient=auto`."""
FEWEST_WINDOWS = 4
"""A run may go on for this many windows, even beyond `max_sweeps`."""
_CALM, _CALM_AT_A_GLANCE, _GLANCE = 3.0, 1.5, 150.0
"""The greatest slowness of a calm run. A stretch of fewer sweeps than `_GLANCE` shows little of a slow process, so it
ends the wait only at the lower one. On a lattice, that keeps waiting for the droplet that will take over."""
_WITHOUT_A_CYCLE = 3e-3
"""Fields without a common period never repeat, and leave a trend of up to this in a run that has settled."""


class FiniteRun(Run):
    agents: int

    def average(self, observable: Observable, window: Floats, blocks: Floats) -> tuple[Values, Floats]:
        """Its time averages in a window, and some mean shares that would show a drift, as (block, share, cell).

        `window` and `blocks` are edges, as (edge, cell).
        """
        raise NotImplementedError

    def equilibrium(self, observable: Observable, patience: float = 1.0) -> Values:
        """`max_sweeps` takes the place of `patience`."""
        agents, cells, timetable = self.agents, self.cells, self.timetable
        window = np.maximum(timetable.windows(cells["periods"])[0], 2 / agents)
        cycle, repeats = timetable.windows(np.ones(cells.size))
        origin, is_given = timetable.regular_from, np.isfinite(cells["transient"])
        shortest = np.maximum(Stretch.shortest(cycle, agents), window)
        limit = origin + np.maximum(cells["max_sweeps"], FEWEST_WINDOWS * window)

        start = np.where(is_given, cells["transient"], np.minimum(origin + FIRST_TRANSIENT, limit - window))
        since = np.where(is_given, start / 2, (origin + start) / 2)
        end = np.maximum(start + window, since + shortest)
        start = np.where(is_given, start, end - window)
        found, waiting = Values(), np.ones(cells.size, dtype=bool)
        while True:
            # Cells that have their answer copy the times of one that has not, so that they add no work.
            like = np.where(waiting, np.arange(cells.size), waiting.argmax())
            stretch = Stretch.between(since[like], end[like], cycle[like], agents)
            values, means = self.average(observable, np.array([start, start + window])[:, like], stretch.edges)
            slowness, trends, is_trending = stretch.judge(means)
            is_last = is_given | (end >= limit)
            is_calm = slowness <= np.where(is_last | (end - since >= _GLANCE), _CALM, _CALM_AT_A_GLANCE)
            is_calm |= ~repeats & (abs(trends).max(axis=0) <= _WITHOUT_A_CYCLE)
            is_calm |= (
                is_given & ~is_trending
            )  # a given transient may be too short to tell slow noise from a slow drift
            settled = (is_calm & (start >= origin)).astype(float)
            values |= {
                "settled": settled,
                "window_start": start,
                "window_end": start + window,
                **drift.as_details(trends),
            }
            for name, array in values.items():
                found.setdefault(name, np.empty(array.shape))[waiting] = array[waiting]
            waiting &= ~is_calm & ~is_last
            if not waiting.any():
                return found
            since = np.full(cells.size, stretch.end.max())
            doubled = 2 * since - origin - window
            is_nearly_last = doubled + (doubled - origin) / 2 > limit  # a short last stretch would tell nothing
            end = np.maximum(np.where(is_nearly_last, limit, doubled), since + shortest)
            start = end - window
