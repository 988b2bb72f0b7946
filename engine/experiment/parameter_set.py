"""Named parameters with their defaults, which an experiment and a setup both are."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from engine.experiment.games.game import Game
from engine.experiment.games.layer import labels_in, lack_media
from engine.experiment.games.library import bundled
from engine.experiment.games.naming import is_naming_game
from engine.experiment.games.parameters import with_those_of
from engine.experiment.layers import Settings
from engine.experiment.overriding import solved_in
from engine.experiment.parameters import PARAMETERS, Declared
from engine.experiment.values import Axis


class ParameterSet:
    """`settings["tau"]` is the value given under that very name, or else the default."""

    given: Settings
    games: Mapping[str, Game]
    """By their values of `game`. It is empty if only `naming` is played. A variant keeps those of the whole."""

    @cached_property
    def axes(self) -> dict[str, Axis]:
        return {name: value for name, value in self.given.items() if isinstance(value, Axis)}

    @cached_property
    def game_labels(self) -> tuple[str, ...]:
        """The values that `game` takes."""
        return labels_in(self.given)

    def __getitem__(self, name: str) -> Any:
        if name in self.given:
            return self.given[name]
        parameter = PARAMETERS.get(name) or self.parameters[name]
        return parameter.default_for(self["measure"]) if parameter.other_defaults else parameter.default

    @cached_property
    def parameters(self) -> Declared:
        """The declarations of ngtui's parameters, and of those of the games."""
        return with_those_of(self.games_played, self.games.values()) if self.games else PARAMETERS

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes.values()))

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @cached_property
    def solved(self) -> str | None:
        """The parameter that the measure searches a value for, if it does. It then has no value of its own."""
        return solved_in(self.given)

    @property
    def class_axis(self) -> str | None:
        """What `by` sorts the agents by, if it sorts them into classes that stay the same throughout a run."""
        return None if self["by"] in ("none", "state") else str(self["by"])

    @property
    def has_agents(self) -> bool:
        """Whether a variant simulates individuals, so that it has a network, a seed and replicas."""
        return bool(self["method"] == "agents")

    @property
    def replica_count(self) -> int:
        """How often each cell of a variant is run."""
        return int(self["replicas"]) if self.has_agents else 1

    @property
    def is_one_run(self) -> bool:
        """Whether each cell of a variant is played just once, so that its values are not means."""
        return not self.has_agents or self["replicas"] == self["runs"] == 1

    @property
    def games_played(self) -> list[Game]:
        """As they are written, whatever `update` is."""
        return [self.games.get(label) or bundled(label) for label in self.game_labels]

    @property
    def plays_naming_game(self) -> bool:
        """Whether each game here has the paper's table, which `agreement`, `update` and `names` may then vary."""
        return all(map(is_naming_game, self.games_played))

    @property
    def lacks_undecided(self) -> bool:
        """Whether no game here has a state for the side AB, so that whoever does not start in A starts in B."""
        return not any("AB" in game.sides for game in self.games_played)

    @property
    def lacks_media(self) -> bool:
        """Whether no game here says what a message does."""
        return lack_media(self.game_labels, self.games)

    @property
    def states_of_games(self) -> list[tuple[str, ...]]:
        """For each game of the whole experiment."""
        return [game.states for game in self.games.values() or self.games_played]
