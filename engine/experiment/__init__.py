"""What to compute: parameters, their values, and the layering and checking of settings."""

from engine.experiment.experiment import Experiment, Setup
from engine.experiment.layers import Settings
from engine.experiment.reading import FILE_PARAMETERS, Source, read_settings

__all__ = ["FILE_PARAMETERS", "Experiment", "Settings", "Setup", "Source", "read_settings"]
