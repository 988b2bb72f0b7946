"""Empties the means that leave out runs, gives what is known of them instead, and warns of empty cells."""

from collections.abc import Iterator

import numpy as np

from engine.basics.arrays import Values
from engine.basics.text import counted
from engine.experiment import Experiment
from engine.measures import measure_of
from engine.measures.base import Means, Measure
from engine.measures.bounds import BOUND, FINISHED, ROUNDING, bounded, kind_of


def with_bounds(experiment: Experiment, means: Means) -> Values:
    """The values, with `_finished` and `_bound` after each that may leave out runs. The details get their kinds."""
    measure, found = measure_of(experiment), Values()
    for name, array in means.values.items():
        if name in means.finished:
            found |= _split(measure, experiment, means, name)
        found.setdefault(name, array)
    return found


def _split(measure: Measure, experiment: Experiment, means: Means, name: str) -> Values:
    values, finished, event = means.values, means.finished[name], measure.quantity(name, experiment).event
    mean, error = values[name], values.get(f"{name}_err", 0 * values[name])
    is_whole = finished > 1 - ROUNDING
    needs_bound = np.isfinite(mean) & ~is_whole
    if event and event.capped:
        needs_bound |= values["capped"] > 0
    bound, bound_error, kinds = columns = np.full((3, len(mean)), np.nan)
    for cells, indices in means.cells_where(needs_bound):
        own = {each: array[indices] for each, array in values.items()}
        censored = measure.censored(cells, own, name, finished[indices])
        columns[:, indices] = bounded(mean[indices], error[indices], finished[indices], censored)
    if needs_bound.any():
        means.details[kind_of(name)] = np.nan_to_num(kinds)
    whole = np.where(is_whole, mean, np.nan), np.where(is_whole, error, np.nan)
    found = Values()
    for ending, (value, spread) in {"": whole, FINISHED: (mean, error), BOUND: (bound, bound_error)}.items():
        found[name + ending] = value
        if f"{name}_err" in values:
            found[f"{name}{ending}_err"] = spread
    return found


def empty_cell_notes(measure: Measure, values: Values) -> Iterator[str]:
    """How many cells a measure left empty, for each of the reasons that it declares."""
    for quantity in measure.quantities:
        for code, reason in enumerate(quantity.reasons, 1):
            codes = values[quantity.name]
            if cells := int((codes.reshape(len(codes), -1)[:, 0] == code).sum()):
                yield f"{counted(cells, 'cell')} left empty, as {reason}."
