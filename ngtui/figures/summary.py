"""Results in sentences."""

from collections.abc import Callable
from itertools import islice

import numpy as np

from engine.basics.arrays import Floats
from engine.experiment.cells import Cells
from engine.basics.control import Control
from engine.experiment import Experiment
from engine.models.meanfield.run import MeanField
from engine.experiment.parameters import LOWERING, RAISING, label
from engine.scan.result import Snapshot
from engine.basics.text import counted
from ngtui.figures.layout import Cursor, Layout, point_at
from ngtui.figures.sheets import reading
from ngtui.figures.slices import cut
from ngtui.presets.preset import Preset
from ngtui.words import number, settings

_MOST_SENTENCES = 12


def overtakes(messages: float, time: float) -> str:
    if messages == 0 and time == 0:
        return "A leads from the start"
    return f"A overtakes after {counted(int(messages), 'message')}, t = {number(time)}"


def leader(n_a: float, n_b: float, since: float | None = None) -> str:
    """Of mean densities."""
    who = "Tied" if abs(n_a - n_b) < 5e-4 else "A leads" if n_a > n_b else "B leads"
    if since:
        return f"{who} since t = {number(since, 3)}: n_A ≈ {n_a:.2f}, n_B ≈ {n_b:.2f}"
    return f"{who}: mean n_A = {n_a:.3f}, n_B = {n_b:.3f}"


def last_lead_change(times: Floats, n_a: Floats, n_b: Floats) -> float | None:
    changes = np.flatnonzero(np.diff(np.sign(n_a - n_b)))
    return float(times[changes[-1] + 1]) if len(changes) else None


def mean_field_verdict(point: Experiment, control: Control) -> tuple[str, float]:
    """The fate of one orbit however far it lies beyond the plot, and the time at which A overtakes, or NaN."""
    cells = Cells(point)
    if point["fields"] == 2:
        means = MeanField(cells.with_values(transient=np.nan), control).equilibrium()
        warning = "; left the simplex" if means["left_simplex"][0] else "" if means["settled"][0] else "; not settled"
        return leader(means["n_a"][0], means["n_b"][0]) + warning, np.nan
    cost = MeanField(cells, control).cost()
    if cost["success"][0]:
        return overtakes(cost["messages"][0], cost["t_star"][0]), float(cost["t_star"][0])
    if cost["capped"][0]:
        return f"A has not overtaken after {counted(point['max_messages'], 'message')}", np.nan
    settled = MeanField(cells.with_values(transient=np.nan), control).equilibrium()
    return f"A never overtakes: n_A settles around {settled['n_a'][0]:.3f}", np.nan


def sentences(preset: Preset, snapshot: Snapshot) -> list[str]:
    experiment = snapshot.experiment
    layout = Layout.of(experiment, preset.view)
    if layout.x and layout.x != "t" and not layout.y and experiment["measure"] == "cost":
        others = (*layout.lines, *layout.pages)
        return _for_each(snapshot, others, lambda cursor: plan(snapshot, cursor, str(layout.x)))
    if experiment.size <= _MOST_SENTENCES:
        return _for_each(snapshot, tuple(experiment.axes), lambda cursor: _of_cell(snapshot, cursor))
    values, valid = snapshot.values, snapshot.started & ~snapshot.impossible
    cells = counted(int(valid.sum()), "cell")
    if experiment["measure"] == "cost":
        won, capped = int((values["success"] == 1).sum()), int((values["capped"] > 0).sum())
        return [f"Of {cells}, A always wins in {won:,}; {capped:,} have runs stopped at the cap."]
    if experiment["measure"] == "threshold":
        found = values["critical"][np.isfinite(values["critical"])]
        span = f", from {number(found.min())} to {number(found.max())}" if len(found) else ""
        return [f"{len(found):,} of {cells} have a critical {label(experiment['solve'])}{span}."]
    n_a, n_b = (values[name][..., -1] if "t" in snapshot.axes else values[name] for name in ("n_a", "n_b"))
    restless = int((values["settled"] < 0.5).sum()) if "settled" in values else 0
    ending = f"; {restless:,} have not settled." if restless and experiment["method"] != "analytic" else "."
    return [f"Of {cells}, A leads in {int((n_a > n_b).sum()):,} and B in {int((n_b > n_a).sum()):,}{ending}"]


def _for_each(snapshot: Snapshot, names: tuple[str, ...], sentence: Callable[[Cursor], str]) -> list[str]:
    experiment, found = snapshot.experiment, []
    for indices in islice(np.ndindex(*(len(experiment.axes[name]) for name in names)), _MOST_SENTENCES):
        cursor = dict(zip(names, indices, strict=True))
        place, text = settings(point_at(experiment, cursor, names)), sentence(cursor)
        found.append(f"{place}: {text}." if place else f"{text[0].upper()}{text[1:]}.")
    return found


def _chance(snapshot: Snapshot, cursor: Cursor) -> str:
    """Empty for the mean field, which leaves nothing to chance."""
    if "success_low" not in snapshot.values:
        return ""
    share, low, high = (cut(snapshot, snapshot.values[f"success{end}"], cursor, ()) for end in ("", "_low", "_high"))
    return f"; chance of winning {share:.0%} (95% interval {low:.0%} to {high:.0%})" if low < high else ""


def plan(snapshot: Snapshot, cursor: Cursor, name: str) -> str:
    """The least effort along an axis that wins in at least nine replicas of ten."""
    winning = np.flatnonzero(cut(snapshot, snapshot.values["success"], cursor, (name,)) >= 0.9)
    if not len(winning):
        return f"no {label(name)} on this axis wins nine times in ten"
    values = snapshot.axes[name][winning]
    helps = name in (*RAISING, "stop_after", "t_stop", "max_messages")
    if not helps and name not in LOWERING:
        return f"{len(winning)} of {len(snapshot.axes[name])} values of {label(name)} win nine times in ten"
    here = cursor | {name: int(winning[values.argmin() if helps else values.argmax()])}
    what = "slowest campaign" if name.startswith(("nu", "tau")) else "weakest setting"
    place = settings(point_at(snapshot.experiment, here, (name,)))
    messages = reading(snapshot, "messages", here, with_unit=True)
    return f"the {what} that wins has {place} and needs {messages}{_chance(snapshot, here)}"


def _of_cell(snapshot: Snapshot, cursor: Cursor) -> str:
    point = snapshot.experiment.at(point_at(snapshot.experiment, cursor))
    along = ("t",) if point["measure"] == "series" else ()
    cell = {name: cut(snapshot, array, cursor, along) for name, array in snapshot.values.items()}
    if cut(snapshot, snapshot.impossible, cursor, along).any():
        return "impossible shares"
    if point["measure"] == "threshold":
        if np.isfinite(cell["critical"]):
            return f"the critical {label(point['solve'])} is {reading(snapshot, 'critical', cursor)}"
        return f"the goal is reached for {'every' if cell['success'] else 'no'} {label(point['solve'])} searched"
    if point["measure"] == "equilibrium":
        if np.isnan(cell["n_a"]):
            return "the approximation is ambiguous: it has three acceptable roots"
        return leader(float(cell["n_a"]), float(cell["n_b"])) + "; not settled" * bool(cell["settled"] < 0.5)
    if point["measure"] == "cost":
        if not cell["success"]:
            capped = f"A has not overtaken after {counted(point['max_messages'], 'message')}"
            return (capped if cell["capped"] else "A never overtakes") + _chance(snapshot, cursor)
        if point["method"] == "meanfield" or point["replicas"] == 1:
            return overtakes(float(cell["messages"]), float(cell["t_star"]))
        return f"messages until A overtakes: {reading(snapshot, 'messages', cursor)}{_chance(snapshot, cursor)}"
    if point["method"] == "meanfield":
        return mean_field_verdict(point, Control())[0]
    times, n_a, n_b = snapshot.axes["t"], cell["n_a"], cell["n_b"]
    since = last_lead_change(times, n_a, n_b)
    ending = f"at t = {number(times[-1])}, n_A = {n_a[-1]:.3f} and n_B = {n_b[-1]:.3f}"
    return ending + (f"; the lead last changed near t = {number(since)}" if since else "")
