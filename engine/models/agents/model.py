"""The declaration of `method=agents`."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, ClassVar

from engine.basics.control import Control
from engine.basics.errors import InputError
from engine.basics.lazy import np
from engine.experiment import Setup
from engine.experiment.cells import Cells
from engine.experiment.parameters import PARAMETERS, RANDOM_NETWORKS
from engine.models.agents.kernel_choice import (
    LANES,
    MOST_COUNTED_STATES,
    fits_lanes,
    has_own_noise,
    is_countable,
    is_coupled,
    runs_at_once,
)
from engine.models.agents.many_names.memory import expected_words, inventory_bytes
from engine.models.base import SECONDS_PER_RUN, Batching, Demands, Live, Model, Replica, RunFactory, Taker, Work
from engine.networks.size import MAX_NODES, check_communities, generated_edges, solves_for_network

if TYPE_CHECKING:
    from engine.compiled.randomness import Seed
    from engine.models.agents.run import Agents
    from engine.networks.catalogue import Networks


_BYTES_PER_SAMPLE = 64
"""For each value of a run along the measure's axes, until the runs have been averaged."""


class AgentModel(Model):
    name = title = "agents"
    lack = "agents follow no equation"
    limit: ClassVar[Mapping[str, str]] = {"method": "meanfield", "scheme": "sequential"}

    def check(self, variant: Setup) -> None:
        if solves_for_network(variant):  # if the bottom of the range makes a graph, all that is searched does
            variant = variant.at({variant["solve"]: PARAMETERS[variant["solve"]].span[0]})
        network, n, degree = variant.network, variant.n, variant.degree
        if network in RANDOM_NETWORKS and degree > n - 1:
            raise InputError(f"degree={degree:g} is more than the {n - 1} other agents. Lower degree, or raise n.")
        if network in ("ba", "ws") and variant.solved == "degree":
            raise InputError(
                f"solve=degree needs a continuous degree, but network={network} has only even ones. "
                "Use network=er, or scan it instead, as in degree=[4,10,20]."
            )
        if network in ("ba", "ws") and (degree < 2 or degree % 2):
            raise InputError(f"degree={degree:g}: network={network} needs an even degree. Give 2, 4, 6 and so on.")
        if network == "sbm":
            check_communities(n, variant["groups"], degree, variant["mixing"])
        if network == "lattice" and n < 3:
            raise InputError("network=lattice needs at least 2 × 2 agents. Raise n.")
        if network == "complete" and n > MAX_NODES and not is_countable(variant, n):
            who = "agents with many names" if variant.has_many_names else "steady fields, and agents who differ,"
            if len(variant.game.states) > MOST_COUNTED_STATES:
                who = f"the agents of a game with more than {MOST_COUNTED_STATES} states"
            raise InputError(f"{who} are played one by one: at most {MAX_NODES:.0e}. Lower n.")

    def run_factory(self, setup: Setup, networks: Networks, seed: Seed, control: Control) -> RunFactory:
        from engine.models.agents.run import start

        graph = networks.graph(setup, seed)
        return lambda cells: start(cells, graph, seed, control)

    def sample(
        self, take: Taker, cells: Cells, demands: Demands, networks: Networks, seeds: Sequence[Seed], control: Control
    ) -> list[Replica]:
        from engine.models.agents.batches import sample

        return sample(take, cells, demands, networks, seeds, control)

    def halvings_at_once(self, variant: Setup, demands: Demands) -> int:
        """Coupled lanes try 63 values at once for one run, or 15 for each of several runs."""
        return 1 if not is_coupled(variant, demands) else 6 if variant.runs == 1 else 4

    def batching(self, variant: Setup, agents: int, demands: Demands) -> Batching:
        """Cells share lanes, except in a search: a lane's random numbers depend on the lanes beside it."""
        if not fits_lanes(variant, agents) or variant.size == 1 or variant.independent or demands.searches:
            return Batching(1)
        lanes_per_cell = 1 if is_coupled(variant, demands) else runs_at_once(variant, agents, demands)
        return Batching(LANES // lanes_per_cell, in_lanes=True)

    def seconds(self, work: Work, agents: int, demands: Demands) -> float:
        setup = work.cells.setup
        at_once = runs_at_once(setup, agents, demands)
        one_pass = self._seconds_of_pass(work, agents, lanes=work.cells.size * at_once)
        slower = 2 if has_own_noise(setup) and work.cells.size * at_once > 1 else 1
        return one_pass * slower * math.ceil(int(setup.runs) / at_once)

    def _seconds_of_pass(self, work: Work, agents: int, lanes: int) -> float:
        cells, sweeps = work.cells, math.ceil(float(work.sweeps.max()))
        if is_countable(cells.setup, agents) and lanes == 1:
            return SECONDS_PER_RUN + work.repeats * sweeps * 1.5e-6 * math.isqrt(agents)
        timetables: int = len(np.unique(cells["tau_a"])) * len(cells.setup.sides)
        interaction = (1.1e-8 if lanes > 1 else 5e-9) * (5 if agents > 200_000 else 1)
        interaction *= 4 if cells.setup.has_many_names else max(len(cells.setup.game.states) / 3, 1)
        per_agent = sweeps * interaction + timetables * float(work.messages.max()) * 1.5e-9
        if cells.setup.timing == "steady":
            hearings = len(cells.setup.sides) * float((cells.strengths.max(axis=1) / cells["tau_a"]).max())
            per_agent = sweeps * interaction * (1.5 + hearings)
        if cells.setup.by != "none":
            counting = 1e-8 * (4 * cells.size if cells.setup.by == "node" else 1)
            per_agent += work.observations * (1e-4 / agents + counting)
        return SECONDS_PER_RUN + agents * (work.repeats * per_agent + 1e-7)

    def thread_bytes(self, variant: Setup, agents: int, demands: Demands) -> float:
        runs = runs_at_once(variant, agents, demands)
        sliced = self.batching(variant, agents, demands).in_lanes or runs > 1
        if is_countable(variant, agents) and not sliced:
            return 0
        per_agent = 16 + (150 if variant["committed_a"] or variant["committed_b"] else 80) * sliced
        per_agent += 32 * (variant.placement == "hubs") + 64 * variant.tells_agents_apart
        per_edge = 16 + 16 * variant["largest_component"] + 8 * (variant.selection == "link")
        per_agent += 32 * (not sliced and is_coupled(variant, demands))
        per_agent += 400 * (sliced and has_own_noise(variant))
        values = _BYTES_PER_SAMPLE * demands.samples * variant.runs * min(variant.size, LANES // runs)
        total = agents * per_agent + generated_edges(variant) * per_edge + values * (variant.runs > 1)
        if variant.has_many_names:
            degree = agents if variant.network == "complete" else 2 * generated_edges(variant) / max(agents, 1)
            total += inventory_bytes(expected_words(variant, agents, degree), agents)
        return float(total)

    def live(self, run: Agents) -> Live:
        from engine.models.agents.live import LiveAgents

        return LiveAgents(run)
