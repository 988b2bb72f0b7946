"""Tiny experiments which, between them, use all the common kernels."""

from functools import cache
from pathlib import Path
from typing import Any

from engine.experiment import Experiment
from engine.experiment.values import Axis

_AGENTS = "method=agents n=100"
_FILE = "method=agents network=links.csv weights=true"
_LARGE, _SMALL = "alpha=0.1:0.9:65", "alpha=0.1:0.9:4"
"""Up to 64 runs at once have kernels of their own."""
_COST = "measure=cost max_messages=5"
_COUPLED = "measure=cost max_messages=50000 tau=1"
"""With α = 0 among its values, this lasts long enough to move to narrow rows."""
_EQUILIBRIUM = "measure=equilibrium transient=2 periods=2"


def _maps(name: str, settings: str) -> dict[str, str]:
    return {f"large {name}": f"{settings} {_LARGE}", f"small {name}": f"{settings} {_SMALL}"}


WARMUPS = {
    "mean field": f"{_COST} {_SMALL}",
    "one run of agents": _AGENTS,
    "random network": f"{_AGENTS} network=er degree=1 largest_component=true",
    "scale-free network": f"{_AGENTS} network=ba",
    "small world": f"{_AGENTS} network=ws",
    **_maps("cost map", f"{_AGENTS} {_COST}"),
    **_maps("equilibrium map", f"{_AGENTS} {_EQUILIBRIUM} fields=2"),
    **_maps("cost map with shared noise", f"{_AGENTS} {_COST} noise=shared"),
    **_maps("equilibrium map with shared noise", f"{_AGENTS} {_EQUILIBRIUM} fields=2 noise=shared"),
    "threshold": f"{_AGENTS} measure=threshold max_messages=200000 tau=0.01",  # long enough to be coupled
    **_maps("map by degree", f"{_AGENTS} {_EQUILIBRIUM} network=ba by=degree"),
    "one run by degree": f"{_AGENTS} network=ba by=degree",
    # Messages are compiled for 8 and for 16 coupled runs, and again if every α is a multiple of 1/128.
    "cost map with 16 runs": f"{_AGENTS} {_COUPLED} runs=16 alpha=0:0.9:16",
    "cost map with 8 runs": f"{_AGENTS} {_COUPLED} runs=8 alpha=0:0.9:16",
    "Fig. 6 with 16 runs": f"{_AGENTS} {_COUPLED} runs=16 alpha=0:1:17",
    "Fig. 6 with 8 runs": f"{_AGENTS} {_COUPLED} runs=8 alpha=0:1:17",
    "variants of the rule": f"{_AGENTS} update=listener",
    "steady field": f"{_AGENTS} timing=steady",
    "audience": f"{_AGENTS} audience_a=0.5",
    "weighted edge list": _FILE,
    **_maps("map with committed agents", f"{_AGENTS} {_EQUILIBRIUM} committed_a=0.1"),
    **_maps("map with variants of the rule", f"{_AGENTS} {_EQUILIBRIUM} update=listener"),
    **_maps("map with a steady field", f"{_AGENTS} {_EQUILIBRIUM} timing=steady"),
    **_maps("map with an audience", f"{_AGENTS} {_EQUILIBRIUM} audience_a=0.5"),
    **_maps("cost map with committed agents", f"{_AGENTS} {_COST} committed_a=0.1"),
    **_maps("scan of fluctuations", f"{_AGENTS} measure=fluctuations fields=2 transient=2 periods=32"),
    "map with weights": f"{_FILE} {_COST} {_SMALL}",
    **_maps("map with committed agents and variants", f"{_AGENTS} {_EQUILIBRIUM} committed_a=0.1 update=listener"),
    **_maps("map with every option", f"{_AGENTS} {_EQUILIBRIUM} committed_a=0.1 update=listener audience_a=0.5"),
    "huge complete graph": "method=agents n=300000 measure=consensus fields=0 n_a0=0.99 max_sweeps=20",
    "agents of other games": f"{_AGENTS} game=voter by=state",
    "other games with selection or a steady field": f"{_AGENTS} game=voter timing=steady",
    "many names": f"{_AGENTS} names=3",
    # The rest is for presets.
    "runs with committed agents": f"{_AGENTS} {_COST} runs=65 committed_a=0.1",
    "runs with variants of the rule": f"{_AGENTS} {_COST} runs=65 update=listener",
    "runs with an audience": f"{_AGENTS} {_COST} runs=65 audience_a=0.5",
    "runs with an audience and variants": f"{_AGENTS} {_COST} runs=65 audience_a=0.5 update=listener",
    "classes with an audience": f"{_AGENTS} {_EQUILIBRIUM} network=sbm by=group runs=4 audience_a=0.5",
    "classes with weights": f"{_FILE} {_EQUILIBRIUM} by=node runs=4 committed_a=0.25",
}
"""Their settings by name, with those that most users need first."""


@cache
def experiment_of(settings: str) -> Experiment:
    pairs = [word.partition("=")[::2] for word in settings.split()]
    return Experiment().override(pairs, folder=Path(__file__).parent)


def likeliest(names: list[str], current: Experiment) -> str:
    """The first of those that have the most in common with what the user is looking at."""
    choices = _choices(current)
    return max(names, key=lambda name: len(choices & _choices(experiment_of(WARMUPS[name]))))


def _choices(experiment: Experiment) -> set[tuple[str, Any]]:
    """What differs from the defaults. The value of a number does not matter to a kernel, but being scanned does."""
    return {
        (name, "scanned" if isinstance(value, Axis) else value if isinstance(value, str) else "set")
        for name, value in experiment.given.items()
        if value != experiment.parameters[name].default
    }
