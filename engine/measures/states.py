"""`by=state`: the density of each state of the game. Its axis is the last of a measure's, and only DENSITY has it."""

from engine.basics.arrays import Array
from engine.basics.lazy import np
from engine.experiment import ParameterSet, Setup
from engine.measures.quantities import Quantity
from engine.models import observables
from engine.models.observables import DENSITIES, ByClass, ByState, Observable

STATE = "state"
DENSITY = Quantity(observables.DENSITY, "density", "density", optional=True)


def is_by_state(experiment: ParameterSet) -> bool:
    return bool(experiment["by"] == STATE)


def state_names(experiment: ParameterSet) -> list[str]:
    """Those of all its games. A variant gives the same list as the whole experiment."""
    return list(dict.fromkeys(state for states in experiment.states_of_games for state in states))


def state_axis(experiment: ParameterSet) -> dict[str, Array]:
    return {STATE: np.array(state_names(experiment))} if is_by_state(experiment) else {}


def density_of(state: str) -> str:
    """The formula for one state's density, under which a map shows it."""
    return f"{DENSITY.name}({STATE}={state!r})"


def observable_of(setup: Setup) -> Observable:
    """What `by` asks for."""
    if setup.class_axis:
        return ByClass(setup.class_axis)
    return ByState(tuple(state_names(setup))) if is_by_state(setup) else DENSITIES
