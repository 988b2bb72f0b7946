"""The naming game under mass media: experiments, models, measures, scans and stored results."""

# Models and measures add their parameters and checks to experiments, so they must be loaded before any is read.
import engine.measures  # noqa: F401

__version__ = "0.3.0"
