"""Adds the values of a view's formulas to a result, under their own text, so that they are drawn like any other."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.basics.arrays import Values
from engine.basics.errors import InputError
from engine.basics.syntax import FormulaError
from engine.measures.base import most_replicas
from engine.scan.result import Snapshot
from ngtui.formulas.answer import Answer
from ngtui.presets.view import View
from ngtui.presets.view_formulas import ViewFormulas

Calculate = Callable[[str, bool], Answer]
"""Evaluates a formula on one result, with its error if the second argument is true."""


def _not_drawn(formula: str, error: InputError) -> str:
    return f"{formula} is not drawn: {error.problem if isinstance(error, FormulaError) else error}"


def with_formulas(snapshot: Snapshot, view: View, calculate: Calculate) -> tuple[Snapshot, dict[str, list[str]]]:
    """Also gives the warnings about each formula. Those under the empty text concern every figure."""
    formulas, means = ViewFormulas.of(snapshot.experiment, view), snapshot.averaged
    remarks = {"": [_not_drawn(text, error) for (_, text), error in formulas.refused.items()]}
    if not formulas.shown and not formulas.x:
        return snapshot, remarks
    gone = set(formulas.removed_axes) & set(means.inner_axes)
    axes = {name: places for name, places in means.axes.items() if name not in gone}
    values: Values = {} if gone else dict(means.values)
    for text in [*formulas.shown, *([formulas.x.text] if formulas.x else [])]:
        is_shown = text in formulas.shown
        try:
            answer = calculate(text, is_shown and most_replicas(means.experiment) > 1)
        except InputError as error:
            values[text] = np.broadcast_to(np.nan, tuple(map(len, axes.values())))
            remarks[""].append(_not_drawn(text, error))
            continue
        values.setdefault(text, answer.over(answer.value, axes))
        values |= {f"{text}_err": answer.over(answer.error, axes)} if answer.method else {}
        remarks.setdefault(text if is_shown else "", []).extend(answer.remarks)
    means = replace(means, axes=axes, values=values)
    return replace(snapshot, means=means) if snapshot.means and not formulas.removed_axes else means, remarks
