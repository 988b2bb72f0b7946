"""Rough running times, from costs measured on one 2023 server core. They set batch sizes and the first estimate."""

import math

import numpy as np

from engine.cells import Cells
from engine.limits import COUNTED_FROM

_OVERHEAD = 4e-4
_MEAN_FIELD_STEP = 2.5e-8
_BISECTIONS = {"meanfield": 6, "agents": 9}


def seconds_per_replica(cells: Cells, agents: int) -> float:
    setup = cells.setup
    if setup["method"] == "analytic":
        return _OVERHEAD + 5e-6 * cells.size
    repeats, measure = 1, setup["measure"]
    if measure == "threshold":
        repeats, measure = _BISECTIONS[setup["method"]], "cost" if setup.goal == "overtake" else "equilibrium"
        cells = cells.with_values(**{setup["solve"]: 2.0 if setup["solve"].startswith("tau") else 0.5})
    period = cells["tau_a"]
    if measure == "series":
        sweeps = np.full(cells.size, setup["t_max"])
    elif measure == "equilibrium":
        averaged = np.maximum(cells["periods"] * period, 100 * (period != cells["tau_b"]) * (setup["fields"] - 1))
        sweeps = np.nan_to_num(cells["transient"], nan=300) + averaged
    else:  # agents below the critical line run to the cap; the mean field soon sees that it is stuck
        losing = (cells["alpha_b"] < 0.11 * period) & (setup["method"] == "agents") | (repeats > 1)
        sweeps = np.minimum(cells["max_messages"], np.where(losing, np.inf, 40)) * period
    fields: int = setup["fields"]
    messages = np.ceil(sweeps / period)
    if setup["method"] == "meanfield":
        return _OVERHEAD + repeats * _MEAN_FIELD_STEP * float((3 * sweeps + messages * fields).sum())
    if setup["network"] == "complete" and agents >= COUNTED_FROM and cells.size == 1:
        return _OVERHEAD + repeats * math.ceil(float(sweeps.max())) * 1.5e-6 * math.isqrt(agents)
    timetables = len(np.unique(period)) * fields
    step = (1.1e-8 if cells.size > 1 else 5e-9) * (5 if agents > 200_000 else 1)
    work = math.ceil(float(sweeps.max())) * step + timetables * float(messages.max()) * 1.5e-9
    return _OVERHEAD + agents * (repeats * work + 1e-7)
