"""Which kernel plays which settings, and how many runs it plays at once."""

import math

from engine.basics.lazy import np
from engine.experiment.cells import Cells
from engine.experiment.games.naming import NAMES
from engine.experiment.layers import is_effectiveness
from engine.experiment.parameters import EFFECT_A, SHARES_THAT_ADD_UP
from engine.experiment.setup import Setup
from engine.models.base import Demands

LANES = 256
"""How many runs the bit-sliced kernel plays at once."""
COUNTED_FROM = 1 << 18
"""From this size on, counting a complete graph's agents by state beats playing them one by one."""
SLICED_UP_TO = 1 << 24
"""Beyond this, the 64 bytes that an agent takes in the bit-sliced kernel are too much memory."""
COMPLETE_SLICED_UP_TO = 1 << 22
"""On a larger complete graph, counting each cell by itself is faster than slicing."""
MOST_SLICED_STATES = MOST_COUNTED_STATES = 16
SIDE_BY_SIDE_UP_TO = 1 << 17
"""Replicas with up to this many agents plus generated edges are set up together. For larger ones it saves little."""
_MOST_COUPLED_RUNS = 16
_FEWEST_COUPLED_CELLS = 16
_WORTH_COMPILING = 2e7
"""Messages times agents. A smaller search is left to the single-run kernel, which gives the same numbers."""
_USUAL_MESSAGES = 5000
"""Those within the default `max_sweeps`."""
_TIMETABLE = {"tau", "nu", "tau_a", "nu_a", "max_messages"}
"""Parameters that only set the times of messages. A coupled scan may vary them besides the effectiveness."""


def is_countable(setup: Setup, agents: int) -> bool:
    """Whether the numbers of agents in each state describe a run fully, and N is large enough for that to pay."""
    states = len(setup.game.states)
    return (
        setup.network == "complete"
        and agents >= COUNTED_FROM * _cost_of_counting(states)
        and states <= MOST_COUNTED_STATES
        and setup.timing == "pulsed"
        and not setup.has_many_names
        and not setup.tells_agents_apart
    )


def _cost_of_counting(states: int) -> float:
    """The factor on the sizes from which it pays. A batch of √N interactions draws a number for each pair of states."""
    return max(states / 3, 1) ** 4


def fits_lanes(setup: Setup, agents: int) -> bool:
    """Whether the bit-sliced kernel can play it. A few names need a table in which nobody starts with two."""
    states = len(setup.game.states)
    if setup.has_many_names:
        if setup.names not in range(len(NAMES) + 1) or setup.nodes:
            return False
        states = 2 ** int(setup.names)
    most = COMPLETE_SLICED_UP_TO * _cost_of_counting(states) if is_countable(setup, agents) else SLICED_UP_TO
    return states <= MOST_SLICED_STATES and agents <= min(most, SLICED_UP_TO)


def has_own_noise(setup: Setup) -> bool:
    """Whether each lane draws its own initial condition, coins and messages, unless the lanes are coupled."""
    return bool(setup.noise != "shared" or setup.runs > 1)


def is_coupled(setup: Setup, demands: Demands) -> bool:
    """Whether first passages are found by `sliced/monotone_coupling.py`."""
    is_plain = setup.fields == 1 and setup.timing == "pulsed" and not setup.has_many_names
    if not (demands.only_first_overtaking and is_plain) or setup.tells_agents_apart:
        return False
    is_sliced = fits_lanes(setup, setup.n) and not is_countable(setup, setup.n)
    return is_sliced and _coupling_pays(setup) and _only_field_a_varies(setup) and _is_monotone(setup)


def _only_field_a_varies(setup: Setup) -> bool:
    lines = (*setup.game.lines["meetings"], *setup.game.lines["alone"])
    fixed = {name for line in lines for name in line.chance.names} | {"t_stop", "stop_after"}.union(*SHARES_THAT_ADD_UP)
    return all(isinstance(setup.formula(name), float) for name in fixed)


def _is_monotone(setup: Setup) -> bool:
    from engine.game.table import Table

    cell = Cells(setup, {name: np.array(axis.values[:1], float) for name, axis in setup.axes.items()})
    return Table(cell.with_values(**dict.fromkeys(EFFECT_A, 0.0))).is_monotone


def _coupling_pays(setup: Setup) -> bool:
    if setup.solved:
        messages = setup.size * setup.replicas * setup.extent("max_messages", _USUAL_MESSAGES)[1]
        return is_effectiveness(setup.solved) and (setup.runs > 1 or messages * setup.n >= _WORTH_COMPILING)
    endless = all(setup[name] is None for name in ("times_a", "t_stop", "stop_after"))
    others = {name for name in setup.axes if not is_effectiveness(name)} - _TIMETABLE
    coupled_cells = math.prod(len(axis) for name, axis in setup.axes.items() if is_effectiveness(name))
    shares = setup.runs > 1 and setup.noise != "own" and not setup.independent
    return shares and endless and not others and coupled_cells >= _FEWEST_COUPLED_CELLS


def noise_played(variant: Setup, demands: Demands) -> str:
    """The value of `noise` in force. Coupled cells share it, but those of a search are played one by one."""
    shares = not has_own_noise(variant) or (is_coupled(variant, demands) and not variant.solved)
    return "shared" if shares else "own"


def coupled_runs(setup: Setup) -> int:
    """The number of runs among which the monotone coupling divides its lanes."""
    return 1 if setup.runs == 1 else 8 if setup.runs <= 8 else _MOST_COUPLED_RUNS


def runs_at_once(setup: Setup, agents: int, demands: Demands) -> int:
    """Of one cell. A search without coupling plays them singly, as a lane's random numbers depend on the others."""
    if is_coupled(setup, demands):
        return min(int(setup.runs), _MOST_COUPLED_RUNS)
    return min(int(setup.runs), LANES) if fits_lanes(setup, agents) and not demands.searches else 1
