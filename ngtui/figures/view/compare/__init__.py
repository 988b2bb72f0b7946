"""`compare` of a view: other result folders, or points from a CSV file, drawn over a figure."""

from dataclasses import replace

from engine.basics.errors import InputError
from engine.basics.text import printable
from engine.experiment import Experiment
from engine.scan.result import Snapshot
from ngtui.figures.layout import Layout, first_cursor
from ngtui.figures.page import Page
from ngtui.figures.shapes import Curve, Map, Plot
from ngtui.figures.view.compare.placing import over_map, over_plot, placed
from ngtui.figures.view.compare.sources import compared, read
from ngtui.figures.view.compare.styles import Pens
from ngtui.figures.view.compare.target import Target
from ngtui.presets.view import View


def check_comparisons(view: View, experiment: Experiment) -> None:
    """Refuses a source that is missing or unreadable, or that fits none of the experiment's figures."""
    for path in view.compare.values():
        cursor, errors = first_cursor(experiment, view), list[InputError]()
        for name in Layout.of(experiment, view).quantities:
            try:
                compared(read(path), Target(experiment, view, cursor, name))
                break
            except InputError as error:
                errors.append(error)
        else:
            raise InputError(f"compare: {printable(path)}: {errors[0]}")


def with_comparisons(figure: Plot | Map, page: Page) -> Plot | Map:
    """Never raises, as a stored view may name a file that is gone. What cannot be drawn becomes a remark."""
    if not (view := page.preset.view).compare:
        return figure
    target = Target(page.snapshot.experiment, view, page.cursor, page.name)
    pens, curves, keys, remarks = Pens(figure, target), list[Curve](), list[Curve](), list[str]()
    for name, path in view.compare.items():
        place = f"compare: {printable(path)}"
        try:
            source = read(path)
            if isinstance(source, Snapshot) and not source.complete:
                remarks.append(f"{place} is unfinished, so its curves may change. Give it to ngtui run to finish it.")
            sets = compared(source, target)
            remarks += dict.fromkeys(f"{place}: {remark}" for each in sets for remark in each.remarks)
            sets, notes = placed(sets, figure, page)
        except InputError as error:
            remarks.append(f"{place} is not drawn: {error}")
            continue
        drawn, entries = pens.drawn(name, sets, joined=isinstance(source, Snapshot))
        curves, keys, remarks = curves + drawn, keys + entries, remarks + [f"{place}: {note}" for note in notes]
    if curves:
        figure = over_map(figure, curves) if isinstance(figure, Map) else over_plot(figure, curves, keys, page)
    return replace(figure, remarks=(*figure.remarks, *remarks))
