"""Sets a run back to time 0 with another seed. For a few agents, building a new run takes far longer than playing it.

This reaches into the kernels, so `replicas.observe_each` checks that the result is the one that a new run gives.
"""

from dataclasses import dataclass, field, replace

from engine.compiled.randomness import Purpose, Seed
from engine.models.agents.counted.population import CountedRun
from engine.models.agents.meetings.block import BLOCK
from engine.models.agents.population import NO_BOUNDARY, SUMS
from engine.models.agents.pulses import STREAMS
from engine.models.agents.sliced.agents import SlicedAgents
from engine.models.agents.sliced.population import SlicedRuns

_USED_THROUGHOUT = {Purpose.PAIRS, Purpose.COINS, Purpose.LONE_COINS, Purpose.ORDER, Purpose.EXPOSURE}


@dataclass(frozen=True)
class _TracedSeed(Seed):
    """Notes the generators that it hands out, as some are kept where only machine code finds them."""

    generators: list = field(default_factory=list)

    def stream(self, purpose):
        return self._noted(Seed.stream, purpose)

    def pool(self, purpose):
        return self._noted(Seed.pool, purpose)

    def _noted(self, make, purpose):
        state = make(Seed(self.seed, self.cell, self.replica, self.run, self.branch), purpose)
        if purpose in _USED_THROUGHOUT:
            self.generators.append((state, make, purpose, self.branch))
        return state


def restartable(build, seed):
    """`build` makes a run from a seed. Returns a function that gives that run, as another seed would have made it."""
    traced = _TracedSeed(**vars(seed))
    run = build(traced)
    population = run.population
    first_counts = population._counts.copy() if isinstance(population, CountedRun) else None

    def restart(seed):
        run.time, run._is_summing, run._queue._clocks["sent"] = 0.0, False, 0
        population.seed, population.step, population.last_event, population.wanted[:] = seed, 0, -1.0, True
        passage = population.passage = population.passage._replace(upper=NO_BOUNDARY, lower=-NO_BOUNDARY, stops=0)
        passage.running[:], passage.step[:], passage.last_event[:], passage.at_upper[:] = False, -1, 0, False
        for state, make, purpose, branch in traced.generators:
            state[:] = make(replace(seed, branch=branch) if branch else seed, purpose)
        if isinstance(population, CountedRun):
            population._counts[:], population._sums[:] = first_counts, 0
            population._random = seed.generator(Purpose.MESSAGES)
        elif isinstance(population, SlicedRuns):
            _restart_lanes(population, seed)
        else:
            population.restart(seed)
        return run

    return restart


def _restart_lanes(population, seed):
    agents, noise = population._agents, population._noise
    noise.seed, population._meetings.cursor[:] = seed, BLOCK
    new = SlicedAgents(population.table.game, population.lanes, *noise.initial_states(), [])
    for name, array in agents.arguments.items():
        array[:] = new.arguments[name]
    for old, audience in zip(agents.audiences, noise.audiences() if agents.audiences else (), strict=True):
        old.planes[:], old.entries[:] = audience.planes, audience.entries
    if pulses := population._pulses:
        for dice, purpose in zip(pulses._fields, STREAMS, strict=False):
            dice.pulse.streams[:] = seed.stream(purpose)
        pulses.restrict_to(population.wanted)
    # Where a sum starts to sample is bound into its parts.
    population._assemblies = {task: parts for task, parts in population._assemblies.items() if task[1] not in SUMS}
    vars(population).pop("_samples", None)
