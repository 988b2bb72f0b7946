"""The goals of a threshold: which one suits the settings, and whether a run reaches it."""

import re
from dataclasses import replace
from typing import NamedTuple

from engine.basics.arrays import Flags, Floats, Values
from engine.basics.errors import InputError
from engine.basics.expression import Expression, Tree, names_in, value_of
from engine.basics.lazy import np
from engine.basics.text import counted, joined, quoted
from engine.basics.words import number
from engine.experiment import Experiment, Setup
from engine.experiment.cells import Cells
from engine.experiment.checks import check_sources
from engine.experiment.games.checks import treats_sides_alike
from engine.experiment.games.names import as_written
from engine.experiment.parameters import DENSITY_NAMES, EFFECT_A, EFFECT_B, ONE_SIDED, PARAMETERS, slots_of
from engine.experiment.values import Axis
from engine.measures.lead import decisive_lead
from engine.measures.sides import can_lose_a_lead, cannot_hold_a, check_has_rival, has_media
from engine.measures.threshold.search_range import favours_a_side
from engine.models import model_of
from engine.models.base import Demands, RunFactory
from engine.models.first_passage import longest_wait
from engine.models.observables import DENSITIES
from engine.models.run import first_overtaking
from engine.models.settling import FIRST_TRANSIENT

FOR_BOTH_FIELDS = ("alpha", "beta", "tau", "nu")
_VANISHED_LEAD = 1e-6
"""In the mean field, a lead that dies out keeps its sign, but is below this once the densities have settled."""
_MORE_PATIENCE = 10.0
_FOR_A, _FOR_B = {*EFFECT_A, "n_a0", "committed_a"}, {*EFFECT_B, "n_b0", "committed_b"}


def is_about_media(name: str) -> bool:
    return name == "t_stop" or (name in PARAMETERS and PARAMETERS[name].group in ("field A", "field B"))


def _one_sided_settings(setup: Setup) -> list[str]:
    """Those that set A apart from B. Equal groups on alternate sides do not, and nor does a field without effect."""
    names = [name for name in setup.asymmetric_parameters if has_media(setup) or not is_about_media(name)]
    if "start" in names and setup.applies("groups") and setup["groups"] % 2 == 0:
        names.remove("start")
    return names


def _why_no_tie(setup: Setup) -> str:
    """The reason and the remedy if the search has no lasting tie whose stability it could change. Otherwise empty."""
    solve, others = setup["solve"], "Use goal=majority."
    if setup.has_many_names:
        return f"needs two sides that are alike, but with many names B's side is every name but A. {others}"
    if solve == "t_stop":
        return f"needs messages that never stop. {others}"
    if solve not in FOR_BOTH_FIELDS and (solve in ONE_SIDED or favours_a_side(solve)):
        return f"needs two sides that are alike, which solve={solve} rules out. {others}"
    if setup.fields != 2 and (has_media(setup) or is_about_media(solve)):
        return "needs field B. Add fields=2" + ("." if is_about_media(solve) else ", or use fields=0.")
    culprits = _one_sided_settings(setup)
    if culprits:
        return f"needs two sides that are alike, which {culprits[0]} rules out. {others}"
    searched = _with_both_fields_moved(setup) if solve == "beta" else setup
    if not treats_sides_alike(searched):
        return f"needs two sides that are alike, and the chances of this game set them apart. {others}"
    return ""


def _with_both_fields_moved(setup: Setup) -> Setup:
    """A tie can only split if γ moves along with β."""
    return setup.at({"gamma": Expression("beta", "beta")})


def goal_of(setup: Setup) -> str:
    """Its name, or the text of its formula."""
    if setup["goal"]:
        return str(setup["goal"])
    # Media can hand the lead to one of the groups, so a search over them asks who leads.
    if not _why_no_tie(setup) and not (is_about_media(setup["solve"]) and setup.start == "groups"):
        return "split"
    return "majority" if can_lose_a_lead(setup) else "overtake"


def goal_in_words(setup: Setup) -> str:
    """As in "A overtakes B within 100 messages"."""
    event = {"overtake": "A overtakes B", "majority": "A leads", "split": "a tie splits"}.get(
        goal := goal_of(setup), goal
    )
    endless = {"overtake": "sooner or later", "split": ""}.get(goal, "in the long run")
    return f"{event} {horizon_in_words(setup) or endless}".strip()


def horizon_in_words(setup: Setup) -> str:
    """How long a run is given to reach the goal. It is empty where there is no end."""

    def amount(name: str, unit: str, default: float = 0) -> str:
        value = default if setup[name] is None else setup[name]
        if isinstance(value, Axis | Expression):
            return f"{name} {unit}s"
        return counted(value, unit) if isinstance(value, int) else f"{number(value)} {unit}s"

    goal = goal_of(setup)
    if not model_of(setup).has_time:
        return ""
    if goal == "overtake" and setup["max_messages"] is not None:
        return f"within {amount('max_messages', 'message' if has_media(setup) else 'period')}"
    if goal not in ("overtake", "split") and setup["transient"] is not None:
        return f"after {amount('transient', 'sweep')}"
    if not setup.has_agents:
        return ""
    if goal == "split":
        return f"within {amount('transient', 'sweep', FIRST_TRANSIENT)}"
    longest = amount("max_sweeps", "sweep")
    return f"within {longest}" if goal == "overtake" else f"once settled, or after {longest}"


def is_help_for_a(setup: Setup) -> bool:
    """Whether the solved parameter is an amount of help, so that a goal which any reaches has the threshold 0."""
    solve = setup["solve"]
    is_help = solve in ("nu", "nu_a") or bool(slots_of(solve) & _FOR_A)
    is_plain = all(_is_a_multiple(tie) for name, tie in setup.ties.items() if setup.follows_solved(name))
    return is_help and is_plain and goal_of(setup) in ("overtake", "majority")


def proved_direction(setup: Setup) -> int:
    """1 if more of the solved parameter never makes A do worse, −1 if less never does, and 0 without such a proof.

    The paper's game is monotone in the effectivenesses and in the initial and committed shares. It is not in the
    times of messages.
    """
    if not setup.is_papers_game or goal_of(setup) not in ("overtake", "majority"):
        return 0
    moved = {
        slot for slot in (*setup.formulas, setup["solve"]) if setup.owners.get(slot) and setup.follows_solved(slot)
    }
    if not all(_is_a_multiple(setup.formula(slot)) for slot in moved):
        return 0
    return 1 if moved <= _FOR_A else -1 if moved <= _FOR_B else 0


def _is_a_multiple(tree: Tree) -> bool:
    """Whether a formula is a name times a positive number, perhaps within bounds."""
    match tree:
        case ("*" | "/" | "min" | "max", inner, float(number)) | ("*" | "min" | "max", float(number), inner):
            return number >= 0 and _is_a_multiple(inner)
    return isinstance(tree, str)


def check_goal(variant: Setup) -> None:
    if goal_of(variant) == "split" and (reason := _why_no_tie(variant)):
        raise InputError(f"solve={variant['solve']} with goal=split {reason}")
    if goal := variant.goal_formula:
        check_sources(variant, f"goal={quoted(goal.text)}", goal.names - {*DENSITY_NAMES})
        if not variant.has_agents and re.search("[=!]=", goal.text):
            raise InputError(
                f"goal={quoted(goal.text)} asks for an exact value, which the equations only approach. "
                "Leave a margin, as in goal='n_a > 0.999'."
            )
    elif cannot_hold_a(variant):
        raise InputError(
            "with names=unlimited nobody invents A, and here nobody starts with it or hears of it, so A can reach no "
            f"goal. To see where the agents agree on any name, use measure=consensus and scan "
            f"{as_written(variant['solve'])}. To give A a chance, add n_a0, committed_a or a medium."
        )
    if goal_of(variant) == "overtake":
        check_has_rival(variant)


def check_same_goal(experiment: Experiment) -> None:
    """Thresholds of different goals must not pass for a comparison of games."""
    causes = {
        "game": "only some of these games treat both sides alike",
        "names": "the game with two names has two sides, and those with more do not",
    }
    for axis in (name for name in causes if experiment.solved and name in experiment.axes):
        goals = {frozenset(map(goal_of, experiment.at(point).distinct_variants)) for point in experiment.points([axis])}
        if len(goals) > 1:
            choices = joined(f"goal={goal}" for goal in sorted(frozenset().union(*goals) - {"split"}))
            raise InputError(f"{causes[axis]}, so their goals differ. Give {choices}.")


def demands_of(setup: Setup) -> Demands:
    return Demands(searches=True, only_first_overtaking=goal_of(setup) == "overtake")


def start_of_split(setup: Setup) -> dict[str, float]:
    """Between two fields, agents get a push towards A. Without media they could never leave all A, so they start tied.

    The mean field starts tied in any case, and gives itself a tiny push.
    """
    return {"n_a0": 1.0, "n_b0": 0.0} if has_media(setup) else {"n_a0": 0.5, "n_b0": 0.5}


class Outcome(NamedTuple):
    """By cell."""

    reached: Flags
    messages: Floats
    """Those needed, if the goal is to overtake within a horizon. Otherwise NaN."""
    is_final: Flags
    """False where the mean field had neither won nor settled when it stopped waiting."""


class Goal:
    """Decided once for a search, as the values that it tries would look like one-sided settings."""

    def __init__(self, setup: Setup) -> None:
        self.name, solve = goal_of(setup), setup["solve"]
        self._setup = _with_both_fields_moved(setup) if (self.name, solve) == ("split", "beta") else setup
        self._has_horizon = bool(horizon_in_words(setup))
        # Where nothing favours a side, the sign of a lead that dies out is that of the agents' noise.
        self._needs_clear_lead = self.name == "split" or not (favours_a_side(solve) or _why_no_tie(setup))
        self._has_idle_clock = not has_media(setup) and setup["max_messages"] is None

    def attempt(self, cells: Cells, values: Floats, start: RunFactory, is_second_try: bool = False) -> Outcome:
        """Plays each cell at its value."""
        cells = replace(cells, setup=self._setup).with_values(**{cells.setup["solve"]: values})
        if self.name == "split":
            transient = np.nan_to_num(cells["transient"], nan=FIRST_TRANSIENT)
            cells = cells.with_values(**start_of_split(cells.setup), transient=transient)
        if self._has_idle_clock:  # without media, τ must not set the length of anything
            cells = cells.with_values(tau_a=PARAMETERS["tau"].default)
        patience = _MORE_PATIENCE if is_second_try else 1.0
        no_messages, is_final = np.full(cells.size, np.nan), np.ones(cells.size, dtype=bool)
        if self.name == "overtake" and model_of(cells.setup).has_time:
            passage = first_overtaking(start(_with_cap(cells, patience)))
            if self._has_horizon:
                return Outcome(passage.won, passage.messages, is_final)
            return Outcome(passage.won, no_messages, ~passage.capped)
        run = start(cells)
        if self.name == "overtake":
            return Outcome(run.campaign_wins(), no_messages, is_final)
        if cells.setup.has_agents:
            least = decisive_lead(run) if self._needs_clear_lead else 0.0
            return Outcome(self._holds(run.equilibrium(DENSITIES), cells, least), no_messages, is_final)
        if self.name == "split":
            return Outcome(run.tie_is_unstable(), no_messages, is_final)
        means = run.equilibrium(DENSITIES, patience)
        return Outcome(
            self._holds(means, cells, _VANISHED_LEAD), no_messages, (means["settled"] == 1) | self._has_horizon
        )

    def _holds(self, means: Values, cells: Cells, least_lead: float) -> Flags:
        """Whether an equilibrium meets the goal."""
        named = {"majority": (">", "lead", least_lead), "split": (">", ("abs", "lead"), least_lead)}
        condition = goal.tree if (goal := cells.setup.goal_formula) else named[self.name]
        values = means | {"lead": means["n_a"] - means["n_b"]}
        values |= {name: cells[name] for name in names_in(condition) - {*DENSITY_NAMES}}
        return np.asarray(value_of(condition, values) == 1)


def _with_cap(cells: Cells, patience: float) -> Cells:
    """Turns `max_messages=auto` into the number of periods that fill the horizon."""
    from engine.game.timetable import Timetable

    if cells.setup["max_messages"] is not None:
        return cells
    timetable, period = Timetable.of(cells), cells["tau_a"]
    horizon = (
        cells["max_sweeps"] if cells.setup.has_agents else timetable.regular_from + patience * longest_wait(period)
    )
    sent = timetable.sent_by(horizon * (1 - 1e-9), 0)
    return cells.with_values(
        max_messages=sent + np.ceil((horizon - timetable.time_of(sent, 0)) / period - 1e-6).clip(0)
    )
