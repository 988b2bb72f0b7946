"""`measure=threshold`: the value of one parameter at which a goal is just reached, found by bisection."""

from dataclasses import replace

from engine.basics.arrays import Floats, Values
from engine.basics.errors import InputError
from engine.basics.lazy import np
from engine.experiment import Experiment
from engine.experiment.cells import Cells
from engine.experiment.declaration import Parameter, choice
from engine.experiment.parameters import EFFECT_B, is_period, label, slots_of
from engine.measures.base import Measure, RunLength
from engine.measures.bisection import find_threshold, is_reached_above
from engine.measures.bounds import Bound, Censored
from engine.measures.cost import MAX_MESSAGES, MESSAGES, NEVER, Cost, as_counted, messages_at_cap
from engine.measures.equilibrium import PERIODS, TRANSIENT, Equilibrium
from engine.measures.goals import FOR_BOTH_FIELDS, check_goal, demands_of, goal_of, is_about_media, starts_in_groups
from engine.measures.quantities import Event, Quantity
from engine.measures.search_range import RESOLUTIONS, SearchRange, ends_searched, favours_a_side, has_known_direction
from engine.models import model_of
from engine.models.base import Demands, RunFactory, Work

_IN_CLOSED_FORM = (*FOR_BOTH_FIELDS, "alpha_b", "alpha_ab", "beta_b", "beta_ab", "tau_a", "nu_a")
_COST, _EQUILIBRIUM = Cost(), Equilibrium()

# fmt: off
_SOLVE = Parameter("solve", "", "The parameter whose critical value is sought.", "parameter", "alpha", group="model")
_GOAL = choice("goal", "At the threshold A overtakes B, a tie splits, or A leads in the end.",
               ("overtake", "split", "majority"), axis=False, default=None, unset="auto", group="model")
# fmt: on


def _in_closed_form(cells: Cells) -> Floats | None:
    from engine.models.analytic.formulas import Analytic

    if not model_of(cells.setup).has_time:
        return None
    try:
        setup = cells.setup.override({"method": "analytic"})
    except InputError:
        return None
    return find_threshold(replace(cells, setup=setup), Analytic)["critical"]


class Threshold(Measure):
    name, methods = "threshold", tuple(RESOLUTIONS)
    parameters = (_SOLVE, _GOAL, TRANSIENT, PERIODS, MAX_MESSAGES)
    quantities = (
        Quantity("critical", "critical value", approximation=_in_closed_form),
        Quantity("success", "chance of success", "share"),
        Quantity("unconditional", "reached over the whole range", "share"),
        replace(MESSAGES, optional=True, drawable=False, event=Event("success", NEVER), at_cap=None),
        Quantity("reached_above", "reached above the threshold", "share", optional=True, drawable=False),
    )
    shown_on_curves = shown_on_maps = ("critical",)

    def take(self, cells: Cells, start: RunFactory) -> Values:
        return find_threshold(cells, start)

    def work(self, cells: Cells) -> Work:
        setup, solve = cells.setup, cells.setup["solve"]
        usual = 2.0 if solve.startswith("tau") else 0.5
        value = usual if favours_a_side(solve) else SearchRange.of(cells).value_at(0.5)
        typical = cells.with_values(**{solve: value})
        stops_early = goal_of(setup) == "overtake"
        sweeps = typical["max_messages"] * typical["tau_a"] if stops_early else _EQUILIBRIUM.work(typical).sweeps
        return Work(typical, sweeps, RESOLUTIONS[setup["method"]].long_runs)

    def demands(self, experiment: Experiment) -> Demands:
        return demands_of(experiment)

    def ignores_start(self, variant: Experiment) -> bool:
        return goal_of(variant) == "split" and not starts_in_groups(variant)

    def check(self, variant: Experiment) -> None:
        solve, goal = variant["solve"], goal_of(variant)
        _check_has_effect(variant)
        check_goal(variant)
        if model_of(variant).has_time:
            _COST.check(variant)
        elif goal != ("split" if variant["fields"] == 2 else "overtake") or solve not in _IN_CLOSED_FORM:
            raise InputError(
                f"method=analytic has no closed form for solve={solve} with goal={goal}. Use method=meanfield."
            )

    def censored(self, cells: Cells, values: Values, name: str) -> list[Censored]:
        """A run without a threshold has it beyond an end of the range. The direction tells which end that is."""
        nothing, is_known = np.zeros(cells.size), has_known_direction(cells.setup)
        never = 1 - values["success"], values.get("success_err", nothing)
        always = values["unconditional"], values.get("unconditional_err", nothing)
        if name == MESSAGES.name:
            return [Censored(*never, messages_at_cap(cells)), *[Censored(*always, nothing)] * (not is_known)]
        bottom, top = map(SearchRange.of(cells).value_at, (0, 1))
        if is_known and is_reached_above(cells.setup):  # a run that needs none has the threshold 0, and is in the mean
            return [Censored(*never, top)]
        # Runs without a direction of their own are taken to have those of the others, in the same proportion.
        above = nothing if is_known else values["reached_above"]
        return [
            Censored(weight * share, weight * error, limit, bound)
            for weight, under, over in ((1 - above, never, always), (above, always, never))
            for (share, error), limit, bound in ((under, bottom, Bound.UPPER), (over, top, Bound.LOWER))
        ]

    def quantity(self, name: str, experiment: Experiment) -> Quantity:
        quantity = super().quantity(name, experiment)
        if name != "critical":
            return as_counted(quantity, experiment)
        is_campaign = experiment["fields"] in (0, 1) and favours_a_side(experiment["solve"])
        event = Event("success", NEVER if is_campaign else "no threshold", always="unconditional")
        return replace(quantity, label=f"critical {label(experiment['solve'])}", event=event)

    def run_length(self, point: Experiment) -> RunLength:
        return RunLength("max_messages" if goal_of(point) == "overtake" else "periods")


def _check_has_effect(variant: Experiment) -> None:
    """Raise InputError if the solved parameter cannot change the outcome."""
    solve = variant["solve"]
    if variant["fields"] != 2 and variant.parameters[solve].needs.get("fields") == (2,):
        raise InputError(f"solve={solve} needs field B. Add fields=2.")
    # Without media, the period still sets how long `max_messages` last.
    if variant["fields"] == 0 and is_about_media(solve) and not is_period(solve):
        cause = "the game has no field_a" if variant.lacks_media else "fields=0"
        raise InputError(
            f"solve={solve} needs a medium, but {cause}. Solve for another parameter, as in solve=committed_a."
        )
    if not variant.applies(solve):
        raise InputError(
            f"solve={solve} has no effect here, as it needs {variant.unmet_needs(solve)}. "
            "Set that, or solve for another parameter."
        )
    slots = [slot for slot in slots_of(solve) if variant["fields"] == 2 or slot not in EFFECT_B]
    if all(variant.owner(slot) != solve for slot in slots):
        raise InputError(f"solve={solve} has nothing left to change, as more specific names are given. Drop them.")
    times = "times_a" if solve in ("tau", "nu", "tau_a", "nu_a") else "times_b" if solve == "t_del" else None
    if times and variant[times] is not None:
        raise InputError(f"solve={solve} needs periodic messages. Drop {times}.")
    if solve == "mixing" and variant["groups"] == 1:
        raise InputError("solve=mixing needs links between groups, but groups=1. Raise groups.")
    bottom, top = ends_searched(variant)
    if bottom >= top:
        remedy = "Raise n." if solve == "degree" else "Lower the factor of the parameter that is tied to it."
        raise InputError(
            f"solve={solve} is searched from {bottom:g} upwards, but can be at most {top:.4g} here. {remedy}"
        )
