"""The parts of a population that get a curve or a page of their own, in a result with `by`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.basics.arrays import Integers
from engine.measures.classes import SIZE, degree_ranges, pooled, sizes_in
from engine.scan.result import Snapshot
from ngtui.figures.layout import PART, Cursor
from ngtui.wording.classes import class_errors, class_name
from ngtui.wording.lead import POOLED_ERROR

MOST_CURVES = 6
EVERYONE = "everyone"


@dataclass(frozen=True)
class Part:
    label: str
    places: Integers
    """The indices of its classes."""

    def of(self, snapshot: Snapshot) -> Snapshot:
        """The result for these agents alone. Pooled classes have no errors, as they are not independent in a run."""
        by = snapshot.experiment["by"]
        axis = list(snapshot.axes).index(by)
        values = {name: array.take(self.places, axis) for name, array in snapshot.values.items()}
        details = snapshot.details
        if len(self.places) == 1:
            values = {name: array.squeeze(axis) for name, array in values.items()}
        else:
            sizes = sizes_in(values)
            details = details | {POOLED_ERROR: pooled(class_errors(values), sizes, axis)}
            values = {name: pooled(array, sizes, axis) for name, array in values.items() if not name.endswith("_err")}
            values[SIZE.name] = sizes.sum(axis=axis)
        axes = {name: places for name, places in snapshot.axes.items() if name != by}
        means = snapshot.means and self.of(snapshot.means)
        return replace(snapshot, axes=axes, values=values, details=details, means=means, replicas={})


class Parts:
    """Each class, or ranges of degrees where there are many, and then everyone together."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.by = str(snapshot.experiment.class_axis)
        self._labels = snapshot.axes[self.by]
        self._starts: Sequence[int] = range(len(self._labels))
        if self.by == "degree" and len(self._labels) > MOST_CURVES:
            self._starts = degree_ranges(self._labels)
        self.everyone = Part(EVERYONE, np.arange(len(self._labels)))
        self.are_few = len(self._starts) <= MOST_CURVES

    def __len__(self) -> int:
        return len(self._starts) + (len(self._starts) != 1)

    @property
    def each(self) -> list[Part]:
        return [self.at({PART: index}) for index in range(len(self))]

    def index_at(self, cursor: Cursor) -> int:
        """By default the first part is shown if there are few, and everyone if there are many."""
        return cursor.get(PART, 0 if self.are_few else -1) % len(self)

    def at(self, cursor: Cursor) -> Part:
        if not (starts := self._starts[self.index_at(cursor) :]):
            return self.everyone
        places = np.arange(starts[0], starts[1] if len(starts) > 1 else len(self._labels))
        first, last = self._labels[places[[0, -1]]].tolist()
        return Part(class_name(self.by, first) if first == last else f"degree {first}–{last}", places)


def parts_of(snapshot: Snapshot) -> Parts | None:
    """None unless the result still has the axis of `by`."""
    return Parts(snapshot) if snapshot.experiment.class_axis in snapshot.axes else None
