"""The rule's table against the paper, and everything that is written another way against the table."""

import itertools
from collections import Counter

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.compiled.simd import store
from engine.game.rule import AB, COMMITTED, KNOWS_A, KNOWS_B, NOTHING, PAPER, STATES, A, B, lead_of, meet, table
from engine.models.agents import lanes
from engine.models.agents.pairs import PREFERS_A, SILENT
from engine.models.agents.sliced.rule import Committed, paper_rule
from engine.models.meanfield import equations
from tests.support import markov, scipy_model
from tests.support.cells import cells_of

NAMES = dict(zip(STATES, (markov.ZEALOT_A, markov.ZEALOT_B, markov.A, markov.B, markov.AB), strict=True))
PAIRS = list(itertools.product(STATES, repeat=2))


def test_the_table_is_the_papers_figure():
    ours, papers = Counter(), Counter()
    for row in table():
        ours[tuple(NAMES[state] for state in (row.speaker, row.listener, row.new_speaker, row.new_listener))] += (
            row.chance
        )
    for speaker, listener in itertools.product(NAMES.values(), repeat=2):
        for said, heard, chance in markov.meet(speaker, listener):
            papers[speaker, listener, said, heard] += chance
    assert ours == papers


@numba.njit
def interact(rule, notebooks, drawn, steps):
    _, speaker_steps, listener_steps = rule.interact(notebooks, drawn, 0)
    store(steps, 0, speaker_steps)
    store(steps, 1, listener_steps)


def halves(rows, width):
    """(row, half, lane) as 0 or 1."""
    return np.array([lanes.by_lane(lanes.count(rows[index : index + 1]), width) for index in range(len(rows))])


@pytest.mark.parametrize("copies", [1, 10], ids=["narrow", "wide"])
@pytest.mark.parametrize("coin", range(SILENT + 1))
def test_the_bitwise_lines_follow_the_table_for_every_pair_of_states(coin, copies):
    before = np.array(PAIRS * copies).T
    width, is_committed = before.shape[1], before & COMMITTED > 0
    notebooks, steps = lanes.pack(before & KNOWS_A > 0, before & KNOWS_B > 0), lanes.rows(2, width)
    rule = paper_rule(width, Committed(lanes.pack(is_committed, is_committed)))
    interact(rule, notebooks, np.array([[0], [1], [coin]], np.uint32), steps)
    after = np.array(
        [meet(*pair, coin == PREFERS_A, NOTHING if coin == SILENT else PAPER) for pair in PAIRS * copies]
    ).T
    assert np.array_equal(halves(notebooks, width).transpose(0, 2, 1) @ [A, B], after & AB)
    gained = np.vectorize(lead_of)(after) - np.vectorize(lead_of)(before)
    assert np.array_equal(halves(steps, width), np.stack([gained > 0, gained < 0], axis=1))


@given(*[st.floats(0, 0.25)] * 4)
def test_the_mean_fields_coefficients_give_the_papers_equations(p, q, free_a, free_b):
    n_a, n_b = p + free_a, q + free_b
    d, u = n_a - n_b, 1 - n_a - n_b
    terms = equations.coefficients(cells_of(committed_a=p, committed_b=q))[0]
    gain_a, gain_b, *_ = scipy_model.rates(0, (n_a, n_b), p, q)
    assert terms[:4] @ [1, d, u, d * u] == pytest.approx(gain_a - gain_b, abs=1e-14)
    assert terms[4:] @ [1, d, u, d * d, u * u] == pytest.approx(-gain_a - gain_b, abs=1e-14)


@given(st.floats(0, 0.5))
def test_nothing_pushes_a_tie(committed):
    terms = equations.coefficients(cells_of(committed_a=committed, committed_b=committed))[0]
    assert terms[equations.LEAD_1] == terms[equations.LEAD_U] == 0
