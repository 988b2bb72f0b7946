"""Results that are read as a table."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.basics.words import shown, with_error
from engine.experiment.parameters import label
from engine.experiment.values import spell
from engine.measures import measure_of
from engine.scan.result import Snapshot
from ngtui.figures.layout import Cursor, all_cursors, point_at
from ngtui.figures.shapes import BOUND_STATUSES, STATUS_NAMES, Sheet, Status
from ngtui.figures.slices import conditions_of, cut, errors_of, measurement_at, quantity, statuses
from ngtui.formulas.answer import evaluate
from ngtui.formulas.terms import UnknownName
from ngtui.presets.claims import ReferenceTable
from ngtui.presets.preset import Preset

_DOUBTS = {Status.PARTIAL: " in the runs that have one", Status.UNSETTLED: ", not settled"}


def of_values(snapshot: Snapshot) -> Sheet:
    """The values of a result that has no axes."""
    measure, cell, rows = measure_of(snapshot.experiment), measurement_at(snapshot, {}), []
    for name in [name for name in snapshot.values if any(name == each.name for each in measure.quantities)]:
        status = Status(int(statuses(snapshot, name, {}, ())))
        text = cell.text(name) if status == Status.VALUE else STATUS_NAMES.get(status, "none")
        if status in BOUND_STATUSES.values():
            text = cell.bounded(name) + _DOUBTS.get(status, "")
        rows.append([cell.quantity(name).title, text])
    return Sheet(", ".join(filter(None, [measure.name, conditions_of(snapshot.experiment)])), [], rows)


def formula_at(snapshot: Snapshot, formula: str, cursor: Cursor) -> str:
    """The value of a view's formula in one cell, with its error."""
    cursor, errors = dict.fromkeys(snapshot.axes, 0) | cursor, errors_of(snapshot, formula)
    value = float(cut(snapshot, quantity(snapshot, formula), cursor, ()))
    error = None if errors is None else float(cut(snapshot, errors, cursor, ()))
    return with_error(value, error) if np.isfinite(value) else "no value"


def of_formulas(snapshot: Snapshot, formulas: list[str]) -> Sheet:
    """For formulas that leave no axis."""
    return Sheet("formulas", [], [[formula, formula_at(snapshot, formula, {})] for formula in formulas])


@dataclass(frozen=True)
class TableRow:
    point: dict[str, object]
    ours: list[float]
    """NaN until all the cells of the row are in."""
    paper: list[float] | None


def table_rows(table: ReferenceTable, snapshot: Snapshot) -> Iterator[TableRow]:
    """Axes of the table that have been fixed at one value still label its rows."""
    experiment, snapshot = snapshot.experiment, snapshot.averaged
    varied = tuple(name for name in table.rows if name in experiment.axes)
    rest = tuple(name for name in experiment.axes if name not in varied)
    for cursor in all_cursors(experiment, varied):
        point = {name: experiment[name] for name in table.rows} | point_at(experiment, cursor, varied)
        ready = cut(snapshot, snapshot.started, cursor | dict.fromkeys(snapshot.inner_axes, 0), rest).all()
        ours = [evaluate(formula, snapshot, cursor) if ready else np.nan for formula in table.columns.values()]
        yield TableRow(point, ours, table.paper.get(", ".join(spell(value) for value in point.values())))  # type: ignore[arg-type]


def of_table(preset: Preset, snapshot: Snapshot, cursor: Cursor | None = None) -> Sheet | None:
    """The preset's [table], with our values beside the paper's. None if the experiment no longer fits it."""
    if not preset.table or not set(preset.table.rows) <= {*preset.experiment.axes, *preset.experiment.given}:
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
