"""The rule's table and the messages, against the paper."""

import itertools
from collections import Counter

import numpy as np
import pytest

from engine.experiment.parameters import PARAMETERS
from engine.game.messages import hear
from engine.game.rule import (
    AB,
    ONLY_LEARNING,
    STATES,
    UPDATES,
    A,
    B,
    Reaction,
    lead_of,
    meet,
    table,
)
from tests.support import markov

NAMES = dict(zip(STATES, (markov.ZEALOT_A, markov.ZEALOT_B, markov.A, markov.B, markov.AB), strict=True))
REACTIONS = [Reaction(*switches) for switches in itertools.product((True, False), repeat=3)]


def test_every_choice_of_update_has_its_reaction():
    assert set(UPDATES) == set(PARAMETERS["update"].choices)
    assert UPDATES.items() >= markov.UPDATES.items()


@pytest.mark.parametrize("update", REACTIONS, ids=str)
def test_the_table_is_the_papers_figure(update):
    ours, papers = Counter(), Counter()
    for share, reaction in ((0.75, update), (0.25, ONLY_LEARNING)):
        for row in table(reaction):
            states = row.speaker, row.listener, row.new_speaker, row.new_listener
            ours[tuple(map(NAMES.get, states))] += share * row.chance
    for speaker, listener in itertools.product(NAMES.values(), repeat=2):
        for said, heard, chance in markov.meet(speaker, listener, 0.75, update):
            papers[speaker, listener, said, heard] += chance
    assert ours == papers


@pytest.mark.parametrize("reaction", REACTIONS, ids=str)
def test_agents_who_lean_more_towards_a_stay_so(reaction):
    """So a stronger campaign never does worse on the same random numbers, which a search for a threshold relies on."""
    pairs = list(itertools.product((B, AB, A), repeat=2))
    for low, high, prefers_a in itertools.product(pairs, pairs, (False, True)):
        if all(lead_of(one) <= lead_of(other) for one, other in zip(low, high, strict=True)):
            after = zip(meet(*low, prefers_a, reaction), meet(*high, prefers_a, reaction), strict=True)
            assert all(lead_of(one) <= lead_of(other) for one, other in after)


@pytest.mark.parametrize(("name", "rates"), [(A, (0.5, 0.25)), (B, (0.125, 0.75))])
def test_a_message_does_what_the_paper_says(name, rates):
    for state in STATES:
        papers, ours = markov.hear(NAMES[state], NAMES[name], *rates), Counter()
        for effects in itertools.product((False, True), repeat=2):
            ours[NAMES[hear(state, name, *effects)]] += np.where(effects, rates, np.subtract(1, rates)).prod()
        assert ours == papers
