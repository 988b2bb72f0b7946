"""Cuts an experiment into batches. The cut depends on the experiment alone, never on who computes it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from engine.basics.arrays import Array, Flags, Floats, Integers
from engine.experiment import Experiment
from engine.experiment.cells import Cells
from engine.experiment.parameters import slots_of
from engine.measures import measure_of
from engine.measures.base import most_replicas, replicas_kept
from engine.models import model_of
from engine.models.base import Batching
from engine.networks.size import agents_of
from engine.scan.moments import BatchResult

_CELLS_TO_A_PAGE = 256
_TIMING = {"tau_a", "tau_b", "t_del", "t_stop", "stop_after"}
_BATCH_SECONDS = 0.03


@dataclass(frozen=True)
class Batch:
    """What one worker computes in one go: some replicas of one block of cells."""

    variant: int
    cells: Integers
    """Flat indices into the result."""
    first_replica: int
    replicas: int
    seconds: float
    """A rough estimate, for progress and time left."""
    is_incomplete: bool = False
    """Whether the batch would be longer if more replicas were wanted."""
    beginning: BatchResult | None = None
    """Its first replicas, if a scan with fewer replicas has left them."""


@lru_cache(maxsize=16)
def coarse_to_fine(length: int) -> Integers:
    """The rank of each index when an axis is visited in ever finer strides."""
    indices = np.arange(length)
    bits = max(length - 1, 1).bit_length()
    mirrored = sum(((indices >> bit) & 1) << (bits - 1 - bit) for bit in range(bits))
    return np.argsort(np.argsort(mirrored))


class Grid:
    """Translates between the flat index of a cell in the result and its parameter values."""

    def __init__(self, experiment: Experiment) -> None:
        self.experiment = experiment
        axes, shape = experiment.axes, experiment.shape
        self._strides = {name: math.prod(shape[index + 1 :]) for index, name in enumerate(axes)}
        self.per_cell = [name for name in axes if name not in experiment.variant_axes]
        self._values = {name: np.array(axes[name].values, dtype=float) for name in self.per_cell}
        self.replicas_kept, self.most_replicas = replicas_kept(experiment), most_replicas(experiment)
        self.variant_starts = self.offsets(experiment.variant_axes)

    def offsets(self, names: Sequence[str]) -> Integers:
        """The flat index of every combination on the named axes, with the others at their first value."""
        offsets = np.zeros(1, np.int64)
        for name in names:
            offsets = np.add.outer(offsets, np.arange(len(self.experiment.axes[name])) * self._strides[name]).ravel()
        return offsets

    def along(self, name: str, flat: Integers) -> Integers:
        return flat // self._strides[name] % len(self._values[name])

    def number_in_variant(self, flat: Integers) -> int:
        """Numbers a cell without regard to the other axes, so that seed=[1,2] repeats the runs of seed=1 and seed=2."""
        number = 0
        for name, values in self._values.items():
            number = number * len(values) + int(self.along(name, flat)[0])
        return number

    def cells(self, variant: int, flat: Integers) -> Cells:
        setup = self.experiment.variants[variant]
        varied: dict[str, Floats] = {name: self._values[name][self.along(name, flat)] for name in setup.axes}
        return Cells(setup, varied, len(flat))

    def _cells_of_variants(self) -> Integers:
        """Flat indices: (variant, cell)."""
        return np.add.outer(self.variant_starts, self.offsets(self.per_cell))

    def by_cell(self, of_variant: Sequence[int]) -> Array:
        """A number for each variant, repeated for each of its cells."""
        found = np.empty(self.experiment.size, np.int32)
        found[self._cells_of_variants()] = np.array(of_variant)[:, None]
        return found

    def by_variant(self, chosen: Flags) -> Iterator[tuple[int, Integers]]:
        """The flat indices of some cells, for each variant that has any."""
        if not chosen.any():
            return
        flat = self._cells_of_variants()
        for variant in np.flatnonzero(chosen[flat].any(axis=1)).tolist():
            yield variant, flat[variant][chosen[flat[variant]]]

    def replicas(self) -> Array:
        """How many replicas each cell needs."""
        return self.by_cell([variant.replica_count for variant in self.experiment.variants])

    @cached_property
    def runs(self) -> Floats:
        """By cell: the number of runs in one replica."""
        return self.by_cell([variant.runs for variant in self.experiment.variants]).astype(float)

    @cached_property
    def is_exact(self) -> Flags:
        """By cell: whether it has no noise."""
        return self.by_cell([not variant.has_agents for variant in self.experiment.variants]).astype(bool)


class Plan:
    """The batches of an experiment. A block is a set of cells that are always computed together."""

    def __init__(self, experiment: Experiment, sizes: Mapping[str, int]) -> None:
        self.grid = grid = Grid(experiment)
        self._inner, self._outer = self._page_axes()
        self._blocks: list[Batch] = []
        measure = measure_of(experiment)
        self._demands = measure.demands(experiment.setup)
        for index, (start, variant) in enumerate(zip(grid.variant_starts, experiment.variants, strict=True)):
            model, agents = model_of(variant), agents_of(variant, sizes)
            demands = measure.demands(variant)
            batching = model.batching(variant, agents, demands)
            blocks = [start + block for block in self._cut(batching)]
            # Estimating takes time too, so in a large scan only a sample of the blocks is estimated.
            stride, seconds, batches = 1 + len(blocks) // 64, 0.0, []
            for number, block in enumerate(blocks):
                if number % stride == 0:
                    seconds = model.seconds(measure.work(grid.cells(index, block)), agents, demands)
                batches.append(Batch(index, block, 0, variant.replica_count, seconds))
            # Sorted only after estimating: the estimates set the replicas in a batch, and so how sums are rounded.
            if batching.in_lanes and self._demands.stops_early:
                batches.sort(key=lambda batch: self._coarseness(batch.cells))
            self._blocks += batches
        self.seconds = sum(block.seconds * block.replicas for block in self._blocks)

    def __iter__(self) -> Iterator[Batch]:
        """One replica of everything comes first, so that a whole picture shows early and then sharpens."""
        unfinished = [(block, 0) for block in self._blocks]
        while unfinished:
            later = []
            for block, first in unfinished:
                # For agents the estimate comes from whole numbers of sweeps, so this is the same on every machine.
                full = max(1, min(first, int(_BATCH_SECONDS / block.seconds)))
                count = min(block.replicas - first, full)
                yield Batch(block.variant, block.cells, first, count, block.seconds * count, is_incomplete=count < full)
                if first + count < block.replicas:
                    later.append((block, first + count))
            unfinished = later

    def _page_axes(self) -> tuple[list[str], list[str]]:
        """The axes within one page of a figure, and those that number the pages."""
        names = sorted(self.grid.per_cell, key=lambda name: -len(self.grid.experiment.axes[name]))
        # Pages are filled one at a time when each fills the lanes by itself.
        inner = names[:2] if len(self.grid.offsets(names[:2])) >= _CELLS_TO_A_PAGE else names
        return inner, names[len(inner) :]

    def _coarseness(self, block: Integers) -> tuple[int, ...]:
        """A sort key for blocks: page by page, and within a page first those that hold a cell of the coarsest grid."""
        ranks = np.array([self._ranks(name, block) for name in self._inner] or [np.zeros_like(block)])
        page = (int(self.grid.along(name, block[:1])[0]) for name in self._outer)
        return *page, int(ranks.max(axis=0).min()), int(ranks.sum(axis=0).min())

    def _cut(self, batching: Batching) -> list[Integers]:
        """The blocks of one variant: its cells as flat indices, counted from the variant's first cell."""
        flat, pages, size = self.grid.offsets(self._inner), self.grid.offsets(self._outer), batching.cells
        if batching.in_lanes:
            order = self._by_timetable(flat, size)
        else:
            ranks = [self._ranks(name, flat) for name in self._inner]
            order = np.lexsort([flat, np.maximum.reduce(ranks)]) if ranks else flat
        ordered = flat[order]
        return [page + ordered[start : start + size] for page in pages for start in range(0, len(ordered), size)]

    def _ranks(self, name: str, flat: Integers) -> Integers:
        return coarse_to_fine(len(self.grid.experiment.axes[name]))[self.grid.along(name, flat)]

    def _by_timetable(self, flat: Integers, lanes: int) -> Integers:
        """Each timetable in a block costs its own pass over the agents, so blocks are tiles that hold few of them."""
        timing = [name for name in self._inner if slots_of(name) & _TIMING]
        others = [self._ranks(name, flat) for name in self._inner if name not in timing]
        # Where runs stop early, a block lasts as long as its slowest cell, so similar cells are put together.
        stops_early = self._demands.stops_early
        ranks = [self.grid.along(name, flat) if stops_early else self._ranks(name, flat) for name in timing]
        timetables = math.prod(len(self.grid.experiment.axes[name]) for name in timing)
        side = max(1, round((lanes * timetables / len(flat)) ** (1 / max(len(timing), 1))))
        return np.lexsort([*others, *ranks, *(rank // side for rank in ranks)])
