"""Which axes of an experiment go across, up, into separate curves, and onto pages."""

import math
from dataclasses import dataclass

from engine.experiment import Experiment
from engine.experiment.parameters import PARAMETERS
from engine.experiment.values import Listed
from ngtui.presets.view import QUANTITIES, View

Cursor = dict[str, int]
"""A position on every axis."""

_MOST_LINES = 12
_SHORT_LIST = 6
_USUAL = {
    "series": ("n_a", "n_b", "n_ab"),
    "equilibrium": ("lead", "n_a", "n_b", "n_ab", "settled"),
    "cost": ("messages", "success", "t_star"),
    "threshold": ("critical",),
}


@dataclass(frozen=True)
class Layout:
    x: str | None
    y: str | None
    lines: tuple[str, ...]
    pages: tuple[str, ...]
    quantities: tuple[str, ...]

    @staticmethod
    def of(experiment: Experiment, view: View) -> "Layout":
        """The view's wishes count as far as the experiment, which may have been edited, still has those axes."""
        axes, measure = experiment.axes, experiment["measure"]
        lines = [name for name in view.lines or () if name in axes]
        free = [name for name in axes if name not in lines] or ([lines.pop(0)] if lines and measure != "series" else [])
        by_length = sorted(free, key=lambda name: (not PARAMETERS[name].numeric, -len(axes[name])))
        wished = [name for name in (view.x, view.y) if name in free]
        chosen = list(dict.fromkeys([*wished, *by_length]))[: 1 if measure == "series" else 2]
        if measure == "series" or len(chosen) == 2:
            second = axes[chosen[-1]] if chosen else None
            short = isinstance(second, Listed) and len(second) <= _SHORT_LIST and chosen[-1] not in wished
            if short or (chosen and not PARAMETERS[chosen[-1]].numeric):
                chosen.pop()
                spare = [name for name in free if name not in chosen] if view.lines is None else []
                for name in sorted(spare, key=lambda name: not PARAMETERS[name].numeric)[:2]:
                    if math.prod(len(axes[each]) for each in (*lines, name)) <= _MOST_LINES:
                        lines.append(name)
        if not wished:
            chosen.sort(key=list(axes).index)
        elif view.x not in wished and len(chosen) == 2:
            chosen.reverse()
        x, y, *_ = ["t"] * (measure == "series") + chosen + [None, None]
        lines = [] if y else lines
        pages = tuple(name for name in axes if name not in (x, y, *lines))
        return Layout(x, y, tuple(lines), pages, _quantities(experiment, view, is_map=bool(y)))

    @property
    def steered(self) -> tuple[str | None, str | None]:
        """The axes that the left and right keys, and the up and down keys, move the cursor along."""
        order = [name for name in (self.x, self.y, *self.lines) if name and name != "t"]
        across, up, *_ = [*order, None, None]
        return across, up or across


def _quantities(experiment: Experiment, view: View, is_map: bool) -> tuple[str, ...]:
    usual = _USUAL[experiment["measure"]]
    if experiment["measure"] == "equilibrium" and not is_map:
        usual = ("n_a", "n_b", "n_ab", "lead", "settled")
    possible = {*usual, *(["lead"] if "n_a" in usual else ["success"]), *(["capped"] * ("t_star" in usual))}
    if "settled" in usual and any(v["method"] == "analytic" and v["fields"] == 2 for v in experiment.variants):
        possible |= {name for name, title in QUANTITIES.items() if "root" in title}
    wished = [name for name in view.show if name in possible]
    return tuple(dict.fromkeys([*wished, *usual]))


def nearest(experiment: Experiment, name: str, value: object) -> int:
    """The position on an axis that is closest to a value."""
    values = experiment.axes[name].values
    if isinstance(value, int | float) and PARAMETERS[name].numeric:
        return min(range(len(values)), key=lambda index: abs(values[index] - value))
    return values.index(value) if value in values else 0


def first_cursor(experiment: Experiment, view: View) -> Cursor:
    layout = Layout.of(experiment, view)
    cursor = {name: len(axis) // 2 * (name in (layout.x, layout.y)) for name, axis in experiment.axes.items()}
    return cursor | {name: nearest(experiment, name, value) for name, value in view.cursor.items() if name in cursor}


def point_at(experiment: Experiment, cursor: Cursor, names: tuple[str, ...] | None = None) -> dict[str, object]:
    return {name: experiment.axes[name].values[cursor[name]] for name in (experiment.axes if names is None else names)}
