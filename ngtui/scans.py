"""Sets up a scan for a preset, and runs it so that an interruption loses nothing."""

import logging
from collections.abc import Callable
from concurrent.futures import wait
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from engine.basics import allowance
from engine.basics.errors import InputError
from engine.experiment import Experiment
from ngtui.background import in_thread
from ngtui.presets.library import runs_folder
from ngtui.presets.preset import Preset

if TYPE_CHECKING:
    from engine.networks.catalogue import Networks
    from engine.scan.result import Snapshot
    from engine.scan.runner import Scan
    from engine.store.folder import Writer

SAVE_SECONDS = 1.4
"""How long a process that is told to stop waits for its folder to be written."""
_MOST_WORKERS = 4096
_LOGGER = logging.getLogger("ngtui")


@dataclass(frozen=True)
class Resources:
    workers: int | None = None
    scheduler: Any = None

    def __post_init__(self) -> None:
        if self.workers is not None and not (isinstance(self.workers, int) and 1 <= self.workers <= _MOST_WORKERS):
            raise InputError(f"workers: {self.workers} is out of range. Give a whole number from 1 to {_MOST_WORKERS}.")


def is_scan(experiment: Experiment) -> bool:
    return bool(experiment.axes) or not experiment.is_one_run


def writer_for(preset: Preset, out: Path | None, automatic: bool, grace: float = 0.0) -> "Writer | None":
    """For `out` or the preset's own folder. Without either, for a folder under runs/ if `automatic`, and else None."""
    from engine.store.folder import AutomaticWriter, Writer

    words = preset.presentation(), preset.described
    if folder := out or preset.folder:
        return Writer(folder, *words, is_source=folder.resolve() == preset.folder)
    return AutomaticWriter(runs_folder(), preset.name, *words, grace) if automatic else None


def prepare(
    experiment: Experiment,
    resources: Resources,
    writer: "Writer | None" = None,
    networks: "Networks | None" = None,
    low_priority: bool = False,
) -> "Scan":
    from engine.scan.runner import Scan
    from engine.scan.threads import Threads

    if resources.scheduler is None:
        return Scan(experiment, Threads(resources.workers or allowance.cpus(), low_priority), writer, networks)
    from engine.scan.cluster import Cluster

    return Scan(experiment, Cluster(resources.scheduler), writer, networks)


def complete(
    scan: "Scan", tick: Callable[[], None] = lambda: None, tell: Callable[[str], None] = _LOGGER.warning
) -> "Snapshot":
    """Run the scan to its end in another thread, which leaves this one free for signals and for `tick`.

    `tell` is called once with each reason for which the scan is held up, such as a lack of workers. By default it logs
    rather than warns, because a user's program may turn warnings into errors.
    """
    running, told = in_thread("ngtui-scan", scan.run), {""}
    try:
        while not running.done():
            wait([running], 0.1)
            tick()
            if (waiting := scan.progress.waiting) not in told:
                told.add(waiting)
                tell(waiting)
    finally:
        scan.cancel()
        if scan.computing:
            scan.saved.wait(SAVE_SECONDS)
    running.result()  # raises what the scan raised
    return scan.snapshot()


def stored(preset: Preset) -> "Snapshot":
    from engine.store.folder import read_folder

    assert preset.folder
    return read_folder(preset.experiment, preset.folder).snapshot()
