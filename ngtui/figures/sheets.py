"""Results that are read as a table."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.experiment.parameters import label
from engine.scan.result import Snapshot
from engine.experiment.values import spell
from ngtui.figures.formula import UnknownName, evaluate
from ngtui.figures.layout import Cursor, point_at
from ngtui.figures.shapes import STATE_NAMES, Sheet, State
from ngtui.figures.slices import cut, quantity, quantity_title, states
from ngtui.presets.claims import Table
from ngtui.presets.preset import Preset
from ngtui.presets.view import QUANTITIES
from ngtui.words import shown, with_error


def reading(snapshot: Snapshot, name: str, cursor: Cursor, with_unit: bool = False) -> str:
    """One cell's value in words."""
    state = State(int(states(snapshot, name, cursor, ())))
    if state not in (State.VALUE, State.PARTLY_CAPPED):
        return STATE_NAMES.get(state, "none")
    value, error = (float(cut(snapshot, quantity(snapshot, key), cursor, ())) for key in (name, f"{name}_err"))
    text = with_error(value, error)
    if with_unit and name == "messages":
        text += " message" if text == "1" else " messages"
    if state == State.PARTLY_CAPPED:
        text += f" in the {cut(snapshot, snapshot.values['success'], cursor, ()):.0%} that won"
    return text


def of_values(snapshot: Snapshot) -> Sheet:
    """A result without axes."""
    names = [name for name in snapshot.values if name in QUANTITIES]
    rows = [[quantity_title(snapshot, name), reading(snapshot, name, {})] for name in names]
    return Sheet(snapshot.experiment["measure"], [], rows)


@dataclass(frozen=True)
class TableRow:
    point: dict[str, object]
    ours: list[float]
    """NaN until all the cells of the row are in."""
    paper: list[float] | None


def table_rows(table: Table, snapshot: Snapshot) -> Iterator[TableRow]:
    """Axes of the table that have been fixed at one value still label its rows."""
    experiment = snapshot.experiment
    varied = tuple(name for name in table.rows if name in experiment.axes)
    rest = tuple(name for name in experiment.axes if name not in varied)
    for indices in np.ndindex(*(len(experiment.axes[name]) for name in varied)):
        cursor = dict(zip(varied, indices, strict=True))
        point = {name: experiment[name] for name in table.rows} | point_at(experiment, cursor, varied)
        ready = cut(snapshot, snapshot.started, cursor | {"t": 0}, rest).all()
        ours = [evaluate(formula, snapshot, cursor) if ready else np.nan for formula in table.columns.values()]
        yield TableRow(point, ours, table.paper.get(", ".join(spell(value) for value in point.values())))  # type: ignore[arg-type]


def has_table(preset: Preset) -> bool:
    """Whether the experiment, which may have been edited, still fits the preset's table."""
    rows = preset.table.rows if preset.table else ()
    return preset.table is not None and all(
        name in preset.experiment.axes or name in preset.experiment.given for name in rows
    )


def of_table(preset: Preset, snapshot: Snapshot, cursor: Cursor | None = None) -> Sheet | None:
    if not preset.table or not has_table(preset):
        return None
    header = [*map(label, preset.table.rows), *(f"{title}\nours  paper" for title in preset.table.columns)]
    here = point_at(snapshot.experiment, cursor) if cursor else None
    rows, marked = list[list[str]](), None
    try:
        for row in table_rows(preset.table, snapshot):
            stated = [f"{value:.3f}" for value in row.paper] if row.paper else ["    –"] * len(row.ours)
            ours = ["  ···" if np.isnan(value) else f"{value:.3f}" for value in row.ours]
            if here and all(here.get(name, value) == value for name, value in row.point.items()):
                marked = len(rows)
            rows.append([*map(shown, row.point.values()), *map(" ".join, zip(ours, stated, strict=True))])
    except UnknownName:  # the measure was changed
        return None
    return Sheet("table", header, rows, marked)
