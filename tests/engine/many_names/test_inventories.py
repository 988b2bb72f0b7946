"""The bookkeeping of inventories, their memory, and the peaks."""

from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import ngtui
from engine.basics import allowance
from engine.basics.control import Control
from engine.basics.errors import Cancelled
from engine.compiled.randomness import Seed
from engine.experiment import Experiment
from engine.experiment.cells import Cells
from engine.models import model_of
from engine.models.agents.many_names import memory, population
from engine.models.observables import WORDS
from engine.networks.catalogue import Networks

MANY = {"method": "agents", "names": "unlimited", "fields": 0}
LONG_LISTS = {"n": 400, "agreement": 0.02, "t_max": 300}


def started(**settings):
    setup, networks = Experiment().override(MANY | settings), Networks()
    networks.load(setup, print)
    return model_of(setup).run_factory(setup.setup, networks, Seed(1), Control())(Cells(setup.setup))


def inventories(run):
    return run.population._names.inventories


@pytest.mark.parametrize(
    "settings",
    [
        LONG_LISTS,
        LONG_LISTS | {"names": 150, "fields": 2, "alpha": 0.01, "committed_b": 0.01, "update": "listener"},
        LONG_LISTS | {"network": "ba", "fields": 1, "alpha": 0.01, "timing": "steady", "selection": "link"},
    ],
)
def test_the_counts_are_those_of_the_lists_and_no_list_has_a_name_twice(settings):
    run, longest = started(**settings), 0
    for time in (0.3, 5, 60, 150, 300):
        values = run.observe(WORDS, np.array([float(time)]))
        places, pool, holders, _ = inventories(run)
        lists = [pool[start : start + count].tolist() for start, count, _ in places.tolist()]
        assert all(len(set(names)) == len(names) for names in lists)
        every, longest = [name for names in lists for name in names], max(longest, *map(len, lists))
        np.testing.assert_array_equal(holders, np.bincount(every, minlength=len(holders)))
        assert (values["words"], values["distinct"]) == (len(every), len(set(every)))
        assert values["n_a"] == lists.count([0]) / 400
        assert values["n_b"] == sum(len(names) == 1 and names != [0] for names in lists) / 400
    assert longest > 40


def test_a_run_depends_neither_on_its_samples_nor_on_the_size_of_its_pool(monkeypatch):
    settings = LONG_LISTS | {"fields": 1, "alpha": 0.002}
    roomy = started(**settings).observe(WORDS, np.array([300.0]))
    monkeypatch.setattr(population, "checked_words", lambda *_: 0)
    monkeypatch.setattr(population, "_POOL_GROWTH", 1.0)
    run, ends = started(**settings), []
    for time in range(1, 301):
        tight = run.observe(WORDS, np.array([float(time)]))
        ends.append(inventories(run).totals["end"][0])
    assert (np.diff(ends) < 0).any()  # so the pool was compacted
    assert all(roomy[name] == tight[name] for name in ("words", "distinct", "n_a", "n_b"))


def test_the_peaks_are_those_of_a_series_with_a_sample_after_every_interaction():
    for seed in range(5):
        peaks = ngtui.run(**MANY, n=32, seed=seed, measure="consensus").values
        series = ngtui.run(**MANY, n=32, seed=seed, t_max=64, samples=32 * 64 + 1).values
        words, distinct = series["words"], series["distinct"]
        agreed = np.flatnonzero((words == 32) & (distinct == 1))[0]
        expected = words.max(), words.argmax() / 32, distinct.max(), agreed / 32
        assert tuple(peaks[name] for name in ("peak_words", "t_peak", "peak_distinct", "t_consensus")) == expected


def test_the_peaks_of_runs_that_cannot_agree_or_agree_before_anyone_speaks():
    settings = MANY | {"n": 2000, "committed_a": 0.001, "committed_b": 0.001}
    peaks = ngtui.run(**settings, measure="consensus", max_sweeps=50).values
    assert peaks["capped"] == 1
    assert peaks["peak_words"] >= ngtui.run(**settings, t_max=50).values["words"].max() > 20_000
    at_once = ngtui.run(**MANY | {"fields": 1}, alpha=1, measure="consensus").values
    assert [at_once[name] for name in ("t_consensus", "wins_a", "peak_words", "peak_distinct")] == [0, 1, 1000, 1]


def test_an_agent_without_links_invents_nothing_and_does_not_lower_the_success_rate():
    graph = nx.complete_graph(6)
    graph.add_nodes_from([6, 7])
    values = ngtui.run(**MANY, network=graph, t_max=200, samples=3).values
    assert [values[name][-1] for name in ("words", "distinct", "success_rate", "n_ab")] == [6, 1, 1, 0.25]


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"update": "speaker"},
        {"update": "listener", "agreement": 0.2},
        {"network": "er", "degree": 50},
        {"network": "ba", "selection": "link", "update": "speaker"},
        {"network": "lattice", "agreement": 0.1},
        {"names": 4},
        {"t_max": 5},
    ],
)
def test_the_estimate_lies_above_the_words_and_within_a_small_factor(settings):
    setup = Experiment().override(MANY | {"n": 2500, "t_max": 300} | settings)
    degree = {"complete": 2500, "lattice": 4}.get(setup["network"], setup["degree"])
    words = ngtui.run(**setup.given).values["words"].max()
    assert words <= memory.expected_words(setup.setup, 2500, degree) <= 4 * words


def test_memory_follows_the_words_and_not_the_largest_inventory():
    Path("star.txt").write_text("".join(f"0 {leaf}\n" for leaf in range(1, 50_000)))
    run = started(network="star.txt", agreement=0, t_max=3)
    words, largest = run.observe(WORDS, np.array([3.0]))["words"].max(), inventories(run).places["count"].max()
    assert largest > 40_000
    assert inventories(run).pool.size < 30 * words


def test_what_cannot_fit_is_refused_before_the_run_or_else_when_it_grows(monkeypatch):
    monkeypatch.setattr(allowance, "memory", lambda: 2e9)
    with pytest.raises(ngtui.InputError, match=r"needs about 4\.\d GB of memory.* Lower names, n"):
        ngtui.run(**MANY, n=10**6, measure="consensus")
    with pytest.raises(ngtui.InputError, match="1,000,000 with names=unlimited needs about"):
        started(n=10**6, measure="consensus")
    assert started(n=10**6, t_max=10).time == 0  # in a short run, few words are learnt
    run = started(n=10**5, t_max=1)
    monkeypatch.setattr(allowance, "memory", lambda: 1e6)
    with pytest.raises(ngtui.InputError, match=r"the agents hold [\d,]+ words at t = \d+.* Lower n or names"):
        run.observe(WORDS, np.array([200.0]))


def test_a_long_run_can_be_cancelled_between_short_calls(monkeypatch):
    run, times = started(n=10**5, t_max=400), []

    def checkpoint():
        times.append(run.time)
        if len(times) == 3:
            raise Cancelled

    monkeypatch.setattr(run.control, "checkpoint", checkpoint)
    with pytest.raises(Cancelled):
        run.observe(WORDS, np.array([400.0]))
    assert 0 < np.diff(times).max() * 10**5 <= 10**6
