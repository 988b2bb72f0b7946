"""A result, and the accumulator that builds it from batches in whatever order they arrive."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from engine.basics.arrays import Array, Flags, Floats, Integers, Values
from engine.basics.words import agreeing
from engine.experiment import Experiment
from engine.experiment.cells import Cells
from engine.measures import measure_of
from engine.measures.base import REPLICA, Means
from engine.measures.bounds import FINISHED
from engine.measures.classes import SIZE
from engine.measures.quantities import MANY_NAMES, REPLICAS, RUNS
from engine.measures.states import DENSITY, is_by_state
from engine.models.base import DETAIL
from engine.scan.bounds import empty_cell_notes, with_bounds
from engine.scan.class_axis import each_widened, union, widened_moments
from engine.scan.moments import COUNT, MEAN, SQUARES, BatchResult, all_moments, merged
from engine.scan.plan import Batch, Grid
from engine.scan.recorded import caveats
from engine.scan.replicas import ReplicaTable
from engine.scan.runs import UNLISTED, WEIGHT, interval, pooled


@dataclass(frozen=True)
class Snapshot:
    """The state of a result at one moment. Cells that are pending, impossible or not always won hold NaN."""

    experiment: Experiment
    axes: dict[str, Array]
    values: Values
    started: Flags
    """By cell: whether at least one replica has been computed."""
    impossible: Flags
    complete: bool
    notes: tuple[str, ...]
    folder_notes: tuple[str, ...] = ()
    """Those of the notes that are about the result folder, and not about the numbers."""
    means: "Snapshot | None" = None
    """With `each_replica`: the same result as means and errors, without the axis REPLICA."""
    details: Values = field(default_factory=dict)
    """By cell: what words and figures need to know besides the values, such as how many replicas have come in."""
    left_simplex: bool = False
    """Whether n_AB fell below 0 anywhere."""
    replicas: Values = field(default_factory=dict)
    """Each replica's values, along a last axis, if all were kept. Only those that `details` counts are part of it."""

    @property
    def averaged(self) -> "Snapshot":
        """Means and errors, whether or not every replica was kept."""
        return self.means or self

    @property
    def inner_axes(self) -> tuple[str, ...]:
        """The axes within a cell, such as time. They come last."""
        return tuple(name for name in self.axes if name not in self.experiment.axes)

    def spread(self, array: Array) -> Array:
        """Broadcasts a value that lacks the last axes to the shape of the whole result."""
        shape = tuple(map(len, self.axes.values()))
        return np.broadcast_to(array.reshape(array.shape + (1,) * (len(shape) - array.ndim)), shape)


class Accumulator:
    """Merges batches in the order of their replicas, holding back early ones, so that sums always round alike."""

    def __init__(self, experiment: Experiment) -> None:
        self.experiment = experiment
        self._grid = Grid(experiment)
        self._needed = self._grid.replicas()
        self._merged = np.zeros_like(self._needed)
        self._waiting: dict[tuple[int, int], BatchResult] = {}
        self._revocable: dict[int, tuple[BatchResult, dict[str, Floats]]] = {}
        """By block: its last batch, if that may be incomplete, and the moments from before it was merged."""
        self._with_errors = any(variant["replicas"] > 1 for variant in experiment.variants)
        self._moments: dict[str, Floats] = {}
        self.total_runs, self.runs = int(self._needed.sum(dtype=np.int64)), 0
        self._measure = measure_of(experiment)
        self._inner_axes = self._measure.inner_axes(experiment)
        self._by = experiment.class_axis
        if self._by:
            self._inner_axes[self._by] = np.empty(0, int if self._by == "degree" else str)
        inner_shape, is_listed = tuple(map(len, self._inner_axes.values())), self._grid.replicas_kept > 0
        table = ReplicaTable(experiment.size, inner_shape, self._grid.most_replicas, is_listed)
        self._replicas = table if is_listed or self._grid.most_replicas > 1 else None
        for name in self._measure.stored(experiment):
            self._open(name, inner_shape[:-1] if is_by_state(experiment) else inner_shape)
        if is_by_state(experiment):
            self._open(DENSITY.name, inner_shape)

    def _open(self, name: str, trailing: tuple[int, ...]) -> None:
        self._moments[name] = np.zeros((3 if self._with_errors else 1, self.experiment.size, *trailing))
        self._moments[name][MEAN] = np.nan

    @property
    def complete(self) -> bool:
        return self.runs == self.total_runs

    def has(self, batch: Batch | BatchResult) -> bool:
        block, end = int(batch.cells[0]), batch.first_replica + batch.replicas
        waiting = self._waiting.get((block, batch.first_replica))
        return bool(self._merged[block] >= end) or (waiting is not None and waiting.end >= end)

    def stored_replicas_of(self, batch: Batch) -> Values:
        """The values of the first replicas of a batch, if an earlier run with fewer replicas has stored them."""
        block = int(batch.cells[0])
        begun = self._waiting.get((block, batch.first_replica))
        if begun is None and block in self._revocable:
            begun = self._revocable[block][0]
        # With `by` they are computed again, as the stored values no longer say which replica had which classes.
        return begun.replica_values if begun and begun.first_replica == batch.first_replica and not self._by else {}

    def add(self, result: BatchResult, planned: bool = False) -> None:
        """Repeats are ignored, and so are replicas beyond those wanted.

        A batch from a folder, unlike one that is `planned` for this very experiment, may be incomplete: it may come
        from a run with fewer replicas. It counts until a longer one with the same first replica takes its place.
        """
        block = int(result.cells[0])
        if self.has(result) or result.end > self._needed[block]:
            return
        if result.first_replica < self._merged[block]:
            self._revoke(block)
        self._waiting[block, result.first_replica] = result
        while ready := self._waiting.pop((block, int(self._merged[block])), None):
            self._merge(ready, settled=planned and ready is result)

    def _aligned(self, result: BatchResult, by: str, own: Array) -> BatchResult:
        """Adds the new classes of a batch to the axis of `by`, and returns the batch with its values on that axis."""
        known = self._inner_axes[by]
        every = self._inner_axes[by] = union(known, own)

        def wider(moments: Values, labels: Array) -> Values:
            return each_widened(moments, labels, every, widened_moments)

        if not np.array_equal(known, every):
            self._moments = wider(self._moments, known)
            self._revocable = {block: (last, wider(before, known)) for block, (last, before) in self._revocable.items()}
            if self._replicas:
                self._replicas.widen(known, every)
        replica_values = each_widened(result.replica_values, own, every)
        return replace(result, moments=wider(result.moments, own), replica_values=replica_values, classes=every)

    def _merge(self, result: BatchResult, settled: bool) -> None:
        if self._by and result.classes is not None:
            result = self._aligned(result, self._by, result.classes)
        cells, block, before = result.cells, int(result.cells[0]), {}
        for name, new in result.moments.items():
            if name not in self._moments:
                self._open(name, new.shape[2:])
            held = self._moments[name]
            if result.first_replica:
                before[name] = held[:, cells]
                held[:, cells] = merged(before[name], new)
            else:
                held[:, cells] = all_moments(new) if self._with_errors else new
        if self._replicas:
            self._replicas.add(result)
        self._merged[cells] += result.replicas
        self.runs += len(cells) * result.replicas
        self._revocable.pop(block, None)
        # No batch is longer than all those before it together, so one of that length is complete.
        if not settled and result.replicas < result.first_replica and result.end < self._needed[block]:
            self._revocable[block] = result, before

    def _revoke(self, block: int) -> None:
        result, before = self._revocable.pop(block)
        for name, moments in before.items():
            self._moments[name][:, result.cells] = moments
        self._merged[result.cells] -= result.replicas
        self.runs -= len(result.cells) * result.replicas

    def snapshot(self) -> Snapshot:
        means = self._means()
        if not self._replicas or not self._replicas.is_listed:
            return means
        values = self._replicas.copy((name for name in means.values if name in self._moments), self.experiment.shape)
        runs = self._runs.reshape(*self.experiment.shape, 1)
        for name in self._with_events:
            values[name + FINISHED] = values[name]
            # A replica of several runs leaves some out too. Its weight is NaN if it has only one.
            (weights,) = self._replicas.copy([name + WEIGHT], self.experiment.shape).values()
            values[name] = np.where(weights < runs, np.nan, values[name])
        axes = means.axes | {REPLICA: np.arange(self._needed.max())}
        return replace(means, axes=axes, values=values, means=means, replicas={})

    def _means(self) -> Snapshot:
        experiment, shape = self.experiment, self.experiment.shape
        axes = {name: np.array(axis.values) for name, axis in experiment.axes.items()}
        axes |= self._inner_axes
        usual = self._measure.stored(experiment)
        values: Values = {}
        for name in (*usual, *sorted(self._moments.keys() - {*usual, "impossible", "left_simplex"})):
            if UNLISTED not in name:
                values |= self._mean_and_error(name)
        for quantity in self._measure.quantities:
            if quantity.with_interval and experiment.applies("replicas"):
                values[f"{quantity.name}_low"], values[f"{quantity.name}_high"] = self._interval(values, quantity.name)
        details, detail_errors = self._details()
        finished = {name: self._share_finished(name) for name in self._with_events}
        means = Means(values, details, detail_errors, finished, self._cells_where)
        self._measure.conclude(means)
        values = with_bounds(experiment, means)
        shaped = {name: array.reshape(shape + array.shape[1:]) for name, array in values.items()}
        started, impossible = (self._merged > 0).reshape(shape), self._flagged("impossible").reshape(shape)
        notes = (*self._notes(), *empty_cell_notes(self._measure, values))
        return Snapshot(
            experiment,
            axes,
            shaped,
            started,
            impossible,
            self.complete,
            notes,
            details={name: array.reshape(shape) for name, array in details.items()},
            left_simplex=bool(self._flagged("left_simplex").any()),
            replicas=self._replicas.shared(shape) if self._replicas else {},
        )

    def _details(self) -> tuple[Values, Values]:
        """The details, and the standard errors of those that were measured."""
        details: Values = {REPLICAS: np.where(self._exact, np.inf, self._merged), RUNS: self._runs}
        if self.experiment.has_many_names:
            details[MANY_NAMES] = self._grid.by_cell([each.has_many_names for each in self.experiment.variants])
        errors = {}
        for name in (name for name in self._moments if name.startswith(DETAIL)):
            moments = all_moments(self._moments[name])
            # A folder that several versions wrote has them for some replicas only.
            details[name] = np.where(moments[COUNT] == self._merged, moments[MEAN], np.nan)
            errors[name] = self._standard_error(moments)
        return details, errors

    @property
    def _with_events(self) -> list[str]:
        """The values of a whole cell that exist only in the runs in which something has happened."""
        names = (each.name for each in self._measure.quantities if each.name in self._moments)
        return [
            name
            for name in names
            if self._measure.quantity(name, self.experiment).event and self._moments[name].ndim == 2
        ]

    def _share_finished(self, name: str) -> Floats:
        share = all_moments(self._moments[name])[COUNT] / np.maximum(self._merged, 1)
        if name + WEIGHT in self._moments:
            weight = self._moments[name + WEIGHT][MEAN]
            share = np.where(np.isnan(weight), share, weight / self._runs)
        return np.asarray(share)

    def _cells_where(self, chosen: Flags) -> Iterator[tuple[Cells, Integers]]:
        return ((self._grid.cells(variant, flat), flat) for variant, flat in self._grid.by_variant(chosen))

    def _with_absent_as_empty(self, sizes: Floats) -> Floats:
        """A replica that lacks a class has 0 agents in it, so that the mean sizes add up to everyone."""
        if not self._with_errors:
            return sizes
        absent = self._merged.reshape(-1, *[1] * (sizes.ndim - 2)) - sizes[COUNT]
        return merged(sizes, np.stack([0 * sizes[MEAN], absent, np.zeros_like(absent)]))

    def _flagged(self, name: str) -> Flags:
        return self._moments[name][MEAN] > 0 if name in self._moments else np.zeros(self.experiment.size, dtype=bool)

    @cached_property
    def _exact(self) -> Flags:
        """The cells without noise."""
        return np.asarray(self._grid.by_cell([variant.has_agents for variant in self.experiment.variants]) == 0)

    @cached_property
    def _runs(self) -> Floats:
        """By cell: the number of runs in one replica."""
        return self._grid.by_cell([variant["runs"] for variant in self.experiment.variants]).astype(float)

    @cached_property
    def _caveats(self) -> list[str]:
        return caveats(self.experiment)

    def _mean_and_error(self, name: str) -> Values:
        moments = self._with_absent_as_empty(self._moments[name]) if name == SIZE.name else self._moments[name]
        found = {name: moments[MEAN].copy()}
        if self._with_errors:
            found[f"{name}_err"] = self._standard_error(moments)
        if over_runs := pooled(name, self._moments):
            for plain, better in zip(found.values(), over_runs, strict=False):
                np.copyto(plain, better, where=np.isfinite(over_runs[0]))
        return found

    def _standard_error(self, moments: Floats) -> Floats:
        count = moments[COUNT]
        error = np.sqrt(moments[SQUARES] / np.where(count > 1, count * (count - 1), np.nan))
        error[self._exact] = 0 * moments[MEAN][self._exact]
        return np.asarray(error)

    def _interval(self, values: Values, name: str) -> tuple[Floats, Floats]:
        share = values[name]
        replicas = np.where(self._exact, np.inf, np.maximum(self._merged, 1))
        by_cell = (each.reshape(-1, *[1] * (share.ndim - 1)) for each in (replicas, self._runs))
        return interval(share, values.get(f"{name}_err", np.zeros_like(share)), *by_cell)

    def _notes(self) -> tuple[str, ...]:
        notes = list(self._caveats)
        if count := int(self._flagged("left_simplex").sum()):
            what, who = ("a density", "agents") if self.experiment.games else ("n_AB", "undecided agents")
            notes.append(
                f"scheme=explicit left the simplex ({what} < 0) in {count:,} of {self.experiment.size:,} cells, as "
                f"coinciding messages convert more {who} than there are. Nothing was clipped; "
                "scheme=sequential is what agents do."
            )
        if count := int(self._flagged("impossible").sum()):
            empty = agreeing(count, "cell is left empty, as its", "cells are left empty, as their")
            notes.append(f"{empty} shares add up to more than everyone.")
        return tuple(notes)
