"""A game's table with the chances of some cells, in the form that all kernels of agents play.

One uniform *draw* of CHANCE_BITS bits decides what happens to an agent or a pair. The outcomes that exclude each other
stand one after another, with their chances added up as *limits*, and the draw picks the first whose limit it is below.
"""

from functools import cached_property, lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Flags, Floats, Integers
from engine.experiment.cells import Cells
from engine.experiment.games.game import FIELDS, LISTS, Game

CHANCE_BITS = 31
"""A probability is rounded to this many binary places; 0 and 1 are exact."""
CERTAIN = 1 << CHANCE_BITS
"""The limit of a certain event. As a draw, it is below no limit."""
_FINER_BITS = 14
"""Chances are added up with these further places, so that thirds make a whole."""
_LEADS = {"A": 1, "B": -1, "AB": 0}
_NO_LINE = -1


def as_limits(chances: Floats, bits: int = CHANCE_BITS) -> Integers:
    return np.asarray(np.rint(chances * 2.0**bits), dtype=np.int64)


def places_used(limits: Integers) -> int:
    """How many leading bits of a draw decide whether it is below each of the limits."""
    combined = int(np.bitwise_or.reduce(limits, axis=None, initial=CERTAIN))
    return CHANCE_BITS + 1 - (combined & -combined).bit_length()


def leads_of(game: Game) -> Integers:
    """By state: what one agent adds to the number on side A minus the number on side B."""
    return np.array([_LEADS[side] for side in game.sides])


class Outcomes(NamedTuple):
    """All that a list of lines can do, whatever the chances. In each set of alternatives, one does nothing."""

    before: Integers
    after: Integers
    """The states: (outcome, agent), with the speaker first."""
    lines: Integers
    """The index of its line, or _NO_LINE."""
    starts: Integers
    """Where each set of alternatives starts."""


@lru_cache(maxsize=64)
def outcomes_of(game: Game, key: str) -> Outcomes:
    """In a meeting, the outcome that is best for A comes first, which makes many games monotone in the draw.

    In the other lists nothing is the last outcome, so that only a low draw moves an agent.
    """
    leads, agents = leads_of(game).tolist(), 2 if key == "meetings" else 1
    rows = [(line.before, line.after, index) for index, line in enumerate(game.lines[key]) if line.before != line.after]
    rows += [(before, before, _NO_LINE) for before in {row[0] for row in rows}]
    rows.sort(key=lambda row: (row[0], agents == 1 and row[2] == _NO_LINE, -sum(leads[state] for state in row[1])))
    columns = np.array([(*before, *after, line) for before, after, line in rows], np.int64).reshape(-1, 2 * agents + 1)
    before, after = columns[:, :agents], columns[:, agents:-1]
    is_first = np.diff(before, axis=0, prepend=-1).any(axis=1)
    return Outcomes(before, after, columns[:, -1], np.flatnonzero(is_first))


@lru_cache(maxsize=64)
def _all_outcomes(game: Game) -> tuple[Integers, Flags, Integers, Integers, dict[str, slice]]:
    """Those of all lists in one, which NumPy goes through faster: their lines, whether they are idle, where the sets
    of alternatives start, where each outcome's set starts, and the part that belongs to each list."""
    lines, starts, parts, earlier = list[int](), list[int](), {}, 0
    for key in LISTS:
        outcomes = outcomes_of(game, key)
        parts[key] = slice(len(lines), len(lines) + len(outcomes.lines))
        starts += (outcomes.starts + len(lines)).tolist()
        lines += np.where(outcomes.lines == _NO_LINE, _NO_LINE, outcomes.lines + earlier).tolist()
        earlier += len(game.lines[key])
    every, first = np.array(lines, np.int64), np.array(starts, np.int64)
    return every, every == _NO_LINE, first, first.repeat(np.diff([*starts, len(lines)])), parts


class Table:
    def __init__(self, cells: Cells, game: Game | None = None, keeps_idle: bool = False) -> None:
        """`keeps_idle` keeps the hearings and moves alone that can change nobody, so that the random numbers of a run
        do not depend on its chances."""
        self.game = game or cells.setup.game
        chances = cells.chances if self.game is cells.setup.game else cells.chances_in(self.game)
        self.outcomes = {key: outcomes_of(self.game, key) for key in LISTS}
        self.moves_alone = bool(chances["alone"].size and (keeps_idle or chances["alone"].any()))
        self.is_steady, self.hearings = cells.setup.timing == "steady", np.zeros(2)
        """Of steady fields: how many agents each reaches per interaction."""
        self.boosts = np.ones((2, cells.size))
        """By field and cell: the factor on its chances that makes up for a different number of hearings."""
        if self.is_steady:
            frequencies = 1 / np.array([cells["tau_a"], cells["tau_b"]]) * [[1], [cells.setup.fields == 2]]
            self.hearings = (frequencies if keeps_idle else frequencies * cells.strengths.T).max(axis=1)
            self.boosts = frequencies / np.maximum(self.hearings, 1e-300)[:, None]
        self.limits, self.widths = self._added_up(chances)
        """For each list, as (outcome, cell): the limits, of which the last among alternatives is CERTAIN, and the
        chance of each outcome by itself, as a limit."""

    def _added_up(self, chances: dict[str, Floats]) -> tuple[dict[str, Integers], dict[str, Integers]]:
        lines, is_idle, starts, firsts, parts = _all_outcomes(self.game)
        boosted = (
            chances["meetings"].T,
            chances["alone"].T,
            *(chances[key].T * self.boosts[FIELDS.index(key)] for key in FIELDS),
        )
        widths = as_limits(np.concatenate([*boosted, 0 * self.boosts])[lines].clip(max=1), CHANCE_BITS + _FINER_BITS)
        widths[is_idle] = np.maximum((CERTAIN << _FINER_BITS) - np.add.reduceat(widths, starts), 0)
        totals = widths.cumsum(axis=0)
        ends = np.array([totals - widths, totals]) - (totals - widths)[firsts]
        lower, limits = np.minimum(ends + (1 << _FINER_BITS - 1) >> _FINER_BITS, CERTAIN)
        return {key: limits[parts[key]] for key in LISTS}, {key: (limits - lower)[parts[key]] for key in LISTS}

    def leaves_b(self) -> Flags:
        """By cell: whether field A takes an agent from any state of side B to another side."""
        (before, after, *_), leads = self.outcomes["field_a"], leads_of(self.game)
        leaving = (before == np.flatnonzero(leads < 0)) & (leads[after] >= 0)
        return np.asarray((leaving.T @ (self.widths["field_a"] > 0)).all(axis=0))

    def stays_with_b(self, present: Flags, fields_act: Flags) -> Flags:
        """By cell: whether no chain of outcomes leads from the states `present`, as (state, cell), to another side.

        `fields_act` is (field, cell).
        """
        reached, known = present.copy(), -1
        while reached.sum() > known:
            known = reached.sum()
            for key, acts in zip(LISTS, (True, True, *fields_act), strict=True):
                before, after, *_ = self.outcomes[key]
                outcome, cell = np.nonzero((self.widths[key] > 0) & reached[before].all(axis=1) & acts)
                reached[after[outcome].T, cell] = True
        return np.asarray(~reached[leads_of(self.game) >= 0].any(axis=0))

    @cached_property
    def is_still_with_b(self) -> bool:
        """Whether only a message can change anything once everyone is on side B."""
        for key in ("meetings", "alone"):
            before, after, *_ = self.outcomes[key]
            moves_b = (leads_of(self.game)[before] < 0).all(axis=1) & (before != after).any(axis=1)
            if self.widths[key][moves_b].any():
                return False
        return True

    @cached_property
    def is_monotone(self) -> bool:
        """Whether, on the same draws, a population that is nearer to A stays so, even more so under a stronger field A.

        States are ranked by side, and within a side as they are listed. Only the first cell's meetings are examined.
        """
        ranks = np.argsort(np.argsort(leads_of(self.game), kind="stable"))
        before, after, lines, *_ = self.outcomes["field_a"]
        takes_one_step = (ranks[after] - ranks[before])[lines != _NO_LINE] == 1
        if not takes_one_step.all() or len(set(before[lines != _NO_LINE, 0])) < len(takes_one_step):
            return False
        return all(self._keeps_order(key, ranks) for key in ("meetings", "alone"))

    def _keeps_order(self, key: str, ranks: Integers) -> bool:
        before, after, *_ = self.outcomes[key]
        limits, agents = self.limits[key][:, 0], before.shape[1]
        for draw in np.unique(limits[limits > 0]) - 1:
            moved = np.array(list(product(range(len(ranks)), repeat=agents))).reshape(*[len(ranks)] * agents, agents)
            happens = (limits - self.widths[key][:, 0] <= draw) & (draw < limits)
            moved[tuple(ranks[before[happens]].T)] = ranks[after[happens]]
            if any((np.diff(moved, axis=agent) < 0).any() for agent in range(agents)):
                return False
        return True
