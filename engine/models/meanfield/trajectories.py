"""The mean-field kernel: many trajectories, each with its own messages, share the integrator's columns.

The equations come as a *system*: `paper_system.PaperSystem`, which shows what one provides, or `general/system`.
"""

import math
from typing import Any

import numpy as np

from engine.basics.arrays import Array, Floats, Integers
from engine.compiled.jit import inlined, kernel
from engine.compiled.simd import REALS
from engine.experiment.cells import Cells
from engine.game.timetable import SAME_TIME, due

SAMPLE, OVERTAKE, AVERAGE, FOLLOW = range(4)
"""A *path* is the record of one trajectory, and its *marks* are the times at which it is observed. The task says how:
record its state, check whether it has become periodic without overtaking, or close an averaging window. FOLLOW has no
marks, and stops at the deadline, before any message that is due then."""

RUNNING, DONE, SETTLED, CAPPED = range(4)

# fmt: off
TRAJECTORY = np.dtype([
    ("time", "f8"), ("lead", "f8"), ("undecided", "f8"),
    ("stop", "f8"),  # the next message or mark
    ("first_mark", "f8"), ("window", "f8"), ("marks", "i8"), ("deadline", "f8"),
    ("marked_lead", "f8"), ("marked_undecided", "f8"),  # the state at the last mark
    ("lead_area", "f8"), ("undecided_area", "f8"),  # integrals since the last mark
    ("mean_lead", "f8"), ("mean_undecided", "f8"),
    ("tolerance", "f8"), ("repeats", "?"), ("until_settled", "?"),  # whether to average again until the path settles
    ("left_simplex", "?"), ("status", "i1"),
    ("fields_on", "i1"),  # a bit for each steady field
], align=True)
# fmt: on


def field_settings(cells: Cells) -> list[tuple[bool, bool]]:
    """Which steady fields are on, for each value of `fields_on`. With pulses there is only one setting."""
    return [(bool(bits & 1), bool(bits & 2)) for bits in range(4 if cells.setup["timing"] == "steady" else 1)]


@kernel
def advance(
    paths: Array,
    clocks: Array,
    listed: Floats,
    system: Any,
    task: int,
    times: Floats,
    samples: Floats,
    cell_in: Integers,
    budget: int,
) -> bool:
    """Take at most `budget` vector steps, and tell whether every path has finished.

    `paths` and `clocks` have one entry for each cell. The task SAMPLE fills `samples` as (cell, time, quantity), with
    the lead and the undecided share first. `cell_in` holds the cell in each column of the integrator; one that
    finishes gives its column to the next.
    """
    for column in range(REALS):
        cell_in[column] = -1
    waiting, steady = 0, system.terms.shape[1] > 1
    for _ in range(budget):
        busy = False
        for column in range(REALS):
            index = cell_in[column]
            while index >= 0 or waiting < len(paths):
                if index < 0:
                    index, waiting = waiting, waiting + 1
                path = paths[index]
                if path["status"] != RUNNING:
                    index = -1
                elif path["time"] >= path["stop"]:
                    _handle_event(path, index, clocks, listed, system, task, times, samples)
                    if steady:  # its terms may have changed
                        cell_in[column] = -1
                else:
                    if index != cell_in[column]:
                        system.load_terms(index, path["fields_on"] * steady, column)
                    system.load_state(path, index, column)
                    busy = True
                    break
            cell_in[column] = index
        if not busy:
            return True
        system.step_columns()
        for column in range(REALS):
            if cell_in[column] >= 0:
                path = paths[cell_in[column]]
                length = system.read_step(path, cell_in[column], column, task)
                path["time"] = path["stop"] if length >= path["stop"] - path["time"] else path["time"] + length
    return False


@inlined
def _handle_event(
    path: Any, index: int, clocks: Array, listed: Floats, system: Any, task: int, times: Floats, samples: Floats
) -> None:
    """Deal with one thing that is due now, messages before marks, and find the next stop."""
    now = path["time"] * SAME_TIME
    clock_a, clock_b = clocks[index, 0], clocks[index, 1]
    a_speaks, b_speaks = due(clock_a, listed) <= now, due(clock_b, listed) <= now
    has_deadline = task in (OVERTAKE, FOLLOW)
    if has_deadline and path["deadline"] <= now:
        path["status"] = CAPPED
    elif a_speaks or b_speaks:
        clock_a["sent"] += a_speaks
        clock_b["sent"] += b_speaks
        path["fields_on"] ^= a_speaks + 2 * b_speaks
        is_level = system.apply_message(path, index, a_speaks + 2 * b_speaks - 1)
        if task == OVERTAKE and is_level:
            path["status"] = DONE
    elif _next_mark(path, task, times) <= now:
        if task == SAMPLE:
            samples[index, path["marks"], 0], samples[index, path["marks"], 1] = path["lead"], path["undecided"]
            system.sample_states(index, samples[index, path["marks"]])
            if path["marks"] + 1 == len(times):
                path["status"] = DONE
        elif path["marks"] > 0:
            _close_window(path, index, system, task, now)
        path["marks"] += 1
        path["marked_lead"], path["marked_undecided"] = path["lead"], path["undecided"]
        path["lead_area"] = path["undecided_area"] = 0.0
        system.mark_states(index)
    path["stop"] = min(min(due(clock_a, listed), due(clock_b, listed)), _next_mark(path, task, times))
    if has_deadline:
        path["stop"] = min(path["stop"], path["deadline"])


@inlined
def _next_mark(path: Any, task: int, times: Floats) -> Any:
    if task == SAMPLE:
        return times[path["marks"]] if path["marks"] < len(times) else math.inf
    return path["first_mark"] + path["marks"] * path["window"]


@inlined
def _close_window(path: Any, index: int, system: Any, task: int, now: float) -> None:
    """A path has settled when a window returns it to the same state or, if messages never repeat, the same means."""
    mean_lead, mean_undecided = path["lead_area"] / path["window"], path["undecided_area"] / path["window"]
    tolerance = path["tolerance"]
    if path["repeats"]:
        moved = abs(path["lead"] - path["marked_lead"])
        # A tiny lead that grows is on its way out of an unstable tie.
        escaping = abs(path["lead"]) > abs(path["marked_lead"]) * (1 + 1e3 * tolerance) + 1e-300
        escaping &= abs(path["lead"]) > 1e-14 or path["lead"] * path["marked_lead"] > 0
        settled = max(moved, abs(path["undecided"] - path["marked_undecided"])) <= tolerance and not escaping
        settled = settled and system.states_have_returned(index, tolerance)
    else:
        moved = max(abs(mean_lead - path["mean_lead"]), abs(mean_undecided - path["mean_undecided"]))
        settled = task == AVERAGE and path["marks"] > 1 and moved <= tolerance
    if path["until_settled"] or path["marks"] == 1:
        path["mean_lead"], path["mean_undecided"] = mean_lead, mean_undecided
        system.keep_mean_states(index, path["window"])
    judged = path["repeats"] or path["marks"] > 1
    if settled:
        path["status"] = SETTLED
    elif task == AVERAGE and judged and (not path["until_settled"] or path["deadline"] <= now):
        path["status"] = CAPPED
