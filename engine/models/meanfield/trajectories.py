"""The mean-field kernel: many trajectories, each with its own messages, share the integrator's sixteen columns."""

import math
from typing import Any, NamedTuple

import numpy as np

from engine.basics.arrays import Array, Floats, Integers
from engine.basics.control import Control
from engine.compiled.jit import inlined, kernel
from engine.compiled.simd import REALS, bit_length
from engine.game.timetable import SAME_TIME, due
from engine.models.meanfield import flow
from engine.models.meanfield.flow import ROUNDING
from engine.models.meanfield.system import System

SAMPLE, OVERTAKE, AVERAGE, FOLLOW = range(4)
"""A *path* is the record of one trajectory, and its *marks* are the times at which it is observed. The task says how:
record its state, check whether it has become periodic without overtaking, or close an averaging window. FOLLOW has no
marks. It stops at the deadline, before any message that is due then, and records the integral of its state."""

RUNNING, DONE, SETTLED, CAPPED = range(4)

_OUTSIDE_SIMPLEX = -1e-9
"""A density below this is negative by more than rounding error."""
_DIVERGED = 1e3
"""A density that `scheme=explicit` has made negative may run off to infinity."""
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
    while not _advance(system, job, steps):
        control.checkpoint()
    return records


@kernel
def _advance(system: System, job: _Job, steps: int) -> bool:
    """Take at most so many steps, and tell whether every path has finished. One that does makes room for the next."""
    states = len(system.work.signs)
    # With a constant number of states, the compiler unrolls the loops over them.
    return _take_steps(system, job, steps, 3) if states == 3 else _take_steps(system, job, steps, states)


@inlined
def _take_steps(system: System, job: _Job, steps: int, states: int) -> bool:
    path_in, progress = job.path_in, system.work.progress
    busy = waiting = (1 << REALS) - 1  # a bit for each column that has a path, and for each that needs attention
    for _ in range(steps):
        while waiting:
            column = (bit_length(waiting) - 1) % REALS
            if path_in[column] < 0 and path_in[REALS] == len(job.paths):
                busy, waiting = busy ^ (1 << column), waiting ^ (1 << column)
            elif _attend(system, job, column, states):
                waiting ^= 1 << column
        if not busy:
            return True
        flow.step(system.work, job.values.shape[1], job.task == OVERTAKE)
        for column in range(REALS):
            lead, before = abs(progress[flow.LEAD, column]), progress[flow.LEAD_BEFORE, column]
            is_clear = (lead > ROUNDING) & (lead < _DIVERGED) | (lead == 0) & (before == 0) & (states <= 3)
            is_calm = is_clear & (progress[flow.LEFT, column] > 0) & (progress[flow.HIGHEST_LEAD, column] <= ROUNDING)
            waiting |= (not is_calm) << column
        waiting &= busy
    return False


@inlined
def _attend(system: System, job: _Job, column: int, states: int) -> bool:
    """Make a column ready for its next step. Returns False if its path has finished instead."""
    progress = system.work.progress
    if job.path_in[column] >= 0:
        _read_step(system, job.paths[job.path_in[column]], column, states)
    else:
        _enter(system, job, column, states)
    path = job.paths[job.path_in[column]]
    while path["status"] == RUNNING and path["time"] >= path["stop"]:
        _handle_event(system, job, path, column, states)
    if job.task == OVERTAKE and path["time"] == 0 and path["lead"] == 0 and path["status"] == RUNNING:
        path["status"] = DONE
    if path["status"] != RUNNING:
        _leave(system, job, column, states)
        return False
    progress[flow.LEFT, column], progress[flow.LEAD, column] = path["stop"] - path["time"], path["lead"]
    return True


@inlined
def _enter(system: System, job: _Job, column: int, states: int) -> None:
    index, work = job.path_in[REALS], system.work
    path, job.path_in[column], job.path_in[REALS] = job.paths[index], index, index + 1
    _load_coefficients(system, path, column)
    work.progress[flow.LONGEST, column] = system.longest_step[path["cell"]]
    work.progress[flow.COMMITTED_LEAD, column] = system.committed_lead[path["cell"]]
    for each in range(job.values.shape[1]):
        work.values[each, 2, column] = 0  # the empty third of two states
        for state in range(states):
            work.values[each, state, column], work.areas[state, column] = job.values[index, each, state], 0.0


@inlined
def _leave(system: System, job: _Job, column: int, states: int) -> None:
    index, job.path_in[column] = job.path_in[column], -1
    for state in range(states):
        for each in range(job.values.shape[1]):
            job.values[index, each, state] = system.work.values[each, state, column]
        if job.task == FOLLOW:
            job.records[index, 0, state] = system.work.areas[state, column]


@inlined
def _load_coefficients(system: System, path: Any, column: int) -> None:
    for row in range(system.coefficients.shape[2]):
        system.work.coefficients[row, column] = system.coefficients[path["cell"], path["fields_on"], row]


@inlined
def _read_step(system: System, path: Any, column: int, states: int) -> None:
    progress = system.work.progress
    left, path["lead"] = progress[flow.LEFT, column], progress[flow.LEAD_BEFORE, column]
    if progress[flow.HIGHEST_LEAD, column] > ROUNDING:
        overshoot = progress[flow.STEP, column] - flow.crossing(system.work, column, path["lead"])
        if overshoot >= 0:
            left, path["status"] = left + overshoot, DONE
    path["time"] = path["stop"] - left
    _accept_lead(system, path, column, states, progress[flow.LEAD, column])


@inlined
def _accept_lead(system: System, path: Any, column: int, states: int, lead: float) -> None:
    """Rounding errors must neither break a tie, which may be unstable, nor decide the sign of a lead that dies away."""
    values, signs, before, path["lead"] = system.work.values, system.work.signs, path["lead"], lead
    if ROUNDING < abs(lead) < _DIVERGED and not path["left_simplex"]:
        return
    decided = total = 0.0
    for state in range(states):
        decided, total = decided + abs(signs[state] * values[0, state, column]), total + abs(values[0, state, column])
    least = _LEAST_LEAD * decided
    if abs(lead) < least and 0 < abs(before) < 1e3 * least:
        path["lead"] = math.copysign(least, before)
        for state in range(states):
            values[0, state, column] *= 1 + signs[state] * (path["lead"] - lead) / decided
    elif abs(lead) <= (ROUNDING * decided if before == 0 else least):
        path["lead"] = 0.0
        for state in range(1, states):  # mirror images are the states whose densities agree
            for earlier in range(state):
                image = values[0, earlier, column]
                if abs(values[0, state, column] - image) <= ROUNDING * abs(image):
                    values[0, state, column] = image
    if not total < _DIVERGED:
        path["status"], path["lead"] = CAPPED, math.nan


@inlined
def _handle_event(system: System, job: _Job, path: Any, column: int, states: int) -> None:
    """Deal with one thing that is due now, messages before marks, and find the next stop."""
    index, now, work = job.path_in[column], path["time"] * SAME_TIME, system.work
    clock_a, clock_b = job.clocks[index, 0], job.clocks[index, 1]
    a_speaks, b_speaks = due(clock_a, job.listed) <= now, due(clock_b, job.listed) <= now
    deadline = path["deadline"] if job.task in (OVERTAKE, FOLLOW) else math.inf
    if deadline <= now:
        path["status"] = CAPPED
    elif a_speaks or b_speaks:
        clock_a["sent"] += a_speaks
        clock_b["sent"] += b_speaks
        before = path["lead"]
        _apply_message(system, job, path, column, states, a_speaks + 2 * b_speaks)
        # A lead that only dies away, and so becomes 0 by rounding, has not drawn level.
        if job.task == OVERTAKE and path["lead"] >= 0 and (path["lead"] > before + ROUNDING or now == 0):
            path["status"] = DONE
    elif _next_mark(job, path) <= now:
        if job.task == SAMPLE:
            for state in range(states):
                job.records[index, path["marks"], state] = work.values[0, state, column]
            if path["marks"] + 1 == len(job.times):
                path["status"] = DONE
        elif path["marks"] > 0:
            _close_window(system, job, path, column, states)
        path["marks"], path["marked_lead"] = path["marks"] + 1, path["lead"]
        for state in range(states):
            job.marked[column, state], work.areas[state, column] = work.values[0, state, column], 0.0
    path["stop"] = min(min(due(clock_a, job.listed), due(clock_b, job.listed)), min(_next_mark(job, path), deadline))


@inlined
def _apply_message(system: System, job: _Job, path: Any, column: int, states: int, who: int) -> None:
    """`who` has a bit for each field that speaks. The columns of a Jacobian go through the same linear map."""
    values = system.work.values
    if not system.maps.shape[2]:  # a steady field is switched on or off
        path["fields_on"] ^= who
        _load_coefficients(system, path, column)
        return
    matrix, after = system.maps[path["cell"], who - 1], job.marked[REALS]
    for each in range(job.values.shape[1] - 1, -1, -1):  # this leaves the densities in `after`
        for new in range(states):
            total = 0.0
            for old in range(states):
                total += matrix[new, old] * values[each, old, column]
            after[new] = total
        for new in range(states):
            values[each, new, column] = after[new]
    lead, least = system.committed_lead[path["cell"]], 0.0
    for state in range(states):
        lead, least = lead + system.work.signs[state] * after[state], min(least, after[state])
    if least < _OUTSIDE_SIMPLEX:
        path["left_simplex"] = True
    _accept_lead(system, path, column, states, lead)


@inlined
def _next_mark(job: _Job, path: Any) -> Any:
    if job.task == SAMPLE:
        return job.times[path["marks"]] if path["marks"] < len(job.times) else math.inf
    return path["first_mark"] + path["marks"] * path["window"]


@inlined
def _close_window(system: System, job: _Job, path: Any, column: int, states: int) -> None:
    """A path has settled when a window returns it to the same state or, if messages never repeat, the same means."""
    index, tolerance, work = job.path_in[column], path["tolerance"], system.work
    # A tiny lead that grows is on its way out of an unstable tie, and a tiny density that grows is invading.
    growth = 1 + 1e3 * tolerance + ROUNDING
    has_returned = abs(path["lead"]) <= abs(path["marked_lead"]) * growth + 3e-16
    has_same_means = job.task == AVERAGE
    for state in range(states):
        now, before = work.values[0, state, column], job.marked[column, state]
        has_returned &= abs(now - before) <= tolerance and now <= abs(before) * growth + 1e-300
        if job.task == AVERAGE:
            mean = work.areas[state, column] / path["window"]
            has_same_means &= abs(mean - job.records[index, 0, state]) <= tolerance
            if path["until_settled"] or path["marks"] == 1:
                job.records[index, 0, state] = mean
    is_judged = job.task == AVERAGE and (path["repeats"] or path["marks"] > 1)
    if has_returned if path["repeats"] else has_same_means:
        path["status"] = SETTLED
    elif is_judged and (not path["until_settled"] or path["deadline"] <= path["time"] * SAME_TIME):
        path["status"] = CAPPED
