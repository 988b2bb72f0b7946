"""The naming game under mass media: parameters, kernels, scans and stored results."""

__version__ = "0.1.0"
