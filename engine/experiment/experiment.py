"""An experiment: named parameters, of which those with several values are axes."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from engine.basics.errors import InputError, suggest
from engine.basics.expression import Expression
from engine.basics.text import quoted
from engine.experiment.games.game import Game
from engine.experiment.games.layer import labels_in, labels_played, read_layer
from engine.experiment.games.library import GameFinder, read_stored
from engine.experiment.layers import (
    Settings,
    is_effectiveness,
    media_in,
    overridden,
    with_field_switched_on,
    without_media,
)
from engine.experiment.overriding import merged
from engine.experiment.parameter_set import ParameterSet
from engine.experiment.parameters import (
    NAMING,
    ONE_SIDED,
    slots_of,
)
from engine.experiment.reading import FILE_PARAMETERS, Source, is_file, with_paths_changed
from engine.experiment.resolving import Resolver
from engine.experiment.setup import Setup, unmet_needs
from engine.experiment.values import MAX_CELLS, Axis, Listed, Value, plain

MAX_SETUPS = 100_000
CHECKS: list[Callable[[Setup], None]] = []
"""Each raises InputError for a variant that cannot be computed. `engine.measures` fills the list."""
CHECKS_OF_THE_WHOLE: list[Callable[["Experiment"], None]] = []
"""The same for an experiment with all its axes."""


@dataclass(frozen=True)
class Experiment(ParameterSet):
    """What the user asked for.

    Cells that differ only in numbers such as α and τ can be computed together. They make a *variant*, in which axes
    like `method` and `network` have one value each. Its settings, resolved, are a `Setup`.
    """

    given: Settings = field(default_factory=dict)
    cases: Mapping[str, Settings] = field(default_factory=dict)
    """Named groups of settings that change together, along the axis `case`."""
    games: Mapping[str, Game] = field(default_factory=dict)
    unsolved: Settings = field(default_factory=dict, compare=False, repr=False)
    """If a search replaces some values: `given` with those too. They are back once another parameter is solved for."""

    def override(
        self,
        source: Source,
        folder: Path | None = None,
        cases: Mapping[str, Source] | None = None,
        stored_games: Mapping[str, Game] | None = None,
    ) -> "Experiment":
        """This experiment with the settings of a later source, checked as a whole.

        If that source has `cases`, they replace the present ones, and beat its other settings as they do in a file.
        """
        changed = self._merged(source, folder, cases, stored_games)
        # A stored experiment stays open, even if it is refused now.
        return changed if changed.is_same_scan(self) else changed.checked

    def is_same_scan(self, other: "Experiment") -> bool:
        """Unlike ==, this also asks for the same order of axes."""
        return self == other and list(self.axes) == list(other.axes)

    def _merged(
        self,
        source: Source,
        folder: Path | None,
        cases: Mapping[str, Source] | None,
        stored_games: Mapping[str, Game] | None,
    ) -> "Experiment":
        finder = GameFinder(self.games, stored_games or {}, folder)
        layer = read_layer(self.unsolved or self.given, self.cases, finder, source, cases, folder)
        earlier = Experiment(layer.earlier, layer.cases, layer.games)
        given, unsolved = merged(layer, earlier.parameters, self.given)
        return replace(earlier, given=given, unsolved={} if unsolved == given else unsolved)

    @cached_property
    def game_labels(self) -> tuple[str, ...]:
        """The values that `game` takes, on its axis or in the cases."""
        return labels_played(self.given, self.cases)

    @property
    def has_many_names(self) -> bool:
        """Whether there are more names than A and B, here or anywhere on the axes."""
        return self.values_of("names") != {2}

    def values_of(self, name: str) -> set[Any]:
        """Those that a parameter takes, on its axis or in the cases."""
        values = (setup[name] for setup in self.by_case.values() or [self])
        return {each for value in values for each in (value.values if isinstance(value, Axis) else [value])}

    @cached_property
    def checked(self) -> "Experiment":
        """This experiment, if it can be computed. Otherwise raises InputError."""
        chosen = self.given.get("case")
        for label in chosen.values if isinstance(chosen, Listed) else [chosen] if chosen else []:
            if label not in self.cases:
                remedy = suggest(str(label), self.cases, f"The cases are: {', '.join(self.cases) or 'none'}.")
                raise InputError(f"case: there is no {quoted(label)}. {remedy}")
        shared = math.prod(len(self.axes[name]) for name in self.variant_axes)
        if self.size > MAX_CELLS or shared > MAX_SETUPS:
            sizes = " × ".join(f"{len(axis):,} {name}" for name, axis in self.axes.items())
            limit = f"{MAX_CELLS:,} cells" if self.size > MAX_CELLS else f"{MAX_SETUPS:,} networks and seeds"
            raise InputError(f"{sizes} make {self.size:,} cells; the limit is {limit}. Lower the steps of an axis.")
        for setup, check in itertools.product(self.distinct_variants, CHECKS):
            check(setup)
        for check_of_the_whole in CHECKS_OF_THE_WHOLE:
            check_of_the_whole(self)
        return self

    @cached_property
    def axes(self) -> dict[str, Axis]:
        axes = {name: value for name, value in self.given.items() if isinstance(value, Axis)}
        if self.cases and "case" not in self.given:
            axes["case"] = Listed(tuple(self.cases))
        return axes

    @property
    def variant_axes(self) -> tuple[str, ...]:
        """The axes whose values cannot share a batch, such as method and network."""
        return tuple(name for name in self.axes if not self.parameters[name].per_cell)

    def at(self, point: Mapping[str, Any]) -> "Experiment":
        """The experiment with some axes fixed at the given values."""
        given = {**self.given, **point}
        if isinstance(label := given.get("case"), str):
            del given["case"]
            case = {name: value for name, value in self.cases[label].items() if name != self.solved}
            switches_on = self["fields"] == 0 and media_in(case)  # but not where the 0 is a value of an axis
            given = overridden(with_field_switched_on(given) if switches_on else given, case)
            return Experiment(without_media(given) if given.get("fields") == 0 else given, {}, self.games)
        return Experiment(given, self.cases, self.games)

    def points(self, names: Iterable[str]) -> Iterator[dict[str, Any]]:
        """Every combination of values on the named axes, the last one changing fastest."""
        names = list(names)
        for values in itertools.product(*(self.axes[name].values for name in names)):
            yield dict(zip(names, values, strict=True))

    @cached_property
    def setup(self) -> Setup:
        """That of its only variant, or else of its first."""
        return self.distinct_variants[0]

    @cached_property
    def distinct_variants(self) -> list[Setup]:
        """The variants of the first seed. No check depends on the seed, and a scan may have 100,000 of them."""
        first = {"seed": self.axes["seed"].values[0]} if "seed" in self.axes else {}
        points = self.points(name for name in self.variant_axes if name != "seed")
        return [Setup.of(self.at(point | first)) for point in points]

    @cached_property
    def variants(self) -> list[Setup]:
        """One for each choice of method, network and the like. Those of later seeds are not resolved again."""
        if "seed" not in self.axes:
            return self.distinct_variants
        others, variants = [name for name in self.variant_axes if name != "seed"], []
        keys = (tuple(point.values()) for point in self.points(others))
        resolved = dict(zip(keys, self.distinct_variants, strict=True))
        for point in self.points(self.variant_axes):
            settings, like = self.at(point), resolved[tuple(point[name] for name in others)]
            variants.append(replace(like, given=settings.given, seed=settings["seed"]))
        return variants

    @cached_property
    def by_case(self) -> dict[str, "Experiment"]:
        """For each case that is run, the experiment with its settings and all the other axes."""
        labels = self.axes["case"].values if "case" in self.axes else (self["case"],) if self.cases else ()
        return {label: self.at({"case": label}) for label in labels}

    @property
    def files(self) -> list[str]:
        """The paths of the networks and tables that are named anywhere, in order."""
        found: list[Any] = []
        for settings, name in itertools.product((self.given, *self.cases.values()), FILE_PARAMETERS):
            value = settings.get(name)
            found += [each for each in (value.values if isinstance(value, Listed) else [value]) if is_file(name, each)]
        return list(dict.fromkeys(found))

    @property
    def game_files(self) -> list[str]:
        """The paths that games were read from. Unlike `files`, they are not needed again."""
        return [label for label in self.games if is_file("game", label)]

    def with_files(self, paths: Mapping[str, str]) -> "Experiment":
        """The experiment with other paths for some of its input files."""
        given, *cases = (
            with_paths_changed(each, lambda old: paths.get(old, old)) for each in (self.given, *self.cases.values())
        )
        games = {paths.get(label, label): game for label, game in self.games.items()}
        return Experiment(given, dict(zip(self.cases, cases, strict=True)), games)

    def applies(self, name: str) -> bool:
        """Whether the parameter has an effect anywhere in the experiment."""
        if name == "case":
            return bool(self.cases)
        if name == "encoding" and self.files and self.applies("nodes"):
            return True
        if name == "missing" and any(
            each.has_agents and (each.nodes or each["group"]) for each in self.distinct_variants
        ):
            return True
        return any(setup.applies(name) for setup in self.distinct_variants)

    def is_followed(self, name: str) -> bool:
        """Whether a tie depends on it anywhere."""
        return any(name in setup.followed for setup in self.distinct_variants)

    def owner(self, slot: str) -> str | None:
        """The most specific name, given or solved for, that sets a model quantity."""
        return self._resolver.owners.get(slot)

    def to_plain(self) -> dict[str, Any]:
        """The tables `parameters`, `cases` and `games` as a file holds them."""

        def in_plain(settings: Settings) -> dict[str, Any]:
            return {name: self.parameters[name].unset if at is None else plain(at) for name, at in settings.items()}

        tables: dict[str, Any] = {"parameters": in_plain(self.given)}
        if self.cases:
            tables["cases"] = {label: in_plain(case) for label, case in self.cases.items()}
        if labels := [label for label in labels_in(self.given, *self.cases.values()) if label != NAMING]:
            tables["games"] = {label: self.games[label].to_plain() for label in labels}
        return tables

    @staticmethod
    def from_plain(tables: Mapping[str, Any], folder: Path | None = None) -> "Experiment":
        """Within one file, a case beats the common parameters."""
        return Experiment.unchecked(tables, folder).checked

    @staticmethod
    def unchecked(tables: Mapping[str, Any], folder: Path | None) -> "Experiment":
        """As `from_plain`, for an experiment that has been computed already."""
        games = read_stored(tables.get("games", {}))
        experiment = Experiment()._merged(tables.get("parameters", {}), folder, tables.get("cases", {}), games)
        for label in games.keys() - experiment.games.keys():
            raise InputError(f"the game {quoted(label)} in [games] is not played. Name it in game, or remove it.")
        return experiment

    def value_of(self, name: str) -> Value:
        """The value in force, whether given, inherited from a shorthand or a default. None if it varies."""
        if self["fields"] == 0 and is_effectiveness(name) and name not in self.axes:
            return 0.0
        if name in self.given:
            return self.given[name]
        if not self.parameters[name].per_cell:
            return None if name == self.solved else self[name]
        shapes = [self]
        if name in ("n_a0", "n_b0"):  # their defaults depend on these
            shapes = list(map(self.at, self.points(self.axes.keys() & {"fields", "game", "names"})))
        try:
            value, *others = {each._resolver.parameter(name) for each in shapes}
        except InputError:
            return None
        if others or not isinstance(value, float) or not math.isfinite(value):
            return None
        return int(value) if self.parameters[name].kind == "integer" else value

    @cached_property
    def _resolver(self) -> Resolver:
        ties = [name for name, value in self.given.items() if isinstance(value, Expression)]
        return Resolver(self, kept=ties)

    def resolved(self) -> dict[str, Any]:
        """The settings given, and the defaults that apply, without regard to cases. This identifies a result folder.

        What a result states about itself is narrower: see `engine.scan.recorded`.
        """
        resolved = {name: list(axis.values) for name, axis in self.axes.items()}
        taken = {slots_of(name) for name in self.given}
        unsaid = {"beta", "gamma", *(name for case in self.cases.values() for name in case)}
        if self.solved and self["fields"] not in (0, 1):
            unsaid.update(ONE_SIDED)  # naming one side would change the goal
        for name, parameter in self.parameters.items():
            implied = parameter.slots not in taken and name not in unsaid and self.applies(name)
            if name not in resolved and (name in self.given or implied) and (value := self.value_of(name)) is not None:
                resolved[name] = plain(value)
                taken.add(parameter.slots)
        return {name: resolved[name] for name in self.parameters if name in resolved}

    def idle_notes(self, names: Iterable[str]) -> list[str]:
        """A warning for each of the names that changes nothing here."""
        notes = []
        for name in names:
            if not self.applies(name):
                notes.append(f"{name} has no effect here; it needs {unmet_needs(self.distinct_variants, name)}.")
            elif name == self.solved:
                notes.append(f"{name} is solved for, so the value given has no effect.")
        return notes
