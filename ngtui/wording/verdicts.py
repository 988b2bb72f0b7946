"""The outcome of one run in words, for the explorer's headline and for summaries."""

import math
import re
from dataclasses import dataclass

from engine.basics.text import counted
from engine.basics.words import number
from engine.experiment.cells import Cells
from engine.experiment.parameters import UNLIMITED
from engine.measures.cost import NEVER
from engine.measures.lead import leading_side
from engine.models.outcomes import Lately, LongRun, NamesInUse, Outcome, Race

DIVERGED = "the densities left the simplex and diverged"


@dataclass(frozen=True)
class Verdict:
    """A sentence in parts, so that a narrow pane can leave out the later ones. Each part includes its punctuation."""

    outcome: str
    when: str = ""
    details: str = ""
    warning: str = ""
    in_brief: str = ""
    """The outcome and when it came, in fewer words."""
    of_one_run: bool = False

    def __str__(self) -> str:
        return self.forms[0]

    @property
    def forms(self) -> list[str]:
        """From the longest to the shortest."""
        mark, short_mark = (" (one run)", " (1 run)") if self.of_one_run else ("", "")
        details = (self.details, re.sub(" ([=≈]) ", r"\1", self.details.replace("mean ", "")), "")
        endings = [*(each + self.warning for each in details), ""]
        brief = [self.in_brief + short_mark] if self.in_brief else []
        return [*(self.outcome + self.when + mark + ending for ending in endings), *brief, self.outcome + mark]


def verdict_on(outcome: Outcome, cell: Cells, long_run_words: str = "") -> Verdict:
    """`long_run_words` go with a lead between two fields, for a reader who sees only the start of the run."""
    match outcome:
        case Race():
            return _of_race(outcome, cell)
        case NamesInUse():
            return _of_names(outcome, cell)
        case Lately(n_a, n_b, since) if since:
            return Verdict(_leader(n_a, n_b), f" since t = {number(since, 3)}", f": n_A ≈ {n_a:.2f}, n_B ≈ {n_b:.2f}")
        case Lately(n_a, n_b):
            return _of_means(n_a, n_b)
        case LongRun():
            return _of_long_run(outcome, long_run_words)


def winner(is_a: bool, has_many_names: bool) -> str:
    """The name of a consensus."""
    return "A" if is_a else "a name other than A" if has_many_names else "B"


def _leader(n_a: float, n_b: float) -> str:
    return {1: "A leads", -1: "B leads", 0: "Tied"}[int(leading_side(n_a - n_b))]


def _of_means(n_a: float, n_b: float, when: str = "", warning: str = "") -> Verdict:
    return Verdict(_leader(n_a, n_b), when, f": mean n_A = {n_a:.3f}, n_B = {n_b:.3f}", warning)


def _of_long_run(run: LongRun, with_two_fields: str) -> Verdict:
    if run.course == "never overtakes":
        return Verdict(NEVER, details=f": n_A settles around {run.n_a:.3f}")
    if math.isnan(run.n_a):
        return Verdict(DIVERGED.capitalize())
    warning = "; left the simplex" if run.left_simplex else "" if run.settled else "; not settled"
    return _of_means(run.n_a, run.n_b, with_two_fields if run.course == "two fields" else " in the end", warning)


def _of_race(race: Race, cell: Cells) -> Verdict:
    """It counts the messages of field A, or the time if they have no effect."""
    time, is_steady = number(race.time), cell.setup.timing == "steady"
    spent = f"{number(race.messages, 3)} hearings each" if is_steady else counted(int(race.messages), "message")
    when, details = f" after {spent}", f", t = {time}"
    if cell.are_silent:
        spent, when, details = f"{time} sweeps", f" at t = {time}", ""
    if race.status == "capped":
        return Verdict("A has not overtaken", when)
    if race.status == "open":
        outcome, brief = ("A still trails", "A trails") if cell.setup.has_many_names else ("B still leads", "B leads")
        return Verdict(outcome, when, in_brief=f"{brief}, {spent}")
    if race.messages == race.time == 0:
        return Verdict("A leads from the start")
    return Verdict("A overtakes", when, details, in_brief=f"A wins in {spent}")


def _of_names(names: NamesInUse, cell: Cells) -> Verdict:
    left = f"{counted(names.distinct, 'name')} in use"
    if math.isnan(names.first_consensus):
        return Verdict(left, details=f": n_A ≈ {names.n_a:.2f}" if names.n_a else "")
    when, name, brief = f" at t = {number(names.first_consensus, 3)}", "", ""
    # Without a medium, a name that is not A needs no mention: nobody would have invented A.
    if names.on_a or not cell.are_silent or cell.setup.names != UNLIMITED:
        name, brief = f" on {winner(names.on_a, has_many_names=True)}", f"A {'wins' if names.on_a else 'loses'}{when}"
    if names.still_agreed:
        return Verdict(f"Consensus{name}", when, in_brief=brief)
    return Verdict(f"First consensus{name}", when, f"; now {left}", in_brief=brief)
