"""Critical values, by bisection on any model that can say whether the goal is reached."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from engine.basics.arrays import Flags, Floats, Values
from engine.experiment.cells import Cells
from engine.experiment.parameters import PARAMETERS, RAISING
from engine.experiment.values import Tie

ROUNDS = {"meanfield": 25, "agents": 12, "analytic": 52}
_LONGEST_PERIOD = {"meanfield": 1e3, "agents": 50.0, "analytic": 1e6}
"""Periods and frequencies are searched on a logarithmic scale, from the inverse of this up to it."""
_PARTNERS = {"n_a0": "n_b0", "n_b0": "n_a0", "committed_a": "committed_b", "committed_b": "committed_a"}


class Model(Protocol):
    def cost(self) -> Values: ...
    def equilibrium(self) -> Values: ...
    def splits(self) -> Values: ...


def threshold(cells: Cells, model_of: Callable[[Cells], Model]) -> Values:
    setup, goal = cells.setup, cells.setup.goal
    solve = setup["solve"]
    moved = ("beta", "gamma") if (goal, solve) == ("split", "beta") else (solve,)
    rising = (solve in RAISING) != (goal == "split")
    logarithmic = solve.startswith(("tau", "nu"))
    top = _top(cells, solve)
    if goal == "split":  # agents need a push; the mean field gives itself a smaller one
        cells = cells.with_values(n_a0=1, n_b0=0, transient=np.nan_to_num(cells["transient"], nan=200))

    def value_at(effort: Floats) -> Floats:
        """Effort 0 is the end of the range that is furthest from the goal."""
        share = effort if rising else 1 - effort
        return np.asarray(_LONGEST_PERIOD[setup["method"]] ** (2 * share - 1) if logarithmic else share * top)

    messages = np.full(cells.size, np.nan)

    def reaches(effort: Floats, chosen: Flags) -> Flags:
        reached = np.zeros(cells.size, dtype=bool)
        if chosen.any():
            trial = cells.with_values(**dict.fromkeys(moved, value_at(effort)))
            outcome = _attempt(model_of(trial.take(chosen)), goal)
            reached[chosen] = outcome["success"] > 0
            if "messages" in outcome:
                messages[reached] = outcome["messages"][reached[chosen]]
        return reached

    failing, reaching = np.zeros(cells.size), np.ones(cells.size)
    for _ in range(ROUNDS[setup["method"]]):
        middle = (failing + reaching) / 2
        reached = reaches(middle, np.ones(cells.size, dtype=bool))
        failing, reaching = np.where(reached, failing, middle), np.where(reached, middle, reaching)
    # The ends are slow to evaluate, so they are tried only where the search has run into them.
    success = (reaching < 1) | reaches(reaching, reaching == 1)
    unconditional = reaches(failing, failing == 0)
    critical = np.where(unconditional, 0.0 if rising else np.nan, value_at(reaching))
    values = {"critical": np.where(success, critical, np.nan), "success": success.astype(float)}
    counted = {"messages": messages} if goal == "overtake" and setup["method"] != "analytic" else {}
    return values | counted | {"unconditional": unconditional.astype(float)}


def _attempt(model: Model, goal: str) -> Values:
    if goal == "majority":
        means = model.equilibrium()
        return {"success": (means["n_a"] > means["n_b"]).astype(float)}
    return model.cost() if goal == "overtake" else model.splits()


def _top(cells: Cells, solve: str) -> Floats:
    """The largest share worth trying: others that are tied to it, or that complete it, must stay in range."""
    top = np.ones(cells.size)
    for name, tie in cells.setup.given.items():
        if isinstance(tie, Tie) and tie.source == solve and tie.factor > 0:
            top = np.minimum(top, PARAMETERS[name].high / tie.factor)
    if (partner := _PARTNERS.get(solve)) and partner in cells.setup.given:
        top = np.minimum(top, 1 - cells.with_values(**{solve: 0.0})[partner])
    return top
