"""Who wins, in words."""

from __future__ import annotations

from typing import TYPE_CHECKING

from engine.basics.lazy import np
from engine.basics.text import counted
from engine.basics.words import number

if TYPE_CHECKING:
    from engine.basics.arrays import Floats
    from engine.experiment.cells import Cells

TIE = 5e-4
"""A smaller lead would read as 0.000."""


def is_silent(cell: Cells) -> bool:
    """Whether no message moves anyone."""
    return not cell.rates.any()


def is_no_race(cell: Cells, messages: float, time: float) -> bool:
    """Whether A had nothing to overtake: it began ahead, or level and with no field behind it."""
    return time == 0 and (messages == 0 or is_silent(cell))


def effort(cell: Cells, messages: float, time: float) -> str:
    """What field A has spent, or only the time if it does nothing."""
    if is_silent(cell):
        return f"at t = {number(time)}"
    if cell.setup["timing"] == "steady":
        return f"after {number(messages, 3)} hearings each"
    return f"after {counted(int(messages), 'message')}"


def overtakes(cell: Cells, messages: float, time: float) -> str:
    if messages == 0 and time == 0:
        return "A leads from the start"
    return f"A overtakes {effort(cell, messages, time)}" + f", t = {number(time)}" * (not is_silent(cell))


def still_behind(cell: Cells) -> str:
    """At the cap."""
    cap = cell["max_messages"][0]
    return f"A has not overtaken {effort(cell, cap, cap * cell['tau_a'][0])}"


def leader(n_a: float, n_b: float, since: float | None = None, when: str = "") -> str:
    """Of mean densities."""
    who = "Tied" if abs(n_a - n_b) < TIE else "A leads" if n_a > n_b else "B leads"
    if since:
        return f"{who} since t = {number(since, 3)}: n_A ≈ {n_a:.2f}, n_B ≈ {n_b:.2f}"
    return f"{who}{when}: mean n_A = {n_a:.3f}, n_B = {n_b:.3f}"


def last_lead_change(times: Floats, n_a: Floats, n_b: Floats) -> float | None:
    changes = np.flatnonzero(np.diff(np.sign(n_a - n_b)))
    return float(times[changes[-1] + 1]) if len(changes) else None


def who_leads_where(n_a: Floats, n_b: Floats, cells: str) -> str:
    return f"of {cells}, A leads in {int((n_a > n_b).sum()):,} and B in {int((n_b > n_a).sum()):,}"
