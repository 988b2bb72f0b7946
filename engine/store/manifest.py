"""The file that says what a result folder holds."""

import hashlib
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from engine import __version__
from engine.errors import InputError
from engine.experiment import Experiment
from engine.store.files import write_whole
from engine.text import printable

NAME = "ngtui.json"
FORMAT = 1


@dataclass(frozen=True)
class Manifest:
    experiment: Experiment
    networks: dict[str, str]
    """The SHA-256 of each network that was not generated."""
    plan: int
    presentation: dict[str, Any] = field(default_factory=dict)
    """Title and drawing instructions, which the engine only keeps."""
    version: str = __version__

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
            experiment = Experiment.from_plain(stored["experiment"])
            return Manifest(
                experiment, dict(stored["networks"]), stored["plan"], dict(stored["presentation"]), stored["version"]
            )
        except InputError:
            raise
        except FileNotFoundError:
            raise InputError(f"{where} is not a result folder: it has no {NAME}. Check the path.") from None
        except OSError as error:
            raise InputError(f"{where} cannot be read: {error.strerror}. Check the path and its permissions.") from None
        except (ValueError, KeyError, TypeError, AttributeError):
            raise InputError(f"{where}: {NAME} is damaged. Restore it, or run again into another folder.") from None

    def write(self, folder: Path) -> None:
        stored = {"format": FORMAT, "version": self.version, "plan": self.plan, "networks": self.networks}
        stored |= {"experiment": self.experiment.to_plain(), "presentation": self.presentation}
        write_whole(folder / NAME, json.dumps(stored, indent=1).encode())

    def _essence(self) -> dict[str, Any]:
        """All that the numbers depend on. A network counts by its content, wherever the file now is."""

        def by_content(value: Any) -> Any:
            if isinstance(value, dict):
                return {key: by_content(item) for key, item in value.items()}
            if isinstance(value, list):
                return [by_content(item) for item in value]
            return self.networks.get(value, value) if isinstance(value, str) else value

        essence = self.experiment.resolved() | {"the order of axes": list(self.experiment.axes)}
        return dict(by_content(essence | {"cases": self.experiment.to_plain().get("cases")}))

    def differences(self, other: "Manifest") -> list[str]:
        ours, theirs = self._essence(), other._essence()
        return [name for name in ours | theirs if ours.get(name) != theirs.get(name)]

    def digest(self) -> str:
        return hashlib.sha256(json.dumps([self._essence(), self.version, self.plan]).encode()).hexdigest()[:10]
