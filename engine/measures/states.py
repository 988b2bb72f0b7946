"""`by=state`: the density of each state of the game. Its axis is the last of a measure's, and only DENSITY has it."""

from engine.basics.arrays import Array, Floats, Values
from engine.basics.lazy import np
from engine.experiment import Experiment
from engine.measures.quantities import Quantity

STATE = "state"
DENSITY = Quantity("density", "density", "density", optional=True)


def is_by_state(experiment: Experiment) -> bool:
    return bool(experiment["by"] == STATE)


def state_names(experiment: Experiment) -> list[str]:
    """Those of all its games. A variant gives the same list as the whole experiment."""
    return list(dict.fromkeys(state for states in experiment.states_of_games for state in states))


def state_axis(experiment: Experiment) -> dict[str, Array]:
    return {STATE: np.array(state_names(experiment))} if is_by_state(experiment) else {}


def density_of(state: str) -> str:
    """The formula for one state's density, under which a map shows it."""
    return f"{DENSITY.name}({STATE}={state!r})"


def with_states(values: Values, setup: Experiment, by_state: Floats | None = None) -> Values:
    """Adds DENSITY, from an array with the game's own states last. The built-in game's states are just its sides."""
    if by_state is None:
        by_state = np.stack([values[f"n_{side.lower()}"] for side in setup.game.sides], axis=-1)
    names = state_names(setup)
    density = np.full((*by_state.shape[:-1], len(names)), np.nan)
    density[..., list(map(names.index, setup.game.states))] = by_state
    return values | {DENSITY.name: density}
