"""The lead n_A − n_B: the side on which a run ends, the standard error of the mean lead, and who leads."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

from engine.basics.arrays import Floats, Integers, Values
from engine.basics.lazy import np
from engine.basics.statistics import student
from engine.measures.classes import classes_of
from engine.measures.quantities import ON_A, ON_B

if TYPE_CHECKING:
    from engine.models.agents.run import Agents

TIE = 5e-4
"""A smaller lead would read as 0.000."""


def leading_side(lead: Floats | float, error: Floats | float = 0.0, replicas: Floats | float = math.inf) -> Integers:
    """1 where A leads, −1 where B does, and 0 where the lead cannot be told from none.

    A mean of several replicas must lie outside Student's 95% interval around 0, and at least two standard errors from
    it. A single replica has no error, so its sign decides, and the verdict must then say that it stands alone.
    """
    noise = np.maximum(student(np.maximum(replicas, 2) - 1), 2) * np.where(replicas > 1, error, 0)
    return np.where(abs(lead) >= np.maximum(noise, TIE), np.sign(lead), 0).astype(int)


def decisive_lead(run: Agents) -> float:
    """At a mean-field critical point the lead fluctuates by N^(-1/4). A run with a larger one has taken a side."""
    return float(run.agents**-0.25)


def sides_taken(n_a: Floats, n_b: Floats, run: Agents) -> Values:
    """For each cell, 1 or 0 for whether the run ends on A's side, and on B's. The densities may be by class."""
    lead = n_a - n_b if n_a.ndim == 1 else np.average(n_a - n_b, -1, classes_of(run).sizes)
    return {ON_A: (lead > decisive_lead(run)).astype(float), ON_B: (-lead > decisive_lead(run)).astype(float)}


def lead_error(values: Mapping[str, Floats]) -> Floats:
    """The standard error of n_A − n_B. It follows from those of the three densities, as they add up to 1."""
    if "n_a_err" not in values:
        return np.full(np.shape(values["n_a"]), np.nan)
    variance = 2 * values["n_a_err"] ** 2 + 2 * values["n_b_err"] ** 2 - values["n_ab_err"] ** 2
    return np.sqrt(np.maximum(variance, 0))
