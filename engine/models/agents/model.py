"""The declaration of `method=agents`."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from engine.basics.errors import InputError
from engine.basics.lazy import np
from engine.experiment import Experiment
from engine.models.agents.sizes import COMPLETE_SLICED_UP_TO, LANES, SLICED_UP_TO, can_be_counted, differ
from engine.models.base import SECONDS_PER_RUN, Batching, Demands, Live, Model, Starter, Work
from engine.networks.size import MAX_NODES, check_communities, generated_edges

if TYPE_CHECKING:
    from engine.basics.arrays import Array
    from engine.basics.control import Control
    from engine.compiled.randomness import Seed
    from engine.experiment.cells import Cells
    from engine.models.agents.run import Agents
    from engine.networks.catalogue import Networks
    from engine.networks.graph import Graph


@dataclass(frozen=True)
class _AgentStarter:
    graph: Graph
    seed: Seed
    control: Control

    def __call__(self, cells: Cells) -> Agents:
        from engine.models.agents.run import Agents

        return Agents(cells, self.graph, self.seed, self.control)


class AgentModel(Model):
    name = title = "agents"
    lack = "agents follow no equation"
    limit: ClassVar[Mapping[str, str]] = {"method": "meanfield", "scheme": "sequential"}

    def check(self, variant: Experiment) -> None:
        network, n, degree = variant["network"], variant["n"], variant["degree"]
        if network in ("er", "ba", "ws", "sbm") and degree > n - 1:
            raise InputError(f"degree={degree:g} is more than the {n - 1} other agents. Lower degree, or raise n.")
        if network in ("ba", "ws") and (degree < 2 or degree % 2):
            raise InputError(f"degree={degree:g}: network={network} needs an even degree. Give 2, 4, 6 and so on.")
        if network == "sbm":
            check_communities(n, variant["groups"], degree, variant["mixing"])
        if network == "lattice" and n < 3:
            raise InputError("network=lattice needs at least 2 × 2 agents. Raise n.")
        if network == "complete" and n > MAX_NODES and not can_be_counted(variant, n):
            raise InputError(
                f"steady fields, and agents who differ, are played one by one: at most {MAX_NODES:.0e}. Lower n."
            )

    def starter(self, setup: Experiment, networks: Networks, seed: Seed, control: Control) -> Starter:
        return _AgentStarter(networks.graph(setup, seed), seed, control)

    def class_labels(self, start: Starter, by: str) -> Array:
        from engine.models.agents.division import divide

        assert isinstance(start, _AgentStarter)
        return divide(start.graph, by).labels

    def batching(self, variant: Experiment, agents: int, demands: Demands) -> Batching:
        """Cells share lanes, except in a search: a lane's random numbers depend on the lanes beside it."""
        fits = agents <= (COMPLETE_SLICED_UP_TO if can_be_counted(variant, agents) else SLICED_UP_TO)
        in_lanes = fits and variant.size > 1 and not variant["independent"] and not demands.searches
        return Batching(LANES if in_lanes else 1, in_lanes)

    def seconds(self, work: Work, agents: int) -> float:
        cells, sweeps = work.cells, math.ceil(float(work.sweeps.max()))
        if can_be_counted(cells.setup, agents) and cells.size == 1:
            return SECONDS_PER_RUN + work.repeats * sweeps * 1.5e-6 * math.isqrt(agents)
        timetables: int = len(np.unique(cells["tau_a"])) * cells.setup["fields"]
        interaction = (1.1e-8 if cells.size > 1 else 5e-9) * (5 if agents > 200_000 else 1)
        per_agent = sweeps * interaction + timetables * float(work.messages.max()) * 1.5e-9
        if cells.setup["timing"] == "steady":
            hearings = cells.setup["fields"] * float((cells.rates.max(axis=1) / cells["tau_a"]).max())
            per_agent = sweeps * interaction * (1.5 + hearings)
        if cells.setup["by"] != "none":
            per_agent += work.looks * (1e-4 / agents + 1e-8 * (4 * cells.size if cells.setup["by"] == "node" else 1))
        return SECONDS_PER_RUN + agents * (work.repeats * per_agent + 1e-7)

    def thread_bytes(self, variant: Experiment, agents: int, demands: Demands) -> float:
        sliced = self.batching(variant, agents, demands).in_lanes
        if can_be_counted(variant, agents) and not sliced:
            return 0
        per_agent = 16 + (150 if variant["committed_a"] or variant["committed_b"] else 80) * sliced
        per_agent += 32 * (variant["placement"] == "hubs") + 64 * differ(variant)
        per_edge = 16 + 16 * variant["largest_component"] + 8 * (variant["selection"] == "link")
        return float(agents * per_agent + generated_edges(variant) * per_edge)

    def live(self, run: Agents) -> Live:
        from engine.models.agents.live import LiveAgents

        return LiveAgents(run)
