"""Speed and memory of the game with many names."""

import numpy as np

import ngtui
from tests.benchmarks.baseline import textbook_many_names
from tests.benchmarks.measuring import Row, side_by_side, speedup
from tests.benchmarks.resources import probe

_GAME = {"method": "agents", "names": "unlimited", "fields": 0}


def many_name_runs():
    """Each run lasts √N × 1.25 sweeps, which is a little less than the time to consensus."""
    for n, words in ((10**4, "10⁴"), (10**5, "10⁵")):
        sweeps, room = round(1.25 * n**0.5), round(3 * n**0.5)  # the longest inventory is about half of that
        ours, theirs = side_by_side(
            lambda n=n, t_max=sweeps: ngtui.run(**_GAME, n=n, t_max=t_max, workers=1),
            lambda n=n, sweeps=sweeps, room=room: textbook_many_names(np.empty((n, room), np.int32), sweeps * n),
            rounds=3,
        )
        work = f"one run on the complete graph, N = {words}, against a loop that searches an array"
        yield speedup(work, ours * 1e9 / (sweeps * n), theirs * 1e9 / (sweeps * n))


def many_name_memory():
    consensus = _GAME | {"measure": "consensus"}
    for words, settings in (
        ("to consensus on the complete graph, N = 10⁵", {"n": 10**5}),
        ("100 sweeps on BA 10, N = 10⁶", {"n": 10**6, "network": "ba", "max_sweeps": 100}),
    ):
        peak, added, seconds = probe(consensus | settings, consensus | settings | {"n": 100})
        yield Row(f"peak memory, {words}", f"{peak:.0f} MB, of which the run adds {added:.0f}, in {seconds:.1f} s")
