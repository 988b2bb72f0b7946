"""The sentence about a single cell of a result with `by=state`."""

import numpy as np

from engine.basics.words import number, roughly
from engine.measures.base import TIME
from engine.measures.bounds import kind_of
from engine.measures.states import DENSITY, STATE
from engine.scan.result import Snapshot

_MOST_NAMED = 6


def densities_in_words(snapshot: Snapshot) -> str:
    """Of many states, only the commonest are named. It is empty if the run is unfinished or has diverged."""
    states = snapshot.axes[STATE].tolist()
    density, error = (
        snapshot.values.get(name, np.full(len(states), np.nan)).reshape(-1, len(states))[-1]
        for name in (DENSITY.name, f"{DENSITY.name}_err")
    )
    if not snapshot.complete or np.isnan(density).any():
        return ""
    has_many = len(states) > _MOST_NAMED
    order = np.argsort(-density, kind="stable")[:_MOST_NAMED] if has_many else range(len(states))
    amounts = [
        roughly(mean, spread) if spread > 1e-9 else f"{mean:.3f}" for mean, spread in zip(density, error, strict=True)
    ]
    listed = ", ".join(f"{amounts[state]} in {states[state]}" for state in order)
    what = f"densities at t = {number(snapshot.axes[TIME][-1])}" if TIME in snapshot.axes else "mean densities"
    if snapshot.details.get(kind_of(DENSITY.name)):
        what += " in that window"
    return f"the {'largest ' if has_many else ''}{what} are {listed}"
