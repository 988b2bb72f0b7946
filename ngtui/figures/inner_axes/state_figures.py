"""Results by state: a curve for each state, or a row where there are many. In a scan over two axes, each has a map."""

from dataclasses import replace

import numpy as np

from engine.basics.words import with_error
from engine.measures.base import TIME
from engine.measures.bounds import kind_of
from engine.measures.states import DENSITY, STATE, density_of
from engine.scan.result import Snapshot
from ngtui.figures.curves import family_key
from ngtui.figures.layout import point_at
from ngtui.figures.page import Page
from ngtui.figures.parts import MOST_CURVES
from ngtui.figures.scale import Scale
from ngtui.figures.shapes import Curve, Figure, Map, Plot, Sheet, legend_entry, reach_of
from ngtui.figures.slices import cut, positions, statuses, with_doubt

_MOST_DASHES = 3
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
    if page.layout.x is None:
        return _table(page)
    return _curves(page) if len(page.snapshot.axes[STATE]) <= MOST_CURVES else _rows(page, page.layout.x)


def _table(page: Page) -> Sheet:
    density, error = (
        page.snapshot.values.get(name, 0 * page.snapshot.values[DENSITY.name]) for name in (DENSITY.name, _ERROR)
    )
    rows = zip(
        page.snapshot.axes[STATE].tolist(), map(with_error, density.round(9).tolist(), error.tolist()), strict=True
    )
    return Sheet(
        with_doubt(f"{page.quantity.title} by state", page.snapshot),
        [STATE, page.quantity.title],
        list(map(list, rows)),
    )


def _colours(page: Page) -> list[str]:
    """The usual colours of the sides, if each has one state at most."""
    states, games = page.snapshot.axes[STATE].tolist(), page.snapshot.experiment.games_played
    side_of = {state: side for game in games for state, side in zip(game.states, game.sides, strict=True)}
    sides = [side_of.get(state, state).lower() for state in states]
    return sides if len(set(sides)) == len(sides) else list(map(str, range(len(states))))


def _curves(page: Page) -> Plot:
    """The members of a small family differ by dashes. Of a large one, the cursor's is drawn."""
    snapshot, lines, family = page.snapshot, page.layout.lines, page.family()
    members = family.members if len(family.members) <= _MOST_DASHES else [page.cursor]
    curves, legend = [], []
    for index, (state, colour) in enumerate(zip(snapshot.axes[STATE].tolist(), _colours(page), strict=True)):
        legend.append(legend_entry(state, colour))
        for dashes, member in enumerate(members):
            place = member | {STATE: index}
            curves += family.marked(snapshot, family.curve(snapshot, page.name, place, colour, dashes), place)
    for dashes, member in enumerate(members if len(members) > 1 else ()):
        key = family_key(point_at(snapshot.experiment, member, lines), "ink", dashes == 0)
        legend.append(replace(key, dashes=dashes))
    y, which = page.scale(reach_of(curves)[1], margin=0.04), page.place(lines if len(members) == 1 else ())
    return Plot(f"{page.quantity.title} by state", family.scale, y, curves, legend, cursor=family.cursor_x, page=which)


def _rows(page: Page, x_name: str) -> Map:
    snapshot, along = page.snapshot, (STATE, x_name)
    (x, at), y = positions(snapshot, x_name, cells=True), Scale.named(STATE, tuple(snapshot.axes[STATE].tolist()))
    every = snapshot.values[page.name]
    values, found = cut(snapshot, every, page.cursor, along), statuses(snapshot, page.name, page.cursor, along)
    lines = []
    if page.with_cursor and x_name != TIME:
        lines.append(Curve("cursor", np.full(2, at[page.cursor[x_name]]), np.array([y.start, y.stop]), "ink", 1))
    title, place = f"{page.quantity.title} by state", page.place(page.layout.lines)
    return Map(title, x, y, values, found, page.scale(every), lines=lines, page=place)
