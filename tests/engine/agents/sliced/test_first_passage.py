"""First passages in lanes, over many blocks of pairs and across the move to narrow rows."""

import numpy as np
import pytest

from engine.compiled.randomness import Seed
from engine.models.first_passage import Boundary
from engine.networks.generators import erdos_renyi
from engine.networks.graph import Graph
from tests.support.cells import cells_of, cost_of
from tests.support.replicas import agents


@pytest.mark.parametrize("seed", range(5))
def test_first_passage_in_long_blocks_is_found_at_the_very_interaction(seed):
    graph, shares = erdos_renyi(300, 4, Seed(seed)), np.linspace(0.05, 0.4, 256).tolist()
    settings = {"method": "agents", "alpha": 0, "max_messages": 30}
    sliced = cost_of(agents(cells_of(**settings, committed_a=shares), graph, Seed(seed)))["t_star"]
    assert np.isfinite(sliced).sum() > 100
    for lane in range(0, 256, 17):
        alone = cost_of(agents(cells_of(**settings, committed_a=shares[lane]), graph, Seed(seed)))["t_star"]
        np.testing.assert_equal(alone[0], sliced[lane])


@pytest.mark.parametrize("width", [5, 70])
@pytest.mark.parametrize("n", [2, 15, 16, 17, 271, 272, 1000])
def test_either_boundary_is_found_as_in_a_single_run_from_any_start(n, width):
    """The sizes lie on both sides of those at which the room needs another bit. Some lanes start on a boundary."""

    def passage(shares):
        run = agents(cells_of(method="agents", alpha=0, n_a0=shares), Graph.complete(n), Seed(n))
        found = run.run_to(Boundary(1, -(n // 3) / n), np.full(run.cells.size, 40.0))
        return found.time, found.at_upper

    shares = np.linspace(0, 1, width).tolist()
    times, at_upper = passage(shares)
    assert set(at_upper[np.isfinite(times)]) == {False, True}
    for lane in range(0, width, 1 + width // 9):
        np.testing.assert_equal([each[0] for each in passage(shares[lane])], [times[lane], at_upper[lane]])
