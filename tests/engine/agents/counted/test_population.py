"""The counted kernel at sizes that are beyond the exact chain."""

import numpy as np
import pytest
from scipy import stats

import ngtui
from engine.models.agents.counted.population import CountedRun
from engine.models.agents.single.population import SingleRun
from engine.models.observables import DENSITIES
from engine.networks.graph import Graph
from tests.support.cells import cells_of, cost_of
from tests.support.replicas import observe_replicas
from tests.support.statistics import SIGNIFICANCE


@pytest.mark.parametrize("n", [60, 3000])
def test_batches_on_the_complete_graph_match_single_steps(n):
    cells = cells_of(method="agents", alpha=0.35, n_a0=0.1, committed_a=0.02, committed_b=0.03)

    def outcomes(kernel):
        observers = (
            lambda run: run.observe(DENSITIES, np.array([3.5]))["n_ab"][:, 0],
            lambda run: cost_of(run)["t_star"],
        )
        return [
            observe_replicas(observe, cells, Graph.complete(n), kernel, seed, replicas=600)[0]
            for seed, observe in enumerate(observers, 1)
        ]

    for batched, stepped in zip(outcomes(CountedRun), outcomes(SingleRun), strict=True):
        assert stats.ks_2samp(batched, stepped).pvalue > SIGNIFICANCE


def test_averages_on_a_huge_complete_graph_match_the_mean_field():
    settings = {"measure": "equilibrium", "tau": 3.3, "transient": 10, "periods": 1}
    assert ngtui.run(method="agents", n=1e8, **settings).values["n_b"] == pytest.approx(
        ngtui.run(**settings).values["n_b"], abs=4e-4
    )
