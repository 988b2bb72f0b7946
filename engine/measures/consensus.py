"""`measure=consensus`: how long it takes until everyone holds the same single name, and which."""

from __future__ import annotations

from typing import TYPE_CHECKING

from engine.basics.lazy import np
from engine.basics.words import number
from engine.experiment import Experiment
from engine.experiment.checks import check_length, extent
from engine.experiment.declaration import AGENTS, Parameter
from engine.measures.base import Measure
from engine.measures.quantities import Ending, Quantity, Reading
from engine.models.base import Demands, Starter, Work

if TYPE_CHECKING:
    from engine.basics.arrays import Flags, Floats, Values
    from engine.experiment.cells import Cells
    from engine.models.agents.run import Agents

# fmt: off
MAX_SWEEPS = Parameter("max_sweeps", "", "A run with no consensus after this many sweeps is capped.", default=10000.0,
                       low=1e-6, high=1e9, step=100, scan="10:10000:13:log", per_cell=True, needs=AGENTS,
                       usual=(10, 1e6), group="run")
# fmt: on
_USUAL_SWEEPS = 100
_AGREED = Ending("agreed", "no consensus", "capped before consensus")


def _is_divided_for_good(run: Agents) -> Flags:
    return np.asarray(run.population.committed.all(axis=0))


class Consensus(Measure):
    name, title, methods, parameters = "consensus", "Time to consensus", ("agents",), (MAX_SWEEPS,)
    quantities = (
        Quantity("t_consensus", "time to consensus", "log", "sweep", ending=_AGREED),
        Quantity("wins_a", "chance of consensus on A", "share", with_interval=True),
        Quantity("wins_b", "chance of consensus on B", "share", with_interval=True),
        Quantity("capped", "share without consensus at the cap", "share"),
        Quantity("agreed", "chance of consensus", "share", formula=lambda values: values["wins_a"] + values["wins_b"]),
    )

    def take(self, cells: Cells, start: Starter) -> Values:
        run: Agents = start(cells)
        run.watch(upper=run.population.agents, lower=-run.population.agents)
        finish = run.play_out(cells["max_sweeps"], _is_divided_for_good)
        on_a = run.population.race.at_upper
        chances = {"wins_a": finish.won & on_a, "wins_b": finish.won & ~on_a, "capped": ~finish.won}
        return {"t_consensus": finish.time} | {name: flags.astype(float) for name, flags in chances.items()}

    def work(self, cells: Cells) -> Work:
        """Two fields keep both names alive, so those runs go on to the cap."""
        contested = cells.rates.reshape(-1, 2, 2).max(axis=2).min(axis=1) > 0
        return Work(cells, np.minimum(cells["max_sweeps"], np.where(contested, np.inf, _USUAL_SWEEPS)))

    def demands(self, experiment: Experiment) -> Demands:
        return Demands(races=True)

    def check(self, variant: Experiment) -> None:
        check_length(variant, extent(variant, "max_sweeps", MAX_SWEEPS.default)[1], "max_sweeps")

    def cap(self, point: Experiment, name: str) -> float | None:
        return float(point["max_sweeps"]) if name == "t_consensus" else None

    def verdict(self, cell: Reading) -> str:
        cap = f"{number(cell.point['max_sweeps'])} sweeps"
        if not cell["agreed"]:
            return f"no consensus within {cap}"
        if cell.point.is_one_run:
            return f"everyone holds {'A' if cell['wins_a'] else 'B'} after {cell.text('t_consensus')} sweeps"
        unfinished = f" in the {cell['agreed']:.1%} of runs that reached it within {cap}" if cell["capped"] else ""
        return f"consensus after {cell.text('t_consensus')} sweeps{unfinished}{cell.chance('wins_a', 'A winning')}"

    def finding(self, cell: Reading, name: str) -> str:
        if name != "t_consensus":
            return super().finding(cell, name)
        side, share = ("A", cell["wins_a"]) if cell["wins_a"] >= cell["wins_b"] else ("B", cell["wins_b"])
        ending = (
            f"{cell['capped']:.0%} capped" if cell["capped"] else f"{side} wins" + f" {share:.0%}" * bool(share < 1)
        )
        return f"{cell.brief(name)} sweeps, {ending}"

    def overview(self, experiment: Experiment, values: Values, cells: str) -> str:
        capped = int((values["capped"] > 0).sum())
        ending = f"; {capped:,} have capped runs, which their means leave out" * bool(capped)
        return super().overview(experiment, values, cells) + ending

    def live_verdict(self, times: Floats, n_a: Floats, n_b: Floats) -> str:
        unanimous = np.flatnonzero(np.maximum(n_a, n_b) == 1)
        if not len(unanimous):
            return f"No consensus yet: n_A ≈ {n_a[-1]:.2f}, n_B ≈ {n_b[-1]:.2f}"
        return f"Consensus on {'A' if n_a[unanimous[0]] else 'B'}, near t = {number(times[unanimous[0]], 3)}"
