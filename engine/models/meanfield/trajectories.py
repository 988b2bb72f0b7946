"""The mean-field kernel: many trajectories, each with its own messages, share the integrator's sixteen columns."""

import math
from typing import Any, NamedTuple

import numpy as np

from engine.basics.arrays import Array, Floats, Integers
from engine.basics.control import Control
from engine.compiled.jit import inlined, keep_short, kernel
from engine.compiled.parts import Part, bind, call
from engine.compiled.simd import REALS, bit_length
from engine.game.timetable import SAME_TIME, due
from engine.models.meanfield import flow
from engine.models.meanfield.flow import DIVERGED, ROUNDING
from engine.models.meanfield.system import System

SAMPLE, OVERTAKE, AVERAGE, FOLLOW = range(4)
"""A *path* is the record of one trajectory, and its *marks* are the times at which it is observed. The task says how:
record its state, check whether it has become periodic without overtaking, or close an averaging window. FOLLOW has no
marks. It stops at the deadline, before any message that is due then, and records the integral of its state."""

RUNNING, DONE, SETTLED, CAPPED = range(4)

_OUTSIDE_SIMPLEX = -1e-9
"""A density below this is negative by more than rounding error."""
_LEAST_LEAD = 1e-14
"""As a share of n_A + n_B. A smaller lead would be lost in their rounding errors."""

# fmt: off
PATH = np.dtype([
    ("cell", "u8"), ("time", "f8"), ("lead", "f8"),
    ("stop", "f8"),  # the next message or mark
    ("first_mark", "f8"), ("window", "f8"), ("marks", "i8"), ("deadline", "f8"), ("marked_lead", "f8"),
    ("tolerance", "f8"), ("repeats", "?"), ("until_settled", "?"),  # whether to average again until the path settles
    ("left_simplex", "?"), ("status", "i1"),
    ("fields_on", "i1"),  # a bit for each steady field
], align=True)
# fmt: on


class _Job(NamedTuple):
    """The arguments of `advance`, and the kernel's own arrays."""

    task: int
    paths: Array
    values: Floats
    clocks: Array
    listed: Floats
    times: Floats
    records: Floats
    path_in: Integers
    """The path in each column of the integrator, or −1. The last entry is the next path that waits for a column."""
    marked: Floats
    """(column, state): the densities at the last mark. The last row is room for working."""


def advance(
    system: System,
    task: int,
    paths: Array,
    values: Floats,
    clocks: Array,
    listed: Floats,
    control: Control,
    times: Floats | None = None,
) -> Floats:
    """Take the running paths to the end of a task, and return what it has recorded: (path, time, state).

    `values` is (path, set, state), with sets as in the integrator, and `clocks` is (path, field). Like `paths`, they
    are brought up to date. Only SAMPLE has `times`, and the other tasks have one record.
    """
    states, times = values.shape[2], np.zeros(1) if times is None else np.ascontiguousarray(times)
    records, path_in = np.full((len(paths), len(times), states), np.nan), np.array([-1] * REALS + [0])
    job = _Job(task, paths, values, clocks, listed, times, records, path_in, np.zeros((REALS + 1, states)))
    steps = 1 + 1_000_000 // (20 + system.coefficients.shape[2] + states**2)  # some tens of milliseconds
    step = bind(flow.step, system.work, values.shape[1], int(task == OVERTAKE))
    while not _advance(system, job, step, steps):
        control.checkpoint()
    return records


@kernel
def _advance(system: System, job: _Job, step: Part, steps: int) -> bool:
    """Take at most so many steps, and tell whether every path has finished. One that does makes room for the next.

    The functions below are given only the arrays that they need, as each further one slows the compiler down.
    """
    keep_short()
    path_in, work, progress = job.path_in, system.work, system.work.progress
    busy = waiting = (1 << REALS) - 1  # a bit for each column that has a path, and for each that needs attention
    for _ in range(steps):
        while waiting:
            column = (bit_length(waiting) - 1) % REALS
            if path_in[column] >= 0:
                path = job.paths[path_in[column]]
                _read_step(progress, work.series, work.weights, path, column)
                _accept_lead(work.values, work.signs, path, column, progress[flow.LEAD, column])
            elif path_in[REALS] < len(job.paths):
                path_in[column], path_in[REALS] = path_in[REALS], path_in[REALS] + 1
                path = job.paths[path_in[column]]
                _enter(job.values[path_in[column]], work.values, work.areas, column)
                _load_coefficients(system.coefficients, work.coefficients, path, column)
                progress[flow.LONGEST, column] = system.longest_step[path["cell"]]
                progress[flow.COMMITTED_LEAD, column] = system.committed_lead[path["cell"]]
            else:
                busy, waiting = busy ^ (1 << column), waiting ^ (1 << column)
                continue
            while path["status"] == RUNNING and path["time"] >= path["stop"]:
                _handle_event(system, job, path, column)
            if job.task == OVERTAKE and path["time"] == 0 and path["lead"] == 0 and path["status"] == RUNNING:
                path["status"] = DONE
            if path["status"] == RUNNING:
                progress[flow.LEFT, column], progress[flow.LEAD, column] = path["stop"] - path["time"], path["lead"]
                waiting ^= 1 << column
            else:
                index, path_in[column] = path_in[column], -1
                for each in range(job.values.shape[1]):
                    _read_column(work.values[each], column, job.values[index, each])
                if job.task == FOLLOW:
                    _read_column(work.areas, column, job.records[index, 0])
        if not busy:
            return True
        waiting = call(step) & busy
    return False


@inlined
def _enter(start: Floats, values: Floats, areas: Floats, column: int) -> None:
    keep_short()
    for each in range(len(start)):
        values[each, 2, column] = 0  # the empty third of two states
        for state in range(start.shape[1]):
            values[each, state, column], areas[state, column] = start[each, state], 0.0


@inlined
def _read_column(by_column: Floats, column: int, by_state: Floats) -> None:
    keep_short()
    for state in range(len(by_state)):
        by_state[state] = by_column[state, column]


@inlined
def _load_coefficients(by_cell: Floats, by_column: Floats, path: Any, column: int) -> None:
    keep_short()
    for row in range(by_cell.shape[2]):
        by_column[row, column] = by_cell[path["cell"], path["fields_on"], row]


@inlined
def _read_step(progress: Floats, series: Floats, weights: Floats, path: Any, column: int) -> None:
    length, left = progress[flow.STEP, column], progress[flow.LEFT, column]
    path["lead"] = progress[flow.LEAD_BEFORE, column]
    if progress[flow.HIGHEST_LEAD, column] > ROUNDING:
        overshoot = length - flow.crossing(series, weights, column, path["lead"], length)
        if overshoot >= 0:
            left, path["status"] = left + overshoot, DONE
    path["time"] = path["stop"] - left


@inlined
def _accept_lead(values: Floats, signs: Floats, path: Any, column: int, lead: float) -> None:
    """Rounding errors must neither break a tie, which may be unstable, nor decide the sign of a lead that dies away."""
    keep_short()
    before, path["lead"] = path["lead"], lead
    if ROUNDING < abs(lead) < DIVERGED and not path["left_simplex"]:
        return
    decided = total = 0.0
    for state in range(len(signs)):
        decided, total = decided + abs(signs[state] * values[0, state, column]), total + abs(values[0, state, column])
    least = _LEAST_LEAD * decided
    if abs(lead) < least and 0 < abs(before) < 1e3 * least:
        path["lead"] = math.copysign(least, before)
        for state in range(len(signs)):
            values[0, state, column] *= 1 + signs[state] * (path["lead"] - lead) / decided
    elif abs(lead) <= (ROUNDING * decided if before == 0 else least):
        path["lead"] = 0.0
        for state in range(1, len(signs)):  # mirror images are the states whose densities agree
            for earlier in range(state):
                image = values[0, earlier, column]
                if abs(values[0, state, column] - image) <= ROUNDING * abs(image):
                    values[0, state, column] = image
    if not total < DIVERGED:
        path["status"], path["lead"] = CAPPED, math.nan


@inlined
def _handle_event(system: System, job: _Job, path: Any, column: int) -> None:
    """Deal with one thing that is due now, messages before marks, and find the next stop."""
    keep_short()
    index, now, signs = job.path_in[column], path["time"] * SAME_TIME, system.work.signs
    values, areas, marked = system.work.values, system.work.areas, job.marked[column]
    clock_a, clock_b = job.clocks[index, 0], job.clocks[index, 1]
    a_speaks, b_speaks = due(clock_a, job.listed) <= now, due(clock_b, job.listed) <= now
    deadline = path["deadline"] if job.task in (OVERTAKE, FOLLOW) else math.inf
    if deadline <= now:
        path["status"] = CAPPED
    elif a_speaks or b_speaks:
        clock_a["sent"] += a_speaks
        clock_b["sent"] += b_speaks
        before, who = path["lead"], a_speaks + 2 * b_speaks
        if system.maps.shape[2]:
            matrix, sets, room = system.maps[path["cell"], who - 1], job.values.shape[1], job.marked[REALS]
            if len(signs) == 3:  # for a constant, the compiler does away with the loops
                lead = _apply_message(matrix, values, sets, signs, path, column, room, 3)
            else:
                lead = _apply_message(matrix, values, sets, signs, path, column, room, len(signs))
            _accept_lead(values, signs, path, column, lead + system.committed_lead[path["cell"]])
        else:  # a steady field is switched on or off
            path["fields_on"] ^= who
            _load_coefficients(system.coefficients, system.work.coefficients, path, column)
        # A lead that only dies away, and so becomes 0 by rounding, has not drawn level.
        if job.task == OVERTAKE and path["lead"] >= 0 and (path["lead"] > before + ROUNDING or now == 0):
            path["status"] = DONE
    elif _next_mark(job.task, job.times, path) <= now:
        if job.task == SAMPLE:
            _read_column(values[0], column, job.records[index, path["marks"]])
            if path["marks"] + 1 == len(job.times):
                path["status"] = DONE
        elif path["marks"] > 0:
            _close_window(values[0], areas, path, column, marked, job.records[index, 0], job.task == AVERAGE)
        path["marks"], path["marked_lead"] = path["marks"] + 1, path["lead"]
        for state in range(len(signs)):
            marked[state], areas[state, column] = values[0, state, column], 0.0
    next_message = min(due(clock_a, job.listed), due(clock_b, job.listed))
    path["stop"] = min(next_message, min(_next_mark(job.task, job.times, path), deadline))


@inlined
def _apply_message(
    matrix: Floats, values: Floats, sets: int, signs: Floats, path: Any, column: int, room: Floats, states: int
) -> float:
    """Returns the lead among the free agents. The columns of a Jacobian go through the same linear map."""
    keep_short()
    for each in range(sets - 1, -1, -1):  # this leaves the densities in `room`
        for new in range(states):
            total = 0.0
            for old in range(states):
                total += matrix[new, old] * values[each, old, column]
            room[new] = total
        for new in range(states):
            values[each, new, column] = room[new]
    lead = least = 0.0
    for state in range(states):
        lead, least = lead + signs[state] * room[state], min(least, room[state])
    if least < _OUTSIDE_SIMPLEX:
        path["left_simplex"] = True
    return lead


@inlined
def _next_mark(task: int, times: Floats, path: Any) -> Any:
    if task == SAMPLE:
        return times[path["marks"]] if path["marks"] < len(times) else math.inf
    return path["first_mark"] + path["marks"] * path["window"]


@inlined
def _close_window(
    densities: Floats,
    areas: Floats,
    path: Any,
    column: int,
    marked: Floats,
    means: Floats,
    averages: bool,
) -> None:
    """A path has settled when a window returns it to the same state or, if messages never repeat, the same means."""
    keep_short()
    tolerance, has_same_means = path["tolerance"], averages
    # A tiny lead that grows is on its way out of an unstable tie, and a tiny density that grows is invading.
    growth = 1 + 1e3 * tolerance + ROUNDING
    has_returned = abs(path["lead"]) <= abs(path["marked_lead"]) * growth + 3e-16
    for state in range(len(marked)):
        now, before = densities[state, column], marked[state]
        has_returned &= abs(now - before) <= tolerance and now <= abs(before) * growth + 1e-300
        if averages:
            mean = areas[state, column] / path["window"]
            has_same_means &= abs(mean - means[state]) <= tolerance
            if path["until_settled"] or path["marks"] == 1:
                means[state] = mean
    is_judged = averages and (path["repeats"] or path["marks"] > 1)
    if has_returned if path["repeats"] else has_same_means:
        path["status"] = SETTLED
    elif is_judged and (not path["until_settled"] or path["deadline"] <= path["time"] * SAME_TIME):
        path["status"] = CAPPED
