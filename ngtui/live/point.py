"""What is played for a cell of an experiment."""

from engine.experiment import Experiment
from engine.measures import measure_of
from engine.models import model_of


def playable(point: Experiment, critical: float | None) -> Experiment:
    """A threshold is played at its critical value, and the approximation through the equations it stands for."""
    return Experiment({**point.given, **model_of(point).stand_in, **measure_of(point).played(point, critical)})
