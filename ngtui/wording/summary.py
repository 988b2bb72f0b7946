"""The summary of a result. It picks the cells to speak of, and the measure's wording gives the words."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import islice

from engine.basics.text import counted
from engine.basics.words import agreeing, number
from engine.measures.base import TIME
from engine.measures.states import STATE
from engine.models.base import REPLICAS
from engine.scan.result import Snapshot
from ngtui.figures.inner_axes.state_figures import without_states
from ngtui.figures.layout import Cursor, Layout, all_cursors, first_cursor, point_at
from ngtui.figures.slices import cut, final_values, measurement_at
from ngtui.formatting import settings
from ngtui.presets.preset import Preset
from ngtui.wording.classes import where_a_leads
from ngtui.wording.equilibrium import for_now, window_of, windows_of, without_unsettled
from ngtui.wording.measurement import Measurement
from ngtui.wording.measures import wording_of
from ngtui.wording.setup_line import setup_line
from ngtui.wording.states import densities_in_words
from ngtui.wording.under_cursor import class_densities_at

_MOST_CELLS_LISTED = 12
"""More cells than this are summed up in one sentence."""
_MOST_SENTENCES = 60


def sentences(preset: Preset, snapshot: Snapshot) -> list[str]:
    """The summary of a result: what was simulated, and then what was found."""
    means = snapshot.averaged
    found = [as_sentence(setup_line(snapshot)), *_findings(preset, without_states(means))]
    if STATE in means.axes and not means.experiment.axes and (words := densities_in_words(means)):
        found.append(as_sentence(words))
    return found


def _findings(preset: Preset, snapshot: Snapshot) -> list[str]:
    experiment = snapshot.experiment
    view = replace(preset.view, show=())  # the sentences are about the measure, whatever is drawn
    layout = Layout.of(experiment, view)
    is_over_numbers = layout.x in experiment.axes and experiment.axes[layout.x].numeric
    few_names = experiment.size <= _MOST_CELLS_LISTED and not is_over_numbers
    if not few_names and advice(snapshot, layout, first_cursor(experiment, view)):
        return _for_each(snapshot, (*layout.lines, *layout.pages), lambda cursor: advice(snapshot, layout, cursor))
    if experiment.size <= _MOST_CELLS_LISTED:
        return _for_each(snapshot, tuple(experiment.axes), lambda cursor: _verdict(snapshot, cursor))
    scan = Measurement(experiment, snapshot.values, snapshot.axes, snapshot.details)
    cells = counted(int((snapshot.started & ~snapshot.impossible).sum()), "cell")
    if scan.sample:
        alone = (scan.details[REPLICAS] == 1)[snapshot.started].all()
        cells += f" with {scan.sample} each" if alone else f", some with {scan.sample} only"
    if by := experiment.class_axis:
        final = final_values(snapshot, without_unsettled(scan))
        words = where_a_leads(by, snapshot.axes[by], final, snapshot.details, cells)
        return [as_sentence(words if TIME in snapshot.axes else words + windows_of(scan))]
    return [as_sentence(wording_of(experiment).of_scan(scan, cells))]


def capitalised(text: str) -> str:
    return text if text.startswith("n_") else text[0].upper() + text[1:]


def as_sentence(text: str) -> str:
    return f"{capitalised(text)}."


def advice(snapshot: Snapshot, layout: Layout, cursor: Cursor) -> str:
    """What the measure recommends on the curve through the cursor, if the result is a curve."""
    if not (axis := layout.x) or layout.y or axis == TIME:
        return ""
    along, wording = measurement_at(snapshot, cursor, (axis,)), wording_of(snapshot.experiment)
    words = wording.advice(axis, along, lambda index: measurement_at(snapshot, cursor | {axis: index}))
    return f"with {along.sample} for each value, {words}" if words and along.sample else words


def _for_each(snapshot: Snapshot, names: tuple[str, ...], sentence: Callable[[Cursor], str]) -> list[str]:
    experiment, found = snapshot.experiment, []
    for cursor in islice(all_cursors(experiment, names), _MOST_SENTENCES):
        place, text = settings(point_at(experiment, cursor, names)), sentence(cursor)
        found.append(f"{place}: {text}." if place else as_sentence(text))
    if left_out := math.prod(len(experiment.axes[name]) for name in names) - len(found):
        more = agreeing(left_out, "more is", "more are")
        found.append(f"{more} not listed. Fix {' or '.join(names)} to see the rest, or export the numbers.")
    return found


def _verdict(snapshot: Snapshot, cursor: Cursor) -> str:
    if cut(snapshot, snapshot.impossible, cursor, snapshot.inner_axes).any():
        return "impossible shares"
    if not cut(snapshot, snapshot.started, cursor, snapshot.inner_axes).all():
        return "not computed yet"
    if snapshot.experiment.class_axis:
        return who_is_convinced(snapshot, cursor)
    cell = measurement_at(snapshot, cursor)
    return _qualified(wording_of(snapshot.experiment).of_cell(cell), cell)


def _qualified(words: str, cell: Measurement) -> str:
    return f"in {cell.sample}, {words}" if cell.sample else words


def who_is_convinced(snapshot: Snapshot, cursor: Cursor) -> str:
    """Who leads in which class, for one cell of a result with `by`."""
    cell, verdict = measurement_at(snapshot, cursor), class_densities_at(snapshot, cursor).verdict()
    if TIME in snapshot.axes:
        return _qualified(f"at t = {number(snapshot.axes[TIME][-1])}, {verdict}", cell)
    return _qualified(for_now(cell) + verdict + window_of(cell), cell)
