"""The file that says what a result folder holds."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from engine import __version__
from engine.basics.errors import InputError
from engine.basics.source import source_digest
from engine.basics.text import printable
from engine.experiment import Experiment
from engine.experiment.parameters import NAMING
from engine.experiment.values import Listed
from engine.store.files import write_whole
from engine.store.inputs import checksum, moved_files
from engine.store.migration import with_old_defaults

NAME = "ngtui.json"
FORMAT = 5


@dataclass(frozen=True)
class Manifest:
    experiment: Experiment
    networks: dict[str, str]
    """The SHA-256 of each input file."""
    presentation: dict[str, Any] = field(default_factory=dict)
    """Title and drawing instructions, which the engine only keeps."""
    described: Mapping[str, Any] | None = None
    """The settings for which the title was written. The engine only keeps them."""
    version: str = __version__
    source: str = field(default_factory=source_digest)
    """The digest of the engine that computed the folder. Only the same engine may add to it."""

    @staticmethod
    def read(folder: Path) -> "Manifest":
        where = printable(folder)
        try:
            stored = json.loads((folder / NAME).read_bytes())
            if stored["format"] > FORMAT:
                raise InputError(
                    f"{where} has format {stored['format']}, from a newer ngtui; this one reads up to {FORMAT}. "
                    "Upgrade ngtui."
                )
            experiment = Experiment.unchecked(stored["experiment"], folder.absolute())
            described, source = _described(stored), stored.get("source", "")
            if stored["format"] < FORMAT:
                experiment, described = with_old_defaults(experiment, described)
            if source == source_digest():  # another version may have computed what this one refuses to
                experiment = experiment.checked
            networks, presentation = dict(stored["networks"]), dict(stored["presentation"])
            return Manifest(experiment, networks, presentation, described, stored["version"], source)
        except InputError:
            raise
        except FileNotFoundError:
            raise InputError(f"{where} is not a result folder: it has no {NAME}. Check the path.") from None
        except OSError as error:
            raise InputError(f"{where} cannot be read: {error.strerror}. Check the path and its permissions.") from None
        except (ValueError, KeyError, TypeError, AttributeError):
            raise InputError(f"{where}: {NAME} is damaged. Restore it, or run again into another folder.") from None

    @property
    def is_current(self) -> bool:
        return self.source == source_digest()

    def write(self, folder: Path) -> None:
        stored: dict[str, Any] = {
            "format": FORMAT,
            "version": self.version,
            "source": self.source,
            "networks": self.networks,
        }
        stored |= {"experiment": self.experiment.to_plain(), "presentation": self.presentation}
        stored |= {"described": self.described} if self.described else {}
        write_whole(folder / NAME, json.dumps(stored, indent=1).encode())

    def _identity(self) -> dict[str, Any]:
        """All that the numbers depend on. A network or a game counts by its content, wherever the file now is."""

        def by_content(value: Any) -> Any:
            if isinstance(value, dict):
                return {key: (by_rule if key == "game" else by_content)(item) for key, item in value.items()}
            if isinstance(value, list):
                return [by_content(item) for item in value]
            return self.networks.get(value, value) if isinstance(value, str) else value

        def by_rule(label: Any) -> Any:
            if isinstance(label, list):
                return list(map(by_rule, label))
            return games[label].digest if isinstance(label, str) and label != NAMING and label in games else label

        settings, declared, games = self.experiment.resolved(), self.experiment.parameters, self.experiment.games
        measure = self.experiment["measure"]
        identity = {name: value for name, value in settings.items() if value != declared[name].default_for(measure)}
        identity["the order of axes"] = list(self.experiment.axes)
        return dict(by_content(identity | {"cases": self.experiment.to_plain().get("cases")}))

    def differences(self, other: "Manifest") -> list[str]:
        ours, theirs = self._identity(), other._identity()
        return [name for name in ours | theirs if ours.get(name) != theirs.get(name)]

    def differences_but_replicas(self, other: "Manifest") -> list[str]:
        differences = self._without_replicas().differences(other._without_replicas())
        return differences or ([] if self.experiment.shape == other.experiment.shape else ["replicas"])

    def _without_replicas(self) -> "Manifest":
        given, cases = self.experiment.given, self.experiment.cases
        one = Listed((1,)) if "replicas" in self.experiment.axes else 1  # an axis keeps its place among the others
        cases = {label: {name: case[name] for name in case if name != "replicas"} for label, case in cases.items()}
        return replace(self, experiment=Experiment({**given, "replicas": one}, cases, self.experiment.games))

    def fits_in(self, other: "Manifest") -> bool:
        """Whether the other is the same experiment, with at least as many replicas everywhere."""
        pairs = zip(self.experiment.variants, other.experiment.variants, strict=True)
        return not self.differences_but_replicas(other) and all(a.replica_count <= b.replica_count for a, b in pairs)

    def relocated(self, folder: Path) -> Experiment:
        """The experiment, with its input files where they are now."""
        return self.experiment.with_files(moved_files(self.networks, folder))

    def digest(self) -> str:
        return hashlib.sha256(json.dumps([self._identity(), self.source]).encode()).hexdigest()[:10]


def _described(stored: Mapping[str, Any]) -> dict[str, Any] | None:
    if not (tables := stored.get("described")):
        return None
    cases = {label: dict(case) for label, case in tables["cases"].items()}
    return {"parameters": {name: str(text) for name, text in tables["parameters"].items()}, "cases": cases}


def continues(folder: Path, experiment: Experiment) -> bool:
    """Whether the experiment is the folder's own, perhaps with more replicas or with its files in other places."""
    try:
        stored = Manifest.read(folder)
    except InputError:
        return False
    # A file under a name that the folder knows is checked by the writer, which says so if it has changed.
    renamed = {name: checksum(name) or name for name in experiment.files if name not in stored.experiment.files}
    return stored.fits_in(Manifest(experiment, stored.networks | renamed))
