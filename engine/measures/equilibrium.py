"""`measure=equilibrium`: the densities averaged over some periods, after a transient."""

from dataclasses import replace

from engine.basics.arrays import Array, Values
from engine.basics.lazy import np
from engine.experiment import Experiment, Setup
from engine.experiment.cells import Cells
from engine.experiment.checks import check_length, periods
from engine.experiment.declaration import DYNAMIC, Parameter, count
from engine.measures.base import Means, Measure, RunLength
from engine.measures.bounds import Bound, kind_of
from engine.measures.classes import BY, SIZE, with_sizes
from engine.measures.consensus import MAX_SWEEPS
from engine.measures.lead import sides_taken
from engine.measures.quantities import MEAN_DENSITIES, Quantity
from engine.measures.states import DENSITY, observable_of, state_axis
from engine.models import drift, model_of
from engine.models.base import RUNS, RunFactory, Work
from engine.models.settling import FIRST_TRANSIENT

# fmt: off
TRANSIENT = Parameter("transient", "", "Sweeps discarded before averaging; auto waits for it to settle.", unset="auto",
                      high=1e9, step=50, scan="0:400:21", per_cell=True, needs=DYNAMIC, usual=(10, 1e4), group="run")
PERIODS = count("periods", "Periods averaged; unequal ones are rounded up to cycles of both.", 1, 1e6, default=10,
                scan="1:20:20", per_cell=True, needs=DYNAMIC, usual=(1, 1000), group="run")
# fmt: on
_ROOTS = (
    Quantity("roots", "acceptable roots", "count", optional=True),
    *(
        Quantity(f"n_{side}_{root}", f"n_{side.upper()}, root {root}", "density", is_mean=True, optional=True)
        for root in range(1, 5)
        for side in "ab"
    ),
)


def check_averaging_length(variant: Setup) -> None:
    window = variant.extent("periods")[1] * periods(variant)[1]
    check_length(variant, variant.extent("transient", FIRST_TRANSIENT)[1] + window, "transient or periods")
    if variant.has_agents and variant["transient"] is None:
        check_length(variant, variant.extent("max_sweeps")[1], "max_sweeps")


class Equilibrium(Measure):
    name, methods = "equilibrium", ("meanfield", "agents", "analytic")
    parameters = (TRANSIENT, PERIODS, MAX_SWEEPS, BY)
    quantities = (
        *MEAN_DENSITIES,
        Quantity("settled", "settled", "share"),
        Quantity("window_start", "start of the window"),
        Quantity("window_end", "end of the window"),
        *_ROOTS,
        SIZE,
        replace(DENSITY, is_mean=True),
    )
    shown_on_curves = ("n_a", "n_b", "n_ab", "lead", "settled")
    shown_on_maps = ("lead", "n_a", "n_b", "n_ab", "settled")
    shows_phases = True

    def take(self, cells: Cells, start: RunFactory) -> Values:
        run = start(cells)
        values: Values = run.equilibrium(observable_of(cells.setup))
        if not cells.setup.has_agents:
            return values
        for name in ("settled", "window_start", "window_end") if cells.setup.class_axis else ():
            values[name] = values[name][:, None].repeat(values["n_a"].shape[1], axis=1)
        return with_sizes(values, run) | sides_taken(values["n_a"], values["n_b"], run)

    def conclude(self, means: Means) -> None:
        """Runs that are not calm may only be wandering. Their mean has then settled, if their trends cancel."""
        details, size = means.details, len(means.details[RUNS])
        settled = np.fmin.reduce(means.values["settled"].reshape(size, -1), axis=1, initial=np.inf)
        if np.any(of_agents := drift.has_trends(details)):
            drifts = (settled < 1) & drift.has_common_trend(details, means.detail_errors)
            settled = np.where(of_agents, ~drifts, settled)
            for verdict in (0, 1):
                means.put("settled", of_agents & (settled == verdict), verdict)
        # A window that the user chose is an answer whatever happens in it.
        kinds, has_value = np.zeros(size), np.isfinite(means.values["n_a"].reshape(size, -1)).any(axis=1)
        for cells, indices in means.cells_where((settled < 0.5) & has_value):
            kinds[indices[np.isnan(cells["transient"])]] = Bound.UNSETTLED
        if kinds.any():
            details |= {kind_of(each.name): kinds for each in (*MEAN_DENSITIES, DENSITY)}

    def inner_axes(self, experiment: Experiment) -> dict[str, Array]:
        return state_axis(experiment)

    def work(self, cells: Cells) -> Work:
        unequal = (cells["tau_a"] != cells["tau_b"]) * (cells.setup.fields == 2)
        window = np.maximum(cells["periods"] * cells["tau_a"], 100 * unequal)
        sweeps = np.nan_to_num(cells["transient"], nan=400) + window
        return Work(cells, sweeps, observations=int(min(16 * window.max(), 2000)))

    def check(self, variant: Setup) -> None:
        if model_of(variant).has_time:
            check_averaging_length(variant)

    def quantity(self, name: str, experiment: Experiment) -> Quantity:
        quantity = super().quantity(name, experiment)
        if quantity not in _ROOTS:
            return quantity
        has_roots = any(not model_of(each).has_time and each["fields"] == 2 for each in experiment.variants)
        return replace(quantity, drawable=has_roots)

    def run_length(self, point: Setup) -> RunLength:
        """Between two fields, the lead of the first few periods is often not the one that lasts."""
        return RunLength("periods", after_transient=point["fields"] == 2)
