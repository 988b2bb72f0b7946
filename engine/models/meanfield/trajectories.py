"""The mean-field kernel: many orbits, each with its own messages, share the columns of the integrator."""

import math
from typing import Any

import numpy as np

from engine.basics.arrays import Array, Floats, Integers
from engine.compiled.jit import inlined, kernel
from engine.compiled.simd import REALS
from engine.models.meanfield import flow
from engine.game.timetable import SAME_TIME, due

SAMPLE, RACE, AVERAGE = range(3)
"""What an orbit does at its marks: report its state, see whether it is stuck, or close an averaging window."""

RUNNING, DONE, SETTLED, CAPPED = range(4)

# fmt: off
ORBIT = np.dtype([
    ("time", "f8"), ("lead", "f8"), ("undecided", "f8"), ("bias", "f8"), ("pinned", "f8"),
    ("stop", "f8"),  # the next message or mark
    ("first_mark", "f8"), ("window", "f8"), ("marks", "i8"), ("deadline", "f8"),
    ("marked_lead", "f8"), ("marked_undecided", "f8"),  # the state at the last mark
    ("lead_area", "f8"), ("undecided_area", "f8"),  # integrals since the last mark
    ("mean_lead", "f8"), ("mean_undecided", "f8"),
    ("tolerance", "f8"), ("repeats", "?"), ("patient", "?"),  # patient orbits average again until they settle
    ("left_simplex", "?"), ("status", "i1"),
], align=True)
# fmt: on


@kernel
def advance(
    orbits: Array,
    clocks: Array,
    listed: Floats,
    jumps: Floats,
    task: int,
    times: Floats,
    samples: Floats,
    work: Floats,
    seats: Integers,
    budget: int,
) -> bool:
    """Take at most `budget` vector steps, and tell whether every orbit has finished."""
    for column in range(REALS):
        seats[column] = -1
    waiting = 0
    for _ in range(budget):
        busy = False
        for column in range(REALS):
            index = seats[column]
            while index >= 0 or waiting < len(orbits):
                if index < 0:
                    index, waiting = waiting, waiting + 1
                orbit = orbits[index]
                if orbit["status"] != RUNNING:
                    index = -1
                elif orbit["time"] >= orbit["stop"]:
                    _attend(orbit, index, clocks, listed, jumps, task, times, samples)
                else:
                    work[flow.LEAD, column], work[flow.UNDECIDED, column] = orbit["lead"], orbit["undecided"]
                    work[flow.BIAS, column], work[flow.PINNED, column] = orbit["bias"], orbit["pinned"]
                    work[flow.STEP, column] = orbit["stop"] - orbit["time"]
                    busy = True
                    break
            seats[column] = index
        if not busy:
            return True
        flow.step(work)
        for column in range(REALS):
            if seats[column] >= 0:
                _take_step(orbits[seats[column]], work, column, task)
    return False


@inlined
def _take_step(orbit: Any, work: Floats, column: int, task: int) -> None:
    length, lead = work[flow.STEP, column], work[flow.LEAD, column]
    if task == RACE and lead >= 0:
        length, orbit["status"] = flow.crossing(work, column), DONE
    orbit["time"] = orbit["stop"] if length >= orbit["stop"] - orbit["time"] else orbit["time"] + length
    orbit["lead"], orbit["undecided"] = lead, work[flow.UNDECIDED, column]
    orbit["lead_area"] += work[flow.LEAD_AREA, column]
    orbit["undecided_area"] += work[flow.UNDECIDED_AREA, column]


@inlined
def _attend(
    orbit: Any, index: int, clocks: Array, listed: Floats, jumps: Floats, task: int, times: Floats, samples: Floats
) -> None:
    """Deal with one thing that is due now, messages before marks, and find the next stop."""
    now = orbit["time"] * SAME_TIME
    clock_a, clock_b = clocks[index, 0], clocks[index, 1]
    a_speaks, b_speaks = due(clock_a, listed) <= now, due(clock_b, listed) <= now
    if task == RACE and orbit["deadline"] <= now:
        orbit["status"] = CAPPED
    elif a_speaks or b_speaks:
        clock_a["sent"] += a_speaks
        clock_b["sent"] += b_speaks
        jump = jumps[index, a_speaks + 2 * b_speaks - 1]
        lead, undecided = orbit["lead"], orbit["undecided"]
        orbit["lead"] = jump[0, 0] * lead + jump[0, 1] * undecided + jump[0, 2]
        orbit["undecided"] = jump[1, 0] * lead + jump[1, 1] * undecided + jump[1, 2]
        orbit["left_simplex"] |= orbit["undecided"] < -1e-9
        if task == RACE and orbit["lead"] >= 0:
            orbit["status"] = DONE
    elif _next_mark(orbit, task, times) <= now:
        if task == SAMPLE:
            samples[index, orbit["marks"], 0], samples[index, orbit["marks"], 1] = orbit["lead"], orbit["undecided"]
            if orbit["marks"] + 1 == len(times):
                orbit["status"] = DONE
        elif orbit["marks"] > 0:
            _close_window(orbit, task, now)
        orbit["marks"] += 1
        orbit["marked_lead"], orbit["marked_undecided"] = orbit["lead"], orbit["undecided"]
        orbit["lead_area"] = orbit["undecided_area"] = 0.0
    orbit["stop"] = min(min(due(clock_a, listed), due(clock_b, listed)), _next_mark(orbit, task, times))
    if task == RACE:
        orbit["stop"] = min(orbit["stop"], orbit["deadline"])


@inlined
def _next_mark(orbit: Any, task: int, times: Floats) -> Any:
    if task == SAMPLE:
        return times[orbit["marks"]] if orbit["marks"] < len(times) else math.inf
    return orbit["first_mark"] + orbit["marks"] * orbit["window"]


@inlined
def _close_window(orbit: Any, task: int, now: float) -> None:
    """An orbit has settled when a window returns it to the same state or, if messages never repeat, the same means."""
    mean_lead, mean_undecided = orbit["lead_area"] / orbit["window"], orbit["undecided_area"] / orbit["window"]
    tolerance = orbit["tolerance"]
    if orbit["repeats"]:
        moved = abs(orbit["lead"] - orbit["marked_lead"])
        # A tiny lead that grows is on its way out of an unstable tie.
        escaping = abs(orbit["lead"]) > abs(orbit["marked_lead"]) * (1 + 1e3 * tolerance) + 1e-300
        escaping &= abs(orbit["lead"]) > 1e-14 or orbit["lead"] * orbit["marked_lead"] > 0
        settled = max(moved, abs(orbit["undecided"] - orbit["marked_undecided"])) <= tolerance and not escaping
    else:
        moved = max(abs(mean_lead - orbit["mean_lead"]), abs(mean_undecided - orbit["mean_undecided"]))
        settled = task == AVERAGE and orbit["marks"] > 1 and moved <= tolerance
    if orbit["patient"] or orbit["marks"] == 1:
        orbit["mean_lead"], orbit["mean_undecided"] = mean_lead, mean_undecided
    judged = orbit["repeats"] or orbit["marks"] > 1
    if settled:
        orbit["status"] = SETTLED
    elif task == AVERAGE and judged and (not orbit["patient"] or orbit["deadline"] <= now):
        orbit["status"] = CAPPED
