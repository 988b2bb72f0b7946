"""A preset: an experiment with its title, its description, and settings for drawing it."""

import shlex
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from engine.basics.errors import InputError
from engine.basics.text import one_line, printable
from engine.experiment import Experiment, Source
from engine.experiment.games.library import is_found_by_label
from engine.experiment.parameters import letters
from engine.experiment.tables import checked, line_of, read_toml
from engine.experiment.values import Range, spell
from engine.measures import measure_of
from engine.store.manifest import continues
from ngtui.figures.layout import Layout
from ngtui.presets.changes import changes, in_words, spelt_settings
from ngtui.presets.claims import Check, ReferenceTable
from ngtui.presets.view import View
from ngtui.presets.view_formulas import ViewFormulas

FORMAT = 1
_LARGEST_FILE = 1 << 24
_KINDS = {"format": float, "title": str, "description": str, "choices": str, "preview": bool, "parameters": dict}
_KINDS |= {"cases": dict, "games": dict, "view": dict, "table": dict, "check": list}


@dataclass(frozen=True)
class Preset:
    name: str = "experiment"
    title: str = ""
    description: str = ""
    choices: str = ""
    """What the paper leaves open, and what was chosen."""
    experiment: Experiment = field(default_factory=Experiment)
    view: View = field(default_factory=View)
    table: ReferenceTable | None = None
    checks: tuple[Check, ...] = ()
    preview: bool = False
    source: str = ""
    """What names it on the command line."""
    folder: Path | None = None
    """The result folder that it came from, as long as the experiment is that folder's or adds replicas to it."""
    described: Mapping[str, Any] | None = None
    """The settings that the title and the description speak of, if there is either: see `changes.spelt_settings`."""

    @staticmethod
    def read(path: Path, encoding: str | None = None) -> "Preset":
        text = ""
        try:
            if path.stat().st_size > _LARGEST_FILE:
                raise InputError("it is too large for an experiment file. If it is a network, give it as network=.")
            tables, text = read_toml(path.read_bytes(), encoding)
            if not tables:
                raise InputError("the file is empty. Add a [parameters] table, with lines such as tau = 2.5.")
            if "meetings" in tables:
                raise InputError(f"this is a game, and not an experiment. Play it with game={printable(path)}.")
            preset = Preset.from_plain(tables, path.resolve().parent)
            ViewFormulas.of(preset.experiment, preset.view).check()
            return replace(preset, name=printable(path.stem), source=str(path))
        except InputError as error:
            raise InputError(f"{printable(path)}: {line_of(text, str(error))}{error}") from None
        except OSError as error:
            raise InputError(f"{printable(path)} cannot be read: {error.strerror}. Check the path.") from None

    @staticmethod
    def from_plain(
        tables: Mapping[str, Any], folder: Path | None = None, experiment: Experiment | None = None
    ) -> "Preset":
        """A result folder keeps its `experiment` apart from the other tables."""
        stated = checked({key: tables[key] for key in tables if letters(key) == "format"}, _KINDS, "the file")
        if stated.get("format", FORMAT) > FORMAT:
            raise InputError(f"format {stated['format']:g} is from a newer ngtui; this one reads {FORMAT}. Upgrade.")
        found = checked(tables, _KINDS, "the file")
        if not all(isinstance(case, dict) for case in found.get("cases", {}).values()):
            raise InputError('[cases] should hold lines such as "ER 4" = { network = "er", degree = 4 }.')
        experiment = experiment or Experiment.from_plain(found, folder)
        declared = experiment.parameters
        title, description, choices = (one_line(found.get(key, "")) for key in ("title", "description", "choices"))
        return Preset(
            title=title,
            description=description,
            choices=choices,
            experiment=experiment,
            view=View.read(found.get("view", {}), folder, declared),
            table=ReferenceTable.read(found["table"], declared) if "table" in found else None,
            checks=tuple(Check.read(each, declared) for each in found.get("check", ())),
            preview=found.get("preview", False),
            described=spelt_settings(experiment) if title or description else None,
        )

    def presentation(self) -> dict[str, Any]:
        """All but the experiment and the checks, as a file or a result folder holds it."""
        words = {"title": self.title, "description": self.description, "choices": self.choices, "preview": self.preview}
        tables = {"view": self.view.to_plain(), "table": self.table and asdict(self.table)}
        return {key: value for key, value in (words | tables).items() if value}

    def to_toml(self) -> str:
        import tomli_w

        tables = self.experiment.to_plain()
        # As tables, ranges would be written after all the other values, and that would change the order of the axes.
        tables["parameters"] |= {
            name: spell(axis) for name, axis in self.experiment.axes.items() if isinstance(axis, Range)
        }
        # A game that its name or its file still gives is left to that, so that the preset follows later edits.
        games = tables.pop("games", {})
        if kept := {
            label: games[label] for label in games if not is_found_by_label(label, self.experiment.games[label])
        }:
            tables["games"] = kept
        readable = replace(self, view=ViewFormulas.of(self.experiment, self.view).without_refused(self.view))
        return tomli_w.dumps({"format": FORMAT} | tables | readable.presentation())

    @cached_property
    def changed(self) -> dict[str, str]:
        """The settings that are no longer those of the title and the description."""
        return changes(self.described, self.experiment, self.preview) if self.described else {}

    @property
    def short_heading(self) -> str:
        title = self.title or (self.name if self.source else measure_of(self.experiment).title)
        return f"{title} (preview)" if self.preview else title

    @property
    def heading(self) -> str:
        return f"{self.short_heading} (changed: {in_words(self.changed)})" if self.changed else self.short_heading

    @property
    def about(self) -> str:
        """The description, with a warning if the settings have changed since it was written."""
        return f"Before the change: {self.description}" if self.description and self.changed else self.description

    def with_experiment(self, experiment: Experiment) -> "Preset":
        if experiment.is_same_scan(self.experiment):
            return self if experiment.unsolved == self.experiment.unsolved else replace(self, experiment=experiment)
        folder = self.folder if self.folder and continues(self.folder, experiment) else None
        gone = self.experiment.parameters.keys() - experiment.parameters.keys()
        view, table = self._view_for(experiment).without_parameters(gone), None if gone else self.table
        return replace(self, experiment=experiment, folder=folder, view=view, table=table)

    def _view_for(self, experiment: Experiment) -> View:
        """Without the label and the limits of an axis that would now show something else."""
        if self.view == self.view.without_labels("xy"):
            return self.view
        before, after = (_drawn_along(each, self.view) for each in (self.experiment, experiment))
        return self.view.without_labels(side for side in "xy" if before[side] != after[side])

    def override(self, source: Source, cases: Mapping[str, Source] | None = None) -> "Preset":
        return self.with_experiment(self.experiment.override(source, cases=cases))

    def with_view(self, changes: Mapping[str, Any]) -> "Preset":
        return replace(self, view=self.view.override(changes, self.experiment.parameters)) if changes else self

    def quick(self) -> "Preset":
        """A preview, with a third of the steps of each long range and a tenth of the replicas."""
        lowered: dict[str, Any] = {}
        for name, axis in self.experiment.axes.items():
            if isinstance(axis, Range) and axis.steps > 16:
                lowered[name] = replace(axis, steps=max(16, axis.steps // 3))
        if isinstance(replicas := self.experiment["replicas"], int) and replicas > 2:
            lowered["replicas"] = max(2, replicas // 10)
        return replace(self.override(lowered), preview=True)

    def command(self, original: "Preset") -> str | None:
        """The command line that reproduces this state from `original`, or None if only a file can."""
        given, before = self.experiment.given, original.experiment.given
        changed = {name: value for name, value in given.items() if before.get(name) != value}
        cleared = {name: None for name in before if name not in given and original.experiment.parameters[name].unset}
        for base, settings in ((original, cleared | changed), (Preset(), given)):
            words = [(name, spell(value)) for name, value in settings.items()]
            try:
                again = base.experiment.override(words)
            except InputError:
                continue
            if again.is_same_scan(self.experiment):
                return shlex.join(filter(None, ["ngtui", "run", base.source, *map("=".join, words)]))
        return None


def _drawn_along(experiment: Experiment, view: View) -> dict[str, object]:
    layout = Layout.of(experiment, view)
    return {"x": layout.x_formula or layout.x, "y": layout.y or (layout.quantities[0], experiment.solved)}
