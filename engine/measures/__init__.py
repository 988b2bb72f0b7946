"""What can be measured. To add a measure, subclass `base.Measure` in a module of its own, and register it below."""

from engine.basics.errors import InputError
from engine.basics.text import joined
from engine.experiment import ParameterSet, Setup
from engine.experiment.checks import check_settings
from engine.experiment.experiment import CHECKS, CHECKS_OF_THE_WHOLE
from engine.experiment.games.checks import check_game
from engine.experiment.parameters import add_choice, declare
from engine.measures.base import Measure
from engine.measures.classes import BY, check_classes
from engine.measures.consensus import Consensus
from engine.measures.cost import Cost
from engine.measures.equilibrium import Equilibrium
from engine.measures.fluctuations import Fluctuations
from engine.measures.orbits import Orbits
from engine.measures.series import Series
from engine.measures.threshold.goals import check_same_goal
from engine.measures.threshold.measure import Threshold
from engine.models import model_of

MEASURES: dict[str, Measure] = {}


def register(measure: Measure) -> None:
    names = {each.name for each in measure.quantities}
    for each in measure.quantities:
        if each.event and each.event.capped and not (each.at_cap and "capped" in names):
            raise TypeError(f"{each.name} can be capped, so give it at_cap, and declare a quantity called capped.")
    MEASURES[measure.name] = measure
    add_choice("measure", measure.name)
    for parameter in measure.parameters:
        declare(parameter, measure.name)


def measure_of(experiment: ParameterSet) -> Measure:
    return MEASURES[experiment["measure"]]


def quantity_names() -> set[str]:
    """Those of all measures."""
    return {each.name for measure in MEASURES.values() for each in measure.quantities}


def _check(variant: Setup) -> None:
    measure, model = measure_of(variant), model_of(variant)
    check_settings(variant)
    check_game(variant)
    if model.name not in measure.methods:
        able = joined(name for name, other in MEASURES.items() if model.name in other.methods)
        raise InputError(
            f"method={model.name} has no {measure.name}, as {model.lack}. "
            f"Use measure={able}, or method={measure.methods[0]}."
        )
    if variant.by != "none" and BY not in measure.parameters:
        able = joined(name for name, other in MEASURES.items() if BY in other.parameters)
        raise InputError(
            f"by={variant.by} divides densities, but measure={measure.name} is about the whole population. "
            f"Use measure={able}, or by=none."
        )
    model.check(variant)
    measure.check(variant)


CHECKS.append(_check)
CHECKS_OF_THE_WHOLE.extend((check_classes, check_same_goal))

register(Series())
register(Cost())
register(Equilibrium())
register(Threshold())
register(Orbits())
register(Consensus())
register(Fluctuations())
