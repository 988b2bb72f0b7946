"""A result, and the accumulator that builds it from the replicas that have come in."""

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
from engine.measures.quantities import MANY_NAMES
from engine.measures.states import DENSITY, is_by_state
from engine.models.base import DETAIL, REPLICAS, RUNS
from engine.scan.bounds import empty_cell_notes, with_bounds
from engine.scan.moments import COUNT, IMPOSSIBLE, MEAN, SQUARES, all_moments, merged
from engine.scan.recorded import caveats
from engine.scan.replicas import ReplicaStore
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


class Accumulator(ReplicaStore):
    def __init__(self, experiment: Experiment) -> None:
        super().__init__(experiment)
        self._measure, inner_shape = measure_of(experiment), self._inner_shape
        for name in self._measure.stored(experiment):
            self._moments_of(name, inner_shape[:-1] if is_by_state(experiment) else inner_shape)
        if is_by_state(experiment):
            self._moments_of(DENSITY.name, inner_shape)

    @property
    def _inner_shape(self) -> tuple[int, ...]:
        return tuple(map(len, self._inner_axes.values()))

    def snapshot(self) -> Snapshot:
        means = self._means()
        if not self._grid.replicas_kept:
            return means
        values = {name: self._by_replica(name).copy() for name in means.values if name in self._moments}
        runs = self._grid.runs.reshape(*self.experiment.shape, 1)
        for name in self._with_events:
            values[name + FINISHED] = values[name]
            # A replica of several runs leaves some out too. Its weight is NaN if it has only one.
            values[name] = np.where(self._by_replica(name + WEIGHT) < runs, np.nan, values[name])
        axes = means.axes | {REPLICA: np.arange(self._grid.replicas_kept)}
        return replace(means, axes=axes, values=values, means=means, replicas={})

    def _by_replica(self, name: str) -> Floats:
        """A view with the axes of the result, and then the replicas. A value of a whole cell is repeated."""
        shape = (self._grid.most_replicas, *self.experiment.shape, *self._inner_shape)
        held = self._values.get(name, np.broadcast_to(np.nan, (shape[0], self.experiment.size)))
        own_shape = (shape[0], *self.experiment.shape, *held.shape[2:])
        padded = held.reshape(own_shape + (1,) * (len(shape) - len(own_shape)))
        return np.moveaxis(np.broadcast_to(padded, shape), 0, -1)

    def _means(self) -> Snapshot:
        experiment, shape = self.experiment, self.experiment.shape
        axes = {name: np.array(axis.values) for name, axis in experiment.axes.items()}
        axes |= self._inner_axes
        usual = self._measure.stored(experiment)
        values: Values = {}
        for name in (*usual, *sorted(self._moments.keys() - {*usual, IMPOSSIBLE, "left_simplex"})):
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
        started, impossible = (self._merged > 0).reshape(shape), self._flagged(IMPOSSIBLE).reshape(shape)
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
            replicas={name: self._by_replica(name) for name in self._values},
        )

    def _details(self) -> tuple[Values, Values]:
        """The details, and the standard errors of those that were measured."""
        details: Values = {REPLICAS: np.where(self._grid.is_exact, np.inf, self._merged), RUNS: self._grid.runs}
        if self.experiment.has_many_names:
            details[MANY_NAMES] = self._grid.by_cell([each.has_many_names for each in self.experiment.variants])
        errors = {}
        for name in (name for name in self._moments if name.startswith(DETAIL)):
            moments = all_moments(self._moments[name])
            # In a folder of an older format, some replicas may lack a detail.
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
            share = np.where(np.isnan(weight), share, weight / self._grid.runs)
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
        error[self._grid.is_exact] = 0 * moments[MEAN][self._grid.is_exact]
        return np.asarray(error)

    def _interval(self, values: Values, name: str) -> tuple[Floats, Floats]:
        share = values[name]
        replicas = np.where(self._grid.is_exact, np.inf, np.maximum(self._merged, 1))
        by_cell = (each.reshape(-1, *[1] * (share.ndim - 1)) for each in (replicas, self._grid.runs))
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
        if count := int(self._flagged(IMPOSSIBLE).sum()):
            empty = agreeing(count, "cell is left empty, as its", "cells are left empty, as their")
            notes.append(f"{empty} shares add up to more than everyone.")
        return tuple(notes)
