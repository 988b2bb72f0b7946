"""Skipping the cells that must lose changes no result."""

import numpy as np
import pytest

import ngtui
from engine.basics.control import Control
from engine.compiled.randomness import Seed
from engine.models.agents.sliced.coupled_runs import CoupledRuns
from engine.models.agents.sliced.monotone_coupling import MonotoneCoupling
from engine.models.run import first_overtaking
from engine.networks.generators import erdos_renyi
from engine.networks.graph import Graph
from tests.support.cells import cells_of
from tests.support.markov import B, Chain, periodic
from tests.support.statistics import SIGNIFICANCE, fit


def coupled(cells, graph, seed):
    return first_overtaking(MonotoneCoupling(cells, graph, seed, Control()))


@pytest.mark.parametrize(
    "settings",
    [
        {"solve": "alpha", "nu": [0.1, 0.5], "network": "er", "degree": 4, "n": 1500},
        {"solve": "alpha_b", "goal": "overtake", "alpha_ab": "0.5*alpha_b", "n": 77, "stop_after": 12},
        {"solve": "alpha_ab", "alpha_b": [0.0, 0.3, 0.9], "n": 50},
        {"solve": "alpha", "game": "moderates", "stubbornness": 0.3, "goal": "overtake", "n": 90, "committed_b": 0.02},
        {"solve": "alpha", "agreement": 0.6, "update": "listener", "network": "ba", "selection": "link", "n": 90},
    ],
    ids=lambda settings: settings["solve"],
)
def test_a_search_in_lanes_finds_what_bisection_finds(settings, monkeypatch):
    settings = {"method": "agents", "measure": "threshold", "max_messages": 30, "replicas": 3} | settings
    bisected = ngtui.run(**settings).values
    monkeypatch.setattr("engine.models.agents.kernel_choice._WORTH_COMPILING", 0)
    monkeypatch.delattr("engine.models.agents.run.SingleRun")
    assert np.isfinite(bisected["critical"]).any()
    in_lanes = ngtui.run(**settings).values
    if "game" in settings:
        assert in_lanes["critical"] == pytest.approx(bisected["critical"], abs=1e-3)
    else:
        np.testing.assert_equal(bisected, in_lanes)


@pytest.mark.parametrize(
    ("unequal", "runs", "game"), [(False, 5, {}), (True, 11, {}), (True, 5, {"game": "bilingual", "prestige": 0.45})]
)
def test_each_cell_gets_what_playing_it_gives(unequal, runs, game):
    tau, alpha = (each.ravel().tolist() for each in np.meshgrid([1.0, 2.5, 4.0], np.linspace(0, 0.6, 40)))
    other = np.random.default_rng(1).permutation(alpha).tolist() if unequal else alpha
    cells = cells_of(
        method="agents", runs=runs, tau=tau, alpha_b=alpha, alpha_ab=other, **game, max_messages=300
    ).for_runs(runs)
    graph = erdos_renyi(80, 6, Seed(1))
    whole = coupled(cells, graph, Seed(4))
    assert whole.won.any() and whole.capped.any() and (whole.messages > 20).any()
    for few in np.array_split(np.random.default_rng(2).permutation(cells.size), 8):
        played = coupled(cells.take(few), graph, Seed(4))
        np.testing.assert_equal({name: values[few] for name, values in whole._asdict().items()}, played._asdict())


@pytest.mark.parametrize("runs", [8, 16])
def test_each_coupled_run_is_exact(runs):
    edges = ((0, 1), (0, 2), (0, 3), (1, 2))
    graph = Graph.from_edges(5, np.array(edges))
    cells = cells_of(
        method="agents", runs=runs, tau=[0.6, 1.0], alpha_b=[0.3, 0.7], alpha_ab=0.5, max_messages=4
    ).for_runs(runs)
    finishes = [coupled(cells, graph, Seed(5, 0, replica)) for replica in range(800)]
    for index, (tau, teach) in enumerate((("0.6", 0.3), ("1", 0.7))):
        passages = Chain(edges, (B,) * 5, (teach, 0.5, 0, 0), periodic(tau, until=5)).first_passage(25)
        exact = {key: chance for key, chance in passages.items() if key and key[1] <= 4}
        place = [index + 2 * (replica % runs) for replica in range(800)]
        found = [
            (round(each.time[at] * 5), each.messages[at]) if each.won[at] else None
            for each, at in zip(finishes, place, strict=True)
        ]
        assert fit(found, exact | {None: 1 - sum(exact.values())}) > SIGNIFICANCE


@pytest.mark.parametrize("runs", [8, 16])
def test_moving_to_narrow_rows_changes_no_result_even_if_cells_are_given_up(runs, monkeypatch):
    tau, alpha = (each.ravel().tolist() for each in np.meshgrid([1.0, 2.0], np.linspace(0, 0.3, 120)))
    cells, graph = (
        cells_of(method="agents", runs=runs, tau=tau, alpha=alpha, max_messages=400),
        erdos_renyi(60, 6, Seed(1)),
    )
    wide = coupled(cells.for_runs(runs), graph, Seed(4))
    given_up, narrowed = [], CoupledRuns.narrowed

    def spy(population):
        if found := narrowed(population):
            given_up.append(population.passage.running.sum() - population.passage.running[found[1]].sum())
        return found

    monkeypatch.setattr(CoupledRuns, "narrowed", spy)
    monkeypatch.setattr(CoupledRuns, "work_per_call", lambda _: (7.3, 100))
    monkeypatch.setattr("engine.models.agents.sliced.population.WORTH_NARROWING", 0)
    for few_are_needed in (CoupledRuns._few_are_needed, lambda population: population.step > 900):
        monkeypatch.setattr(CoupledRuns, "_few_are_needed", few_are_needed)
        narrow = coupled(cells.for_runs(runs), graph, Seed(4))
        np.testing.assert_equal(narrow._asdict(), wide._asdict())
    assert max(given_up) > 0


@pytest.mark.parametrize("runs", [1, 8, 16])
def test_comparing_one_byte_gives_what_comparing_all_four_gives(runs):
    def outcomes(alphas):
        cells = cells_of(method="agents", runs=runs, alpha=alphas, tau=1.0, max_messages=60)
        found = coupled(cells.for_runs(runs), Graph.complete(90), Seed(2))
        return found.time.reshape(runs, -1)

    whole_bytes = [0, 1, *(np.arange(5, 25, 2) / 128).tolist()]
    expected = outcomes([*whole_bytes, 0.1])[:, :-1]
    assert len(np.unique(expected)) > 5
    np.testing.assert_equal(outcomes(whole_bytes), expected)
