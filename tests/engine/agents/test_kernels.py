"""The kernels against each other, and against the mean field."""

import numpy as np
import pytest

import ngtui
from engine.compiled.randomness import Seed
from engine.models.agents.counted.population import CountedRun
from engine.models.agents.single.population import SingleRun
from engine.models.agents.sliced.population import SlicedRuns
from engine.networks.graph import Graph
from tests.support.cells import cells_of, cost_of
from tests.support.replicas import agents


@pytest.mark.parametrize(("n", "replicas"), [(20_000, 8), (20_000_000, 3)])
def test_many_agents_follow_the_sequential_mean_field(n, replicas):
    settings = {"fields": 2, "beta": 0.6, "gamma": 0.5, "n_a0": 0.3, "committed_a": 0.05, "t_max": 5, "samples": 11}
    agents = ngtui.run(method="agents", n=n, replicas=replicas, **settings).values["n_a"]
    assert abs(agents - ngtui.run(scheme="sequential", **settings).values["n_a"]).max() < 3 / np.sqrt(n * replicas)
    assert abs(agents - ngtui.run(scheme="explicit", **settings).values["n_a"]).max() > 0.02


@pytest.mark.parametrize("kernel", [SingleRun, SlicedRuns, CountedRun])
def test_never_is_told_from_capped(kernel):
    def cost(**settings):
        cells = cells_of(method="agents", max_messages=50, **settings)
        return {k: v[0] for k, v in cost_of(agents(cells, Graph.complete(400), Seed(1), kernel)).items()}

    assert cost(alpha=0.05)["capped"] == 1
    assert cost(alpha=0.05, stop_after=3)["capped"] == cost(alpha_b=0)["capped"] == 0
    assert np.isnan(cost(alpha=0.05)["messages"])
    assert cost(n_a0=0.6)["messages"] == 0
    assert cost(alpha=1)["messages"] == 1
