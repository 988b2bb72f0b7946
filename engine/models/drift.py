"""Tells a drift from noise, by comparing slow changes of the densities with their own fast scatter.

A stretch of a run is cut into blocks, which form equal rows of whole cycles of the fields. The mean over the rows is
the response to the messages, and is subtracted. In a run that has settled, what remains in neighbouring blocks differs
as much as in distant ones. A drift, or a slow wandering, makes the distant ones differ more.
"""

from dataclasses import dataclass
from typing import NamedTuple

from engine.basics.arrays import Flags, Floats, Integers, Values
from engine.basics.lazy import np
from engine.models.base import DETAIL, REPLICAS, RUNS

_BLOCKS_PER_ROOT_OF_TIME, _FEWEST_BLOCKS, _MOST_BLOCKS = 3.5, 8, 256
"""Blocks grow as the square root of the stretch, so that a longer one both averages more and detects more."""
_ALL_ALIKE, _MARGIN = 0.95, 2.5
"""The runs' trends do not cancel if their mean is this share of their mean size, or so many times its error."""
_TREND, _TREND_SIZE = f"{DETAIL}trend_", f"{DETAIL}size_of_trends"


class Motion(NamedTuple):
    """By cell."""

    slowness: Floats
    """Von Neumann's ratio of the variance to half the mean square step. It is about 1 for independent blocks."""
    trends: Floats
    """As (density, cell): the mean of the second half of the stretch minus that of the first."""
    is_trending: Flags
    """Whether a trend accounts for more than half of the variance."""


@dataclass(frozen=True)
class Stretch:
    """By cell."""

    end: Floats
    row_length: Floats
    rows: Integers
    blocks_in_row: Integers

    @staticmethod
    def between(start: Floats, end: Floats, cycle: Floats, agents: int) -> "Stretch":
        """As many rows as fit. There must be room for `shortest`."""
        length = end - start
        blocks = np.clip(_BLOCKS_PER_ROOT_OF_TIME * np.sqrt(length), _FEWEST_BLOCKS, _MOST_BLOCKS)
        block = np.maximum(length / blocks, 2 / agents)
        row = cycle * np.maximum(np.rint(block / cycle), 1)
        return Stretch(end, row, (length / row + 1e-9).astype(int), np.maximum(np.rint(row / block), 1).astype(int))

    @staticmethod
    def shortest(cycle: Floats, agents: int) -> Floats:
        return np.maximum(2 * cycle, 2 * _FEWEST_BLOCKS / agents)

    @property
    def _blocks(self) -> Integers:
        return self.rows * self.blocks_in_row

    @property
    def edges(self) -> Floats:
        """Of the blocks: (edge, cell). A cell with fewer blocks than others repeats its last edge."""
        blocks_to_go = np.maximum(self._blocks - np.arange(self._blocks.max() + 1)[:, None], 0)
        return np.asarray(self.end - blocks_to_go * self.row_length / self.blocks_in_row)

    def judge(self, means: Floats) -> Motion:
        """From the means in its blocks, as (block, density, cell)."""
        variances, steps, trends = np.empty((3, *means.shape[1:]))
        layouts = np.column_stack([self.rows, self.blocks_in_row])
        for rows, columns in np.unique(layouts, axis=0).tolist():
            cells = (layouts == (rows, columns)).all(axis=1)
            # With time last, a cell's sums are rounded in the same way whichever cells are beside it.
            table = np.ascontiguousarray(means[: rows * columns, :, cells].transpose(1, 2, 0))
            table = table.reshape(*table.shape[:2], rows, columns)
            rest = (table - table.mean(axis=2, keepdims=True)).reshape(*table.shape[:2], -1)
            half = rows // 2 * columns
            variances[:, cells], steps[:, cells] = (rest**2).mean(axis=-1), (np.diff(rest) ** 2).mean(axis=-1)
            trends[:, cells] = rest[..., -half:].mean(axis=-1) - rest[..., :half].mean(axis=-1)
        slowness = (2 * variances / (steps + 1e-24)).max(axis=0)
        return Motion(slowness, trends, (trends**2 > 2 * variances).any(axis=0))


def as_details(trends: Floats) -> Values:
    """What `has_common_trend` needs of each run."""
    return {f"{_TREND}{number}": each for number, each in enumerate(trends)} | {_TREND_SIZE: abs(trends).sum(axis=0)}


def has_trends(details: Values) -> Flags | bool:
    return _TREND_SIZE in details and np.isfinite(details[_TREND_SIZE])


def has_common_trend(details: Values, errors: Values) -> Flags:
    """Whether the runs of a cell move the same way. If they only wander, their mean stands still.

    The runs of one replica share their pairs, so the errors over replicas can be larger than their number suggests.
    """
    common, error = (
        np.nansum([abs(table[name]) for name in details if name.startswith(_TREND)], axis=0)
        for table in (details, errors)
    )
    if_independent = details[_TREND_SIZE] / np.sqrt(np.maximum(details[REPLICAS] * details[RUNS], 1))
    by_chance = _MARGIN * np.maximum(if_independent, error * (details[RUNS] > 1))
    return np.asarray(common >= np.minimum(by_chance, _ALL_ALIKE * details[_TREND_SIZE]))
