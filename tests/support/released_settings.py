"""Settings that reach every released kernel and measure. Run as a script under a release, it prints their values."""

import json

import numpy as np

import ngtui

AGENTS = {"method": "agents", "n": 300, "replicas": 5, "seed": 3}
TWO = {"fields": 2, "tau_a": 1.0, "tau_b": 1.5}
BRIEF = {"t_max": 12, "samples": 4}
MAP = {"alpha": "0:1:23", "nu": "0.2:1:13"}
SETTINGS = {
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


def digest(settings):
    """For each value, a few sums in which a change in any cell shows."""
    found = {}
    for name, array in ngtui.run(**settings, workers=1).values.items():
        flat = array.ravel()
        found[name] = [int(np.isnan(flat).sum()), *(np.nansum(flat * np.cos(k * np.arange(flat.size))) for k in (0, 1))]
    return found


if __name__ == "__main__":
    print("{\n" + ",\n".join(f'"{name}": {json.dumps(digest(each))}' for name, each in SETTINGS.items()) + "\n}")
