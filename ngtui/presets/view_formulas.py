"""The formulas in `x` and `show` of a view, as far as they suit an experiment."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

from engine.basics.errors import InputError
from engine.basics.text import joined
from engine.experiment import Experiment
from engine.measures import measure_of, quantity_names
from engine.measures.base import REPLICA, TIME
from ngtui.formulas.terms import Formula
from ngtui.formulas.vocabulary import Vocabulary, names_replicas
from ngtui.presets.view import View


def is_formula(shown: str) -> bool:
    """Whether an entry of `show` is more than the name of a quantity."""
    return shown not in quantity_names()


@dataclass(frozen=True)
class ViewFormulas:
    x: Formula | None = None
    shown: dict[str, Formula] = field(default_factory=dict)
    removed_axes: tuple[str, ...] = ()
    """Those that nothing shown depends on, such as alpha for a crossing along it."""
    refused: dict[tuple[str, str], InputError] = field(default_factory=dict)
    """Why a formula cannot be drawn, by its key and its text."""

    @staticmethod
    def of(experiment: Experiment, view: View) -> "ViewFormulas":
        texts = [text for text in view.show if is_formula(text)]
        if not texts and view.x in (None, TIME, *experiment.axes):
            return ViewFormulas()
        names, shown, refused = Vocabulary.of_experiment(experiment), {}, {}
        for text in texts:
            try:
                shown[text] = _drawable(Formula(text, Vocabulary.of_experiment(experiment, names_replicas(text))))
            except InputError as error:
                refused["show", text] = error
        declared = {each.name for each in measure_of(experiment).quantities}
        kept = {axis for each in shown.values() for axis in each.root.axes}
        removed = () if not shown or declared & set(view.show) else tuple(a for a in names.axes if a not in kept)
        found = ViewFormulas(None, shown, removed, refused)
        if view.x is None or view.x in names.axes:
            return found
        # The axis may have been fixed since, but a parameter can also differ between cases.
        if view.x in experiment.parameters:
            with suppress(InputError):
                if (formula := _across(Formula(view.x, names), removed)).root.axes.keys() == {"case"}:
                    return replace(found, x=formula)
            return found
        try:
            return replace(found, x=_across(Formula(view.x, names), removed))
        except InputError as error:
            return replace(found, refused=refused | {("x", view.x): error})

    def check(self, keys: tuple[str, ...] = ("x", "show")) -> None:
        for (key, _), reason in self.refused.items():
            if key in keys:
                raise InputError(f"{key} in [view]: {reason}")

    def without_refused(self, view: View) -> View:
        shown = tuple(text for text in view.show if ("show", text) not in self.refused)
        return replace(view, show=shown, x=None if ("x", view.x) in self.refused else view.x)


def _within_a_cell(formula: Formula) -> list[str]:
    """The axes of classes or orbits that it depends on."""
    return [axis for axis in formula.root.axes if axis != TIME and axis not in formula.names.experiment.axes]


def _drawable(formula: Formula) -> Formula:
    root = formula.root
    if any(root.axes.values()):
        root.refuse("differences lie between the cells, so they cannot be drawn. ngtui calc lists them.")
    if REPLICA in root.axes:
        root.refuse("this cannot be drawn for each replica. Use mean(x, replica).")
    if (inner := _within_a_cell(formula)) and root.axes.keys() != set(formula.names.axes) - {REPLICA}:
        root.refuse(f"this cannot be drawn for each {inner[0]}. Pick one, as in n_a({inner[0]}=1).")
    return formula


def _across(formula: Formula, removed: tuple[str, ...]) -> Formula:
    root, axes = _drawable(formula).root, [axis for axis in formula.names.axes if axis not in removed]
    if inner := _within_a_cell(formula):
        root.refuse(f"x cannot depend on the {inner[0]}. Pick one, as in n_a({inner[0]}=1).")
    if gone := [axis for axis in root.axes if axis in removed]:
        root.refuse(f"what is shown does not depend on {gone[0]}, so x cannot either.")
    needed = [TIME] if TIME in axes else [axis for axis in axes if axis in formula.names.experiment.axes]
    if not root.axes.keys() & needed:
        remedy = f"Let it depend on {joined(needed)}." if needed else "Give a parameter several values."
        root.refuse(f"this does not change along the curves. {remedy}")
    return formula
