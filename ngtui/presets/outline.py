"""An experiment in a few words: who plays it, what it scans, and how long it takes."""

import time
from contextlib import suppress
from pathlib import Path

from engine.errors import InputError
from engine.experiment import Experiment
from engine.parameters import GENERATED_NETWORKS, label, network_kind
from engine.text import counted
from engine.values import Axis, Range
from ngtui.words import duration, number, shown

_METHODS = {"meanfield": "mean field"}
_NETWORKS = {"complete": "complete graph", "er": "Erdős–Rényi", "ba": "Barabási–Albert", "ws": "Watts–Strogatz"}
_NETWORKS |= {"karate": "karate club"}
_MOST_LISTED = 9
_MOST_CELLS_PLANNED = 2_000_000
"""Beyond this, the plan of a scan takes more time and memory than a glance at a list should."""


def setup(experiment: Experiment) -> str:
    """The model, or the agents' network and its size. This is what tells most presets from their neighbours."""
    models = list(dict.fromkeys(map(_model, experiment.variants)))
    text = models[0] + f" +{len(models) - 1} more" * (len(models) > 1)
    sizes = {variant["n"] if _is_generated(variant) else None for variant in experiment.variants}
    if known := sorted(size for size in sizes if size and None not in sizes):
        text += f", N = {shown(known[0])}" + f" to {shown(known[-1])}" * (len(known) > 1)
    return text


def _is_generated(variant: Experiment) -> bool:
    return variant["method"] == "agents" and variant["network"] in GENERATED_NETWORKS


def _model(variant: Experiment) -> str:
    if variant["method"] != "agents":
        return str(_METHODS.get(variant["method"], variant["method"]))
    network = _NETWORKS.get(variant["network"], shown(variant["network"]))
    return f"{network} ⟨k⟩ = {shown(variant['degree'])}" if variant.applies("degree") else network


def axes(experiment: Experiment) -> list[str]:
    return [f"{label(name)} {_values(axis)}" for name, axis in experiment.axes.items()]


def _values(axis: Axis) -> str:
    if isinstance(axis, Range):
        return f"from {number(axis.start)} to {number(axis.stop)} ({len(axis)})"
    listed = ", ".join(map(shown, axis.values[:_MOST_LISTED]))
    return f"= {listed}" + f", … ({len(axis)})" * (len(axis) > _MOST_LISTED)


def estimate(experiment: Experiment, workers: int) -> str:
    """A guess at the time that the whole experiment takes. It imports NumPy, so keep it off the event loop."""
    from engine.scan.plan import Plan

    networks = {network_kind(each["network"]) for each in experiment.variants if each["method"] == "agents"}
    if networks & {"file", "graph"}:
        return "depends on the size of the network"
    if experiment.size > _MOST_CELLS_PLANNED:
        return f"is estimated when its {experiment.size:,} cells are opened"
    plan = Plan(experiment, {})
    busy = sum(1 for _ in zip(range(workers), plan, strict=False))  # a batch is never shared between workers
    seconds = plan.seconds / busy
    return "under a second" if seconds < 1 else f"roughly {_rounded(seconds)} with {counted(busy, 'worker')}"


def _rounded(seconds: float) -> str:
    """Without the decimal, which a guess has not earned."""
    amount, unit = duration(seconds).split()
    return f"{float(amount):.0f} {unit}"


def run_state(experiment: Experiment, folder: Path) -> str:
    """How far a stored run has got. It reads the whole folder, so keep it off the event loop."""
    from engine.scan.result import Ledger
    from engine.store.folder import Reader
    from engine.store.lock import writer_of

    with suppress(InputError, OSError):
        ledger = Ledger(experiment)
        for outcome in Reader(folder).news():
            ledger.add(outcome)
        share = f"{100 * ledger.runs // ledger.total_runs}%"
        if writer := not ledger.complete and writer_of(folder):
            return f"running in {writer}, at {share}"
        age = _rounded(max(time.time() - folder.stat().st_mtime, 1))
        return f"finished {age} ago" if ledger.complete else f"stopped at {share}, {age} ago"
    return "cannot be read; open it to see why"
