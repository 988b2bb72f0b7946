"""The thread behind the scan pane: it computes a scan, or follows a folder that another process writes."""

import sys
import threading
from concurrent.futures import Future, wait
from contextlib import suppress
from functools import partial
from pathlib import Path
from subprocess import DEVNULL, Popen
from typing import TYPE_CHECKING

from engine.basics.compiling import compilation
from engine.basics.errors import Cancelled, InputError, RunError
from engine.basics.text import printable
from ngtui import scans
from ngtui.background import in_thread
from ngtui.formatting import duration, progress_line
from ngtui.presets.preset import Preset

if TYPE_CHECKING:
    from engine.scan.result import Accumulator, Snapshot
    from engine.scan.runner import Scan

_POLL_SECONDS = {True: 0.5, False: 3.0}
"""How often a followed folder is read, by whether another process is writing it."""


class ScanJob:
    def __init__(
        self,
        preset: Preset,
        resources: scans.Resources,
        previous: "ScanJob | None",
        out: Path | None,
        grace: float,
        resume: bool,
    ) -> None:
        """A result folder is only displayed unless `resume` is set, since it may have been opened on a login node."""
        self.preset, self.out, self._resources = preset, out, resources
        self.error: Exception | None = None
        self.folder: Path | None = None
        self.following: str | None = None
        """The process that writes the folder being followed. Empty if there is none, and None if not following."""
        self._scan: Scan | None = None
        self._accumulator: Accumulator | None = None
        self._stop, self._lock, self._detaching = threading.Event(), threading.Lock(), False
        self._cached: tuple[int, Snapshot] | None = None
        if previous:
            previous.cancel()
        self.ended: Future[None] = in_thread("ngtui-scan", partial(self._work, previous, grace, resume))

    def _work(self, previous: "ScanJob | None", grace: float, resume: bool) -> None:
        wait([previous.ended] if previous else [])  # that job may hold the lock of the same folder
        try:
            with suppress(Cancelled):
                if not self._stop.is_set():
                    self._compute_or_follow(grace, resume)
        except Exception as error:
            self.error = error

    def _compute_or_follow(self, grace: float, resume: bool) -> None:
        from engine.networks.catalogue import Networks
        from engine.store.lock import writer_of

        experiment = self.preset.experiment
        writer = scans.writer_for(self.preset, self.out, scans.is_scan(experiment), grace)
        self.folder = writer.locate(experiment, Networks()) if writer else None
        if self.folder and not self.out and not resume and (self.preset.folder or writer_of(self.folder)):
            self._follow(self.folder)
            return
        self._scan = scans.prepare(experiment, self._resources, writer, low_priority=True)
        try:
            if not self._stop.is_set():
                self._scan.run()
        except Cancelled:
            if self._detaching and not self._stop.is_set():
                self._hand_over()

    def _hand_over(self) -> None:
        """Start a detached `ngtui run` on this scan's folder, and follow its progress."""
        from engine.networks.catalogue import Networks
        from engine.store.folder import Writer

        assert self.folder
        writer = Writer(self.folder, self.preset.presentation(), self.preset.described)  # there may be no folder yet
        for _ in writer.open(self.preset.experiment, Networks()):
            pass
        writer.begin()
        writer.close()
        flags = [f"--{name}={value}" for name, value in vars(self._resources).items() if value]
        # -P keeps a folder named engine or ngtui in the working directory from being imported.
        command = [sys.executable, "-P", "-m", "ngtui", "run", str(self.folder.resolve()), *flags]
        try:
            with (self.folder / "detached.log").open("ab") as log:
                child = Popen(command, stdin=DEVNULL, stdout=DEVNULL, stderr=log, start_new_session=True)
        except OSError as error:
            reason = f"the scan could not be detached: {error.strerror}."
            raise RunError(f"{reason} Press space to resume it here.") from None
        self._detaching = False
        self._follow(self.folder, child)

    def _follow(self, folder: Path, child: Popen[bytes] | None = None) -> None:
        from engine.scan.result import Accumulator
        from engine.store.folder import Reader
        from engine.store.lock import writer_of

        accumulator, reader = Accumulator(self.preset.experiment), Reader(folder)
        while not self._stop.is_set():
            starting = f"process {child.pid}" if child and child.poll() is None else ""
            writer = writer_of(folder) or starting
            # Without a writer, incomplete batches were merged. So reading starts over if more have come since.
            if starts_over := not self.following and any(reader.new_batches()):
                accumulator, reader = Accumulator(self.preset.experiment), Reader(folder)
            for outcome in reader.new_batches() if self.following or starts_over else ():
                with self._lock:
                    accumulator.add(outcome)
            if not writer:
                with self._lock:
                    accumulator.merge_incomplete()
            self._accumulator, self.following = accumulator, writer
            if accumulator.complete:
                return
            self._stop.wait(_POLL_SECONDS[bool(writer)])

    @property
    def runs(self) -> int:
        return self._accumulator.runs if self._accumulator else self._scan.progress.runs if self._scan else -1

    def snapshot(self) -> "Snapshot | None":
        runs, source = self.runs, self._accumulator or self._scan
        if source and (self._cached is None or self._cached[0] != runs):
            with self._lock:
                self._cached = runs, source.snapshot()
        return self._cached and self._cached[1]

    @property
    def notes(self) -> list[str]:
        """The scan's warnings, and what it is waiting for."""
        return list(filter(None, [*self._scan.notes, self._scan.progress.waiting])) if self._scan else []

    @property
    def complete(self) -> bool:
        return self._accumulator.complete if self._accumulator else bool(self._scan and self._scan.progress.share == 1)

    @property
    def computing(self) -> bool:
        return not self.ended.done() and self.following is None

    @property
    def is_working(self) -> bool:
        return self.computing and not (self._scan and self._scan.control.paused)

    def statuses(self, width: int) -> list[str]:
        """Wordings of the progress for the heading, from the longest to the shortest."""
        if self.error:
            return ["failed"]
        if self.complete:
            seconds = self._scan.progress.seconds if self._scan and not self._accumulator else 0
            return [f"done in {duration(seconds)}" if seconds > 0.05 else ""]
        if self._accumulator:
            share = f"{self._accumulator.runs / self._accumulator.total_runs:.0%}"
            who = f"following {self.following}" if width > 45 else "following"
            return [f"{share} · {who if self.following else 'space resumes'}", share]
        if not self._scan:
            return ["cancelled" if self.ended.done() else f"{compilation.stage or 'starting'}…"]
        progress = self._scan.progress
        if self.ended.done() or self._scan.control.paused:
            return [f"{'stopped' if self.ended.done() else 'paused'} at {progress.share:.0%}"]
        without_bar = (progress_line(progress, room, bar=False) for room in (width // 2 + 4, 0))
        return [progress_line(progress, width), *without_bar]

    def toggle_pause(self) -> None:
        if self._scan:
            self._scan.control.pause(not self._scan.control.paused)

    def detach(self) -> str:
        if not self.computing or not self._scan or not self.folder:
            raise InputError("there is no scan running here to detach.")
        self._detaching = True
        self._scan.cancel()
        return f"Detached: the scan goes on after you log out. Come back to it with ngtui {printable(self.folder)}"

    def cancel(self) -> None:
        if self._detaching:  # it is stopping already, and must still start the detached process
            return
        self._stop.set()
        if self._scan:
            self._scan.cancel()

    def finish_saving(self) -> None:
        self.cancel()
        for _ in range(int(scans.SAVE_SECONDS / 0.02)):
            unsaved = self._scan and self._scan.computing and not self._scan.saved.is_set()
            if not (unsaved or self._detaching) or wait([self.ended], 0.02).done:
                break
