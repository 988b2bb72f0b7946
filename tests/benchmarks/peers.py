"""Times other simulators on the nearest problem that each can do, and prints nanoseconds per interaction as JSON.

Runs in its own environment, without ngtui. None of them has mass media, so they play the bare game.
"""

import json
import sys
import time

N = 10**8
SWEEPS = 0.5


def _naming_game(package):
    """As a population protocol: the first agent speaks, so the order of a pair matters."""
    rule = {("A", "B"): ("A", "AB"), ("A", "AB"): ("A", "A"), ("B", "A"): ("B", "AB"), ("B", "AB"): ("B", "B")}
    rule["AB", "A"] = {("A", "A"): 0.5, ("AB", "AB"): 0.5}
    rule["AB", "B"] = {("B", "B"): 0.5, ("AB", "AB"): 0.5}
    rule["AB", "AB"] = {("A", "A"): 0.5, ("B", "B"): 0.5}
    start = {"A": 38 * N // 100, "B": 38 * N // 100, "AB": 24 * N // 100}
    return package.Simulation(start, rule, simulator_method="MultiBatch", transition_order="asymmetric", seed=1)


def _as_reactions(package):
    """batss runs reaction networks only. These rates add up both orders of each pair."""
    a, b, u = package.species("A B U")
    reactions = [(a + b >> a + u).k(1), (a + b >> b + u).k(1), (u + u >> a + a).k(1), (u + u >> b + b).k(1)]
    for name in (a, b):
        reactions += [(name + u >> name + name).k(1.5), (name + u >> u + u).k(0.5)]
    return package.Simulation({a: 38 * N // 100, b: 38 * N // 100, u: 24 * N // 100}, reactions, seed=1)


def _timed(simulation):
    started = time.perf_counter()
    simulation.run(SWEEPS, SWEEPS, SWEEPS, timer=False)
    return (time.perf_counter() - started) / (N * SWEEPS) * 1e9


def ppsim_protocol():
    import ppsim

    return _timed(_naming_game(ppsim))


def batss_reactions():
    import batss

    return _timed(_as_reactions(batss))


def sponet_voter():
    """Its three-state voter model on ER with N = 16000. Each node has one event per unit of time."""
    import networkx as nx
    import numpy as np
    import sponet

    network = nx.fast_gnp_random_graph(16000, 10 / 15999, seed=1)
    network.remove_nodes_from(list(nx.isolates(network)))
    network = nx.convert_node_labels_to_integers(network)
    model = sponet.CNVM(
        sponet.CNVMParameters(num_opinions=3, network=network, r=1 - np.eye(3), r_tilde=np.zeros((3, 3)))
    )
    start = np.arange(len(network)) % 3
    model.simulate(1, start, np.linspace(0, 1, 2))
    started = time.perf_counter()
    model.simulate(100, start, np.linspace(0, 100, 101))
    return (time.perf_counter() - started) / (100 * len(network)) * 1e9


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]]()))
