"""First passages in lanes, over many blocks of pairs and across the move to narrow rows."""

import numpy as np
import pytest

from engine.basics.control import Control
from engine.compiled.randomness import Seed
from engine.models.agents.run import Agents
from engine.models.agents.sliced.population import SlicedRuns
from engine.networks.generators import erdos_renyi
from engine.networks.graph import Graph
from tests.support.cells import cells_of, cost_of


@pytest.mark.parametrize("seed", range(5))
def test_first_passage_in_long_blocks_is_found_at_the_very_interaction(seed):
    graph, shares = erdos_renyi(300, 4, Seed(seed)), np.linspace(0.05, 0.4, 256).tolist()
    settings = {"method": "agents", "alpha": 0, "max_messages": 30}
    sliced = cost_of(Agents(cells_of(**settings, committed_a=shares), graph, Seed(seed), Control()))["t_star"]
    assert np.isfinite(sliced).sum() > 100
    for lane in range(0, 256, 17):
        alone = cost_of(Agents(cells_of(**settings, committed_a=shares[lane]), graph, Seed(seed), Control()))["t_star"]
        np.testing.assert_equal(alone[0], sliced[lane])


@pytest.mark.parametrize("seed", range(3))
def test_lanes_that_move_to_narrow_rows_take_the_same_path(seed, monkeypatch):
    """Messages that leave nothing to chance, so that only the hand-over could make a difference."""
    tau, pinned = (grid.ravel().tolist() for grid in np.meshgrid([1.3, 3.1, 7, 11], np.linspace(0.05, 0.3, 17)))
    cells = cells_of(method="agents", alpha_b=1, alpha_ab=0, tau=tau, committed_b=pinned, max_messages=300)
    graph, handed, narrowed = erdos_renyi(300, 4, Seed(seed)), [], Agents._narrowed
    monkeypatch.setattr(Agents, "_narrowed", lambda *given: handed.append(given[0].time) or narrowed(*given))
    monkeypatch.setattr(SlicedRuns, "work_per_call", lambda _: (2.0, 100))
    narrow = cost_of(Agents(cells, graph, Seed(seed), Control()))
    assert (narrow["t_star"] > handed[0]).sum() > 3
    assert handed[0] > 0
    monkeypatch.setattr(Agents, "_narrowing_pays", lambda *_: False)
    np.testing.assert_equal(narrow, cost_of(Agents(cells, graph, Seed(seed), Control())))


@pytest.mark.parametrize("width", [5, 70])
@pytest.mark.parametrize("agents", [2, 15, 16, 17, 271, 272, 1000])
def test_either_boundary_is_found_as_in_a_single_run_from_any_start(agents, width):
    """The sizes lie on both sides of those at which the room needs another bit. Some lanes start on a boundary."""

    def passage(shares):
        run = Agents(cells_of(method="agents", alpha=0, n_a0=shares), Graph.complete(agents), Seed(agents), Control())
        run.set_boundaries(upper=agents, lower=-(agents // 3))
        return run.run_to_boundary(np.full(run.cells.size, 40.0)).time, run.population.passage.at_upper

    shares = np.linspace(0, 1, width).tolist()
    times, at_upper = passage(shares)
    assert set(at_upper[np.isfinite(times)]) == {False, True}
    for lane in range(0, width, 1 + width // 9):
        np.testing.assert_equal([each[0] for each in passage(shares[lane])], [times[lane], at_upper[lane]])
