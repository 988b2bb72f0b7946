"""`measure=threshold`: the value of one parameter at which a goal is just reached."""

from dataclasses import replace

from engine.basics.arrays import Floats, Values
from engine.basics.errors import InputError
from engine.basics.expression import names_in
from engine.basics.lazy import np
from engine.experiment import Experiment, Setup
from engine.experiment.cells import Cells
from engine.experiment.checks import check_length
from engine.experiment.declaration import Parameter
from engine.experiment.parameters import EFFECT_B, RAISING, is_period, label, slots_of
from engine.experiment.setup import unmet_needs
from engine.measures.base import Means, Measure, RunLength
from engine.measures.bounds import Bound, Censored
from engine.measures.consensus import MAX_SWEEPS
from engine.measures.cost import MAX_MESSAGES, MESSAGES, NEVER, Cost, as_counted
from engine.measures.equilibrium import PERIODS, TRANSIENT, Equilibrium
from engine.measures.quantities import Event, Quantity
from engine.measures.sides import has_media, starts_in_groups
from engine.measures.threshold import changes
from engine.measures.threshold.bisection import find_threshold
from engine.measures.threshold.goals import (
    FOR_BOTH_FIELDS,
    check_goal,
    demands_of,
    goal_of,
    horizon_in_words,
    is_about_media,
)
from engine.measures.threshold.search_range import RESOLUTIONS, SearchRange, ends_searched, favours_a_side, limit_of
from engine.models import model_of
from engine.models.base import DETAIL, REPLICAS, RUNS, Demands, RunFactory, Work
from engine.models.first_passage import SHORTEST_WAIT

_IN_CLOSED_FORM = (*FOR_BOTH_FIELDS, "alpha_b", "alpha_ab", "beta_b", "beta_ab", "tau_a", "nu_a")
_FOUND = Event("success", "no threshold", always="unconditional")
_COST, _EQUILIBRIUM = Cost(), Equilibrium()

# fmt: off
_SOLVE = Parameter("solve", "", "The parameter whose critical value is sought.", "parameter", "alpha", group="model")
_GOAL = Parameter("goal", "", "A overtakes B, a tie splits, A leads in the end, or a formula holds.", "goal",
                  choices=("overtake", "split", "majority"), unset="auto", scan="[overtake,split,majority]",
                  group="model")
# fmt: on


def _in_closed_form(cells: Cells) -> Floats | None:
    from engine.models.analytic.formulas import Analytic

    if not model_of(cells.setup).has_time:
        return None
    try:
        setup = Experiment(cells.setup.given, {}, cells.setup.games).override({"method": "analytic"}).setup
    except InputError:
        return None
    return find_threshold(replace(cells, setup=setup), Analytic)["critical"]


class Threshold(Measure):
    name, methods = "threshold", tuple(RESOLUTIONS)
    parameters = (_SOLVE, _GOAL, TRANSIENT, PERIODS, replace(MAX_MESSAGES, default=None), MAX_SWEEPS)
    quantities = (
        Quantity("critical", "critical value", event=_FOUND, approximation=_in_closed_form),
        Quantity("changes", "changes of outcome", "count"),
        Quantity("reached_above", "reached above the threshold", "share", drawable=False),
        Quantity("success", "chance of success", "share"),
        Quantity("unconditional", "reached over the whole range", "share"),
        replace(MESSAGES, drawable=False, event=Event("success", NEVER), at_cap=None),
    )
    shown_on_curves = shown_on_maps = ("critical",)

    def take(self, cells: Cells, start: RunFactory) -> Values:
        return find_threshold(cells, start)

    def work(self, cells: Cells) -> Work:
        setup, solve = cells.setup, cells.setup["solve"]
        usual = 2.0 if solve.startswith("tau") else 0.5
        value = (
            usual
            if favours_a_side(solve) and not any(map(setup.follows_solved, setup.ties))
            else SearchRange.of(cells).value_at(0.5)
        )
        typical = cells.with_values(**{solve: value})
        sweeps = _EQUILIBRIUM.work(typical).sweeps
        if goal_of(setup) == "overtake":
            sweeps = (
                typical["max_sweeps"] if setup["max_messages"] is None else typical["max_messages"] * typical["tau_a"]
            )
        return Work(typical, sweeps, RESOLUTIONS[setup.method].long_runs)

    def demands(self, setup: Setup) -> Demands:
        return demands_of(setup)

    def ignores_start(self, variant: Setup) -> bool:
        return goal_of(variant) == "split" and not starts_in_groups(variant)

    def check(self, variant: Setup) -> None:
        solve, goal = variant["solve"], goal_of(variant)
        _check_has_effect(variant)
        check_goal(variant)
        if model_of(variant).has_time:
            _check_horizon(variant)
        elif goal != ("split" if variant.fields == 2 else "overtake") or solve not in _IN_CLOSED_FORM:
            raise InputError(
                f"method=analytic has no closed form for solve={solve} with goal={goal}. Use method=meanfield."
            )

    def conclude(self, means: Means) -> None:
        """Each run has changes of its own. The cell has those that its runs support together."""
        values, details = means.values, means.details
        runs, above = details[REPLICAS] * details[RUNS], values["reached_above"]
        of_agents = np.isfinite(runs) & np.isfinite(values["changes"])
        most_change = values["success"] - values["unconditional"] >= 0.5
        is_mixed = (above > 0) & (above < 1)
        means.put("changes", of_agents, (most_change & ~is_mixed)[of_agents].astype(float))
        means.finished["critical"][is_mixed] = 0  # a mean of changes in opposite directions is no threshold
        for cells, indices in means.cells_where(of_agents & changes.searched_on_a_grid(details)):
            searched = SearchRange.of(cells)
            for place, index in enumerate(indices.tolist()):
                own, errors = (
                    {name: table[name][index] for name in means.detail_errors}
                    for table in (details, means.detail_errors)
                )
                if found := changes.supported(searched.take(np.array([place])), own, errors, runs[index]):
                    _put_supported(means, index, found)

    def conditions(self, variant: Setup) -> str:
        return horizon_in_words(variant)

    def censored(self, cells: Cells, values: Values, name: str, finished: Floats) -> list[Censored]:
        """A run without a threshold has it beyond an end of the range. The direction tells which end that is."""
        nothing = np.zeros(cells.size)
        if name == MESSAGES.name:
            return [Censored(1 - finished, nothing, nothing, Bound.UNKNOWN)]
        never = 1 - values["success"], values.get("success_err", nothing)
        always = values["success"] - finished, values.get("unconditional_err", nothing) * (values["success"] > finished)
        # Runs without a direction of their own are taken to have those of the others, in the same proportion. Folders
        # of formats 1 to 4 give none where the search assumed the usual one.
        usual = (cells.setup["solve"] in RAISING) != (goal_of(cells.setup) == "split")
        above, (bottom, top) = (
            np.nan_to_num(values["reached_above"], nan=usual),
            map(SearchRange.of(cells).value_at, (0, 1)),
        )
        return [
            Censored(weight * share, weight * error, limit, bound)
            for weight, under, over in ((1 - above, never, always), (above, always, never))
            for (share, error), limit, bound in ((under, bottom, Bound.UPPER), (over, top, Bound.LOWER))
        ]

    def quantity(self, name: str, experiment: Experiment) -> Quantity:
        quantity = super().quantity(name, experiment)
        if name != "critical":
            return as_counted(quantity, experiment)
        is_campaign = favours_a_side(experiment["solve"]) and goal_of(experiment.setup) == "overtake"
        event = replace(_FOUND, never=NEVER) if is_campaign else _FOUND
        return replace(quantity, label=f"critical {label(experiment['solve'])}", event=event)

    def run_length(self, point: Setup) -> RunLength:
        if goal_of(point) != "overtake":
            return RunLength("periods")
        return RunLength("max_sweeps" if point.has_agents and point["max_messages"] is None else "max_messages")


def _put_supported(means: Means, index: int, found: dict[str, float]) -> None:
    """The mean of the runs' own thresholds is kept if they all found the one change that there is."""
    means.put("changes", index, found["changes"])
    if found["changes"] == 1 and means.values["reached_above"][index] == found["reached_above"]:
        return
    means.put("critical", index, found["critical"], found["critical_err"])
    means.put("reached_above", index, found["reached_above"])
    means.put(MESSAGES.name, index, np.nan, np.nan)
    means.finished["critical"][index] = 1
    for name in (name for name in found if name.startswith(DETAIL)):
        means.details.setdefault(name, np.full(len(means.details[RUNS]), np.nan))[index] = found[name]


def _check_horizon(variant: Setup) -> None:
    if variant["max_messages"] is not None and goal_of(variant) == "overtake":
        _COST.check(variant)
    elif has_media(variant) and variant.has_agents:
        check_length(variant, variant.extent("max_sweeps")[1], "max_sweeps")
    elif has_media(variant) and variant.timing == "pulsed":
        check_length(variant, SHORTEST_WAIT, "nu")


def _check_has_effect(variant: Setup) -> None:
    """Raise InputError if the solved parameter cannot change the outcome."""
    solve = variant["solve"]
    if variant.fields != 2 and variant.parameters[solve].needs.get("fields") == (2,):
        raise InputError(f"solve={solve} needs field B. Add fields=2.")
    # Without media, the period still sets how long `max_messages` last.
    sets_horizon = is_period(solve) and variant["max_messages"] is not None
    if variant.fields == 0 and is_about_media(solve) and not sets_horizon:
        cause = "the game has no field_a" if variant.lacks_media else "fields=0"
        raise InputError(
            f"solve={solve} needs a medium, but {cause}. Solve for another parameter, as in solve=committed_a."
        )
    if not variant.applies(solve):
        raise InputError(
            f"solve={solve} has no effect here, as it needs {unmet_needs([variant], solve)}. "
            "Set that, or solve for another parameter."
        )
    slots = [slot for slot in slots_of(solve) if variant.fields == 2 or slot not in EFFECT_B]
    if all(variant.owners.get(slot) != solve for slot in slots):
        raise InputError(f"solve={solve} has nothing left to change, as more specific names are given. Drop them.")
    times = "times_a" if solve in ("tau", "nu", "tau_a", "nu_a") else "times_b" if solve == "t_del" else None
    if times and variant[times] is not None:
        raise InputError(f"solve={solve} needs periodic messages. Drop {times}.")
    if solve == "mixing" and variant["groups"] == 1:
        raise InputError("solve=mixing needs links between groups, but groups=1. Raise groups.")
    bottom, top = ends_searched(variant, solve)
    if bottom >= top:
        raise InputError(
            f"solve={solve} is searched from {bottom:g} upwards, but can be at most {top:.4g} here. Raise n."
        )
    if variant.ties and (limit := limit_of(variant)):
        SearchRange.of(Cells.over(variant, sorted(names_in(limit) - {solve})))  # it refuses what leaves no range
