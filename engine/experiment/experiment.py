"""An experiment: named parameters, of which those with several values are axes."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from dataclasses import fields as fields_of
from functools import cached_property
from pathlib import Path
from typing import Any

from engine.basics.errors import InputError, suggest
from engine.basics.expression import Expression, Tree, names_in
from engine.basics.text import quoted
from engine.experiment.declaration import AGENTS
from engine.experiment.games.game import Game
from engine.experiment.games.layer import labels_in, labels_played, lack_media, read_layer
from engine.experiment.games.library import GameFinder, bundled, read_stored
from engine.experiment.games.naming import is_naming_game, with_update
from engine.experiment.games.parameters import is_used_by, with_those_of
from engine.experiment.layers import (
    Settings,
    is_effectiveness,
    media_in,
    overridden,
    with_field_switched_on,
    without_media,
)
from engine.experiment.overriding import merged, solved_in
from engine.experiment.parameters import (
    DENSITY_NAMES,
    NAMING,
    PARAMETERS,
    Declared,
    network_kind,
    slots_of,
    table_kind,
)
from engine.experiment.reading import (
    FILE_PARAMETERS,
    Source,
    is_file,
    with_paths_changed,
)
from engine.experiment.resolving import Resolver
from engine.experiment.values import MAX_CELLS, Axis, Listed, Range, Value, plain, read_goal
from engine.experiment.variation import Variation, extremes

ONE_SIDED: tuple[str, ...] = ("gamma", "gamma_a", "gamma_ab", "alpha_b", "alpha_ab", "beta", "beta_b", "beta_ab")
ONE_SIDED += ("tau_a", "tau_b", "nu_a", "nu_b", "phi", "t_del", "committed_a", "committed_b", "times_a", "times_b")
ONE_SIDED += ("audience_a", "audience_b", "target_a", "target_b", "nodes", "start")
MAX_SETUPS = 100_000
CHECKS: list[Callable[["Experiment"], None]] = []
"""Each raises InputError for a variant that cannot be computed. `engine.measures` fills the list."""
CHECKS_OF_THE_WHOLE: list[Callable[["Experiment"], None]] = []
"""The same for an experiment with all its axes."""


@dataclass(frozen=True)
class Experiment:
    """`experiment["tau"]` is the value given, or else the default.

    Cells that differ only in numbers such as α and τ can be computed together. A *variant* is an experiment that has
    only such axes, because those like `method` and `network` have each been fixed at one value.
    """

    given: Settings = field(default_factory=dict)
    cases: Mapping[str, Settings] = field(default_factory=dict)
    """Named groups of settings that change together, along the axis `case`."""
    games: Mapping[str, Game] = field(default_factory=dict)
    """By their values of `game`. It is empty if only the built-in one is played. A variant keeps those of the whole."""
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
    def games_played(self) -> list[Game]:
        """As they are written, whatever `update` is."""
        return list(map(self._game_called, self.game_labels))

    def _game_called(self, label: str) -> Game:
        return self.games.get(label) or bundled(label)

    @property
    def game(self) -> Game:
        """The game of a variant. With many names, its states are only the sides."""
        game = self._game_called(self["game"])
        return game if self["update"] == "both" else with_update(game, self["update"])

    @property
    def plays_naming_game(self) -> bool:
        """Whether each game here has the paper's table, which `agreement`, `update` and `names` may then vary."""
        return all(map(is_naming_game, self.games_played))

    @property
    def has_many_names(self) -> bool:
        """Whether there are more names than A and B, here or anywhere on the axes."""
        return self.values_of("names") != {2}

    @property
    def is_binary_game(self) -> bool:
        """Whether a variant plays the built-in game with two names, which has kernels of its own."""
        return self.plays_naming_game and self["names"] == 2

    def values_of(self, name: str) -> set[Any]:
        """Those that a parameter takes, on its axis or in the cases."""
        values = (setup[name] for setup in self.by_case.values() or [self])
        return {each for value in values for each in (value.values if isinstance(value, Axis) else [value])}

    @property
    def states_of_games(self) -> list[tuple[str, ...]]:
        """For each game of the whole experiment."""
        return [game.states for game in self.games.values() or self.games_played]

    @property
    def parameters(self) -> Declared:
        """The declarations of ngtui's parameters, and of those of the games."""
        return self._with_those_of_games if self.games else PARAMETERS

    @cached_property
    def _with_those_of_games(self) -> Declared:
        return with_those_of(self.games_played, self.games.values())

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
        for variant, check in itertools.product(self.variants, CHECKS):
            check(variant)
        for check in CHECKS_OF_THE_WHOLE:
            check(self)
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

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes.values()))

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def __getitem__(self, name: str) -> Any:
        if name in self.given:
            return self.given[name]
        parameter = PARAMETERS.get(name) or self.parameters[name]
        return parameter.default_for(self["measure"]) if parameter.other_defaults else parameter.default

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
    def variants(self) -> list["Experiment"]:
        """The experiment with each choice of method, network and the like; only per-cell axes remain."""
        return [self.at(point) for point in self.points(self.variant_axes)]

    @cached_property
    def setup(self) -> "Setup":
        """The settings of a variant, resolved. A whole scan gives those of its first variant."""
        if self.variant_axes or self.cases:
            return self.at(next(self.points(self.variant_axes))).setup
        return Setup.of(self)

    @cached_property
    def by_case(self) -> dict[str, "Experiment"]:
        """For each case that is run, the experiment with its settings and all the other axes."""
        labels = self.axes["case"].values if "case" in self.axes else (self["case"],) if self.cases else ()
        return {label: self.at({"case": label}) for label in labels}

    @property
    def has_agents(self) -> bool:
        """Whether a variant simulates individuals, so that it has a network, a seed and replicas."""
        return self._meets(AGENTS)

    @property
    def sides(self) -> str:
        """The fields that have a clock, in a variant: "a" or "ab".

        Without media, field A moves nobody but keeps its clock, as `max_messages` and `periods` count its periods.
        """
        return "ab" if self["fields"] == 2 else "a"

    @property
    def tells_agents_apart(self) -> bool:
        return bool(self.heterogeneous_settings or (self.solved and self.parameters[self.solved].heterogeneous))

    @property
    def heterogeneous_settings(self) -> list[str]:
        """The given parameters that tell agents apart, in the game or in the results."""
        declared = self.parameters
        names = [name for name in self.given if declared[name].heterogeneous and self[name] != declared[name].default]
        return [name for name in names if name != "by" or self.class_axis]

    @property
    def class_axis(self) -> str | None:
        """What `by` sorts the agents by, if it sorts them into classes that stay the same throughout a run."""
        return None if self["by"] in ("none", "state") else str(self["by"])

    @property
    def plays_agents_alike(self) -> bool:
        """Whether the game itself treats all agents and links the same. `by` only tells them apart in the results."""
        return not self.at({"by": "none"}).tells_agents_apart

    @property
    def solved(self) -> str | None:
        """The parameter that the measure searches a value for, if it does. It then has no value of its own."""
        return solved_in(self.given)

    @property
    def replica_count(self) -> int:
        """How often each cell of a variant is run."""
        return int(self["replicas"]) if self.has_agents else 1

    @property
    def is_one_run(self) -> bool:
        """Whether each cell of a variant is played just once, so that its values are not means."""
        return not self.has_agents or self["replicas"] == self["runs"] == 1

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
        if name == "missing" and any(each.has_agents and (each["nodes"] or each["group"]) for each in self.variants):
            return True
        if self.is_followed(name):
            return True
        needs = self.parameters[name].needs
        return any(variant._meets(needs) and is_used_by(variant.game, name) for variant in self.variants)

    def is_followed(self, name: str) -> bool:
        """Whether a tie depends on it anywhere."""
        return name in self._followed

    @cached_property
    def _followed(self) -> set[str]:
        values = (value for settings in (self.given, *self.cases.values()) for value in settings.values())
        has_formulas = "goal" in self.given or any(isinstance(value, Expression) for value in values)
        return {name for variant in self.variants for name in variant.setup.followed} if has_formulas else set()

    def _meets(self, needs: Mapping[str, tuple[Any, ...]]) -> bool:
        return all(self._kind_of(name) in allowed for name, allowed in needs.items())

    def _kind_of(self, name: str) -> Any:
        """A value in the form that `Parameter.needs` uses, in which any path is the word "file"."""
        value = self[name]
        if name == "game" and self.plays_naming_game:
            return NAMING
        return network_kind(value) if name == "network" else table_kind(value) if name == "nodes" else value

    def owner(self, slot: str) -> str | None:
        """The most specific name, given or solved for, that sets a model quantity."""
        return self._resolver.owners.get(slot)

    @property
    def asymmetric_parameters(self) -> list[str]:
        """The given parameters that break the symmetry between A and B."""
        return [name for name in ONE_SIDED if name in self.given and self[name] != (PARAMETERS[name].default or 0)]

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

    @property
    def lacks_undecided(self) -> bool:
        """Whether no game here has a state for the side AB, so that whoever does not start in A starts in B."""
        return not any("AB" in game.sides for game in self.games_played)

    @property
    def lacks_media(self) -> bool:
        """Whether no game here says what a message does."""
        return lack_media(self.game_labels, self.games)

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
        return Resolver(self.given, self.parameters, self.lacks_undecided, kept=ties)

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

    def unmet_needs(self, name: str) -> str:
        """The settings that a parameter lacks to have an effect, as in "method=agents and network=sbm"."""
        unmet = [
            f"{key}={' or '.join(map(str, kinds))}"
            for key, kinds in self.parameters[name].needs.items()
            if any(each._kind_of(key) not in kinds for each in self.variants)
        ]
        return " and ".join(unmet) or "a game whose chances depend on it"

    def idle_notes(self, names: Iterable[str]) -> list[str]:
        """A warning for each of the names that changes nothing here."""
        notes = []
        for name in names:
            if not self.applies(name):
                notes.append(f"{name} has no effect here; it needs {self.unmet_needs(name)}.")
            elif name == self.solved:
                notes.append(f"{name} is solved for, so the value given has no effect.")
        return notes


_TRIED_IN_A_SEARCH = 65


@dataclass(frozen=True, kw_only=True)
class Setup(Experiment):
    """What the cells of one variant share. `setup["t_max"]` gives a parameter that has no attribute here."""

    method: str
    measure: str
    fields: int
    names: int | str
    scheme: str
    update: str
    selection: str
    timing: str
    network: str
    n: int
    degree: float
    nodes: str | None
    placement: str
    start: str
    replicas: int
    runs: int
    noise: str
    independent: bool
    seed: int
    by: str
    goal_formula: Expression | None
    formulas: Mapping[str, Tree]
    """For each model quantity, such as tau_a: a number, or a formula in the axes and the solved parameter."""
    ties: Mapping[str, Tree]
    """The same for each parameter that is tied, but not yet held to its range."""
    followed: frozenset[str]
    """The settings that the ties and the goal depend on."""

    @staticmethod
    def of(variant: Experiment) -> "Setup":
        """Raises InputError if a tie cannot be resolved."""
        resolver = Resolver(variant.given, variant.parameters, variant.lacks_undecided)
        slots = (name for name, each in variant.parameters.items() if each.per_cell and not each.sets)
        formulas = {slot: resolver.quantity(slot) for slot in slots}
        is_formula = variant.solved and variant["goal"] not in (None, *PARAMETERS["goal"].choices)
        goal = read_goal(variant["goal"], variant.parameters) if is_formula else None
        in_goal = goal.names - {*DENSITY_NAMES} if goal else ()
        return Setup(
            variant.given,
            games=variant.games,
            goal_formula=goal,
            formulas=formulas,
            ties=resolver.ties,
            followed=frozenset((*resolver.followed, *in_goal)),
            **{name: variant[name] for name in _TYPED},
        )

    @cached_property
    def setup(self) -> "Setup":
        return self

    def formula(self, name: str) -> Tree:
        """Of a model quantity, or of any other numeric parameter."""
        if name in self.formulas:
            return self.formulas[name]
        return Resolver(self.given, self.parameters, self.lacks_undecided).parameter(name)

    def follows_solved(self, name: str) -> bool:
        return self.solved in names_in(self.formula(name))

    def variation(self, formulas: Mapping[str, Tree]) -> Variation:
        """How these vary over the cells, with the solved parameter taking values from all over its usual range."""
        names = sorted({name for tree in formulas.values() for name in names_in(tree)})
        axes = (self.axes.get(name) or Range(*self.parameters[name].span, _TRIED_IN_A_SEARCH) for name in names)
        return Variation(tuple(formulas.items()), tuple(zip(names, axes, strict=True)))

    def extent(self, name: str, unset: float = math.nan) -> tuple[float, float]:
        """The least and the greatest value that a parameter takes, or `unset` if it has no number."""
        if isinstance(tree := self.formula(name), float):
            return (unset, unset) if math.isnan(tree) else (tree, tree)
        least, most = extremes(self.variation({name: tree}), name)
        return least[name], most[name]


_TYPED = [
    each.name
    for each in fields_of(Setup)
    if each.kw_only and each.name not in ("goal_formula", "formulas", "ties", "followed")
]
