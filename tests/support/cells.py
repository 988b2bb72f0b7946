import numpy as np

from engine.experiment import Experiment
from engine.experiment.cells import Cells
from engine.experiment.values import Listed
from engine.measures import MEASURES
from engine.models.agents.initial_condition import initial_conditions


def cells_of(**settings):
    """Lists give one value to each cell, side by side rather than as axes. By default the cells share their noise."""
    settings = {"noise": "shared"} | settings
    varied = {
        name: np.array(v, dtype=float) for name, v in settings.items() if isinstance(v, list) and "times" not in name
    }
    first = Experiment().override({name: varied[name][0] if name in varied else v for name, v in settings.items()})
    setup = first.at({name: Listed(tuple(column.tolist())) for name, column in varied.items()}).setup
    return Cells(setup, varied, max(map(len, varied.values()), default=1))


def initial_states(cell, graph, seed):
    ((_, assign),) = initial_conditions(cell, graph)
    return assign(graph, seed)


def cost_of(run):
    return MEASURES["cost"].take(run.cells, lambda _: run)
