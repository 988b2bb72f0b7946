"""The textbook loop that every agent figure is measured against: np.random, branches, CSR."""

import numba
import numpy as np

A, B, AB = 0, 1, 2


@numba.njit(nogil=True)
def hear(state, name, doubt, convince):
    if state == AB:
        if np.random.random() < convince:
            return name
    elif state != name and np.random.random() < doubt:
        return AB
    return state


@numba.njit(nogil=True)
def textbook_run(offsets, neighbours, states, sweeps, period, delay, alpha, fields):
    """Periods and the delay are in interactions."""
    n = len(states)
    next_a, next_b = 0, delay if fields == 2 else -1
    for step in range(sweeps * n):
        if step == next_a:
            next_a += period
            for agent in range(n):
                states[agent] = hear(states[agent], A, alpha, alpha)
        if step == next_b:
            next_b += period
            for agent in range(n):
                states[agent] = hear(states[agent], B, alpha, alpha)
        speaker = np.random.randint(n)
        degree = offsets[speaker + 1] - offsets[speaker]
        if degree == 0:
            continue
        listener = neighbours[offsets[speaker] + np.random.randint(degree)]
        name = states[speaker]
        if name == AB:
            name = A if np.random.random() < 0.5 else B
        if states[listener] == name or states[listener] == AB:
            states[speaker] = name
            states[listener] = name
        else:
            states[listener] = AB
    return (states == A).sum()


@numba.njit(nogil=True)
def textbook_moderates(offsets, neighbours, states, sweeps, period, delay, alpha, stubbornness, moderation):
    """The same loop for the game `moderates`, with two fields. It draws no number that it does not need."""
    n = len(states)
    next_a, next_b = 0, delay
    for step in range(sweeps * n):
        if step == next_a:
            next_a += period
            for agent in range(n):
                states[agent] = hear(states[agent], A, alpha, alpha)
        if step == next_b:
            next_b += period
            for agent in range(n):
                states[agent] = hear(states[agent], B, alpha, alpha)
        speaker = np.random.randint(n)
        degree = offsets[speaker + 1] - offsets[speaker]
        if degree > 0 and states[speaker] != AB:
            listener = neighbours[offsets[speaker] + np.random.randint(degree)]
            if states[listener] == AB:
                if np.random.random() >= stubbornness:
                    states[listener] = states[speaker]
            elif states[listener] != states[speaker]:
                states[listener] = AB
        if moderation > 0 and np.random.random() < moderation:
            states[np.random.randint(n)] = AB
    return (states == A).sum()


@numba.njit(nogil=True)
def textbook_many_names(names, interactions):
    """Unlimited names on the complete graph. Each inventory is a row of `names`, which is searched in order."""
    n, invented = len(names), 0
    counts = np.zeros(n, np.int32)
    for _ in range(interactions):
        speaker, listener = np.random.randint(n), np.random.randint(n - 1)
        listener += listener >= speaker
        if counts[speaker] == 0:
            names[speaker, 0], counts[speaker] = invented, 1
            invented += 1
        name, known = names[speaker, np.random.randint(counts[speaker])], False
        for index in range(counts[listener]):
            if names[listener, index] == name:
                known = True
                break
        if known:
            names[speaker, 0] = names[listener, 0] = name
            counts[speaker] = counts[listener] = 1
        else:
            names[listener, counts[listener]] = name
            counts[listener] += 1
    return counts.sum()
