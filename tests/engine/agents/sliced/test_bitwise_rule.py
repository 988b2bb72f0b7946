"""The bitwise forms of the rule and of a message, against `engine/game`, for every state."""

import itertools
from functools import partial

import numpy as np
import pytest

from engine.compiled.jit import inlined
from engine.compiled.parts import NOTHING as NO_PART
from engine.compiled.parts import bind, run
from engine.compiled.simd import load
from engine.game import messages
from engine.game.rule import (
    AB,
    COMMITTED,
    KNOWS_A,
    KNOWS_B,
    NOTHING,
    ONLY_LEARNING,
    PAPER,
    STATES,
    UPDATES,
    A,
    B,
    Reaction,
    lead_of,
    meet,
)
from engine.models.agents.pairs.uniform import PREFERS_A, SILENT
from engine.models.agents.pairs.varied import HEARS_A
from engine.models.agents.sliced import counting, lanes
from engine.models.agents.sliced.messages.hearing import Hearers, by_half
from engine.models.agents.sliced.observers.base import STEPS
from engine.models.agents.sliced.rules.acceptance import shared_acceptance
from engine.models.agents.sliced.rules.base import stretch_player
from engine.models.agents.sliced.rules.coins import shared_coins
from engine.models.agents.sliced.rules.paper import paper_rule
from engine.models.agents.sliced.rules.varied import varied_rule
from engine.models.agents.sliced.traits import Committed, EveryoneListens
from tests.support.cells import cells_of

PAIRS = list(itertools.product(STATES, repeat=2))
REACTIONS = [Reaction(*switches) for switches in itertools.product((True, False), repeat=3)]
HEARINGS = np.array(list(itertools.product(STATES, (0, 1), (0, 1)))).T
"""By lane: the state, whether the agent learns, and whether it forgets."""


def interact(rule_for, notebooks, agents, coin, steps):
    """Play one slot. `rule_for` makes the rule, and its part that decides on acceptance, from the block of pairs."""
    drawn = np.array([[agents[0]], [agents[1]], [coin], [0], [0]], np.uint32)
    rule, decide_acceptance = rule_for(drawn)
    run(decide_acceptance, 0, 1)
    run(stretch_player(rule, notebooks, drawn, steps, STEPS), 0, 1)


def varied(cells, committed, drawn):
    acceptance = shared_acceptance(cells, drawn)
    return varied_rule(cells, shared_coins(cells.size), acceptance, committed, EveryoneListens()), acceptance.decide


def halves(rows, width):
    """(row, half, lane) as 0 or 1."""
    return np.array([lanes.by_lane(counting.count(rows[index : index + 1]), width) for index in range(len(rows))])


def assert_changes(before, after, notebooks, steps):
    """The states are (agent, lane), and there is a row of notebooks and one of steps for each agent."""
    assert np.array_equal(halves(notebooks, before.shape[1]).transpose(0, 2, 1) @ [A, B], after & AB)
    gained = np.vectorize(lead_of)(after) - np.vectorize(lead_of)(before)
    assert np.array_equal(halves(steps, before.shape[1]), np.stack([gained > 0, gained < 0], axis=1))


def assert_lines_give(expected, rule_for, coin, copies):
    """Each lane holds one pair of states. `rule_for` also takes the number of lanes and the committed."""
    before, after = np.array(PAIRS * copies).T, np.array([expected(*pair) for pair in PAIRS * copies]).T
    width, is_committed = before.shape[1], before & COMMITTED > 0
    notebooks, steps = lanes.pack(before & KNOWS_A > 0, before & KNOWS_B > 0), lanes.rows(2, width)
    interact(partial(rule_for, width, Committed(lanes.pack(is_committed))), notebooks, (0, 1), coin, steps)
    assert_changes(before, after, notebooks, steps)


@pytest.mark.parametrize("copies", [1, 10], ids=["narrow", "wide"])
@pytest.mark.parametrize("coin", range(SILENT + 1))
def test_the_bitwise_lines_follow_the_table_for_every_pair_of_states(coin, copies):
    reaction = NOTHING if coin == SILENT else PAPER

    def rule(width, committed, drawn):
        offsets = np.array([0, 0 if coin == SILENT else 1, 2])
        return paper_rule(width, shared_coins(width), committed, offsets), NO_PART

    assert_lines_give(lambda *pair: meet(*pair, coin == PREFERS_A, reaction), rule, coin, copies)


@pytest.mark.parametrize("update", REACTIONS, ids=str)
@pytest.mark.parametrize("agreement", [0, 1])
def test_so_do_the_lines_of_the_variants(update, agreement, monkeypatch):
    def rule_for(width, committed, drawn):
        return varied(cells_of(agreement=[agreement] * width), committed, drawn)

    monkeypatch.setitem(UPDATES, "both", update)
    for coin in range(SILENT + 1):
        reaction = NOTHING if coin == SILENT else update if agreement else ONLY_LEARNING
        assert_lines_give(partial(meet, prefers_a=coin == PREFERS_A, reaction=reaction), rule_for, coin, 1)


@inlined
def pulse(hearers, mask, field):
    hearers.hear(field, 0, load(mask, 0), 1)


@pytest.mark.parametrize("field", [0, 1])
@pytest.mark.parametrize("timing", ["pulsed", "steady"])
def test_a_hearing_does_what_a_message_is_defined_to_do(timing, field):
    before, width = HEARINGS[:1], HEARINGS.shape[1]
    after = np.array([[messages.hear(state, (A, B)[field], *effects) for state, *effects in HEARINGS.T]])
    notebooks, steps = lanes.pack(before & KNOWS_A > 0, before & KNOWS_B > 0), lanes.rows(2, width)
    traits, names = Committed(lanes.pack(before & COMMITTED > 0)), [("beta_b", "beta_ab"), ("gamma_a", "gamma_ab")]
    cells = cells_of(fields=2, timing=timing, **dict(zip(names[field], HEARINGS[1:].tolist(), strict=True)))
    if timing == "pulsed":
        mask = lanes.pack(*by_half(cells.rates)[field, :, None] > 0)
        run(bind(pulse, Hearers(notebooks, traits, EveryoneListens(), mask, True, steps, NO_PART), mask), field)
    else:

        def switched_on(drawn):
            rule, decide_acceptance = varied(cells, traits, drawn)
            rule.steady_names[HEARS_A + field] = lanes.own_halves(width)[field]
            return rule, decide_acceptance

        interact(switched_on, notebooks, (0, 0), HEARS_A + field, steps)
    assert_changes(before, after, notebooks, steps[1:])
    assert not steps[0].any()
