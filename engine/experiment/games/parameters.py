"""The parameters of an experiment: ngtui's own, and those that the games declare."""

from collections.abc import Iterable
from dataclasses import replace

from engine.experiment.declaration import Parameter
from engine.experiment.games.declarations import SHARED
from engine.experiment.games.game import Game
from engine.experiment.games.names import as_written
from engine.experiment.parameters import PARAMETERS, Declared, find, slots_of


def with_those_of(played: Iterable[Game], others: Iterable[Game]) -> Declared:
    """A name that several `played` games have gets all their ranges, and no default unless they agree on it.

    The `others` are played in other variants of the experiment, which may have settings and axes for them.
    """
    own: dict[str, Parameter] = {}
    for name, new in (each for game in played for each in game.parameters.items()):
        old = own.get(name, new)
        default = old.default if old.default == new.default else None
        own[name] = replace(old, low=min(old.low, new.low), high=max(old.high, new.high), default=default)
    own |= {name: each for game in others for name, each in game.parameters.items() if name not in own}
    if not own:
        return PARAMETERS
    # A parameter of ngtui's whose name a game has taken stays at its default, and is neither offered nor recorded.
    taken = [find(name) for name in own if name != as_written(name)]
    idle = {each.name: replace(each, needs={**each.needs, "game": ()}) for each in taken}
    ours = list((PARAMETERS | idle).items())
    place = list(PARAMETERS).index("game") + 1
    return dict([*ours[:place], *own.items(), *ours[place:]])


def names_of_games(declared: Declared) -> list[str]:
    """Those of the parameters that games have declared."""
    return [name for name in declared if name not in PARAMETERS]


def is_used_by(game: Game, name: str) -> bool:
    """False for a parameter that acts only through the chances of a rule, if this game's do not depend on it."""
    return (name in PARAMETERS and slots_of(name).isdisjoint(SHARED)) or not slots_of(name).isdisjoint(game.names)
