"""Runs with many names: their start, their memory, and what is read from them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from engine.basics.arrays import Array, Flags, Floats, Values
from engine.compiled.randomness import Purpose, Seed
from engine.experiment.cells import Cells
from engine.experiment.parameters import UNLIMITED
from engine.game.messages import as_limits
from engine.game.rule import AB, UPDATES, A, B
from engine.models.agents.events import Events
from engine.models.agents.initial_condition import given_states
from engine.models.agents.pairs.uniform import AHEAD, BLOCK
from engine.models.agents.pairs.varied import ACCEPTANCE, has_plain_pairs, varied_pairs
from engine.models.agents.pairs.weighted import speaker_first
from engine.models.agents.population import Summing
from engine.models.agents.single.many_names.inventories import (
    NAME_A,
    NAME_B,
    inventories_of,
    pool_size,
    sole_names,
    with_pool_of,
)
from engine.models.agents.single.many_names.rule import (
    CHANGES,
    DISTINCT,
    HISTORY,
    READINGS,
    SUCCESS_RATE,
    WORDS,
    NamesPulses,
    NamesTable,
)
from engine.models.agents.single.population import RunBuilder, SingleRun, Switches
from engine.models.agents.single.rule import varied_limits
from engine.models.agents.word_memory import check_pool, checked_words
from engine.networks.graph import Graph

_POOL_GROWTH = 1.25


class _NamesBuilder(RunBuilder):
    def parts(self, states: Array, graph: Graph, seed: Seed, exposure: Floats | None) -> tuple[Any, ...]:
        cell, setup = self.cell, self.cell.setup
        # Only a table of people gives someone both A and B. Whoever else is not in A or B starts with no name.
        given = given_states(setup, graph)
        has_names = (states != AB) if given is None else (states != AB) | (given == AB)
        inventable = 0 if setup["names"] == UNLIMITED else setup["names"]
        names = inventable or NAME_B + 1 + graph.nodes
        inventories = inventories_of(has_names & (states & A > 0), has_names & (states & B > 0), names)
        history, (limits, limits_when_on) = np.zeros(1, HISTORY), varied_limits(cell)
        history["agreed_at"] = -1
        rule = inventable, *UPDATES[setup["update"]][1:]
        draws = seed.stream(Purpose.COINS), np.zeros(BLOCK + AHEAD, np.uint64)
        table = NamesTable(inventories, history, CHANGES, limits, *rule, *draws)
        is_plain = has_plain_pairs(cell, graph)
        pairs = speaker_first(graph, seed, ACCEPTANCE + 1) if is_plain else varied_pairs(cell, graph, seed, exposure)
        if setup["timing"] == "steady":
            return pairs, table, Switches(limits_when_on)
        exposure = np.empty((2, 0)) if exposure is None else np.ascontiguousarray(exposure)
        return pairs, table, NamesPulses(as_limits(cell.rates[0]).reshape(2, 2), exposure, seed.pool(Purpose.MESSAGES))


class ManyNamesRun(SingleRun):
    builder, readings = _NamesBuilder, READINGS

    def __init__(self, cells: Cells, graph: Graph, seed: Seed, replicas: Sequence[tuple[Graph, Seed]] = ()) -> None:
        self._expected_words = checked_words(cells, graph)
        super().__init__(cells, graph, seed, replicas)
        self._awaits_consensus = np.zeros(self.lanes, dtype=bool)

    @property
    def _tables(self) -> list[NamesTable]:
        return [run.table for run in self._runs]

    @property
    def names(self) -> Array:
        """Of the first run: the one name that each agent holds, or NO_NAME or SEVERAL_NAMES."""
        return sole_names(self._tables[0].inventories)

    @property
    def first_consensus(self) -> tuple[float, bool]:
        """Of the first run: its time, or NaN if there has been none, and whether it was on A."""
        history = self._tables[0].history[0]
        return history["agreed_at"] / self.agents if history["agreed_at"] >= 0 else np.nan, bool(history["winner"] == A)

    def _play(self, events: Events, summing: Summing) -> Floats:
        for lane in np.flatnonzero(self.wanted).tolist():
            self._make_room(lane, int(events.steps[-1]) - self.step)
        readings = super()._play(events, summing)
        for lane in np.flatnonzero(self._awaits_consensus & self.passage.running).tolist():
            history = self._runs[lane].table.history[0]
            if history["agreed_at"] >= 0:
                self.passage.finish(lane, history["agreed_at"], self._last_event, history["winner"] == A)
        return readings

    def _make_room(self, lane: int, interactions: int) -> None:
        """An interaction teaches one name at most. Besides, each agent may invent one, and hear of A and of B."""
        table = self._runs[lane].table
        _, pool, holders, totals = table.inventories
        words = min(int(totals["words"][0]) + interactions + 3 * self.agents, len(holders) * self.agents)
        if pool_size(words, self.agents) > len(pool):  # going to the expected peak at once saves copying a large pool
            size = int(pool_size(max(words, self._expected_words), self.agents) * _POOL_GROWTH)
            check_pool(size * pool.itemsize, int(totals["words"][0]), self.step / self.agents)
            table = table._replace(inventories=with_pool_of(table.inventories, size))
            self._runs[lane] = self._runs[lane]._replace(table=table)

    def watch_for_consensus(self) -> None:
        """No lead tells it, as everyone may hold one name, but not the same. The kernel notes it in any case."""
        self._awaits_consensus[:] = self.passage.running[:] = True

    def further_values(self, readings: Floats) -> Values:
        rows = {"words": WORDS, "distinct": DISTINCT, "success_rate": SUCCESS_RATE}
        return {name: readings[:, row].T for name, row in rows.items()}

    def peaks(self) -> Values:
        """By lane, up to the first consensus."""
        history = np.concatenate([table.history for table in self._tables])
        return {
            "peak_words": history["peak_words"].astype(float),
            "t_peak": history["peak_step"] / self.agents,
            "peak_distinct": history["peak_distinct"].astype(float),
        }

    def is_lost_for_a(self, lanes: Flags, messages_remain: Flags) -> Flags:
        """Only after consensus, as n_A = n_B = 0 would count as drawing level."""
        return np.asarray(lanes & ~messages_remain[:, 1] & [_is_unanimous_without_a(table) for table in self._tables])

    def work_per_call(self) -> tuple[float, int]:
        sweeps, _ = super().work_per_call()
        return sweeps / 4, 1 + 500_000 // self.agents


def _is_unanimous_without_a(table: NamesTable) -> bool:
    places, _, holders, totals = table.inventories
    return bool(totals["distinct"][0] == 1 and totals["words"][0] == len(places) and not holders[NAME_A])
