"""The answer of a formula, with its error: for `calc` and views, and as one number for checks and tables."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Floats
from engine.basics.errors import InputError
from engine.basics.text import joined
from engine.scan.result import Snapshot
from ngtui.formulas.interpreter import midpoints
from ngtui.formulas.terms import ALONG_A_CURVE, Formula
from ngtui.formulas.uncertainty import InterpreterWithErrors
from ngtui.formulas.vocabulary import Vocabulary, names_replicas


@dataclass(frozen=True)
class Answer:
    formula: str
    axes: dict[str, Array]
    """Those that remain."""
    value: Floats
    error: Floats
    """NaN where none can be given."""
    method: str
    """Where the errors come from, if there are any."""
    remarks: tuple[str, ...]

    def over(self, array: Floats, axes: Mapping[str, Array]) -> Floats:
        """The value or the error, repeated along those of a result's axes that it lacks."""
        shape = [len(values) if axis in self.axes else 1 for axis, values in axes.items()]
        return np.broadcast_to(array.reshape(shape), tuple(map(len, axes.values())))


@np.errstate(all="ignore")  # empty cells are usual, and the remarks say which of them matter
def calculate(text: str, snapshot: Snapshot, with_error: bool = True) -> Answer:
    snapshot = snapshot if names_replicas(text) else snapshot.averaged
    formula = Formula(text, Vocabulary.of_result(snapshot))
    if not all(map(len, snapshot.axes.values())):
        raise InputError("no cell has been computed yet. Let the scan run first.")
    root, interpreter = formula.root, InterpreterWithErrors(formula.root, snapshot, {})
    value = interpreter.value(root)
    is_random = with_error and root.has_values and snapshot.experiment.applies("replicas")
    error, method = interpreter.error(root) if is_random else (np.nan, "")
    axes = {a: midpoints(at, 0, len(at) - root.axes[a]) for a, at in snapshot.axes.items() if a in root.axes}
    shape, remarks = tuple(map(len, axes.values())), tuple(dict.fromkeys(interpreter.remarks))
    value, error = (np.where(np.isfinite(value), each, np.nan).reshape(shape) for each in (value, error))
    return Answer(formula.text, axes, value, error, method if np.isfinite(error).any() else "", remarks)


@np.errstate(all="ignore")
def evaluate(text: str, snapshot: Snapshot, fixed: Mapping[str, int] | None = None) -> float:
    """The one number of a check or a table. `fixed` restricts some axes to one index each.

    Unless the formula follows a curve, it takes the values of each replica, if the result lists them.
    """
    root = Formula(text, Vocabulary.of_result(snapshot), fixed or ()).root
    if snapshot.means and not names_replicas(text) and any(term.kind in ALONG_A_CURVE for term in root.walk()):
        return evaluate(text, snapshot.means, fixed)
    value = InterpreterWithErrors(root, snapshot, fixed or {}).value(root)
    if left := [axis for axis, length in zip(snapshot.axes, value.shape[1:], strict=True) if length != 1]:
        problem = f"it does not give one number, but one for each {joined(left, 'and')}."
        root.refuse(f"{problem} Use mean(), or pick a place, as in n_a({left[0]}=...).")
    return float(value.item())
