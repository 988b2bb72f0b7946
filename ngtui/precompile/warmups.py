"""Tiny experiments which, between them, use all the common kernels. What is generated from a game needs none."""

import hashlib
import os
from functools import cache
from pathlib import Path
from typing import Any

from engine import __version__
from engine.experiment import Experiment
from engine.experiment.values import Axis

_AGENTS = "method=agents n=100"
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
    "cost of one run": f"{_AGENTS} {_COST}",
    "random network": f"{_AGENTS} network=er degree=1 largest_component=true",
    "scale-free network": f"{_AGENTS} network=ba selection=link",
    "small world": f"{_AGENTS} network=ws",
    **_maps("cost map", f"{_AGENTS} {_COST}"),
    **_maps("equilibrium map", f"{_AGENTS} {_EQUILIBRIUM} fields=2"),
    **_maps("map with shared noise", f"{_AGENTS} {_EQUILIBRIUM} fields=2 noise=shared"),
    **_maps("map by degree", f"{_AGENTS} {_EQUILIBRIUM} network=ba by=degree"),
    "one run by degree": f"{_AGENTS} network=ba by=degree",
    # Messages are compiled for 8 and for 16 coupled runs, and again if every α is a multiple of 1/128.
    "cost map with 16 runs": f"{_AGENTS} {_COUPLED} runs=16 alpha=0:0.9:16",
    "cost map with 8 runs": f"{_AGENTS} {_COUPLED} runs=8 alpha=0:0.9:16",
    "Fig. 6 with 16 runs": f"{_AGENTS} {_COUPLED} runs=16 alpha=0:1:17",
    "Fig. 6 with 8 runs": f"{_AGENTS} {_COUPLED} runs=8 alpha=0:1:17",
    "steady field": f"{_AGENTS} timing=steady",
    "weighted edge list": "method=agents network=links.csv weights=true",
    "map with other chances": f"{_AGENTS} {_EQUILIBRIUM} {_LARGE} committed_a=0.1 agreement=0.9",
    "map with a steady field": f"{_AGENTS} {_EQUILIBRIUM} {_SMALL} timing=steady",
    **_maps("scan of fluctuations", f"{_AGENTS} measure=fluctuations fields=2 transient=2 periods=32"),
    "huge complete graph": "method=agents n=300000 measure=consensus fields=0 n_a0=0.99 max_sweeps=20",
    "many names": f"{_AGENTS} names=3",
    "scan with a few names": f"{_AGENTS} names=3 {_SMALL}",
}
"""Their settings by name, with those that most users need first."""


@cache
def experiment_of(settings: str) -> Experiment:
    pairs = [word.partition("=")[::2] for word in settings.split()]
    return Experiment().override(pairs, folder=Path(__file__).parent)


def receipt(folder: Path, settings: str) -> Path:
    """The file that a warm-up leaves in the cache, with the names of its kernels' files."""
    return folder / f"{hashlib.sha256(f'{__version__} {settings}'.encode()).hexdigest()[:32]}.receipt"


def is_done(folder: Path, settings: str) -> bool:
    from engine.compiled import cache_files

    listed = cache_files.read(receipt(folder, settings))
    return bool(listed and set(os.listdir(folder)).issuperset(listed.decode().split()))  # noqa: PTH208


def missing(folder: Path) -> list[str]:
    """The warm-ups that have not been run, or whose kernels have been deleted since."""
    return [name for name, settings in WARMUPS.items() if not is_done(folder, settings)]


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
