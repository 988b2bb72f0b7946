"""What the names in a formula can stand for: the axes of a result, its values, and its fixed parameters."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

from engine.basics.errors import InputError, suggest
from engine.basics.expression import Tree, names_in
from engine.basics.text import quoted
from engine.experiment import Experiment
from engine.experiment.games.parameters import names_of_games
from engine.experiment.parameters import find, letters
from engine.measures import measure_of
from engine.measures.base import REPLICA, TIME, replicas_kept
from engine.measures.bounds import BOUND, FINISHED
from engine.measures.states import DENSITY, STATE, is_by_state, state_axis

if TYPE_CHECKING:
    from engine.scan.result import Snapshot


def names_replicas(text: str) -> bool:
    """Only a formula that names the axis of the replicas is about each of them, and not about their mean."""
    return bool(re.search(rf"\b{REPLICA}\b", text))


class Setting(NamedTuple):
    axes: list[str]
    """Those that it changes along."""
    formulas: list[tuple[dict[str, int], Tree]]
    """For each variant of the experiment, with its places on the axes that make the variants."""


@dataclass(frozen=True)
class Vocabulary:
    experiment: Experiment
    axes: tuple[str, ...]
    values: Mapping[str, int]
    """How many of the axes each value has. They are the first ones."""

    @staticmethod
    def of_result(snapshot: "Snapshot") -> "Vocabulary":
        values = {name: array.ndim for name, array in snapshot.values.items()}
        shared_by_states = len(snapshot.axes) - (list(snapshot.axes)[-1:] == [STATE])
        derived = {each.name: shared_by_states for each in measure_of(snapshot.experiment).quantities if each.formula}
        return Vocabulary(snapshot.experiment, tuple(snapshot.axes), derived | values)

    @staticmethod
    def of_experiment(experiment: Experiment, with_replicas: bool = False) -> "Vocabulary":
        """Those that its result may have, so that a formula can be checked before anything is computed."""
        measure = measure_of(experiment)
        inner = [TIME, *state_axis(experiment)] if measure.follows_time else measure.inner_axes(experiment)
        is_listed = with_replicas and replicas_kept(experiment)
        axes = tuple(filter(None, [*experiment.axes, *inner, experiment.class_axis, REPLICA if is_listed else None]))
        names = [each.name + end for each in measure.quantities for end in ("", "_err")]
        names += [each.name + end for each in measure.quantities if each.with_interval for end in ("_low", "_high")]
        with_events = [each.name for each in measure.quantities if measure.quantity(each.name, experiment).event]
        names += [name + kind + end for name in with_events for kind in (FINISHED, BOUND) for end in ("", "_err")]
        values = dict.fromkeys(names, len(axes))
        if is_by_state(experiment) and not is_listed:
            values = {name: count - (not name.startswith(DENSITY.name)) for name, count in values.items()}
        return Vocabulary(experiment, axes, values)

    def spelt(self, word: str) -> str:
        """The proper name of what a user wrote, such as n_a for n_A, or alpha for α."""
        for name in (*self.axes, *names_of_games(self.experiment.parameters), *self.values):
            if letters(name) == letters(word):
                return name
        with suppress(InputError):
            return find(word, self.experiment.parameters).name
        return word

    def lists_words(self, axis: str) -> bool:
        if axis in self.experiment.axes:
            return not self.experiment.axes[axis].numeric and self.experiment.parameters[axis].kind != "flag"
        return axis in ("group", "node", STATE)

    def setting(self, name: str) -> Setting | None:
        """A parameter that is no axis, if it has a number in every cell."""
        experiment, per_cell = self.experiment, self.experiment.parameters[name].per_cell
        found = [each.formula(name) if per_cell else each[name] for each in experiment.variants]
        formulas = [float(each) if isinstance(each, int) else each for each in found]
        along = {axis for formula in formulas for axis in names_in(formula)}
        lacks_number = any(each is None or (isinstance(each, float) and not math.isfinite(each)) for each in formulas)
        has_effect = all(each.applies(name) for each in experiment.by_case.values() or [experiment])
        if lacks_number or along - {*self.axes} or not has_effect or name == experiment.solved:
            return None
        axes = experiment.variant_axes
        by_place = dict(zip(product(*(range(len(experiment.axes[axis])) for axis in axes)), formulas, strict=True))
        for i, axis in enumerate(axes):
            if any(formula != by_place[*place[:i], 0, *place[i + 1 :]] for place, formula in by_place.items()):
                along.add(axis)
        by_variant = [(dict(zip(axes, place, strict=True)), formula) for place, formula in by_place.items()]
        return Setting([axis for axis in self.axes if axis in along], by_variant)

    @property
    def offer(self) -> str:
        measure = measure_of(self.experiment)
        stored = measure.stored(self.experiment)
        values = [each.name for each in measure.quantities if each.formula or each.name in stored]
        axes = f"; its axes are {', '.join(self.axes)}" if self.axes else ""
        return f"It has {', '.join(values)}{axes}."

    def unknown(self, word: str) -> str:
        if word == REPLICA:
            return "the replicas are an axis only with each_replica=true. Add that."
        known = [*self.axes, *self.values, *(name for name, each in self.experiment.parameters.items() if each.numeric)]
        return f"this result has no {quoted(word)}. {suggest(word, known, self.offer)}"
