"""Every possible `Reaction`, in every kernel, against the table of `tests/support/markov.py`.

Each test puts its reaction under the default name of `update`, so code that decides by that name fails here too.
"""

import itertools

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import ngtui
from engine.basics.control import Control
from engine.compiled.randomness import Seed
from engine.experiment import Experiment
from engine.game.rule import PAPER, UPDATES, Reaction
from engine.models.agents.kernel_choice import COUNTED_FROM, is_coupled
from engine.models.agents.run import Agents
from engine.models.base import Demands
from engine.networks.generators import erdos_renyi
from tests.support import markov
from tests.support.cells import cells_of, cost_of

RATES = {"beta_b": 0.1, "beta_ab": 0.25, "gamma_a": 0.2, "gamma_ab": 0.05}
START = {"committed_a": 0.05, "committed_b": 0.1, "n_a0": 0.4, "n_b0": 0.2}
SETTINGS = {"fields": 2, "tau": 4, "t_del": 0, "t_max": 2, "samples": 2} | RATES | START
STATES = (markov.ZEALOT_A, markov.ZEALOT_B, markov.A, markov.B, markov.AB)
AGENTS = 40_000
KERNELS = {
    "single": {"n": AGENTS},
    "sliced": {"n": AGENTS, "gamma_ab": [RATES["gamma_ab"], 1]},
    "own noise": {"n": AGENTS, "gamma_ab": [RATES["gamma_ab"], 1], "noise": "own"},
    "counted": {"n": COUNTED_FROM},
}


@pytest.fixture(params=itertools.product((True, False), repeat=3), ids=str)
def reaction(request, monkeypatch):
    monkeypatch.setitem(UPDATES, "both", Reaction(*request.param))
    return UPDATES["both"]


def message_matrix(name, learns, forgets):
    """(state after, state before)."""
    return np.array([[markov.hear(old, name, learns, forgets).get(new, 0) for old in STATES] for new in STATES])


def infinite_population(reaction, agreement, timing):
    """n_A and n_B at the end of SETTINGS, from the rate equations of the five states."""
    change = np.zeros((5, 5, 5))
    for pair in itertools.product(range(5), repeat=2):
        for *after, chance in markov.meet(*(STATES[each] for each in pair), agreement, reaction):
            for old, new in zip(pair, after, strict=True):
                change[old, *pair] -= chance
                change[STATES.index(new), *pair] += chance
    by_a = message_matrix(markov.A, RATES["beta_b"], RATES["beta_ab"])
    by_b = message_matrix(markov.B, RATES["gamma_a"], RATES["gamma_ab"])
    p, q, a, b = START.values()
    densities, media = np.array([p, q, *np.multiply(1 - p - q, [a, b, 1 - a - b])]), np.zeros((5, 5))
    if timing == "steady":
        media = (by_a + by_b - 2 * np.eye(5)) / SETTINGS["tau"]
    else:
        densities = (by_a @ by_b + by_b @ by_a) / 2 @ densities
    solved = solve_ivp(lambda _, n: change @ n @ n + media @ n, (0, 2), densities, "DOP853", rtol=1e-10, atol=1e-10)
    return solved.y[:2, -1] + solved.y[2:4, -1]


@pytest.mark.parametrize(("agreement", "timing"), list(itertools.product((1, 0.6), ("pulsed", "steady"))))
def test_every_kernel_follows_the_rate_equations_of_the_reaction(reaction, agreement, timing):
    def final(**more):
        values = ngtui.run(**SETTINGS | more, agreement=agreement, timing=timing, workers=1).values
        return np.array([values[name].reshape(-1, 2)[0, 1] for name in ("n_a", "n_b")])

    expected = infinite_population(reaction, agreement, timing)
    for kernel, settings in KERNELS.items():
        if (kernel, timing) != ("counted", "steady"):
            # The standard deviation of a density is below 0.8 / √N here.
            assert final(method="agents", **settings) == pytest.approx(expected, abs=3.2 / settings["n"] ** 0.5), kernel


@pytest.mark.parametrize("selection", ["speaker", "listener", "link"])
def test_a_scan_finds_the_first_passages_of_single_runs(reaction, selection):
    """The messages act with certainty, so both kernels must take the very same path."""
    graph, agreements = erdos_renyi(200, 4, Seed(1)), [0.3, 0.7, 0.95]
    settings = {"method": "agents", "alpha_b": 0, "alpha_ab": 1, "tau": 5, "committed_a": 0.2, "max_messages": 20}

    def times(agreement):
        return cost_of(
            Agents(cells_of(**settings, selection=selection, agreement=agreement), graph, Seed(2), Control())
        )

    scan = times(agreements)["t_star"]
    assert np.isfinite(scan).any()
    np.testing.assert_array_equal(scan, [times(agreement)["t_star"][0] for agreement in agreements])


def test_only_the_papers_reaction_is_played_by_monotone_coupling(reaction):
    search = Experiment().override({"method": "agents", "measure": "threshold", "runs": 4})
    assert is_coupled(search, Demands(searches=True, only_first_overtaking=True)) == (reaction == PAPER)
