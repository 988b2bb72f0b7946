"""A setup: the settings that the cells of a batch share, resolved once. Models and kernels read nothing else."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from engine.basics.expression import Expression, Tree, names_in
from engine.experiment.games.game import Game
from engine.experiment.games.naming import with_update
from engine.experiment.games.parameters import is_used_by
from engine.experiment.layers import Settings
from engine.experiment.parameter_set import ParameterSet
from engine.experiment.parameters import DENSITY_NAMES, NAMING, ONE_SIDED, PARAMETERS, network_kind, table_kind
from engine.experiment.resolving import Resolver
from engine.experiment.values import Range, read_goal
from engine.experiment.variation import Variation, extremes

_TRIED_IN_A_SEARCH = 65


@dataclass(frozen=True, kw_only=True)
class Setup(ParameterSet):
    """Its axes are numbers such as α and τ. `setup["t_max"]` gives a parameter that has no attribute here."""

    given: Settings
    games: Mapping[str, Game]
    method: str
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
    game: Game
    """As `update` varies it. With many names, its states are only the sides."""
    goal_formula: Expression | None
    formulas: Mapping[str, Tree]
    """For each model quantity, such as tau_a: a number, or a formula in the axes and the solved parameter."""
    owners: Mapping[str, str]
    """For each of those that is not at its default: the most specific name that sets it."""
    ties: Mapping[str, Tree]
    """The formula of each tied parameter, before it is held to its range."""
    followed: frozenset[str]
    """The settings that the ties and the goal depend on."""

    @staticmethod
    def of(variant: ParameterSet) -> "Setup":
        """Raises InputError if a tie cannot be resolved."""
        resolver, (game,) = Resolver(variant), variant.games_played
        slots = (name for name, each in variant.parameters.items() if each.per_cell and not each.sets)
        formulas = {slot: resolver.quantity(slot) for slot in slots}
        is_formula = variant.solved and variant["goal"] not in (None, *PARAMETERS["goal"].choices)
        goal = read_goal(variant["goal"], variant.parameters) if is_formula else None
        return Setup(
            given=variant.given,
            games=variant.games,
            game=game if variant["update"] == "both" else with_update(game, variant["update"]),
            goal_formula=goal,
            formulas=formulas,
            owners=resolver.owners,
            ties=resolver.ties,
            followed=frozenset(resolver.followed).union(goal.names - {*DENSITY_NAMES} if goal else ()),
            **{name: variant[name] for name in _AS_GIVEN},
        )

    def at(self, point: Mapping[str, Any]) -> "Setup":
        """With some settings replaced, and not checked again."""
        return Setup.of(dataclasses.replace(self, given={**self.given, **point}))

    def formula(self, name: str) -> Tree:
        """Of a model quantity, or of any other numeric parameter."""
        return self.formulas[name] if name in self.formulas else Resolver(self).parameter(name)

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

    @property
    def has_many_names(self) -> bool:
        return self.names != 2

    def applies(self, name: str) -> bool:
        """Whether the parameter has an effect."""
        return name in self.followed or (self._meets(self.parameters[name].needs) and is_used_by(self.game, name))

    @property
    def sides(self) -> str:
        """The fields that have a clock: "a" or "ab".

        Without media, field A moves nobody but keeps its clock, as `max_messages` and `periods` count its periods.
        """
        return "ab" if self.fields == 2 else "a"

    @property
    def is_papers_game(self) -> bool:
        """Whether it has the paper's table and two names, so that the paper's theory and proofs hold."""
        return self.plays_naming_game and self.names == 2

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
    def plays_agents_alike(self) -> bool:
        """Whether the game itself treats all agents and links the same. `by` only tells them apart in the results."""
        return not self.at({"by": "none"}).tells_agents_apart

    @property
    def asymmetric_parameters(self) -> list[str]:
        """The given parameters that break the symmetry between A and B."""
        return [name for name in ONE_SIDED if name in self.given and self[name] != (PARAMETERS[name].default or 0)]

    def _meets(self, needs: Mapping[str, tuple[Any, ...]]) -> bool:
        return all(self.kind_of(name) in allowed for name, allowed in needs.items())

    def kind_of(self, name: str) -> Any:
        """A value in the form that `Parameter.needs` uses, in which any path is the word "file"."""
        value = self[name]
        if name == "game" and self.plays_naming_game:
            return NAMING
        return network_kind(value) if name == "network" else table_kind(value) if name == "nodes" else value


_AS_GIVEN = [
    each.name for each in dataclasses.fields(Setup) if each.name in (*PARAMETERS, "by") and each.name != "game"
]


def unmet_needs(setups: Sequence[Setup], name: str) -> str:
    """The settings that a parameter lacks to have an effect, as in "method=agents and network=sbm"."""
    unmet = [
        f"{key}={' or '.join(map(str, kinds))}"
        for key, kinds in setups[0].parameters[name].needs.items()
        if any(each.kind_of(key) not in kinds for each in setups)
    ]
    return " and ".join(unmet) or "a game whose chances depend on it"
