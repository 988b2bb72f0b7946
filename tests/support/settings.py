"""Random settings that are quick to compute, for property tests. Many contradict each other, and are refused."""

from dataclasses import replace

from hypothesis import strategies as st

from engine.experiment.values import Range
from tests.support.game_equations import random_game

_QUICK = {"n": 30, "max_messages": 8, "t_max": 5, "samples": 3, "periods": 3, "transient": 6, "max_sweeps": 20}
_MEASURES = ["series", "cost", "equilibrium", "threshold", "threshold", "orbits", "consensus", "fluctuations"]
_SOLVED = ["alpha", "alpha_b", "beta", "tau", "nu_a", "n_a0", "n_b0", "committed_a", "gamma", "phi"]
_SOLVED += ["agreement", "audience_a", "t_del", "t_stop", "degree"]
_OWN_GAME = random_game(1, 5).as_tables()
_OWN_GAME |= {"field_a": [f"{line} * alpha_b" for line in _OWN_GAME["field_a"]]}
_SINGLE = {
    "method": ["meanfield", "agents", "analytic"],
    "fields": [0, 1, 2, 2],
    **{name: [0.2, 0.7] for name in ("alpha", "alpha_b", "beta", "gamma", "phi", "audience_a", "agreement")},
    **{name: [0.1, 0.4] for name in ("n_a0", "n_b0", "committed_a")},
    **{name: [0.7, 3] for name in ("tau", "nu", "tau_a", "nu_b")},
    "alpha_ab": [0.5, "0.5*alpha_b"],
    "beta_b": ["min(1, 0.11/nu_a)"],
    "tau_b": ["tau_a+0.05"],
    "committed_b": ["2/n"],
    "transient": ["auto", 4],
    "stop_after": ["never", 3],
    "scheme": ["implicit"],
    "timing": ["steady"],
    "network": ["er", "ba", "lattice", "karate"],
    "n": [25, 40],
    "degree": [4],
    "weights": [True],
    "replicas": [2, 3],
    "runs": [3],
    "noise": ["own", "shared"],
    "seed": [5],
    "game": ["moderates", "voter", _OWN_GAME],
    "names": [3, "unlimited"],
}
_AXES = {
    "method": [["meanfield", "agents"]],
    "fields": [[1, 2], [0, 1]],
    **{name: [[0.3, 0.6], "0.1:0.4:3"] for name in ("alpha", "alpha_b", "gamma", "n_a0", "committed_a")},
    **{name: [[1, 2.5], "0.5:1:3"] for name in ("tau", "nu", "tau_a")},
    "network": [["complete", "er"]],
    "runs": [[1, 2]],
    "seed": [[1, 2]],
    "each_replica": [True],
    "by": ["degree", "state"],
    "game": [["naming", "bilingual"]],
    "names": [[2, 4], [3, "unlimited"]],
}


def _some(choices, most):
    pairs = [(name, value) for name, values in choices.items() for value in values]
    return st.lists(st.sampled_from(pairs), max_size=most)


@st.composite
def _settings(draw):
    measure = draw(st.sampled_from(_MEASURES))
    method = {"orbits": "meanfield", "consensus": "agents", "fluctuations": "agents"}.get(measure)
    first = {"measure": measure, "method": method or draw(st.sampled_from(["meanfield", "agents"]))}
    first |= {"fields": draw(st.sampled_from(_SINGLE["fields"]))}
    first |= {"solve": draw(st.sampled_from(_SOLVED))} if measure == "threshold" else {}
    return _QUICK | first | dict(draw(st.permutations(draw(_some(_SINGLE, 4)) + draw(_some(_AXES, 2)))))


SETTINGS = _settings()
CASES = st.dictionaries(st.sampled_from(["one", "ER 4", "'third'"]), _some(_SINGLE, 3).map(dict), max_size=3)


def small(experiment):
    """Changes that make a preset quick, and keep its axes and cases."""
    axes = {name: replace(axis, steps=3) for name, axis in experiment.axes.items() if isinstance(axis, Range)}
    quick = {"replicas": 2, "max_messages": 20, "n": 100, "degree": 4, "periods": 5, "max_sweeps": 50}
    quick |= {"transient": 20} if experiment.applies("replicas") and not experiment.cases else {}
    return axes | {name: value for name, value in quick.items() if experiment.applies(name)}
