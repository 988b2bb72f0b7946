"""How some quantities vary over the cells of a scan. Checks use this, so a small scan needs no NumPy."""

import itertools
import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from engine.basics.expression import Tree, names_in, value_of
from engine.basics.lazy import np
from engine.experiment.values import Axis

_MOST_WITHOUT_NUMPY = 5000


@dataclass(frozen=True)
class Variation:
    """The variants of a scan over seeds or networks have equal ones, so an answer about it is worth caching."""

    formulas: tuple[tuple[str, Tree], ...]
    axes: tuple[tuple[str, Axis], ...]
    """The values of each name in the formulas."""

    def only(self, names: Collection[str]) -> "Variation":
        formulas = tuple((name, tree) for name, tree in self.formulas if name in names)
        used = {axis for _, tree in formulas for axis in names_in(tree)}
        return Variation(formulas, tuple((name, axis) for name, axis in self.axes if name in used))

    def at(self, point: Mapping[str, Any]) -> dict[str, Any]:
        """The values on the axes, and those of the quantities."""
        return {**point, **{name: value_of(tree, point) for name, tree in self.formulas}}

    def one_by_one(self) -> Iterator[dict[str, float]]:
        for values in itertools.product(*(map(float, axis.values) for _, axis in self.axes)):
            yield self.at(dict(zip(dict(self.axes), values, strict=True)))

    def in_every_cell(self, work: int = 1) -> Iterator[dict[str, Any]]:
        """One by one, or as arrays that broadcast if the cells times the `work` for each are many."""
        if not self.axes or work * math.prod(len(axis) for _, axis in self.axes) <= _MOST_WITHOUT_NUMPY:
            return self.one_by_one()
        columns = np.ix_(*(np.array(axis.values, float) for _, axis in self.axes))
        return iter([self.at(dict(zip(dict(self.axes), columns, strict=True)))])

    def in_some_cells(self) -> Iterator[dict[str, float]]:
        """At three places, at which the axes do not move in step."""
        for place in (0.23, 0.61, 0.94):
            shares = ((place + 0.382 * index) % 1 for index in itertools.count())
            yield self.at({name: float(axis.values[int(next(shares) * len(axis))]) for name, axis in self.axes})


@lru_cache(maxsize=256)
def extremes(variation: Variation, name: str) -> tuple[dict[str, float], dict[str, float]]:
    """The cells in which a quantity is least and greatest. Both are one in which it has no value, if there is any."""
    cells = list(variation.in_every_cell())
    if type(array := cells[0][name]) is not float:
        least, most = (
            {each: float(np.broadcast_to(values, array.shape).flat[index]) for each, values in cells[0].items()}
            for index in (array.argmin(), array.argmax())
        )
        return least, most
    cells = [cell for cell in cells if math.isnan(cell[name])] or cells
    return min(cells, key=lambda cell: cell[name]), max(cells, key=lambda cell: cell[name])
