"""The models that play the game. To add one, subclass `base.Model` in a folder of its own and register it below."""

from engine.experiment import ParameterSet
from engine.experiment.parameters import add_choice
from engine.models.agents.model import AgentModel
from engine.models.analytic.model import AnalyticModel
from engine.models.base import Model
from engine.models.meanfield.model import MeanFieldModel

MODELS: dict[str, Model] = {}


def register(model: Model) -> None:
    MODELS[model.name] = model
    add_choice("method", model.name)


def model_of(variant: ParameterSet) -> Model:
    return MODELS[variant["method"]]


register(MeanFieldModel())
register(AgentModel())
register(AnalyticModel())
