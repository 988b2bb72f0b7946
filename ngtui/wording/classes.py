"""Sentences about a result with `by`: who leads in which group, at which degree, or at which node."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from engine.basics.arrays import Array, Floats, Integers, Values
from engine.basics.text import counted, printable, shortened
from engine.measures.classes import degree_ranges, pooled, sizes_in
from engine.measures.lead import TIE, lead_error, leading_side
from engine.networks.node_attributes import UNGROUPED
from ngtui.wording.lead import POOLED_ERROR, Lead

_MOST_NAMED = 4
_EXAMPLES = 3
_LONGEST_NAME = 30


def name_of(label: object) -> str:
    return shortened(printable(label), _LONGEST_NAME)


def class_name(by: str, label: object) -> str:
    """As in group 1, degree 4 or node Ann."""
    return "no group" if (by, label) == ("group", UNGROUPED) else f"{by} {name_of(label)}"


def _within(by: str) -> str:
    return "in" if by == "group" else "at"


@dataclass(frozen=True)
class ClassDensities:
    """The final densities of one cell, class by class. Classes without members are left out."""

    by: str
    labels: Array
    sizes: Floats
    n_a: Floats
    n_b: Floats
    error: Floats
    """The standard error of n_A − n_B. It is used only with several replicas."""
    overall: Lead

    @staticmethod
    def of(by: str, labels: Array, values: Mapping[str, Floats], details: Mapping[str, Floats]) -> "ClassDensities":
        sizes = sizes_in(values)
        there = sizes > 0
        n_a, n_b, error = values["n_a"][there], values["n_b"][there], class_errors(values)[there]
        return ClassDensities(by, labels[there], sizes[there], n_a, n_b, error, _lead_of_all(values, details))

    @property
    def sides(self) -> Integers:
        return leading_side(self.n_a - self.n_b, self.error, self.overall.replicas)

    def _side_of(self, places: Integers) -> int:
        """Who leads in several classes together. The error of their pooled lead is at most the mean of their errors."""
        lead, error = (pooled(each[places], self.sizes[places]) for each in (self.n_a - self.n_b, self.error))
        return int(leading_side(lead, error, self.overall.replicas))

    def _leads(self, side: int, with_verb: bool) -> str:
        who = {1: "A", -1: self.overall.rival, 0: "neither clearly"}[side]
        return f"{who} leads" if with_verb else who

    def verdict(self) -> str:
        if not len(self.labels):
            return "there is no result yet"
        n_a, n_b = (float(pooled(share, self.sizes)) for share in (self.n_a, self.n_b))
        words = f"{self.who()}; over all agents, n_A = {n_a:.2f} and n_B = {n_b:.2f}"
        return ", but ".join(filter(None, [words, self.overall.disagreement]))

    def who(self) -> str:
        """Lists a few classes one by one, degrees in ranges, and many groups or nodes as counts with examples."""
        if len(self.labels) <= _MOST_NAMED:
            return self._listed(list(np.arange(len(self.labels))[:, None]))
        if self.by == "degree":
            stretches = self._stretches()
            return self._listed(stretches) + (self._trend() if len(stretches) == 1 else "")
        return self._counted(examples=True)

    def briefly(self) -> str:
        """For one line under a figure."""
        if self.overall.is_split:
            return self.overall.who
        if len(self.labels) > _MOST_NAMED and self.by != "degree":
            return self._counted(examples=False)
        if len(sides := set(self.sides.tolist())) == 1 and len(self.labels) > 1:
            which = "every" if self.sides[0] else "any"
            return f"{self._leads(sides.pop(), True)} {_within(self.by)} {which} {self.by}"
        stretches = self._stretches() if self.by == "degree" else list(np.arange(len(self.labels))[:, None])
        return self._listed(stretches, with_shares=False)

    def _stretches(self) -> list[Integers]:
        """Neighbouring degrees on the same side. Where single ones change sides too often, ranges of them are used."""
        every, stretches = np.arange(len(self.labels)), []
        for starts in (every.tolist(), degree_ranges(self.labels) if len(every) else []):
            pieces = np.split(every, starts[1:]) if starts else []
            stretches = [np.concatenate(list(run)) for _, run in groupby(pieces, self._side_of)]
            if len(stretches) <= _MOST_NAMED:
                break
        return stretches

    def _shares(self, places: Integers, side: int) -> str:
        a, b = (f"{float(pooled(share[places], self.sizes[places])):.2f}" for share in (self.n_a, self.n_b))
        return {1: f"n_A = {a}", -1: f"n_B = {b}", 0: f"n_A = {a}, n_B = {b}"}[side]

    def _listed(self, stretches: list[Integers], with_shares: bool = True) -> str:
        clauses: list[str] = []
        before = None
        for places in stretches:
            side, (first, last) = self._side_of(places), self.labels[places[[0, -1]]].tolist()
            where = class_name(self.by, first) if len(places) == 1 else f"degrees {first} to {last}"
            shares = f" ({self._shares(places, side)})" if with_shares else ""
            if side == before:
                clauses[-1] += f" {'and' if side else 'or'} {_within(self.by)} {where}{shares}"
            else:
                clauses.append(f"{self._leads(side, not clauses)} {_within(self.by)} {where}{shares}")
            before = side
        return ", ".join(clauses)

    def _trend(self) -> str:
        """Compares the least connected quarter of the agents with the best connected."""
        reached = self.sizes.cumsum() / self.sizes.sum()
        low, high = np.searchsorted(reached, [0.25, 0.75]).tolist()
        side = self._side_of(np.arange(len(reached)))
        if not side or low == high:
            return ""
        below, above = (self._shares(np.arange(*ends), side) for ends in ((0, low + 1), (high, len(reached))))
        return f", with {below} up to degree {self.labels[low]} and {above} from degree {self.labels[high]}"

    def _counted(self, examples: bool) -> str:
        clauses: list[str] = []
        for side in (1, -1, 0):
            places = np.flatnonzero(self.sides == side)
            if not len(places) or (clauses and not side and not examples):
                continue
            amount = f"{len(places):,}" if clauses else f"{len(places):,} of {counted(len(self.labels), self.by)}"
            clause = f"{self._leads(side, not clauses)} {_within(self.by)} {amount}"
            if examples and side:
                clause += f" ({self._examples(places, side)})"
            clauses.append(clause)
        return ", ".join(clauses)

    def _examples(self, places: Integers, side: int) -> str:
        leads = side * (self.n_a - self.n_b)[places]
        firmest = self.labels[places[np.argsort(-leads, kind="stable")[:_EXAMPLES]]].tolist()
        names = ", ".join(map(name_of, firmest))
        if len(places) <= _EXAMPLES:
            return f"{self.by}{'s' if len(places) > 1 else ''} {names}" if firmest[0].isdecimal() else names
        return f"{'such as' if (leads > leads.max() - TIE).sum() > _EXAMPLES else 'most firmly'} {names}"


def class_errors(values: Mapping[str, Floats]) -> Floats:
    """The standard error of each class's lead. A class that only one replica had gets 1, and so no leader."""
    return np.where(np.isnan(error := lead_error(values)), 1.0, error)


def _lead_of_all(values: Mapping[str, Floats], details: Mapping[str, Floats]) -> Lead:
    sizes = sizes_in(values)
    densities = {name: pooled(values[name], sizes) for name in ("n_a", "n_b")}
    return Lead.of(densities, {**details, POOLED_ERROR: pooled(class_errors(values), sizes)})


def where_a_leads(by: str, labels: Array, values: Values, details: Mapping[str, Floats], cells: str) -> str:
    """The summary of a whole scan. The classes are the last axis of its values."""
    overall = _lead_of_all(values, details)
    sides = leading_side(values["n_a"] - values["n_b"], class_errors(values), overall.replicas[..., None])
    words = f"of {cells}, {overall.tally(' over all agents')}"
    if 1 < len(labels) <= _MOST_NAMED:
        pairs = zip(labels.tolist(), (sides > 0).reshape(-1, len(labels)).sum(axis=0).tolist(), strict=True)
        words += "; A leads " + ", ".join(f"in {count:,} for {class_name(by, label)}" for label, count in pairs)
    split = int(((sides > 0).any(axis=-1) & (sides < 0).any(axis=-1)).sum())
    return f"{words}; the {by}s disagree in {f'{split:,}' if split else 'none'}"
