"""The experiment that the explorer plays for a cell of a scan."""

from engine.experiment import Experiment
from engine.experiment.values import Value
from engine.measures.cost import Cost
from engine.measures.sides import has_media
from engine.measures.threshold.goals import goal_of, start_of_split
from engine.measures.threshold.search_range import ends_searched
from engine.models import model_of


def playable(point: Experiment, critical: float | None) -> Experiment:
    """The closed forms have no time, so the mean field is played in their place.

    A threshold is played at its critical value, and at the parameter's default until that is known.
    """
    settings = {**point.given, **model_of(point).stand_in}
    if solved := point.solved:
        value = _usual_value(point, solved) if critical is None else critical
        if solved == "degree" and critical is None:  # a small graph cannot have the default
            value = min(point[solved], ends_searched(point.setup, solved)[1])
        settings |= {"measure": Cost.name} | ({} if value is None else {solved: value})
        if critical is not None and goal_of(point.setup) == "split" and not has_media(point.setup):
            settings |= start_of_split(point.setup)  # nothing would happen from all B
    return Experiment(settings, {}, point.games)


def _usual_value(point: Experiment, name: str) -> Value:
    return Experiment({each: point[each] for each in ("fields", "game", "names")}, {}, point.games).value_of(name)
