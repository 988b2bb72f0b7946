"""The work of the other benchmarks, timed beside the released commit."""

import tempfile

from tests.benchmarks import released
from tests.benchmarks.measuring import ratios_row

_ONE_RUN = {"method": "agents", "fields": 2, "phi": 0.25, "samples": 201}
_MAP = {"replicas": 1, "transient": 200, "noise": "shared"}
"""The same work on both sides, whatever their defaults are."""
_WORK = {
    "one run, N = 16,000": (_ONE_RUN | {"network": "er", "n": 16000, "t_max": 200}, 25),
    "one run, N = 10⁶": (_ONE_RUN | {"network": "er", "n": 10**6, "t_max": 20}, 3),
    "N = 10⁸": (_ONE_RUN | {"n": 1e8, "t_max": 20, "samples": 21}, 3),
    "Fig. 3a": ({"source": "fig3a"}, 25),
    "Fig. 6, ER 4": ({"source": "fig6d", "case": "ER 4", "replicas": 1, "noise": "shared"}, 3),
    "Fig. 6, CG": ({"source": "fig6d", "case": "CG", "replicas": 1, "noise": "shared"}, 3),
    "Fig. 10c": (_MAP | {"source": "fig10c"}, 3),
    "sm5": (_MAP | {"source": "sm5", "alpha": 0.3}, 3),
    "SM11": ({"source": "sm11", "tau": 2, "transient": 400}, 3),
    "sm14": (_MAP | {"source": "sm14", "tau": 2, "noise": "own"}, 3),
    "sm14 with shared noise": (_MAP | {"source": "sm14", "tau": 2}, 3),
    "Table III": (_MAP | {"source": "table3"}, 2),
}
_COLD = {
    "mean field": {"source": "start"},
    "one run": {"method": "agents"},
    "an equilibrium map": {"source": "sm14", "tau": 2, "replicas": 1, "n": 100},
    "a cost map": {"source": "fig6a", "replicas": 1, "max_messages": 100},
    "a threshold": {"method": "agents", "measure": "threshold", "max_messages": 50},
}


def no_slower():
    with released.both() as sides:
        found = {name: released.times(sides, work, rounds) for name, (work, rounds) in _WORK.items()}
    yield ratios_row("time over the released commit's", {name: ours / theirs for name, (ours, theirs) in found.items()})


def cold_start():
    def first_result(is_released, settings):
        with tempfile.TemporaryDirectory() as empty, released.serving(is_released, NUMBA_CACHE_DIR=empty) as run:
            return run(settings)

    ratios = {name: first_result(False, each) / first_result(True, each) for name, each in _COLD.items()}
    yield ratios_row("first result with a cold kernel cache, over the released commit's", ratios)
