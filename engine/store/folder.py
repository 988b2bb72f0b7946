"""Reading and writing result folders.

Batches are gathered in a few `.batches` files. The newest is rewritten whole and renamed into place at each
save; the others never change. So a reader, or a writer killed at any moment, only ever sees complete files.
"""

import errno
import json
import re
import secrets
import shlex
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from engine.basics.errors import InputError, RunError
from engine.basics.text import printable
from engine.experiment import FILE_PARAMETERS, Experiment
from engine.experiment.values import spell
from engine.measures.base import most_replicas
from engine.networks.catalogue import Networks
from engine.scan.moments import BatchResult
from engine.scan.result import Accumulator
from engine.store import lock, manifest, records
from engine.store.files import TEMPORARY, write_whole
from engine.store.manifest import Manifest

_SAVE_EVERY = 0.5
"""In seconds."""
_SMALLEST_FULL_FILE, _LARGEST_FULL_FILE = 1 << 20, 1 << 25


class FromAnotherVersion(InputError):
    """A folder that cannot be added to. `replicas` is the number that was asked for, if it is not the folder's own."""

    def __init__(self, folder: Path, replicas: str) -> None:
        self.folder, self.replicas, self.new_folder = printable(folder), replicas, f"{printable(folder.resolve())}-new"
        more = [f"replicas={replicas}"] if replicas else []
        super().__init__(self.with_command(shlex.join(["ngtui", "run", self.folder, *more, "--out", self.new_folder])))

    def with_command(self, command: str) -> str:
        return (
            f"{self.folder} was computed by another version of ngtui, so this one cannot go on with it, and leaves it "
            f"untouched. To look at it, use ngtui {shlex.quote(self.folder)}. To start it anew, use {command}"
        )


class Reader:
    """Reads only the files that have changed since the last call, so it can follow a folder that is being written."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.damaged: list[Path] = []
        self._seen: dict[Path, tuple[int, int]] = {}

    def new_batches(self) -> Iterator[BatchResult]:
        for file in sorted(self.folder.glob("*.batches")):
            try:
                status = file.stat()
                if self._seen.get(file) == (stamp := (status.st_size, status.st_mtime_ns)):
                    continue
                results, damaged = records.decode(file.read_bytes())
            except OSError as error:
                if error.errno in (errno.ENOENT, errno.ESTALE):
                    continue  # it was replaced under us, and the next call finds the new one
                raise InputError(f"{printable(file)} cannot be read: {error.strerror}. Check it.") from None
            self._seen[file] = stamp
            if damaged:
                self.damaged.append(file)
            yield from results


def read_folder(experiment: Experiment, folder: Path) -> Accumulator:
    """What a result folder holds so far, without computing or changing anything."""
    accumulator = Accumulator(experiment)
    for result in Reader(folder).new_batches():
        accumulator.add(result)
    accumulator.merge_incomplete()
    return accumulator


class Writer:
    """Writes to a folder that the user named. The folder must be empty, or hold this very experiment."""

    def __init__(
        self,
        folder: Path,
        presentation: dict[str, Any],
        described: Mapping[str, Any] | None = None,
        is_source: bool = False,
    ) -> None:
        """`is_source` says that the user asked for this folder's own results, whichever version computed them."""
        self.folder, self.notes, self._is_source = folder, list[str](), is_source
        self._presentation, self._described = presentation, described
        self._lock: lock.Lock | None = None
        self._reader = Reader(folder)
        self._stored: Manifest | None = None
        self._pending: list[bytes] = []
        self._file, self._content, self._written, self._saved_at = folder, b"", 0, 0.0

    def locate(self, experiment: Experiment, networks: Networks) -> Path:
        """The folder that `open` will use."""
        return self.folder

    def open(self, experiment: Experiment, networks: Networks) -> Iterator[BatchResult]:
        stored = self._existing()
        files = networks.identities(experiment, stored.networks if stored else {})
        self._manifest = Manifest(experiment, files, self._presentation, self._described)
        if stored and not self._is_source:
            self._check_same_engine(stored)
        if stored and (differences := stored.differences_but_replicas(self._manifest)):
            changed = {"network": "the network file has changed", "nodes": "the table of people is another"}
            what, where = changed.get(" ".join(differences), f"{differences[0]} differs"), printable(self.folder)
            if "game" in differences and stored.experiment.game_labels == experiment.game_labels:
                raise InputError(
                    f"{where} holds this game as it was before it was edited. Choose another --out, "
                    f"or go on with the old game by running the folder itself: ngtui run {shlex.quote(where)}"
                )
            raise InputError(f"{where} holds a different experiment: {what}. Choose another --out.")
        self._stored = stored
        yield from self._reader.new_batches() if stored else ()
        self.notes += [
            f"{printable(file)} is damaged; the batches lost are recomputed." for file in self._reader.damaged
        ]

    def _existing(self) -> Manifest | None:
        try:
            names = [entry.name for entry in self.folder.iterdir()]
        except FileNotFoundError:
            return None
        except OSError as error:
            raise InputError(
                f"{printable(self.folder)} is no usable folder: {error.strerror}. Choose another --out."
            ) from None
        if manifest.NAME in names:
            return Manifest.read(self.folder)
        if strange := [name for name in names if not name.endswith(TEMPORARY) and not Path(name).match(lock.PATTERN)]:
            raise InputError(
                f"{printable(self.folder)} holds other files, such as {printable(strange[0])}, and is left untouched. "
                "Choose a new or empty folder for --out."
            )
        return None

    def _check_same_engine(self, stored: Manifest) -> None:
        """Another version may draw other random numbers, or compute other values from them."""
        if stored.is_current:
            return
        replicas = self._manifest.experiment["replicas"]
        raise FromAnotherVersion(self.folder, "" if replicas == stored.experiment["replicas"] else spell(replicas))

    def begin(self) -> None:
        if self._stored:
            self._check_same_engine(self._stored)
        if self._stored and not self._stored.fits_in(self._manifest):
            most = most_replicas(self._stored.experiment)
            raise InputError(
                f"{printable(self.folder)} holds more replicas than that, up to {most:,}, and is left untouched. "
                f"Give replicas={most} or more, or choose another --out."
            )
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            self._lock = lock.Lock(self.folder)
            if (stored := self._existing()) is None:
                self._manifest.write(self.folder)
            elif not stored.is_current or not stored.fits_in(self._manifest):
                raise InputError(f"{printable(self.folder)} was just taken by another run. Choose another --out.")
            elif stored.experiment != self._manifest.experiment:
                self._manifest.write(self.folder)  # more replicas, or a moved file, before any batch that needs them
            self._tidy()
        except OSError as error:
            raise self._failure(error) from None

    def _tidy(self) -> None:
        """Clear up after a killed writer, and go on filling its last file."""
        for leftover in self.folder.glob(f"*{TEMPORARY}"):
            leftover.unlink(missing_ok=True)
        for file in self._reader.damaged:
            if intact := b"".join(map(records.encode, records.decode(file.read_bytes())[0])):
                write_whole(file, intact)
            else:
                file.unlink()
        files = sorted(self.folder.glob("*.batches"))
        self._written = sum(file.stat().st_size for file in files)
        self._file, self._content = (files[-1], files[-1].read_bytes()) if files else (self._next_file(), b"")

    def _next_file(self) -> Path:
        return self.folder / f"{len(list(self.folder.glob('*.batches'))):05}-{secrets.token_hex(3)}.batches"

    def _failure(self, error: OSError) -> Exception:
        where = printable(self.folder)
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            return RunError(
                f"the disk or quota for {where} is full ({error.strerror}). What was saved is intact: "
                "free some space, and run the same command again to resume."
            )
        kind = RunError if self._lock else InputError
        return kind(f"{where} cannot be written: {error.strerror}. Fix that, or choose another --out.")

    def add(self, result: BatchResult) -> None:
        self._pending.append(records.encode(result))

    def save(self, final: bool) -> None:
        if not self._pending or not self._lock or (not final and time.monotonic() - self._saved_at < _SAVE_EVERY):
            return
        new, self._pending = b"".join(self._pending), []
        try:
            if not self._lock.held:
                raise RunError(f"{printable(self.folder)} was removed, or taken over by another writer. Stopping.")
            # Files grow with the folder, so that there are few of them and rewriting one stays cheap.
            if len(self._content) > min(max(_SMALLEST_FULL_FILE, self._written // 4), _LARGEST_FULL_FILE):
                self._file, self._content = self._next_file(), b""
            write_whole(self._file, self._content + new)
        except OSError as error:
            raise self._failure(error) from None
        self._content, self._written, self._saved_at = self._content + new, self._written + len(new), time.monotonic()

    def close(self) -> None:
        try:
            self.save(final=True)
        finally:
            if self._lock:
                self._lock.release()

    @property
    def saving(self) -> bool:
        """Whether the folder holds this experiment."""
        return bool(self._lock or self._stored)


class AutomaticWriter(Writer):
    """A folder under `root`, named after the experiment and the engine, so that the same command finds it again.

    Nobody asked for this folder, so where it cannot be had the scan goes on without it, and says so.
    """

    def __init__(
        self, root: Path, name: str, presentation: dict[str, Any], described: Mapping[str, Any] | None, grace: float
    ) -> None:
        """A scan that is over within `grace` seconds leaves no folder."""
        super().__init__(root, presentation, described)
        self._root, self._name, self._grace = root, re.sub(r"[^\w-]+", "-", name)[:40].strip("-") or "scan", grace
        self._due: float | None = None
        self._usable = True

    def _give_up(self, error: Exception) -> None:
        self._usable = False
        self.notes.append(f"this run is not saved: {error}")

    def locate(self, experiment: Experiment, networks: Networks) -> Path:
        digest = Manifest(experiment, networks.identities(experiment, {})).digest()
        with suppress(OSError, StopIteration):
            return next(self._root.glob(f"*-{digest}"))
        return self._root / f"{self._name}-{digest}"

    def open(self, experiment: Experiment, networks: Networks) -> Iterator[BatchResult]:
        self.folder = self.locate(experiment, networks)
        self._reader = Reader(self.folder)
        try:
            if not self._root.is_absolute():
                raise InputError("there is no home folder. Give --out.")
            yield from super().open(experiment, networks)
        except InputError as error:
            self._give_up(error)
            return
        if not self._stored and (smaller := self._with_fewer_replicas()):
            # Its batches are copied, so that the command that made it still finds it whole.
            with suppress(InputError):
                for result in Reader(smaller).new_batches():
                    self.add(result)
                    yield result

    def _with_fewer_replicas(self) -> Path | None:
        """The fullest automatic folder that holds the first replicas of this experiment."""
        wanted, sizes = self._manifest, {}
        if all(variant.replica_count == 1 for variant in wanted.experiment.variants):
            return None
        ours = wanted.experiment.to_plain()["parameters"]
        compared = ours.keys() - {"replicas", "game", *FILE_PARAMETERS}
        for file in self._root.glob(f"*/{manifest.NAME}"):
            with suppress(OSError, InputError, ValueError, LookupError, TypeError):
                # There may be hundreds, and comparing the raw parameters rules out most of them quickly.
                theirs = json.loads(file.read_bytes())["experiment"]["parameters"]
                if all(theirs[name] == ours[name] for name in compared if name in theirs):
                    stored = Manifest.read(file.parent)
                    if stored.is_current and stored.fits_in(wanted):
                        sizes[file.parent] = sum(each.stat().st_size for each in file.parent.glob("*.batches"))
        return max(sizes, key=sizes.__getitem__, default=None)

    def begin(self) -> None:
        self._due = time.monotonic() + self._grace

    def add(self, result: BatchResult) -> None:
        if self._usable:
            super().add(result)

    def save(self, final: bool) -> None:
        if self._usable and not self._lock and self._due is not None and time.monotonic() >= self._due:
            try:
                super().begin()
            except InputError as error:
                self._give_up(error)
        super().save(final)
