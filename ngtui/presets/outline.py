"""An experiment in a few words, for lists of presets: its model or network, and its axes."""

import shlex

from engine.basics.text import printable
from engine.basics.words import number, shown
from engine.experiment import Experiment, Setup
from engine.experiment.parameters import GENERATED_NETWORKS, label
from engine.experiment.values import Axis, Range, spell
from engine.models import model_of

NETWORK_NAMES = {
    "complete": "complete graph",
    "er": "Erdős–Rényi",
    "ba": "Barabási–Albert",
    "lattice": "lattice",
    "ws": "Watts–Strogatz",
    "sbm": "communities",
    "karate": "karate club",
}
_MOST_LISTED = 9
_STARTS: dict[object, str] = {(0, 1): "all B", (1, 0): "all A", (0, 0): "all undecided", (0.5, 0.5): "half A, half B"}
"""The usual values of n_a0 and n_b0, in words."""


def usual_start(setup: Experiment) -> str | None:
    """With many names, whoever starts neither in A nor in B has no name at all."""
    shares = setup.value_of("n_a0"), setup.value_of("n_b0")
    return "empty inventories" if setup.has_many_names and shares == (0, 0) else _STARTS.get(shares)


def names_in(experiment: Experiment) -> str:
    """How many names there are, if more than two."""
    first, *others = experiment.values_of("names")
    return f"{'many' if others else first} names" if experiment.has_many_names else ""


def setup(experiment: Experiment) -> str:
    """The model, or the agents' network and its size. This is what tells most presets from their neighbours."""
    model, *others = dict.fromkeys(map(_model, experiment.variants))
    parts, labels = [f"{model} etc." if others else model], experiment.game_labels
    if all(each.has_agents and each["network"] in GENERATED_NETWORKS for each in experiment.variants):
        sizes = [each["n"] for each in experiment.variants]
        parts.append(f"N = {' to '.join(map(shown, sorted({min(sizes), max(sizes)})))}")
    if experiment.has_many_names:
        parts.append(names_in(experiment))
    if experiment.games:
        parts.append(shown(labels[0]) if len(labels) == 1 else f"{len(labels)} games")
    return ", ".join(parts)


def _model(variant: Setup) -> str:
    if not variant.has_agents:
        return model_of(variant).title
    network = NETWORK_NAMES.get(variant["network"], shown(variant["network"]))
    has_degree = variant.applies("degree") and variant.solved != "degree"
    return f"{network} ⟨k⟩ = {shown(variant['degree'])}" if has_degree else network


def given(experiment: Experiment) -> str:
    """Its settings, as they would be typed."""
    return printable(shlex.join(f"{name}={spell(value)}" for name, value in experiment.given.items()))


def axes(experiment: Experiment) -> list[str]:
    return [f"{label(name)} {_values(axis)}" for name, axis in experiment.axes.items()]


def _values(axis: Axis) -> str:
    if isinstance(axis, Range):
        return f"from {number(axis.start)} to {number(axis.stop)} ({len(axis)})"
    listed = ", ".join(map(shown, axis.values[:_MOST_LISTED]))
    return f"= {listed}, … ({len(axis)})" if len(axis) > _MOST_LISTED else f"= {listed}"
