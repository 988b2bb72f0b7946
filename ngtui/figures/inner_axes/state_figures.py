"""Results by state: a curve for each state, or a row where there are many. In a scan over two axes, each has a map."""

from dataclasses import replace

import numpy as np

from engine.basics.words import with_error
from engine.measures.bounds import kind_of
from engine.measures.states import DENSITY, STATE, density_of
from engine.scan.result import Snapshot
from ngtui.figures.inner_axes.breakdown import Strand, curves_by, rows_by
from ngtui.figures.page import Page
from ngtui.figures.parts import MOST_CURVES
from ngtui.figures.scale import Scale
from ngtui.figures.shapes import Figure, Sheet
from ngtui.figures.slices import with_doubt

_ERROR = f"{DENSITY.name}_err"


def without_states(snapshot: Snapshot) -> Snapshot:
    """The result as it would be without `by=state`."""
    axes = {name: places for name, places in snapshot.axes.items() if name != STATE}
    values = {name: array for name, array in snapshot.values.items() if name not in (DENSITY.name, _ERROR)}
    return replace(snapshot, axes=axes, values=values)


def reduce(snapshot: Snapshot) -> Snapshot:
    """The density of each state becomes a value of its own."""
    plain = without_states(snapshot)
    plain.values.update(
        (density_of(state) + name.removeprefix(DENSITY.name), snapshot.values[name][..., index])
        for index, state in enumerate(snapshot.axes[STATE].tolist())
        for name in snapshot.values.keys() & {DENSITY.name, _ERROR}
    )
    # A view's formula may have kept the states apart too, or have been spread along their axis.
    values = {name: array[..., 0] if array.ndim > len(plain.axes) else array for name, array in plain.values.items()}
    kinds = snapshot.details.get(kind_of(DENSITY.name))
    of_states = {} if kinds is None else {kind_of(density_of(state)): kinds for state in snapshot.axes[STATE].tolist()}
    return replace(plain, values=values, details=plain.details | of_states)


def figure(page: Page) -> Figure | None:
    if page.name != DENSITY.name:
        return None
    snapshot, states = page.snapshot, page.snapshot.axes[STATE].tolist()
    if page.layout.x is None:
        densities = snapshot.values[DENSITY.name].round(9)
        amounts = map(with_error, densities.tolist(), snapshot.values.get(_ERROR, 0 * densities).tolist())
        rows = list(map(list, zip(states, amounts, strict=True)))
        return Sheet(with_doubt(f"{page.quantity.title} by state", snapshot), [STATE, page.quantity.title], rows)
    if len(states) > MOST_CURVES:
        return rows_by(page, STATE, np.arange(len(states)), Scale.named(STATE, tuple(states)))
    # The states have the usual colours of the sides, if each side has one state at most.
    side_of = {
        name: side
        for game in snapshot.experiment.games_played
        for name, side in zip(game.states, game.sides, strict=True)
    }
    sides = [side_of.get(state, state).lower() for state in states]
    colours = sides if len(set(sides)) == len(sides) else list(map(str, range(len(states))))
    strands = (Strand(state, colours[index], snapshot, {STATE: index}) for index, state in enumerate(states))
    return curves_by(page, STATE, strands)
