"""Tiny experiments which, between them, use all the common kernels."""

from functools import cache
from pathlib import Path
from typing import Any

from engine.experiment import Experiment
from engine.experiment.parameters import PARAMETERS
from engine.experiment.values import Axis

_AGENTS = "method=agents n=100"
_NETWORK = f"{_AGENTS} network=er"
_LARGE, _SMALL = "alpha=0.1:0.9:65", "alpha=0.1:0.9:4"
"""Up to 64 runs at once have kernels of their own."""
_COST = "measure=cost max_messages=5"
_EQUILIBRIUM = "measure=equilibrium transient=2 periods=2"
_CONSENSUS = "measure=consensus max_sweeps=5"
_FLUCTUATIONS = "measure=fluctuations fields=2 transient=2 periods=32"
_THRESHOLD = "measure=threshold max_messages=5"
_FILE = "method=agents network=links.csv weights=true"


def _maps(name: str, settings: str) -> dict[str, str]:
    return {f"large {name}": f"{settings} {_LARGE}", f"small {name}": f"{settings} {_SMALL}"}


WARMUPS = {
    "mean field": f"{_COST} {_SMALL}",
    "agents on the complete graph": _AGENTS,
    "agents on a network": _NETWORK,
    "periodic orbits": "measure=orbits",
    **_maps("cost map with own noise", f"{_AGENTS} {_COST} noise=own"),
    **_maps("cost map on a network with own noise", f"{_NETWORK} {_COST} noise=own"),
    **_maps("cost map on a network", f"{_NETWORK} {_COST}"),
    **_maps("equilibrium map on a network", f"{_NETWORK} {_EQUILIBRIUM} fields=2"),
    "scale-free network": f"{_AGENTS} network=ba largest_component=true",
    "small world": f"{_AGENTS} network=ws",
    "communities": f"{_AGENTS} network=sbm",
    **_maps("cost map", f"{_AGENTS} {_COST}"),
    **_maps("equilibrium map", f"{_AGENTS} {_EQUILIBRIUM}"),
    "variants of the rule": f"{_AGENTS} update=listener",
    "variants of the rule on a network": f"{_NETWORK} update=listener",
    "steady field": f"{_AGENTS} timing=steady",
    "steady field on a network": f"{_NETWORK} timing=steady",
    "audience": f"{_AGENTS} audience_a=0.5",
    "audience on a network": f"{_NETWORK} audience_a=0.5",
    **_maps("map with committed agents", f"{_NETWORK} {_EQUILIBRIUM} committed_a=0.1"),
    **_maps("map with variants of the rule", f"{_NETWORK} {_EQUILIBRIUM} update=listener"),
    **_maps("map with a steady field", f"{_NETWORK} {_EQUILIBRIUM} timing=steady"),
    **_maps("map with an audience", f"{_NETWORK} {_EQUILIBRIUM} audience_a=0.5"),
    **_maps("map by degree", f"{_NETWORK} {_EQUILIBRIUM} by=degree"),
    **_maps("equilibrium map with own noise", f"{_AGENTS} {_EQUILIBRIUM} noise=own"),
    **_maps("equilibrium map on a network with own noise", f"{_NETWORK} {_EQUILIBRIUM} noise=own"),
    "threshold": f"{_AGENTS} measure=threshold max_messages=20 replicas=1 runs=16",
    "threshold on a network": f"{_NETWORK} {_THRESHOLD} runs=16",
    "cost map with runs": f"{_NETWORK} {_COST} alpha=0.1:0.9:16 runs=16",
    "consensus with runs": f"{_AGENTS} {_CONSENSUS} runs=100",
    **_maps("scan of fluctuations", f"{_AGENTS} {_FLUCTUATIONS}"),
    **_maps("scan of fluctuations on a network", f"{_NETWORK} {_FLUCTUATIONS}"),
    "weighted edge list": _FILE,
    **_maps("cost map with weights", f"{_FILE} {_COST}"),
    "huge complete graph": "method=agents n=1000000 t_max=0.01 samples=2",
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
        if value != PARAMETERS[name].default
    }
