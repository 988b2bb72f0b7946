"""The answer of a formula, with its error: for `calc` and views, and as one number for checks and tables."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Floats
from engine.basics.errors import InputError
from engine.basics.text import joined
from engine.basics.words import percent
from engine.scan.result import Snapshot
from ngtui.formulas.interpreter import Interpreter, midpoints
from ngtui.formulas.terms import ALONG_A_CURVE, Formula
from ngtui.formulas.vocabulary import Vocabulary, names_replicas

_FEW_REPLICAS = 5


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


@contextmanager
def _working_with(interpreter: Interpreter) -> Iterator[Interpreter]:
    """Without NumPy's warnings: empty cells are usual, and the remarks say which of them matter."""
    try:
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning), np.errstate(all="ignore"):
            yield interpreter
    finally:
        # The two refer to each other, so their large arrays would otherwise wait for the garbage collector.
        vars(interpreter.uncertainty).clear()
        vars(interpreter).clear()


def calculate(text: str, snapshot: Snapshot, with_error: bool = True) -> Answer:
    snapshot = snapshot if names_replicas(text) else snapshot.averaged
    formula = Formula(text, Vocabulary.of_result(snapshot))
    if not all(map(len, snapshot.axes.values())):
        raise InputError("no cell has been computed yet. Let the scan run first.")
    root = formula.root
    with _working_with(Interpreter(formula, snapshot, {})) as interpreter:
        value, remarks = interpreter.value(root), interpreter.remarks
        is_random = with_error and root.has_values and snapshot.experiment.applies("replicas")
        error, method = _error(formula, interpreter, snapshot) if is_random else (np.nan, "")
    axes = {a: midpoints(at, 0, len(at) - root.axes[a]) for a, at in snapshot.axes.items() if a in root.axes}
    shape = tuple(map(len, axes.values()))
    value, error = (np.where(np.isfinite(value), each, np.nan).reshape(shape) for each in (value, error))
    return Answer(formula.text, axes, value, error, method * bool(np.isfinite(error).any()), tuple(remarks.said))


def _error(formula: Formula, interpreter: Interpreter, snapshot: Snapshot) -> tuple[Floats | float, str]:
    remarks, uncertainty = interpreter.remarks, interpreter.uncertainty
    if snapshot.means:
        remarks.add("no error is given for a formula over the axis replica.")
    elif uncertainty.replicas < 2:
        remarks.add("no error is given, as there is only one replica. Add replicas=10 or more.")
    elif not (spread := uncertainty.of(formula.root)):
        remarks.add(
            "no error is given, because cells share random numbers and this result lacks the replicas' own values. "
            "Add each_replica=true, which computes it again and keeps them."
        )
    else:
        has_value = np.isfinite(interpreter.value(formula.root))
        is_shaky = has_value & np.isnan(spread.trusted_error) & (spread.missing > 0)
        if is_shaky.any():
            remarks.add(
                f"no error is given{remarks.places(is_shaky)}, as the formula has no value in "
                f"{'up to ' * int(is_shaky.sum() > 1)}{percent(np.max(spread.missing * is_shaky))} of the resamples. "
                "Widen the range, or add replicas."
            )
        if (unknown := has_value & np.isnan(spread.error) & ~is_shaky).any():
            remarks.add(f"no error is given{remarks.places(unknown)}, as it rests on a value that has none.")
        if uncertainty.replicas < _FEW_REPLICAS:
            remarks.add(f"an error from {uncertainty.replicas} replicas is itself rough. Add replicas=10 or more.")
        return spread.trusted_error, spread.method
    return np.nan, ""


def evaluate(text: str, snapshot: Snapshot, fixed: Mapping[str, int] | None = None) -> float:
    """The one number of a check or a table. `fixed` restricts some axes to one index each.

    Unless the formula follows a curve, it takes the values of each replica, if the result lists them.
    """
    formula = Formula(text, Vocabulary.of_result(snapshot), fixed or ())
    follows_a_curve = any(term.kind in ALONG_A_CURVE for term in formula.root.walk())
    if follows_a_curve and snapshot.means and not names_replicas(text):
        return evaluate(text, snapshot.means, fixed)
    with _working_with(Interpreter(formula, snapshot, fixed or {})) as interpreter:
        value = interpreter.value(formula.root)
    if left := [axis for axis, length in zip(snapshot.axes, value.shape[1:], strict=True) if length != 1]:
        problem = f"it does not give one number, but one for each {joined(left, 'and')}."
        formula.refuse(formula.root, f"{problem} Use mean(), or pick a place, as in n_a({left[0]}=...).")
    return float(value.item())
