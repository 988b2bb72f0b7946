"""The file that says what a result folder holds."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from engine import __version__
from engine.basics.errors import InputError
from engine.basics.text import printable
from engine.experiment import Experiment
from engine.experiment.parameters import NAMING
from engine.experiment.values import Listed
from engine.measures.base import replicas_kept
from engine.measures.states import is_by_state
from engine.store.files import write_whole
from engine.store.inputs import checksum, moved_files

NAME = "ngtui.json"
FORMAT = 4
"""The newest format. A folder gets the oldest that can hold it, so that older releases still open it. Format 2 is
needed once replicas have been added, format 3 with `each_replica`, `by` or `runs`, and format 4 with a general game,
many names or `by=state`."""
READERS = 3
"""Raise this when some network file comes to be read as another graph."""
_FIRST_PARAMETERS = """
    method measure solve goal fields alpha alpha_b alpha_ab beta beta_b beta_ab gamma gamma_a gamma_ab tau nu tau_a nu_a
    tau_b nu_b phi t_del n_a0 n_b0 scheme network n degree rewire largest_component format header delimiter columns
    encoding committed_a committed_b placement times_a times_b t_stop stop_after t_max samples transient periods
    max_messages replicas seed independent case
""".split()  # noqa: SIM905
"""The names of automatic folders depend on these, in this order, so never change the list. Any other parameter counts
only where it is not at its default."""
_FIRST_VERSION = "0.1.0"
"""The names depend on this too. It stays, so that the same command still finds its folder after an upgrade."""


@dataclass(frozen=True)
class Manifest:
    experiment: Experiment
    networks: dict[str, str]
    """The SHA-256 of each input file."""
    plan: int
    """The `REVISION` of the plan that began the folder."""
    presentation: dict[str, Any] = field(default_factory=dict)
    """Title and drawing instructions, which the engine only keeps."""
    version: str = __version__
    grown: bool = False
    """Whether replicas have been added, so that it may hold incomplete batches beside the ones that replace them."""
    readers: int = READERS
    described: Mapping[str, Any] | None = None
    """The settings for which the title was written. The engine only keeps them."""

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
            experiment = Experiment.from_plain(stored["experiment"], folder.absolute())
            networks, presentation = dict(stored["networks"]), dict(stored["presentation"])
            origin = stored["version"], stored["format"] > 1, stored.get("readers", 1), _described(stored)
            return Manifest(experiment, networks, stored["plan"], presentation, *origin)
        except InputError:
            raise
        except FileNotFoundError:
            raise InputError(f"{where} is not a result folder: it has no {NAME}. Check the path.") from None
        except OSError as error:
            raise InputError(f"{where} cannot be read: {error.strerror}. Check the path and its permissions.") from None
        except (ValueError, KeyError, TypeError, AttributeError):
            raise InputError(f"{where}: {NAME} is damaged. Restore it, or run again into another folder.") from None

    @property
    def _format(self) -> int:
        if self.experiment.games or self.experiment.has_many_names or is_by_state(self.experiment):
            return 4
        has_runs = any(variant.has_agents and variant["runs"] > 1 for variant in self.experiment.variants)
        return 3 if replicas_kept(self.experiment) or self.experiment.class_axis or has_runs else 1 + self.grown

    def write(self, folder: Path) -> None:
        stored: dict[str, Any] = {
            "format": self._format,
            "version": self.version,
            "plan": self.plan,
            "networks": self.networks,
            "readers": self.readers,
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
        if settings.get("fields") == 0 and not self.experiment.cases and not games:  # the same experiment as alpha=0
            settings["fields"] = 1
        later = sorted(name for name in settings.keys() - _FIRST_PARAMETERS if settings[name] != declared[name].default)
        identity = {name: settings[name] for name in (*_FIRST_PARAMETERS, *later) if name in settings}
        identity["the order of axes"] = list(self.experiment.axes)
        return dict(by_content(identity | {"cases": self.experiment.to_plain().get("cases")}))

    def differences(self, other: "Manifest") -> list[str]:
        ours, theirs = self._identity(), other._identity()
        return [name for name in ours | theirs if ours.get(name) != theirs.get(name)]

    def differences_but_replicas(self, other: "Manifest") -> list[str]:
        differences = self._without_replicas().differences(other._without_replicas())
        return differences or ["replicas"] * (self.experiment.shape != other.experiment.shape)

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
        return hashlib.sha256(json.dumps([self._identity(), _FIRST_VERSION, self.plan]).encode()).hexdigest()[:10]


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
    return stored.fits_in(Manifest(experiment, stored.networks | renamed, stored.plan))
