"""The memory that the inventories take in a game with many names."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from engine.basics import allowance
from engine.basics.errors import InputError
from engine.basics.words import number, size_text
from engine.experiment import Setup
from engine.experiment.cells import Cells
from engine.experiment.parameters import UNLIMITED
from engine.networks.size import NEGLIGIBLE_BYTES, check_memory

if TYPE_CHECKING:
    from engine.networks.graph import Graph

_BYTES_PER_WORD, _BYTES_PER_AGENT = 13, 120
_PER_ROOT_OF_N, _PER_NEIGHBOUR = 0.35, 0.25
"""At the peak an agent holds up to about this many names times √N, or times its degree if that is less."""
_SLOWER_FORGETTING = {"both": 1.0, "listener": 1.8, "speaker": 2.6}
"""These and the two above were fitted to runs on the complete graph, random graphs and the lattice."""
_LEAST_AGREEMENT = 1e-9


def expected_words(variant: Setup, agents: int, degree: float) -> int:
    """The peak of `words`, erring on the high side. `degree` is the mean."""
    agreement = max(variant.extent("agreement")[0], _LEAST_AGREEMENT)
    slower = _SLOWER_FORGETTING[variant.update]
    limits = [_PER_ROOT_OF_N * math.sqrt(agents * slower / agreement), _PER_NEIGHBOUR * degree * slower**2 / agreement]
    # In a sweep, an agent learns one name at most, on average.
    limits += [variant.extent(name)[1] for name in ("t_max", "max_sweeps") if variant.applies(name)]
    return int(agents * min(2 + min(limits), agents if variant.names == UNLIMITED else variant.names))


def inventory_bytes(words: int, agents: int) -> int:
    return _BYTES_PER_WORD * words + _BYTES_PER_AGENT * agents


def checked_words(cells: Cells, graph: Graph) -> int:
    """`expected_words` for a run about to start, which is refused if they do not fit.

    A scan has checked this already, but without knowing the degrees of a network that is read.
    """
    setup, agents = cells.setup.at({"agreement": float(cells["agreement"][0])}), graph.nodes
    degree = agents if graph.is_complete else len(graph.neighbours) / agents
    words = expected_words(setup, agents, degree)
    check_memory(inventory_bytes(words, agents), f"a population of {agents:,} with names={setup.names}")
    return words


def check_pool(size: float, words: int, time: float) -> None:
    """For a run that outgrows the estimate."""
    if size > NEGLIGIBLE_BYTES and size > (free := allowance.memory()):
        raise InputError(
            f"the agents hold {words:,} words at t = {number(time)}, and room for more takes {size_text(size)}, "
            f"but the job has {size_text(free)} free. Lower n or names, or ask for more memory."
        )
