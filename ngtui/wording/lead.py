"""Who leads in a mean over runs, given the error of the mean and whether the runs agree."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.basics.arrays import Flags, Floats, Integers
from engine.basics.words import roughly, with_error
from engine.measures.lead import TIE, lead_error, leading_side
from engine.measures.quantities import MANY_NAMES, ON_A, ON_B
from engine.models.base import DETAIL, REPLICAS, RUNS

POOLED_ERROR = f"{DETAIL}lead_err"
"""The detail that holds an upper limit of the standard error, where the lead is pooled over several classes."""
_RARE = 0.05
"""Where fewer runs than this end on the other side, they are exceptions, and the mean may still name a leader."""
_WORTH_STATING = TIE / 10
"""The smallest error that is printed beside a density."""


@dataclass(frozen=True)
class Lead:
    """The mean of n_A − n_B in one cell, or in every cell of a scan. The methods that return text take one cell."""

    size: Floats
    error: Floats
    replicas: Floats
    runs: Floats
    """In all replicas together."""
    on_a: Floats
    on_b: Floats
    """The shares of runs that end on each side, or NaN where they were not counted."""
    rival: str = "B"

    @staticmethod
    def of(values: Mapping[str, Floats], details: Mapping[str, Floats]) -> "Lead":
        """From the final densities."""
        size, error = values["n_a"] - values["n_b"], details.get(POOLED_ERROR, lead_error(values))
        on_a, on_b = (details.get(name, np.nan * size) for name in (ON_A, ON_B))
        runs = details[REPLICAS] * details[RUNS]
        # The equations have no noise, and a single replica has no error to state.
        error = np.where(np.isinf(runs) | (details[REPLICAS] == 1), 0, error)
        rival = "the other side" if np.any(details.get(MANY_NAMES, 0)) else "B"  # n_B then counts every name but A
        return Lead(size, error, details[REPLICAS], runs, on_a, on_b, rival)

    @cached_property
    def _side_of_mean(self) -> Integers:
        return leading_side(self.size, self.error, self.replicas)

    @cached_property
    def is_split(self) -> Flags:
        """Whether runs end on opposite sides, so that their mean is not what a typical run does."""
        fewer = np.minimum(self.on_a, self.on_b)
        unclear = self._side_of_mean == 0
        is_split = (fewer >= _RARE) | ((fewer > 0) & unclear)
        return np.asarray(is_split & np.isfinite(self.size))

    @property
    def side(self) -> Integers:
        """1 where A leads, −1 where B does, and 0 where neither can be said to."""
        return self._side_of_mean * ~self.is_split

    @property
    def who(self) -> str:
        if self.is_split:
            return f"{self._members} end on opposite sides"
        if self.side:
            return f"{'A' if self.side > 0 else self.rival} leads"
        return "a tie" if abs(self.size) < TIE and self.error < TIE else "neither clearly leads"

    @property
    def _members(self) -> str:
        return "replicas" if self.runs == self.replicas else "runs"

    @property
    def disagreement(self) -> str:
        """A clause about the runs of one cell that end on opposite sides. Empty if there are none."""
        if np.isnan(self.on_a):
            return ""
        on_a, on_b = (round(float(share * self.runs)) for share in (self.on_a, self.on_b))
        if not self.is_split:
            fewer = on_b if self.side > 0 else on_a
            return f"{fewer:,} of {self.runs:,.0f} {self._members} ended on the other side" if on_a and on_b else ""
        meaning = "describes none of them" if self.on_a + self.on_b >= 1 - _RARE else "hides both outcomes"
        other = "B's" if self.rival == "B" else "the other"
        return f"{self.who} ({on_a:,} of {self.runs:,.0f} on A's, {on_b:,} on {other}), so their mean {meaning}"

    def verdict(self, values: Mapping[str, Floats], average: str = "", when: str = "") -> str:
        """Who leads, and the densities, as in "A leads: mean n_A = …", where `average` is "mean "."""
        if self.is_split:
            return f"{self.disagreement}: {densities(values, average)}{when}"
        lead = (
            f", n_A − n_B = {with_error(float(self.size), float(self.error))}" if self.error >= _WORTH_STATING else ""
        )
        return "; ".join(filter(None, [f"{self.who}: {densities(values, average)}{lead}{when}", self.disagreement]))

    def briefly(self) -> str:
        if self.side:
            return f"{self.who} by {roughly(abs(float(self.size)), float(self.error))}"
        return self.who

    def tally(self, where: str = "") -> str:
        """In how many cells of a scan each side leads. It follows "of 40 cells,"."""
        side, split = self.side, int(self.is_split.sum())
        unclear = int(((side == 0) & np.isfinite(self.size)).sum()) - split
        words = f"A leads{where} in {int((side > 0).sum()):,} and {self.rival} in {int((side < 0).sum()):,}"
        if unclear:
            words += f", {'neither clearly' if (self.error >= TIE).any() else 'neither'} in {unclear:,}"
        return f"{words}; runs end on opposite sides in {split:,}" if split else words


def densities(values: Mapping[str, Floats], average: str) -> str:
    return f"{average}n_A = {_density(values, 'n_a')}, n_B = {_density(values, 'n_b')}"


def _density(values: Mapping[str, Floats], name: str) -> str:
    value, error = float(values[name]), float(values.get(f"{name}_err", 0))
    return with_error(value, error) if error >= _WORTH_STATING else f"{value:.3f}"
