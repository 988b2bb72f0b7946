"""Who wins, in words."""

from __future__ import annotations

from typing import TYPE_CHECKING

from engine.basics.lazy import np
from engine.basics.text import counted
from engine.basics.words import number

if TYPE_CHECKING:
    from engine.basics.arrays import Floats

TIE = 5e-4
"""A smaller lead would read as 0.000."""


def overtakes(messages: float, time: float) -> str:
    if messages == 0 and time == 0:
        return "A leads from the start"
    sent = counted(int(messages), "message") if messages % 1 == 0 else f"{number(messages, 3)} messages"
    return f"A overtakes after {sent}, t = {number(time)}"


def still_behind(messages: int) -> str:
    return f"A has not overtaken after {counted(messages, 'message')}"


def leader(n_a: float, n_b: float, since: float | None = None) -> str:
    """Of mean densities."""
    who = "Tied" if abs(n_a - n_b) < TIE else "A leads" if n_a > n_b else "B leads"
    if since:
        return f"{who} since t = {number(since, 3)}: n_A ≈ {n_a:.2f}, n_B ≈ {n_b:.2f}"
    return f"{who}: mean n_A = {n_a:.3f}, n_B = {n_b:.3f}"


def last_lead_change(times: Floats, n_a: Floats, n_b: Floats) -> float | None:
    changes = np.flatnonzero(np.diff(np.sign(n_a - n_b)))
    return float(times[changes[-1] + 1]) if len(changes) else None


def who_leads_where(n_a: Floats, n_b: Floats, cells: str) -> str:
    return f"of {cells}, A leads in {int((n_a > n_b).sum()):,} and B in {int((n_b > n_a).sum()):,}"
