"""What lies under the cursor, in a few words."""

import numpy as np

from engine.scan.result import Snapshot
from ngtui.figures.layout import Cursor
from ngtui.figures.parts import parts_of
from ngtui.figures.shapes import BOUND_STATUSES, STATUS_NAMES, Status
from ngtui.figures.slices import cut, declared, final_values, measurement_at, status_names, statuses
from ngtui.wording.base import with_unit
from ngtui.wording.classes import ClassDensities
from ngtui.wording.measurement import Measurement
from ngtui.wording.measures import wording_of


def class_densities_at(snapshot: Snapshot, cursor: Cursor) -> ClassDensities:
    """The final densities in each class of the cursor's cell, for a result with `by`."""
    by, cell = snapshot.experiment["by"], measurement_at(snapshot, cursor)
    return ClassDensities.of(by, snapshot.axes[by], final_values(snapshot, cell.values), cell.details)


def leaders_briefly(snapshot: Snapshot, cursor: Cursor) -> str:
    return _with_sample_size(class_densities_at(snapshot, cursor).briefly(), measurement_at(snapshot, cursor))


def _with_sample_size(words: str, cell: Measurement) -> str:
    return f"{words} ({cell.sample})" if words and cell.sample else words


def finding(
    snapshot: Snapshot, name: str, cursor: Cursor, plain: Snapshot | None = None, of_part: bool = False
) -> list[str]:
    """One cell's value and who wins there, from the longest wording to the shortest.

    `plain` is the result without its inner axes, if it has any. With `by`, this says who leads in which class.
    With `of_part` as well, it gives the value for the part of the population that the cursor selects.
    """
    if parts := parts_of(snapshot):
        part = parts.at(cursor) if of_part else parts.everyone
        own = part.of(snapshot)
        is_unsettled = bool(measurement_at(snapshot, cursor).bound("n_a"))
        if of_part or name == "settled" or is_unsettled or np.isnan(cut(own, own.values["n_a"], cursor, ())):
            return finding(own, name, cursor)
        return [leaders_briefly(snapshot, cursor)]
    status, cell = Status(int(statuses(plain or snapshot, name, cursor, ()))), measurement_at(snapshot, cursor)
    if status != Status.VALUE and status not in BOUND_STATUSES.values():
        return [_with_sample_size((STATUS_NAMES | status_names(snapshot, name))[status], cell)]
    forms = [wording_of(snapshot.experiment).of_value(cell, name)]
    if unit := declared(snapshot, name).unit:
        amount = cell.bounded(name, sign=True) if cell.bound(name) else cell.brief(name)
        forms.append(with_unit(amount, unit))
    return [_with_sample_size(words, cell) for words in forms]
