"""`measure=series`: the densities at evenly spaced times."""

from dataclasses import replace

from engine.basics.arrays import Array, Values
from engine.basics.lazy import np
from engine.experiment import ParameterSet, Setup
from engine.experiment.cells import Cells
from engine.experiment.checks import check_length
from engine.experiment.declaration import Parameter, count
from engine.measures.base import TIME, Measure, RunLength
from engine.measures.classes import BY, SIZE, with_sizes
from engine.measures.lead import sides_taken
from engine.measures.quantities import DENSITIES, WORD_COUNTS
from engine.measures.states import DENSITY, is_by_state, observable_of, state_axis, state_names
from engine.models.base import Demands, RunFactory, Work
from engine.models.observables import WORDS

# fmt: off
_PARAMETERS = (
    Parameter("t_max", "", "Length of the series, in sweeps.", default=60.0, low=1e-6, high=1e9, step=10,
              usual=(1, 1e4), group="run"),
    count("samples", "Evenly spaced samples, both ends included.", 2, 1e7, default=601, step=100, group="run"),
)
# fmt: on


class Series(Measure):
    name, title = "series", "Time series"
    methods = ("meanfield", "agents")
    parameters, quantities = (*_PARAMETERS, BY), (*DENSITIES, *WORD_COUNTS, SIZE, DENSITY)
    follows_time = True

    def inner_axes(self, experiment: ParameterSet) -> dict[str, Array]:
        times = np.arange(experiment["samples"]) * float(experiment["t_max"]) / (int(experiment["samples"]) - 1)
        return {TIME: times} | state_axis(experiment)

    def take(self, cells: Cells, start: RunFactory) -> Values:
        run, observable = start(cells), observable_of(cells.setup)
        if cells.setup.has_many_names and not cells.setup.class_axis:
            observable = replace(observable, further=WORDS.further)
        values = with_sizes(run.observe(observable, self.inner_axes(cells.setup)[TIME]), run)
        return values | (sides_taken(values["n_a"][:, -1], values["n_b"][:, -1], run) if cells.setup.has_agents else {})

    def work(self, cells: Cells) -> Work:
        return Work(cells, np.full(cells.size, cells.setup["t_max"]), observations=cells.setup["samples"])

    def demands(self, setup: Setup) -> Demands:
        states = len(state_names(setup)) if is_by_state(setup) else 1
        return Demands(samples=setup["samples"] * states)

    def check(self, variant: Setup) -> None:
        check_length(variant, variant["t_max"], "t_max")

    def run_length(self, point: Setup) -> RunLength:
        return RunLength("t_max", is_exact=True)
