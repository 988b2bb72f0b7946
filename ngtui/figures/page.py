"""One page of a result as a map, a plot or a table."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.basics.arrays import Floats
from engine.measures import measure_of
from engine.measures.quantities import Quantity
from engine.scan.result import Snapshot
from ngtui.figures import overlays, sheets
from ngtui.figures.curves import CurveFamily, family_key
from ngtui.figures.labels.symbols import quantity_label
from ngtui.figures.labels.typeset import typeset
from ngtui.figures.layout import Cursor, Form, Layout, point_at
from ngtui.figures.parts import parts_of
from ngtui.figures.scale import Scale
from ngtui.figures.shapes import Curve, Figure, Map, Plot, Status, Ticks, reach_of
from ngtui.figures.slices import conditions_of, cut, declared, drawn_values, positions, quantity, status_names, statuses
from ngtui.formatting import settings
from ngtui.presets.preset import Preset
from ngtui.presets.view_formulas import is_formula

_LEAST_TOP_COUNT = 3


@dataclass(frozen=True)
class Page:
    """One quantity of a result. Axes that the figure does not span are fixed at the cursor."""

    preset: Preset
    snapshot: Snapshot
    cursor: Cursor
    name: str
    with_overlays: bool = True
    with_cursor: bool = False
    form: Form = "means"
    about: str = ""
    """The part of the population that the snapshot has been narrowed to."""
    whole: Snapshot | None = None
    """The snapshot before it was narrowed. It sets one colour scale for the maps of all parts."""

    @cached_property
    def layout(self) -> Layout:
        return Layout.of(self.snapshot.experiment, self.preset.view)

    @property
    def quantity(self) -> Quantity:
        return declared(self.snapshot, self.name)

    def figure(self) -> Figure:
        """The default figure. The snapshot's only inner axis may be time; `Reductions` removes the others."""
        layout = self.layout
        if parts_of(self.snapshot):
            return self.narrowed().figure()
        if layout.x is None:
            if is_formula(self.name):
                return sheets.of_formulas(self.snapshot, list(filter(is_formula, layout.quantities)))
            return sheets.of_values(self.snapshot)
        return self._map(layout.x, layout.y) if layout.y else self._plot(layout.x)

    def narrowed(self) -> "Page":
        """With `by`, the page of the part of the population that the cursor selects. Otherwise this page."""
        if not (parts := parts_of(self.snapshot)):
            return self
        part = parts.at(self.cursor)
        return replace(self, snapshot=part.of(self.snapshot), about=part.label, whole=self.snapshot)

    def place(self, also_fixed: tuple[str, ...] = ()) -> str:
        """Which page this is, as in "τ = 2, group 1"."""
        experiment = self.snapshot.experiment
        point = point_at(experiment, self.cursor, (*also_fixed, *self.layout.pages))
        return ", ".join(filter(None, [settings(point), self.about, conditions_of(experiment.at(point))]))

    def family(self) -> CurveFamily:
        return CurveFamily(self.snapshot, self.layout, self.cursor, self.with_cursor)

    def _shows(self, overlay: str) -> bool:
        asked = self.preset.view.overlays
        usual = ("tie",) if self.about else ("theory", "tie")  # the theory knows no groups
        return self.with_overlays and not self.layout.removed_axes and overlay in (usual if asked is None else asked)

    def scale(self, values: Floats, margin: float = 0.0) -> Scale:
        """The y axis or the colour scale for these values of the page's quantity."""
        printed = typeset(self.name) if is_formula(self.name) else quantity_label(self.quantity)
        return replace(self._spanning(values, margin), printed=printed)

    def _spanning(self, values: Floats, margin: float) -> Scale:
        title, scale = self.quantity.title, self.quantity.scale
        if scale == "lead":
            return Scale(title, -1, 1)
        if scale == "count":
            most = int(np.max(values[np.isfinite(values)], initial=_LEAST_TOP_COUNT))
            return Scale.named(title, tuple(map(str, range(most + 1))))
        requested = None if self.layout.y else self.preset.view.yscale
        fitted = Scale.around(title, values, (requested or scale) == "log", margin)
        if fitted.log:
            return fitted
        is_wide = fitted.start > -0.1 and fitted.stop < 1.1 and fitted.stop - fitted.start > 0.5
        return Scale(title, 0, 1) if scale == "share" or (scale == "density" and is_wide) else fitted

    def _map(self, x_name: str, y_name: str) -> Map:
        snapshot, along = self.snapshot, (y_name, x_name)
        x, y = positions(snapshot, x_name, cells=True)[0], positions(snapshot, y_name, cells=True)[0]
        found = statuses(snapshot, self.name, self.cursor, along)
        # A cell in which every run was capped is hatched, and has no colour.
        every = np.where(np.isnan(quantity(snapshot, self.name)), np.nan, drawn_values(snapshot, self.name))
        lines, region = [], None
        event = declared(snapshot, self.layout.quantities[0]).event
        if self.with_overlays and self.preset.view.crossover in self.layout.pages and event and event.capped:
            lines += self._crossovers(str(self.preset.view.crossover), event.probability, along, x, y)
        if self._shows("theory") and measure_of(snapshot.experiment).shows_phases:
            lines += overlays.theory_on_map(snapshot, self.cursor, along, x, y)
        if "n_a" in snapshot.values:
            n_a, n_b = (cut(snapshot, snapshot.values[name], self.cursor, along) for name in ("n_a", "n_b"))
            if self._shows("tie") and snapshot.experiment["fields"] not in (0, 1) and (n_a != n_b).any():
                noisy = any(variant.has_agents for variant in snapshot.experiment.variants)
                tie = (overlays.contour_in_noise if noisy else overlays.contour)(n_a - n_b, x, y)
                lines.append(Curve("n_A = n_B", *tie, "ink", dashes=1))
            if self._shows("majority"):
                region = "absolute majority", {"n_a": n_a, "n_b": n_b}.get(self.name, np.maximum(n_a, n_b)) > 0.5
        scale = self.scale(quantity(self.whole, self.name) if self.whole else every)
        if self.with_cursor and scale.log:  # a terminal has few colours, and the cursor can read off the outliers
            scale = scale.without_outliers(every)
        values, diverging = cut(snapshot, every, self.cursor, along), self.quantity.scale == "lead"
        lines, names = [line for line in lines if np.isfinite(line.x).any()], status_names(snapshot, self.name)
        return Map(scale.label, x, y, values, found, scale, diverging, lines, region, names, self.place())

    def _crossovers(self, name: str, reached: str, along: tuple[str, str], x: Scale, y: Scale) -> list[Curve]:
        """For each value of the axis `name`, the contour below which most replicas are stopped at the cap."""
        curves = []
        for index, value in enumerate(self.snapshot.experiment.axes[name].values):
            success = cut(self.snapshot, quantity(self.snapshot, reached), self.cursor | {name: index}, along)
            edge = overlays.contour(success - 0.499, x, y, by_column=True)
            curves.append(replace(family_key({name: value}, f"line{index}", index == 0), x=edge[0], y=edge[1]))
        return curves

    def _plot(self, x_name: str) -> Plot:
        snapshot, lines, view, family = self.snapshot, self.layout.lines, self.preset.view, self.family()
        densities = [each for each in measure_of(snapshot.experiment).quantities if each.colour]
        together = not lines and not view.show and any(each.name == self.name for each in densities)
        curves, bounds, theory = [], list[Curve](), list[Curve]()
        # The curves in the cursor's colour come last, so that they lie on top.
        for member in sorted(family.members, key=lambda each: [each[axis] == self.cursor[axis] for axis in lines[:1]]):
            for kind in densities if together else [self.quantity]:
                colour = str(member[lines[0]]) if lines else kind.colour or "a"
                curve = family.curve(snapshot, kind.name, member, colour, member[lines[1]] if lines[1:] else 0)
                if view.hide_consensus and "n_a" in snapshot.values:
                    n_a = family.along(snapshot, snapshot.values["n_a"], member)
                    curve = replace(curve, y=np.where(n_a > 0.999, np.nan, curve.y))
                means, *apart = family.marked(snapshot, replace(curve, label=kind.label if together else ""), member)
                curves.append(means)
                bounds += apart
            if self._shows("theory") and "case" not in lines and "method" not in lines:
                approximate = overlays.theory_on_plot(snapshot, member, x_name, self.name)
                if approximate is not None:
                    x, y_theory = family.x(member), approximate[family.order]
                    theory.append(Curve("" if theory else "theory", x, y_theory, "ink", dashes=1))
        y = self.scale(reach_of(curves + bounds)[1], margin=0.04)
        title, y = ("densities", replace(y, label="", printed="density")) if together else (y.label, y)
        theory = [curve for curve in theory if ((curve.y > y.start) & (curve.y < y.stop)).any()]
        if theory and not lines:
            curves[-1] = replace(curves[-1], label="computed")
        legend, marks = [*self._legend(lines), *theory[:1]] if lines else [], self._marks(x_name, family.positions)
        return Plot(title, family.scale, y, theory + curves + bounds, legend, marks, family.cursor_x, page=self.place())

    def _legend(self, lines: tuple[str, ...]) -> list[Curve]:
        """The first axis of a family sets the colour, and the second the dashes."""
        legend = []
        for depth, name in enumerate(lines[:2]):
            for index, value in enumerate(self.snapshot.experiment.axes[name].values):
                is_chosen = self.with_cursor and index == self.cursor[name]
                key = family_key({name: value}, "ink" if depth else str(index), index == 0, is_chosen)
                legend.append(replace(key, dashes=index * depth))
        return legend

    def _marks(self, x_name: str, at: Floats) -> list[Ticks]:
        """The cells without a value, as the event never happens there or always does. On the cursor's curve only."""
        snapshot, event = self.snapshot, self.quantity.event
        found = statuses(snapshot, self.name, self.cursor, (x_name,))
        kinds = [("never", found == Status.NEVER, "×")]
        if event and event.always:
            always = cut(snapshot, quantity(snapshot, event.always), self.cursor, (x_name,)) == 1
            kinds.append((declared(snapshot, event.always).label, always & (found == Status.ABSENT), "o"))
        member = settings(point_at(snapshot.experiment, self.cursor, self.layout.lines))
        which = f" ({member})" if member else ""
        return [Ticks(label + which, at[cells], "ink", sign) for label, cells, sign in kinds if cells.any()]
