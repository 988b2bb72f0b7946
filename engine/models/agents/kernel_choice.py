"""Which kernel plays which settings, and how many runs it plays at once."""

import math

from engine.experiment import Experiment
from engine.experiment.checks import extent
from engine.experiment.layers import is_effectiveness
from engine.experiment.parameters import PARAMETERS
from engine.game.rule import PAPER, UPDATES
from engine.models.base import Demands

LANES = 256
"""How many runs the bit-sliced kernel plays at once."""
COUNTED_FROM = 1 << 18
"""From this size on, counting a complete graph's agents by state beats playing them one by one."""
SLICED_UP_TO = 1 << 24
"""Beyond this, the 64 bytes that an agent takes in the bit-sliced kernel are too much memory."""
COMPLETE_SLICED_UP_TO = 1 << 22
"""On a larger complete graph, counting each cell by itself is faster than slicing."""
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


def is_countable(setup: Experiment, agents: int) -> bool:
    """Whether the numbers of agents in each state describe a run fully, and N is large enough for that to pay."""
    return (
        setup.is_binary_game
        and not setup.tells_agents_apart
        and agents >= COUNTED_FROM
        and setup["network"] == "complete"
        and setup["timing"] == "pulsed"
    )


def fits_lanes(setup: Experiment, agents: int) -> bool:
    """The bit-sliced kernel plays only the built-in game with two names."""
    return setup.is_binary_game and agents <= (COMPLETE_SLICED_UP_TO if is_countable(setup, agents) else SLICED_UP_TO)


def has_own_noise(setup: Experiment) -> bool:
    """Whether each lane draws its own initial condition, coins and messages, unless the lanes are coupled."""
    return bool(setup["noise"] != "shared" or setup["runs"] > 1)


def is_coupled(setup: Experiment, demands: Demands) -> bool:
    """Whether first passages are found by `sliced/monotone_coupling.py`, which plays only the paper's game."""
    suits = all(setup[name] == PARAMETERS[name].default for name in ("game", "names", "fields", "agreement", "timing"))
    suits &= UPDATES[setup["update"]] == PAPER and setup["n"] <= SLICED_UP_TO
    suits &= setup["selection"] == "speaker" and not setup.tells_agents_apart and not is_countable(setup, setup["n"])
    suits &= all(is_effectiveness(name) or isinstance(tie, float) for name, tie in setup.setup.ties.items())
    if not (suits and demands.only_first_overtaking):
        return False
    if setup.solved:
        messages = setup.size * setup["replicas"] * extent(setup, "max_messages", _USUAL_MESSAGES)[1]
        return is_effectiveness(setup.solved) and (setup["runs"] > 1 or messages * setup["n"] >= _WORTH_COMPILING)
    endless = all(setup[name] is None for name in ("times_a", "t_stop", "stop_after"))
    others = {name for name in setup.axes if not is_effectiveness(name)} - _TIMETABLE
    coupled_cells = math.prod(len(axis) for name, axis in setup.axes.items() if is_effectiveness(name))
    shares = setup["runs"] > 1 and setup["noise"] != "own" and not setup["independent"]
    return shares and endless and not others and coupled_cells >= _FEWEST_COUPLED_CELLS


def noise_played(variant: Experiment, demands: Demands) -> str:
    """The value of `noise` in force. Coupled cells share it, but those of a search are played one by one."""
    shares = not has_own_noise(variant) or (is_coupled(variant, demands) and not variant.solved)
    return "shared" if shares else "own"


def coupled_runs(setup: Experiment) -> int:
    """The number of runs among which the monotone coupling divides its lanes."""
    return 1 if setup["runs"] == 1 else 8 if setup["runs"] <= 8 else _MOST_COUPLED_RUNS


def runs_at_once(setup: Experiment, agents: int, demands: Demands) -> int:
    """Of one cell. A search without coupling plays them singly, as a lane's random numbers depend on the others."""
    if is_coupled(setup, demands):
        return min(int(setup["runs"]), _MOST_COUPLED_RUNS)
    return min(int(setup["runs"]), LANES) if fits_lanes(setup, agents) and not demands.searches else 1
