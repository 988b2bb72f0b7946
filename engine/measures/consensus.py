"""`measure=consensus`: how long it takes until everyone holds the same single name, and which."""

from __future__ import annotations

from dataclasses import replace
from operator import itemgetter
from typing import TYPE_CHECKING

from engine.basics.arrays import Values
from engine.basics.lazy import np
from engine.experiment import Experiment, Setup
from engine.experiment.cells import Cells
from engine.experiment.checks import check_length
from engine.experiment.declaration import AGENTS, Parameter
from engine.measures.base import Measure
from engine.measures.quantities import Event, Quantity
from engine.models.base import Demands, RunFactory, Work
from engine.models.first_passage import CONSENSUS

if TYPE_CHECKING:
    from engine.models.agents.run import Agents

# fmt: off
MAX_SWEEPS = Parameter("max_sweeps", "", "How long agents are given to agree, to settle, or to reach a goal.",
                       default=10000.0, low=1e-6, high=1e9, step=100, scan="10:10000:13:log", per_cell=True,
                       needs=AGENTS, usual=(10, 1e6), group="run")
# fmt: on
_USUAL_SWEEPS = 100
_AGREED = Event("agreed", "no consensus", "capped before consensus")


class Consensus(Measure):
    name, title, methods, parameters = "consensus", "Time to consensus", ("agents",), (MAX_SWEEPS,)
    quantities = (
        Quantity("t_consensus", "time to consensus", "log", "sweep", event=_AGREED, at_cap=itemgetter("max_sweeps")),
        Quantity("wins_a", "chance of consensus on A", "share", with_interval=True),
        Quantity("wins_b", "chance of consensus on B", "share", with_interval=True),
        Quantity("capped", "share without consensus at the cap", "share"),
        Quantity("agreed", "chance of consensus", "share", formula=lambda values: values["wins_a"] + values["wins_b"]),
        Quantity("peak_words", "peak of total words", optional=True, needs_many_names=True),
        Quantity("t_peak", "time to the peak of words", unit="sweep", optional=True, needs_many_names=True),
        Quantity("peak_distinct", "peak of distinct words", optional=True, needs_many_names=True),
    )

    def take(self, cells: Cells, start: RunFactory) -> Values:
        run: Agents = start(cells)
        passage = run.run_to(CONSENSUS, cells["max_sweeps"])
        on_a = passage.at_upper
        chances = {"wins_a": passage.won & on_a, "wins_b": passage.won & ~on_a, "capped": ~passage.won}
        values = {"t_consensus": passage.time} | {name: flags.astype(float) for name, flags in chances.items()}
        return values | run.population.peaks()

    def work(self, cells: Cells) -> Work:
        """Two fields keep both names alive, so those runs go on to the cap."""
        contested = cells.strengths.min(axis=1) > 0
        return Work(cells, np.minimum(cells["max_sweeps"], np.where(contested, np.inf, _USUAL_SWEEPS)))

    def quantity(self, name: str, experiment: Experiment) -> Quantity:
        quantity = super().quantity(name, experiment)
        is_any_other = name == "wins_b" and experiment.has_many_names
        return replace(quantity, label="chance of consensus on another name") if is_any_other else quantity

    def demands(self, setup: Setup) -> Demands:
        return Demands(stops_early=True)

    def check(self, variant: Setup) -> None:
        check_length(variant, variant.extent("max_sweeps")[1], "max_sweeps")
