"""From a result, with whatever axes its cells have, to the figures that show it."""

from dataclasses import replace

from engine.measures.quantities import WORD_COUNTS
from engine.measures.sides import lacks_a
from engine.measures.states import DENSITY, density_of, state_names
from engine.scan.result import Snapshot
from ngtui.figures.layout import NO_THEORY, PART, Cursor, Layout, first_cursor, point_at
from ngtui.figures.page import Page
from ngtui.figures.parts import parts_of
from ngtui.figures.reductions import Reductions
from ngtui.figures.shapes import Bars, Figure, Shares, Sheet
from ngtui.figures.sheets import of_table
from ngtui.figures.view.adjust import adjusted
from ngtui.figures.view.compare import with_comparisons
from ngtui.figures.view.fits import NOTHING_TO_FIT, with_fits
from ngtui.presets.preset import Preset
from ngtui.presets.view_formulas import is_formula

_MOST_PANELS = 12


def finished(figure: Figure, page: Page, reductions: Reductions) -> Figure:
    """The page's figure with what its view adds and changes. The y axis that the view describes is the first one."""
    layout, view, experiment = page.layout, page.preset.view, page.snapshot.experiment
    remarks = (*reductions.remarks[""], *reductions.remarks.get(page.name, ()))
    if (not experiment.plays_naming_game or experiment.has_many_names) and "theory" in (view.overlays or ()):
        remarks += (NO_THEORY,)
    if isinstance(figure, Sheet):
        return replace(figure, remarks=(*remarks, NOTHING_TO_FIT) if view.fit else remarks)
    if isinstance(figure, Shares) or (page.form != "means" and layout.x):
        return figure
    if page.name != layout.quantities[0] and not layout.y:
        view = view.without_labels("y")
    if isinstance(figure, Bars) or page.form != "means":
        return adjusted(figure, view)
    figure = adjusted(with_comparisons(replace(figure, remarks=remarks), page), view)
    return with_fits(figure, page, reductions.calculate) if view.fit else figure


def panels(preset: Preset, snapshot: Snapshot, most: int = _MOST_PANELS, cursor: Cursor | None = None) -> list[Figure]:
    """The quantities that the preset shows, on as many pages as fit. The cursor's distributions come first."""
    experiment, view = snapshot.experiment, preset.view
    layout, reductions = Layout.of(experiment, view), Reductions(snapshot, view)
    page = Page(preset, reductions.plain, cursor or first_cursor(experiment, view), layout.quantities[0])
    of_states = list(map(density_of, state_names(experiment))) if not view.show or DENSITY.name in view.show else []
    of_words = [each.name for each in WORD_COUNTS if each.name in layout.quantities and not view.show]
    usual = (*of_states, *of_words, page.name) if of_words and not lacks_a(experiment) else (*of_states, *of_words)
    names = [name for name in layout.quantities if name in (*view.show, *usual)][:most] or [page.name]
    forms = [form for name, form in layout.views if name == page.name and form != "means"]
    if forms and experiment.at(point_at(experiment, page.cursor))["runs"] > 1:
        forms = forms[:1]  # means of several runs have no survival curve
    parts = parts_of(reductions.plain)
    each_part = [page.cursor]
    if parts and parts.are_few:
        each_part = [page.cursor | {PART: index} for index in range(len(parts))]
    if not layout.x and is_formula(page.name) and not reductions.plain.inner_axes:
        names = names[:1]  # one table holds them all
    distributions = [replace(page, cursor=place, form=form) for form in forms for place in each_part]
    if distributions and not layout.x and not snapshot.averaged.inner_axes:
        names = []
    places, most = [page.cursor], most - len(distributions)
    if layout.y and len(each_part) > 1:
        places, names = each_part, names[: max(most // len(each_part), 1)]
    for axis in layout.pages:
        if axis != view.crossover and len(places) * len(names) * len(experiment.axes[axis]) <= most:
            places = [place | {axis: index} for place in places for index in range(len(experiment.axes[axis]))]
    pages = [replace(page, cursor=place, name=name) for name in names for place in places]
    return [finished(reductions.figure(page), page, reductions) for page in distributions + pages]


def table_or_panels(
    preset: Preset, snapshot: Snapshot, most: int = _MOST_PANELS, cursor: Cursor | None = None
) -> list[Figure]:
    """What is printed or exported for a result: the preset's [table] if it has one, and otherwise its panels."""
    return [table] if (table := of_table(preset, snapshot)) else panels(preset, snapshot, most, cursor)
