"""What to compute: parameters, their values, and the layering and checking of settings."""

from engine.experiment.experiment import Experiment
from engine.experiment.layers import Settings
from engine.experiment.parameter_set import ParameterSet
from engine.experiment.reading import FILE_PARAMETERS, Source, read_settings
from engine.experiment.setup import Setup

__all__ = ["FILE_PARAMETERS", "Experiment", "ParameterSet", "Settings", "Setup", "Source", "read_settings"]
