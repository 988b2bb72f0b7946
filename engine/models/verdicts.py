"""Who wins: the one rule for who leads, and the outcome of a run in words."""

import math
from dataclasses import dataclass, replace

from engine.basics.arrays import Floats, Integers
from engine.basics.lazy import np
from engine.basics.statistics import student
from engine.basics.text import counted
from engine.basics.words import number
from engine.experiment.cells import Cells

TIE = 5e-4
"""A smaller lead would read as 0.000."""


def leading_side(lead: Floats | float, error: Floats | float = 0.0, replicas: Floats | float = math.inf) -> Integers:
    """1 where A leads, −1 where B does, and 0 where the lead cannot be told from none.

    A mean of several replicas must lie outside Student's 95% interval around 0, and at least two standard errors from
    it. A single replica has no error, so its sign decides, and the verdict must then say that it stands alone.
    """
    noise = np.maximum(student(np.maximum(replicas, 2) - 1), 2) * np.where(replicas > 1, error, 0)
    return np.where(abs(lead) >= np.maximum(noise, TIE), np.sign(lead), 0).astype(int)


OTHER_SIDE = "the other side"
"""With many names, this takes the place of B in a sentence about the lead, as n_B counts every name but A."""
DIVERGED = "the densities left the simplex and diverged"


@dataclass(frozen=True)
class Verdict:
    """A sentence in parts, so that a narrow pane can leave out the later ones. Each part includes its punctuation."""

    outcome: str
    when: str = ""
    details: str = ""
    short_details: str = ""
    warning: str = ""
    of_one_run: bool = False
    in_brief: str = ""
    """The outcome and when it came, in fewer words."""

    def __str__(self) -> str:
        return self.forms[0]

    @property
    def forms(self) -> list[str]:
        """From the longest to the shortest."""
        mark, short_mark = (" (one run)", " (1 run)") if self.of_one_run else ("", "")
        opening = self.outcome + self.when + mark
        endings = (self.details + self.warning, (self.short_details or self.details) + self.warning, self.warning, "")
        brief = [self.in_brief + short_mark] if self.in_brief else []
        return [*(opening + ending for ending in endings), *brief, self.outcome + mark]


def is_silent(cell: Cells) -> bool:
    """Whether no message moves anyone."""
    return not cell.strengths.any()


def is_won_from_the_start(cell: Cells, messages: float, time: float) -> bool:
    """Whether A had nothing to overtake: it began ahead, or began level with no effective field."""
    return time == 0 and (messages == 0 or is_silent(cell))


def _spent(cell: Cells, messages: float, time: float) -> str:
    """The messages that field A has sent, in words, or the time if they have no effect."""
    if is_silent(cell):
        return f"{number(time)} sweeps"
    if cell.setup.timing == "steady":
        return f"{number(messages, 3)} hearings each"
    return counted(int(messages), "message")


def _when(cell: Cells, messages: float, time: float) -> str:
    return f" at t = {number(time)}" if is_silent(cell) else f" after {_spent(cell, messages, time)}"


def overtakes(cell: Cells, messages: float, time: float) -> Verdict:
    if messages == 0 and time == 0:
        return Verdict("A leads from the start")
    verdict = Verdict("A overtakes", _when(cell, messages, time), in_brief=f"A wins in {_spent(cell, messages, time)}")
    if is_silent(cell):
        return verdict
    return replace(verdict, details=f", t = {number(time)}", short_details=f", t {number(time)}")


def still_leads(cell: Cells, messages: float, time: float) -> Verdict:
    outcome, brief = ("A still trails", "A trails") if cell.setup.has_many_names else ("B still leads", "B leads")
    return Verdict(outcome, _when(cell, messages, time), in_brief=f"{brief}, {_spent(cell, messages, time)}")


def still_behind(cell: Cells) -> Verdict:
    """The verdict when `max_messages` is reached."""
    cap = cell["max_messages"][0]
    return Verdict("A has not overtaken", _when(cell, cap, cap * cell["tau_a"][0]))


def leader(n_a: float, n_b: float, since: float | None = None, when: str = "") -> Verdict:
    """The verdict on the mean densities of one run."""
    who = {1: "A leads", -1: "B leads", 0: "Tied"}[int(leading_side(n_a - n_b))]
    if since:
        when = f" since t = {number(since, 3)}"
        return Verdict(who, when, f": n_A ≈ {n_a:.2f}, n_B ≈ {n_b:.2f}", f": n_A {n_a:.2f}, n_B {n_b:.2f}")
    return Verdict(who, when, f": mean n_A = {n_a:.3f}, n_B = {n_b:.3f}", f": n_A {n_a:.3f}, n_B {n_b:.3f}")


def winner(is_a: bool, has_many_names: bool) -> str:
    """The name of a consensus."""
    return "A" if is_a else "a name other than A" if has_many_names else "B"


def last_lead_change(times: Floats, n_a: Floats, n_b: Floats) -> float | None:
    changes = np.flatnonzero(np.diff(np.sign(n_a - n_b)))
    return float(times[changes[-1] + 1]) if len(changes) else None
