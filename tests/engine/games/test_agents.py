"""Agents that play games from files, against exact Markov chains and against the paper's game."""

import networkx as nx
import numpy as np
import pytest

import ngtui
from engine.compiled import cache_files
from engine.experiment.games.library import bundled_file
from tests.support.game_chain import GameChain
from tests.support.game_equations import PlainGame, random_game, trajectory
from tests.support.markov import periodic
from tests.support.statistics import SIGNIFICANCE, assert_mean, fit

pytestmark = pytest.mark.filterwarnings("ignore:the graph")
ARCS = ((0, 1, 3.0), (0, 2, 0.5), (0, 3, 1.0), (1, 0, 1.0), (1, 2, 4.0), (2, 3, 1.0), (2, 0, 0.2), (4, 3, 2.0))
"""Node 3 speaks to nobody, and nobody to node 4."""
EXPOSURE = [[1, 0.5, 0.2, 1, 0.7], [0.3, 1, 0, 0.6, 1]]
SIDES = ("B", "B", "A", "B", "B")
SETTINGS = {
    "plain": {},
    "listener first": {"selection": "listener"},
    "links": {"selection": "link", "weights": False},
    "steady": {"timing": "steady"},
    "steady for a while": {"timing": "steady", "t_del": 0.4, "t_stop": 1.2},
}


def both(game, settings, committed=(2,), replicas=3000, **measure):
    """Each replica's values, and the chain."""
    graph = nx.DiGraph()
    graph.add_nodes_from(range(5))
    graph.add_weighted_edges_from(ARCS)
    people = {
        node: {"state": side, "committed": node in committed, "exposure_a": a, "exposure_b": b}
        for node, (side, a, b) in enumerate(zip(SIDES, *EXPOSURE, strict=True))
    }
    settings = {"weights": True, "directed": True, "fields": 2, "tau_a": 0.6, "tau_b": 1.2, **settings}
    agents = {"method": "agents", "network": graph, "nodes": people, "replicas": replicas, "each_replica": True}
    result = ngtui.run(game=game.as_tables(), **agents, **settings, **measure)
    arcs = [(*arc[:2], arc[2] if settings["weights"] else 1) for arc in ARCS]
    pulses, steady = (periodic("0.6", until=9), periodic("1.2", until=9)), ()
    if "timing" in settings:
        stop, delay = 5 * settings.get("t_stop", 99), 5 * settings.get("t_del", 0)
        pulses, steady = ((), ()), [(1 / 0.6, 0, stop), (1 / 1.2, delay, stop)]
    start, selection = [game.sides.index(side) for side in SIDES], settings.get("selection", "speaker")
    return result.values, GameChain(game, arcs, start, committed, *pulses, EXPOSURE, selection, steady)


@pytest.mark.parametrize(("seed", "name"), list(enumerate([*SETTINGS, *SETTINGS])))
def test_the_sides_of_random_games_follow_the_exact_chain(seed, name):
    values, chain = both(random_game(seed, 2 + seed % 3), SETTINGS[name], t_max=2, samples=3)
    for sample, step in ((1, 5), (2, 10)):
        counts = (np.rint(5 * values[name][sample]).astype(int).tolist() for name in ("n_a", "n_b"))
        assert fit(list(zip(*counts, strict=True)), chain.counts_at(step)) > SIGNIFICANCE


@pytest.mark.parametrize("name", ["plain", "steady"])
def test_each_state_follows_the_exact_chain(name):
    values, chain = both(random_game(21, 4), SETTINGS[name], replicas=1000, t_max=1.4, samples=2, by="state")
    chances = {}
    for counts, chance in zip(map(tuple, chain.counts.tolist()), chain.states_at(7).values(), strict=True):
        chances[counts] = chances.get(counts, 0) + chance
    assert fit(map(tuple, np.rint(5 * values["density"][1].T).astype(int).tolist()), chances) > SIGNIFICANCE


@pytest.mark.parametrize("seed", [30, 31, 32])
def test_first_passages_follow_the_exact_chain(seed):
    game = random_game(seed, 3)
    values, chain = both(game, {}, (), measure="consensus", max_sweeps=4)
    ends = zip(values["t_consensus"].tolist(), values["wins_a"].tolist(), strict=True)
    found = [None if np.isnan(time) else (round(5 * time), "A" if won else "B") for time, won in ends]
    assert fit(found, chain.consensus(20)) > SIGNIFICANCE
    values, chain = both(game, {}, measure="cost", max_messages=12)
    ends = zip(values["t_star"].tolist(), values["messages"].tolist(), strict=True)
    found = [(round(5 * time), sent) if time <= 4 else None for time, sent in ends]
    assert fit(found, chain.first_passage(20)) > SIGNIFICANCE


@pytest.mark.parametrize("by", ["none", "state", "node"])
def test_time_averages_follow_the_exact_chain(by):
    values, chain = both(random_game(40, 4), {}, replicas=400, measure="equilibrium", transient=1.2, periods=1, by=by)
    for name, expected in zip(("n_a", "n_b"), chain.mean_densities(6, 12), strict=True):
        assert_mean(values[name].reshape(-1, 400).mean(axis=0), expected)


@pytest.mark.parametrize("sides", [None, ("A",) * 63 + ("B",), ("A", "B") + ("AB",) * 62], ids=["mixed", "A", "AB"])
def test_many_agents_in_64_states_follow_the_mean_field(sides):
    game = random_game(5, 64, most_lines=1)
    game = PlainGame(sides or game.sides, game.meetings, game.alone, game.field_a, game.field_b)
    settings = {
        "fields": 2,
        "tau": 1,
        "committed_a": 0.1,
        "committed_b": 0.05,
        "t_max": 1.5,
        "samples": 2,
        "by": "state",
    }
    agents = 200_000
    found = ngtui.run(game=game.as_tables(), method=["agents", "meanfield"], scheme="sequential", n=agents, **settings)
    simulated, expected = found.values["density"][:, -1]
    assert (abs(simulated - expected) < 6 * np.sqrt(expected / agents) + 2 / agents).all()
    assert expected.min() > 0


@pytest.mark.parametrize(
    "settings",
    [
        {"measure": "consensus", "fields": 0, "n_a0": 0.45, "n_b0": 0.55, "agreement": 0.6},
        {"measure": "cost", "network": "ba", "degree": 4, "selection": "link", "committed_a": 0.04, "audience_a": 0.7},
        {"measure": "fluctuations", "fields": 2, "phi": 0.5, "alpha": 0.5, "transient": 10, "periods": 10},
        {"measure": "threshold", "goal": "overtake", "timing": "steady", "max_messages": 10},
    ],
    ids=lambda settings: settings["measure"],
)
def test_the_papers_game_as_a_file_is_the_built_in_one(settings):
    common = {"method": "agents", "n": 50, "replicas": 20, "each_replica": True}
    general, built_in = (
        ngtui.run(game=game, **common | settings).values for game in (bundled_file("naming"), "naming")
    )
    assert np.isfinite(next(iter(general.values()))).all()
    np.testing.assert_equal(general, built_in)


def test_a_run_does_not_depend_on_where_it_is_observed_or_on_its_batch():
    settings = {"game": random_game(3, 5).as_tables(), "method": "agents", "n": 300, "t_max": 7, "replicas": 5}
    for timing in ("pulsed", "steady"):
        coarse = ngtui.run(**settings, timing=timing, samples=2, each_replica=True).values
        fine = ngtui.run(**settings, timing=timing, samples=41, each_replica=True, by="state").values
        assert fine["n_a"][-1, 0] == pytest.approx(coarse["n_a"][-1], abs=1e-12)


def test_a_campaign_is_given_up_only_if_no_line_leads_away_from_b():
    chain = {"states": {"A": "A", "B": "B", "tired": "B"}, "meetings": ["B + tired -> B + A : p", "A + B -> A + A"]}
    game = chain | {"alone": ["B -> tired : q"], "parameters": {"p": 0, "q": 0}}
    found = ngtui.run(game=game, method="agents", n=20_000, measure="cost", p=[0, 1e-4], q=[0, 0.01]).values
    assert (found["success"].tolist(), found["capped"].any()) == ([[0, 0], [0, 1]], False)


def test_editing_a_game_compiles_nothing():
    def play(game):
        for method in ("meanfield", "agents"):
            ngtui.run(game=game, method=method, samples=2, t_max=2)
            ngtui.run(game=game, method=method, measure="equilibrium", transient=2, by="state")

    play("voter")
    play(random_game(2, 4).as_tables())  # counting states differs from counting sides
    before = set(cache_files.kernels_used)
    play(random_game(1, 9).as_tables())
    play({"states": ["A", "B"], "meetings": []})
    assert cache_files.kernels_used == before


def test_a_game_without_undecided_starts_everyone_on_a_side():
    settings = {"game": "voter", "method": "agents", "fields": 2, "samples": 2, "n": [5, 7, 9], "n_a0": [0.3, 0.5]}
    assert (ngtui.run(**settings, times_a=[9], times_b=[9]).values["n_ab"] == 0).all()
    with pytest.raises(ngtui.InputError, match="'1' is given the state AB, but game=voter has no undecided state"):
        ngtui.run(game="voter", method="agents", network=nx.path_graph(3), nodes={1: {"state": "AB"}})


def test_agents_converge_to_scipys_mean_field_with_steady_fields():
    game, agents = random_game(8, 4), 100_000
    settings = {"fields": 2, "tau_a": 0.5, "timing": "steady", "t_max": 3, "samples": 2, "committed_b": 0.2}
    found = ngtui.run(game=game.as_tables(), method="agents", n=agents, by="state", **settings).values["density"][-1]
    expected = trajectory(game, [3], (0.5, 0.5), committed=(0, 0.2), steady=(2, 0.5))[0][0]
    assert found == pytest.approx(expected, abs=4 * 0.5 / np.sqrt(agents))
