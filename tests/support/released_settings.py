"""Settings that reach every released kernel and measure, by the commit that first released them.

With that commit's code on the path, `python released_settings.py COMMIT` prints their values.
"""

import json
import sys

import networkx as nx
import numpy as np

import ngtui

AGENTS = {"method": "agents", "n": 300, "replicas": 5, "seed": 3}
TWO = {"fields": 2, "tau_a": 1.0, "tau_b": 1.5}
BRIEF = {"t_max": 12, "samples": 4}
MAP = {"alpha": "0:1:23", "nu": "0.2:1:13"}
FIRST = {
    "single series": AGENTS | TWO | BRIEF | {"network": "er", "degree": 3, "committed_b": 0.05},
    "single cost": AGENTS | {"measure": "cost", "network": "ba", "placement": "hubs", "committed_a": 0.02},
    "single equilibrium": AGENTS | TWO | {"measure": "equilibrium", "network": "ws", "transient": 20},
    "single threshold": AGENTS | {"measure": "threshold", "network": "karate", "max_messages": 40, "tau": [1, 2]},
    "single split": AGENTS | {"measure": "threshold", "fields": 2, "solve": "nu", "transient": 20, "replicas": 2},
    "independent": AGENTS | {"measure": "cost", "alpha": [0.1, 0.4], "max_messages": 50, "independent": True},
    "sliced series": AGENTS | TWO | BRIEF | {"network": "lattice", "beta": "0:1:70", "gamma_ab": 0.1},
    "sliced cost": AGENTS | MAP | {"measure": "cost", "max_messages": 300, "n": 100, "replicas": 3},
    "sliced cost, large": AGENTS | {"measure": "cost", "alpha": "0:0.5:9", "max_messages": 20, "n": 5000},
    "sliced, committed": AGENTS | {"measure": "cost", "committed_a": "0:0.2:80", "stop_after": 3, "max_messages": 50},
    "sliced equilibrium": AGENTS | {"measure": "equilibrium", "fields": 2, "phi": "0:1:9", "alpha": "0:1:9"},
    "counted series": AGENTS | TWO | BRIEF | {"n": 300_000, "replicas": 2, "committed_a": 0.01},
    "counted cost": AGENTS | {"measure": "cost", "n": 300_000, "alpha": 0.5, "replicas": 2},
    "mean-field series": TWO | BRIEF | {"committed_a": 0.1, "scheme": ["explicit", "implicit", "smooth", "sequential"]},
    "mean-field cost": {"measure": "cost", "alpha": "0:1:7", "committed_a": [0, 0.05, 0.12], "committed_b": 0.01},
    "mean-field equilibrium": {"measure": "equilibrium", "fields": 2, "phi": "0:0.8:5", "alpha": "0.1:1:5"},
    "thresholds": {"measure": "threshold", "solve": "tau", "method": ["meanfield", "analytic"], "alpha": [0.2, 0.5]},
    "roots": {"measure": "equilibrium", "method": "analytic", "fields": 2, "nu_a": [0.5, 0.7], "nu_b": 0.52},
}

COST = AGENTS | {"measure": "cost", "max_messages": 40, "n": 100}
CONTEST = AGENTS | TWO | {"measure": "equilibrium", "transient": 20, "n": 100}
CLUB = {"method": "agents", "network": "karate", "replicas": 5, "seed": 3}
ARROWS = nx.DiGraph((node, (node * node + step) % 41, {"weight": step}) for node in range(41) for step in (1, 2, 5))
PEOPLE = {node: {"exposure_a": node % 4 / 3, "state": ("A", "B", "B", "AB", "B")[node % 5]} for node in range(34)}
GROUPS = {"network": "sbm", "groups": 3, "mixing": 0.05}
SCAN = {"alpha": "0.05:0.9:9"}
OWN = {"noise": "own"}
TIED = {"alpha": 0, "n_a0": 0.5, "n_b0": 0.5}
VARIANTS = {
    "agreement": {"agreement": 0.6},
    "update": {"update": ["listener", "speaker"]},
    "selection": {"selection": ["listener", "link"], "network": "ba", "degree": 4},
    "steady": {"timing": "steady"},
}
AUDIENCES = {"audience_a": 0.4, "target_a": ["random", "hubs", "leaves"], "network": "ba", "degree": 4}
SECOND = {
    "runs, cost": COST | {"runs": 300, "network": "er", "degree": 4, "alpha": 0.15},
    "runs, 15 effectivenesses": COST | {"runs": 8, "alpha": "0:0.5:15"},
    "runs, 16 effectivenesses": COST | {"runs": 8, "alpha": "0:0.5:16"},
    "runs, cost map": COST | MAP | {"runs": 20, "replicas": 2, "network": "ba"},
    "runs, cost map with own noise": COST | OWN | {"runs": 8, "alpha": "0:0.5:16"},
    "runs, series": AGENTS | TWO | BRIEF | {"runs": 70, "committed_a": 0.03},
    "runs, equilibrium": CONTEST | SCAN | {"runs": 5},
    "runs, threshold of alpha": COST | {"measure": "threshold", "runs": 6},
    "runs, threshold of tau": COST | {"measure": "threshold", "solve": "tau", "runs": 3, "replicas": 2},
    "runs, consensus": AGENTS | TIED | {"measure": "consensus", "n": [50, 100], "runs": 40, "max_sweeps": 16},
    "runs, fluctuations": CONTEST | {"measure": "fluctuations", "periods": 30, "runs": 9},
    "own noise, series": AGENTS | TWO | BRIEF | OWN | {"beta": "0:1:70", "network": "lattice"},
    "own noise, cost": COST | MAP | OWN | {"replicas": 2, "committed_a": 0.02},
    "own noise, equilibrium": CONTEST | OWN | SCAN | {"phi": "0:1:9"},
    "consensus, single": AGENTS | TIED | {"measure": "consensus", "network": "ws", "max_sweeps": 60},
    "consensus, sliced": AGENTS | {"measure": "consensus", "alpha": 0, "committed_a": "0.05:0.3:9", "max_sweeps": 60},
    "consensus, counted": AGENTS | TIED | {"measure": "consensus", "n": 300_000, "replicas": 2},
    "fluctuations, single": CONTEST | {"measure": "fluctuations", "periods": 30},
    "fluctuations, sliced": CONTEST | SCAN | {"measure": "fluctuations", "periods": 30},
    "each replica": COST | {"alpha": [0.15, 0.4], "each_replica": True},
    "orbits": {"measure": "orbits", "tau": [2, 3.3], "timing": ["pulsed", "steady"]},
    **{f"{name}, single": AGENTS | TWO | BRIEF | variant for name, variant in VARIANTS.items()},
    **{f"{name}, sliced": COST | SCAN | variant for name, variant in VARIANTS.items()},
    **{f"{name}, runs": CONTEST | {"runs": 10} | variant for name, variant in VARIANTS.items()},
    "variants, counted": AGENTS | BRIEF | {"n": 300_000, "replicas": 2, "agreement": 0.6, "update": "listener"},
    "variants, mean field": TWO | BRIEF | VARIANTS["update"] | {"agreement": 0.6, "timing": ["pulsed", "steady"]},
    "weights, single": CLUB | TWO | BRIEF | {"weights": True, "selection": ["speaker", "listener", "link"]},
    "weights, sliced": CLUB | SCAN | {"weights": True, "measure": "cost", "max_messages": 40},
    "weights, runs": CLUB | {"weights": True, "measure": "cost", "max_messages": 40, "runs": 30},
    "directions": CLUB | BRIEF | SCAN | {"network": ARROWS, "directed": True, "weights": [False, True]},
    "table of people, single": CLUB | BRIEF | {"nodes": PEOPLE},
    "table of people, runs": CLUB | BRIEF | SCAN | {"nodes": PEOPLE, "runs": 4},
    "audiences, single": AGENTS | TWO | BRIEF | AUDIENCES | {"audience_b": 0.7},
    "audiences, sliced": COST | AUDIENCES | {"audience_a": "0.1:1:7", "alpha": 0.8},
    "audiences, runs": COST | AUDIENCES | {"runs": 10, "alpha": 0.8},
    "audiences, steady": AGENTS | BRIEF | AUDIENCES | SCAN | {"timing": "steady"},
    "audiences, groups": AGENTS | TWO | BRIEF | GROUPS | {"target_a": "1", "target_b": "2", "start": "groups"},
    "by group, series": AGENTS | TWO | BRIEF | GROUPS | {"by": "group", "start": "groups"},
    "by group, equilibrium": CONTEST | GROUPS | SCAN | {"by": "group"},
    "by degree, series": AGENTS | BRIEF | SCAN | {"by": "degree", "network": "ba", "degree": 4},
    "by degree, equilibrium": CONTEST | {"by": "degree", "network": "er", "degree": 4},
    "by node, runs": CLUB | TWO | {"by": "node", "measure": "equilibrium", "transient": 20, "runs": 12},
}
SETTINGS = {"d462fd0": FIRST, "502df36": SECOND}


def digest(settings):
    """For each value, a few sums in which a change in any cell shows."""
    found = {}
    for name, array in ngtui.run(**settings, workers=1).values.items():
        flat = array.ravel()
        found[name] = [int(np.isnan(flat).sum()), *(np.nansum(flat * np.cos(k * np.arange(flat.size))) for k in (0, 1))]
    return found


if __name__ == "__main__":
    lines = (f'"{name}": {json.dumps(digest(each))}' for name, each in SETTINGS[sys.argv[1]].items())
    print("{\n" + ",\n".join(lines) + "\n}")
