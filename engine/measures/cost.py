"""`measure=cost`: how many messages field A sends before n_A ≥ n_B."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from engine.basics.lazy import np
from engine.basics.words import shown
from engine.experiment import Experiment
from engine.experiment.checks import check_length, extent, periods
from engine.experiment.declaration import DYNAMIC, count
from engine.experiment.parameters import LOWERING, RAISING, label
from engine.measures.base import Measure
from engine.measures.quantities import Ending, Quantity, Reading
from engine.models.base import Demands, Starter, Work
from engine.models.verdicts import is_silent, overtakes, still_behind

if TYPE_CHECKING:
    from engine.basics.arrays import Values
    from engine.experiment.cells import Cells

# fmt: off
MAX_MESSAGES = count("max_messages", "A campaign with no win after this many messages is capped.", 1, 1e8,
                     default=10000, step=100, scan="10:10000:13:log", per_cell=True, needs=DYNAMIC, usual=(10, 1e6),
                     group="run")
# fmt: on
NEVER = "A never overtakes"
_WON = Ending("success", NEVER, "capped before A won")
MESSAGES = Quantity("messages", "messages needed", "log", "message", ending=_WON)

_LOSING_STRENGTH = 0.11
"""Below this αν agents lose, and run to the cap. The mean field soon sees that it is stuck."""
_USUAL_MESSAGES = 40
_SAFE_CHANCE = 0.9


class Cost(Measure):
    name, methods, parameters = "cost", ("meanfield", "agents"), (MAX_MESSAGES,)
    quantities = (
        MESSAGES,
        Quantity("t_star", "time to overtake", "log", "sweep", ending=_WON),
        Quantity("success", "chance of success", "share", with_interval=True),
        Quantity("capped", "share capped", "share"),
    )
    shows_phases = True

    def take(self, cells: Cells, start: Starter) -> Values:
        run = start(cells)
        finish = run.race()
        chances = {"success": finish.won.astype(float), "capped": finish.capped.astype(float)}
        return {"messages": finish.messages, "t_star": finish.time, **chances, **run.warnings}

    def work(self, cells: Cells) -> Work:
        losing = (cells["alpha_b"] < _LOSING_STRENGTH * cells["tau_a"]) & cells.setup.has_agents
        messages = np.minimum(cells["max_messages"], np.where(losing, np.inf, _USUAL_MESSAGES))
        return Work(cells, messages * cells["tau_a"])

    def demands(self, experiment: Experiment) -> Demands:
        return Demands(races=True, overtakes=True)

    def check(self, variant: Experiment) -> None:
        sweeps = extent(variant, "max_messages", MAX_MESSAGES.default)[1] * periods(variant)[1]
        check_length(variant, sweeps, "max_messages", counts_messages=True)

    def cap(self, point: Experiment, name: str) -> float | None:
        from engine.experiment.cells import Cells
        from engine.game.timetable import Timetable

        cell = Cells(point)
        caps = {"messages": cell["max_messages"], "t_star": Timetable.of(cell).time_of(cell["max_messages"], 0)}
        return float(caps[name][0]) if name in caps else None

    def usually_shown(self, is_map: bool) -> tuple[str, ...]:
        return "messages", "success", "t_star"

    def verdict(self, cell: Reading) -> str:
        chance, played = cell.chance("success", "winning"), _played(cell)
        if not cell["success"]:
            return (still_behind(played) if cell["capped"] else NEVER) + chance
        if cell.point.is_one_run:
            return overtakes(played, float(cell["messages"]), float(cell["t_star"]))
        if is_silent(played):
            return f"sweeps until A overtakes: {cell.text('t_star')}{_among_winners(cell)}{chance}"
        return f"messages until A overtakes: {cell.text('messages')}{_among_winners(cell)}{chance}"

    def finding(self, cell: Reading, name: str) -> str:
        if not (unit := self.quantity(name, cell.point).unit):
            return super().finding(cell, name)
        amount = f"{cell.brief(name)} {unit}{'s' * (cell.brief(name) != '1')}"
        return f"A wins {cell['success']:.0%}, in {amount}" if cell["capped"] else f"A wins in {amount}"

    def overview(self, experiment: Experiment, values: Values, cells: str) -> str:
        won, capped = int((values["success"] == 1).sum()), int((values["capped"] > 0).sum())
        return f"of {cells}, A always wins in {won:,}; {capped:,} have runs stopped at the cap"

    def advice(self, axis: str, along: Reading, at: Callable[[int], Reading]) -> str:
        """The least effort that wins in at least nine replicas of ten."""
        winning = np.flatnonzero(along["success"] >= _SAFE_CHANCE)
        if not len(winning):
            return f"no {label(axis)} on this axis wins nine times in ten"
        helps = axis in (*RAISING, "stop_after", "t_stop", "max_messages", "audience_a")
        if not helps and axis not in LOWERING:
            return f"{len(winning)} of {len(along.axes[axis])} values of {label(axis)} win nine times in ten"
        values = along.axes[axis][winning]
        cell = at(int(winning[values.argmin() if helps else values.argmax()]))
        what = (
            "slowest campaign"
            if axis.startswith(("nu", "tau"))
            else "smallest audience"
            if axis == "audience_a"
            else "weakest setting"
        )
        name, unit = ("t_star", "sweep") if is_silent(_played(cell)) else ("messages", "message")
        needed = f"{cell.text(name)} {unit}{'s' * (cell.text(name) != '1')}{_among_winners(cell)}"
        place = f"{label(axis)} = {shown(cell.point[axis])}"
        return f"the {what} that wins has {place} and needs {needed}{cell.chance('success', 'winning')}"


def _played(cell: Reading) -> Cells:
    from engine.experiment.cells import Cells

    return Cells(cell.point)


def _among_winners(cell: Reading) -> str:
    return f" in the {cell['success']:.0%} that won" if cell["capped"] else ""
