"""The batches of the counted kernel. A *step* is one meeting, and the move alone that may follow it."""

import math
from typing import Any

import numpy as np

from engine.basics.arrays import Array, Floats, Integers
from engine.compiled.jit import inlined, inner, kernel
from engine.compiled.randomness import below, uniform
from engine.game.table import CERTAIN
from engine.models.agents.counted.hypergeometric import fresh_steps, hypergeometric, successes
from engine.models.agents.counted.rule import CONDITIONAL, LISTENER, SPEAKER, WIDTH, Choices, CountedRule

_COLLISIONS = 9
"""A batch ends after this many steps with an agent already seen."""
_PAIRS, _LONERS, _SETTLED, _UNSETTLED = range(4)
"""What a batch keeps count of: the postponed pairs and moves alone, and the agents that are settled or not."""


@inner
def _sample_one(pool: Array, counts: Integers, size: int) -> int:
    """Remove one agent at random from `counts`, which add up to `size`, and return its state."""
    pick, state = below(pool, size), 0
    for candidate in range(len(counts) - 1):
        pick -= counts[candidate]
        state += pick >= 0
    counts[state] -= 1
    return state


@inner
def _sample_many(pool: Array, counts: Integers, count: int, taken: Integers) -> None:
    """Move `count` agents at random from `counts` into `taken`."""
    left = _total(counts)
    for state in range(len(counts)):
        taken[state] = hypergeometric(pool, counts[state], left, count)
        left, count = left - counts[state], count - taken[state]
        counts[state] -= taken[state]


@inlined
def _total(counts: Integers) -> int:
    total = 0
    for count in counts:
        total += count
    return total


@inner
def _outcome(pool: Array, outcomes: Choices, case: int) -> Any:
    """One at random."""
    row = outcomes.starts[case]
    pick = below(pool, CERTAIN) if outcomes.starts[case + 1] > row + 1 else 0
    while pick >= outcomes.rows[row, WIDTH]:
        pick, row = pick - outcomes.rows[row, WIDTH], row + 1
    return outcomes.rows[row, SPEAKER], outcomes.rows[row, LISTENER]


@inner
def _add_outcomes(pool: Array, outcomes: Choices, case: int, count: int, speakers: int, settled: Integers) -> None:
    """Add to `settled` the agents of so many equal cases, as they are afterwards. `speakers` is 1 for pairs, else 0."""
    for row in range(outcomes.starts[case], outcomes.starts[case + 1]):
        some = successes(pool, count, outcomes.rows[row, CONDITIONAL])
        settled[outcomes.rows[row, SPEAKER]] += some * speakers
        settled[outcomes.rows[row, LISTENER]] += some
        count -= some


@inlined
def _seen(sizes: Integers) -> int:
    return sizes[_SETTLED] + 2 * sizes[_PAIRS] + sizes[_LONERS]  # type: ignore[no-any-return]


@inlined
def _unsettled(pool: Array, counts: Integers, sizes: Integers) -> int:
    sizes[_UNSETTLED] -= 1
    return _sample_one(pool, counts, sizes[_UNSETTLED] + 1)


@inner
def _take(rule: CountedRule, pool: Array, counts: Integers, settled: Integers, sizes: Integers, pick: int) -> int:
    """Remove agent number `pick`, of whom the seen come first. Returns its state after any step that was postponed."""
    if pick < sizes[_SETTLED]:
        sizes[_SETTLED] -= 1
        return _sample_one(pool, settled, sizes[_SETTLED] + 1)
    is_seen, is_of_a_pair = pick < _seen(sizes), pick < sizes[_SETTLED] + 2 * sizes[_PAIRS]
    state = _unsettled(pool, counts, sizes)
    if is_of_a_pair:
        speaker, listener = _outcome(pool, rule.meetings, state * len(counts) + _unsettled(pool, counts, sizes))
        state, partner = (speaker, listener) if (pick - sizes[_SETTLED]) & 1 else (listener, speaker)
        settled[partner] += 1
        sizes[_PAIRS], sizes[_SETTLED] = sizes[_PAIRS] - 1, sizes[_SETTLED] + 1
    elif is_seen:
        state, sizes[_LONERS] = _outcome(pool, rule.alone, state)[1], sizes[_LONERS] - 1
    return state


@inlined
def _collide(rule: CountedRule, pool: Array, counts: Integers, settled: Integers, sizes: Integers, agents: int) -> None:
    """Play a step in which some agent has been seen. Those drawn before the first such agent are new."""
    seen = _seen(sizes)
    as_speaker, as_listener = seen / agents, (1 - seen / agents) * seen / (agents - 1)
    alone = (1 - as_speaker - as_listener) * (seen + 2) / agents * (rule.agents_per_step - 2)
    place = uniform(pool) * (as_speaker + as_listener + alone)
    first_seen, pair = (place >= as_speaker) + (place >= as_speaker + as_listener and alone > 0), 0
    for role in range(rule.agents_per_step):
        pick = agents if role < first_seen else below(pool, _seen(sizes) if role == first_seen else agents - role % 2)
        state = _take(rule, pool, counts, settled, sizes, pick)
        pair = pair * len(counts) + state
        if role == 1:
            _add_outcomes_of_one(pool, rule.meetings, pair, 1, settled, sizes)
        elif role == 2:
            _add_outcomes_of_one(pool, rule.alone, state, 0, settled, sizes)


@inlined
def _add_outcomes_of_one(
    pool: Array, outcomes: Choices, case: int, speakers: int, settled: Integers, sizes: Integers
) -> None:
    speaker, listener = _outcome(pool, outcomes, case)
    settled[speaker] += speakers
    settled[listener] += 1
    sizes[_SETTLED] += 1 + speakers


@inner
def _batch(counts: Integers, work: Integers, sizes: Integers, rule: CountedRule, pool: Array, limit: int) -> int:
    """Play at most `limit` steps, and return how many. During the batch `counts` holds the unsettled agents."""
    agents, states, settled, speakers, listeners = _total(counts), len(counts), work[0, : len(counts)], work[1], work[2]
    sizes[_PAIRS] = sizes[_LONERS] = sizes[_SETTLED] = played = 0
    sizes[_UNSETTLED] = agents
    for _ in range(_COLLISIONS):
        fresh = min(fresh_steps(pool, agents, _seen(sizes), rule.agents_per_step), limit - played)
        sizes[_PAIRS] += fresh
        sizes[_LONERS] += fresh * (rule.agents_per_step - 2)
        played += fresh
        if played == limit:
            break
        _collide(rule, pool, counts, settled, sizes, agents)
        played += 1
    _sample_many(pool, counts, sizes[_PAIRS], speakers)
    for speaker in range(states):
        _sample_many(pool, counts, speakers[speaker], listeners)
        for listener in range(states):
            _add_outcomes(pool, rule.meetings, speaker * states + listener, listeners[listener], 1, settled)
    _sample_many(pool, counts, sizes[_LONERS], listeners)
    for state in range(states):
        _add_outcomes(pool, rule.alone, state, listeners[state], 0, settled)
    for state in range(states):
        counts[state], settled[state] = counts[state] + settled[state], 0
    return played


@inlined
def _lead(counts: Integers, rule: CountedRule) -> int:
    lead = 0
    for state in range(len(counts)):
        lead += rule.leads[state] * counts[state]
    return lead


@kernel
def interact(
    counts: Integers,
    work: Integers,
    rule: CountedRule,
    pool: Array,
    steps: int,
    upper: int,
    lower: int,
    near: int,
    sums: Floats,
) -> int:
    """Play `steps` steps, or fewer if the lead comes within `near` of a boundary, and return how many.

    `sums` gains the counts, summed over those steps by the trapezoid rule: a batch is a vanishing share of a sweep.
    """
    played, before = 0, work[3]
    while played < steps:
        lead = _lead(counts, rule)
        gap = min(upper - lead, lead - lower)
        if played and gap <= near:
            break
        for state in range(len(counts)):
            before[state] = counts[state]
        # A passage can only be the last step of a batch that is no longer than this.
        count = _batch(counts, work, work[4], rule, pool, min(steps - played, max(1, gap // rule.longest_stride)))
        for state in range(len(counts)):
            sums[state] += (before[state] * (count + 1.0) + counts[state] * (count - 1.0)) / 2
        played += count
    return played


@inlined
def _chance_of_change(counts: Integers, outcomes: Choices, case: int, agents: int) -> float:
    """That a step draws this case, and changes it."""
    speaker, listener = divmod(case, len(counts))
    drawn = counts[listener] / agents
    if len(outcomes.idle) > len(counts):
        drawn *= (counts[speaker] - (speaker == listener)) / (agents - 1)
    return drawn * (1 - outcomes.idle[case] / CERTAIN)  # type: ignore[no-any-return]


@inner
def _chance_of_any_change(counts: Integers, outcomes: Choices, agents: int) -> float:
    total = 0.0
    for case in range(len(outcomes.idle)):
        total += _chance_of_change(counts, outcomes, case, agents)
    return total


@inner
def _change(counts: Integers, outcomes: Choices, pool: Array, agents: int, total: float) -> None:
    """Play one of the cases and outcomes that change something. `total` is the chance of all of them."""
    pick, case, is_pair = uniform(pool) * total, 0, len(outcomes.idle) > len(counts)
    for candidate in range(len(outcomes.idle)):
        chance = _chance_of_change(counts, outcomes, candidate, agents)
        case, pick = candidate if chance > 0 and pick >= 0 else case, pick - chance
    speaker, listener = divmod(case, len(counts))
    left = below(pool, CERTAIN - outcomes.idle[case])
    for row in outcomes.rows[outcomes.starts[case] : outcomes.starts[case + 1]]:
        if left >= 0 and (row[LISTENER] != listener or (is_pair and row[SPEAKER] != speaker)):
            left -= row[WIDTH]
            if left < 0:
                counts[speaker] -= is_pair
                counts[row[SPEAKER]] += is_pair
                counts[listener] -= 1
                counts[row[LISTENER]] += 1


@kernel
def skip_idle_interactions(counts: Integers, rule: CountedRule, pool: Array, steps: int, far: int) -> int:
    """Play `steps` steps, skipping those that change nothing. Stops at consensus, or when the lead is `far` from it."""
    agents, played = _total(counts), 0
    while 0 < agents - abs(_lead(counts, rule)) <= far:
        by_meeting, alone = (
            _chance_of_any_change(counts, rule.meetings, agents),
            _chance_of_any_change(counts, rule.alone, agents),
        )
        total = min(by_meeting + (1 - by_meeting) * alone, 1)
        idle = math.log(uniform(pool)) / np.log1p(-total) if total > 0 else math.inf
        if idle >= steps - played:
            return steps
        played += int(idle) + 1
        if alone == 0 or uniform(pool) * total < by_meeting:
            _change(counts, rule.meetings, pool, agents, by_meeting)
            alone = _chance_of_any_change(counts, rule.alone, agents)
            if alone == 0 or uniform(pool) >= alone:
                continue
        _change(counts, rule.alone, pool, agents, alone)
    return played
