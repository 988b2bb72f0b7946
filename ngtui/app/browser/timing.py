"""How long a preset would take, and how far a run has got. Both are slow, so keep them off the event loop."""

import time
from contextlib import suppress
from pathlib import Path

from engine.basics import allowance
from engine.basics.errors import InputError
from engine.basics.text import counted, printable
from engine.experiment import Experiment
from engine.experiment.parameters import network_kind
from ngtui.formatting import duration
from ngtui.presets.library import Entry

_MOST_CELLS_PLANNED = 2_000_000
"""Beyond this, the plan of a scan takes more time and memory than is reasonable for browsing."""


def of_entry(entry: Entry, workers: int | None) -> str:
    if not entry.experiment:
        return ""
    try:
        if entry.origin == "run":
            return run_state(entry.experiment, Path(entry.source))
        return estimate(entry.experiment, workers or allowance.cpus())
    except Exception as error:  # merely passing an entry must never cost the user's edits
        return f"unknown, through a fault in ngtui ({printable(f'{type(error).__name__}: {error}')})"


def estimate(experiment: Experiment, workers: int) -> str:
    """A guess at the time that the whole experiment takes."""
    from engine.scan.plan import Plan

    networks = {network_kind(each["network"]) for each in experiment.variants if each.has_agents}
    if networks & {"file", "graph"}:
        return "depends on the size of the network"
    if experiment.size > _MOST_CELLS_PLANNED:
        return f"{experiment.size:,} cells; estimated once it is open"
    plan = Plan(experiment, {})
    busy = sum(1 for _ in zip(range(workers), plan, strict=False))  # a batch is never shared between workers
    seconds = plan.seconds / busy
    return "under a second" if seconds < 1 else f"roughly {duration(seconds, 0)} with {counted(busy, 'worker')}"


def run_state(experiment: Experiment, folder: Path) -> str:
    """How far a stored run has got."""
    from engine.store.folder import read_folder
    from engine.store.lock import writer_of

    with suppress(InputError, OSError):
        accumulator = read_folder(experiment, folder)
        share = f"{100 * accumulator.runs // accumulator.total_runs}%"
        if writer := not accumulator.complete and writer_of(folder):
            return f"running in {writer}, at {share}"
        age = duration(max(time.time() - folder.stat().st_mtime, 1), 0)
        return f"finished {age} ago" if accumulator.complete else f"stopped at {share}, {age} ago"
    return "cannot be read; open it to see why"
