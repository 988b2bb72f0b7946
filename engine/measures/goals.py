"""The goals of a threshold: which one suits the settings, and whether a run reaches it."""

from engine.basics.arrays import Flags, Floats
from engine.basics.errors import InputError
from engine.basics.lazy import np
from engine.basics.text import joined
from engine.experiment import Experiment
from engine.experiment.cells import Cells
from engine.experiment.checks import extent
from engine.experiment.experiment import ONE_SIDED
from engine.experiment.games.checks import field_a_acts, treats_sides_alike
from engine.experiment.parameters import EFFECT_A, NAMING, PARAMETERS
from engine.experiment.values import Tie
from engine.measures.equilibrium import FIRST_TRANSIENT, Equilibrium
from engine.measures.lead import decisive_lead
from engine.measures.search_range import favours_a_side
from engine.models import model_of
from engine.models.base import Demands, RunFactory

FOR_BOTH_FIELDS = ("alpha", "beta", "tau", "nu")
_VANISHED_LEAD = 1e-6
"""In the mean field, a lead that dies out is below this once the densities have settled."""


def has_media(setup: Experiment) -> bool:
    """`fields=0` and `alpha=0` are the same game, and share a result folder, so they must get the same goal."""
    if setup["fields"] == 2 or any(field_a_acts(setup, game) for game in setup.general_games):
        return True
    return NAMING in setup.game_labels and any(setup.value_of(slot) != 0 for slot in EFFECT_A)


def is_about_media(name: str) -> bool:
    return name == "t_stop" or (name in PARAMETERS and PARAMETERS[name].group in ("field A", "field B"))


def starts_in_groups(setup: Experiment) -> bool:
    return setup.has_agents and setup["start"] == "groups"


def is_start_given(setup: Experiment) -> bool:
    """Whether groups or a table of people may decide who starts on which side."""
    return starts_in_groups(setup) or setup["nodes"] not in (None, "none")


def starts_without_rival(setup: Experiment) -> bool:
    """Whether there are many names and nobody starts in B, so that A has nobody to overtake."""
    if not setup.has_many_names or is_start_given(setup):
        return False
    return not any(name == setup.solved or extent(setup, name)[1] for name in ("n_b0", "committed_b"))


def _one_sided_settings(setup: Experiment) -> list[str]:
    """Those that set A apart from B. Equal groups on alternate sides do not, and nor does a field without effect."""
    names = [name for name in setup.asymmetric_parameters if has_media(setup) or not is_about_media(name)]
    if "start" in names and all(each.applies("groups") and each["groups"] % 2 == 0 for each in setup.variants):
        names.remove("start")
    return names


def _why_no_tie(setup: Experiment) -> str:
    """The reason and the remedy if the search has no lasting tie whose stability it could change. Otherwise empty."""
    solve, others = setup["solve"], "Use goal=majority."
    if setup.has_many_names:
        return f"needs two sides that are alike, but with many names B's side is every name but A. {others}"
    if solve == "t_stop":
        return f"needs messages that never stop. {others}"
    if solve not in FOR_BOTH_FIELDS and (solve in ONE_SIDED or favours_a_side(solve)):
        return f"needs two sides that are alike, which solve={solve} rules out. {others}"
    if setup["fields"] != 2 and (has_media(setup) or is_about_media(solve)):
        return "needs field B. Add fields=2" + ", or use fields=0" * (not is_about_media(solve)) + "."
    culprits = _one_sided_settings(setup)
    if culprits:
        return f"needs two sides that are alike, which {culprits[0]} rules out. {others}"
    searched = setup.at({"gamma": Tie(1.0, "beta")}) if solve == "beta" else setup  # such a search moves both fields
    if not all(treats_sides_alike(searched, game) for game in setup.general_games):
        return f"needs two sides that are alike, and the chances of this game set them apart. {others}"
    return ""


def goal_of(setup: Experiment) -> str:
    if setup["goal"]:
        return str(setup["goal"])
    # Media can hand the lead to one of the groups, so a search over them asks who leads.
    if not _why_no_tie(setup) and not (is_about_media(setup["solve"]) and setup["start"] == "groups"):
        return "split"
    return "majority" if setup["fields"] == 2 or starts_without_rival(setup) else "overtake"


def check_goal(variant: Experiment) -> None:
    if goal_of(variant) == "split" and (reason := _why_no_tie(variant)):
        raise InputError(f"solve={variant['solve']} with goal=split {reason}")


def check_same_goal(experiment: Experiment) -> None:
    """Thresholds of different goals must not pass for a comparison of games."""
    causes = {
        "game": "only some of these games treat both sides alike",
        "names": "the game with two names has two sides, and those with more do not",
    }
    for axis in (name for name in causes if experiment.solved and name in experiment.axes):
        goals = {frozenset(map(goal_of, experiment.at(point).variants)) for point in experiment.points([axis])}
        if len(goals) > 1:
            choices = joined(f"goal={goal}" for goal in sorted(frozenset().union(*goals) - {"split"}))
            raise InputError(f"{causes[axis]}, so their goals differ. Give {choices}.")


def demands_of(setup: Experiment) -> Demands:
    return Demands(searches=True, only_first_overtaking=goal_of(setup) == "overtake")


def start_of_split(setup: Experiment) -> dict[str, float]:
    """Between two fields, agents get a push towards A. Without media they could never leave all A, so they start tied.

    The mean field starts tied in any case, and gives itself a tiny push.
    """
    return {"n_a0": 1.0, "n_b0": 0.0} if has_media(setup) else {"n_a0": 0.5, "n_b0": 0.5}


class Goal:
    """Decided once for a search, as the values that it tries would look like one-sided settings."""

    def __init__(self, setup: Experiment) -> None:
        self.name, solve = goal_of(setup), setup["solve"]
        self.counts_messages = self.name == "overtake" and model_of(setup).has_time
        self._moved = ("beta", "gamma") if (self.name, solve) == ("split", "beta") else (solve,)
        # Where nothing favours a side, a lead that dies out keeps its sign, so the sign alone would never change.
        self._needs_clear_lead = self.name == "split" or not (favours_a_side(solve) or _why_no_tie(setup))

    def attempt(self, cells: Cells, values: Floats, start: RunFactory) -> tuple[Flags, Floats]:
        """Whether each cell reaches the goal at its value, and with how many messages if they are counted."""
        if self.name == "split":
            transient = np.nan_to_num(cells["transient"], nan=FIRST_TRANSIENT)
            cells = cells.with_values(**start_of_split(cells.setup), transient=transient)
        cells = cells.with_values(**dict.fromkeys(self._moved, values))
        if self.counts_messages:
            passage = start(cells).first_overtaking()
            return passage.won, passage.messages
        return self._is_reached(cells, start), np.full(cells.size, np.nan)

    def _is_reached(self, cells: Cells, start: RunFactory) -> Flags:
        run, has_agents = start(cells), cells.setup.has_agents
        if self.name == "overtake":
            return np.asarray(run.campaign_wins())
        if self.name == "split" and not has_agents:
            return np.asarray(run.tie_is_unstable())
        means = Equilibrium().take(cells, lambda _: run)
        lead = means["n_a"] - means["n_b"]
        least = 0 if not self._needs_clear_lead else decisive_lead(run) if has_agents else _VANISHED_LEAD
        return np.asarray((abs(lead) if self.name == "split" else lead) > least)
