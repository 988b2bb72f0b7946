"""Results in sentences. The words are the measure's; this picks the cells that they are about."""

from collections.abc import Callable
from itertools import islice

import numpy as np

from engine.basics.text import counted
from engine.basics.words import number
from engine.experiment.parameters import PARAMETERS
from engine.measures import measure_of
from engine.measures.base import TIME
from engine.measures.class_words import where_a_leads
from engine.measures.classes import class_axis
from engine.scan.result import Snapshot
from ngtui.figures.layout import Cursor, Layout, first_cursor, point_at
from ngtui.figures.readings import standing_at
from ngtui.figures.slices import cut, reading_at
from ngtui.presets.preset import Preset
from ngtui.words import settings

_MOST_SENTENCES = 12


def sentences(preset: Preset, snapshot: Snapshot) -> list[str]:
    experiment, snapshot = snapshot.experiment, snapshot.averaged
    layout = Layout.of(experiment, preset.view)
    few_names = experiment.size <= _MOST_SENTENCES and not (layout.x in PARAMETERS and PARAMETERS[layout.x].numeric)
    if not few_names and advice(snapshot, layout, first_cursor(experiment, preset.view)):
        return _for_each(snapshot, (*layout.lines, *layout.pages), lambda cursor: advice(snapshot, layout, cursor))
    if experiment.size <= _MOST_SENTENCES:
        return _for_each(snapshot, tuple(experiment.axes), lambda cursor: _verdict(snapshot, cursor))
    cells = counted(int((snapshot.started & ~snapshot.impossible).sum()), "cell")
    if by := class_axis(experiment):
        final = measure_of(experiment).final(snapshot.values)
        restless = int((final["settled"] < 0.5).any(axis=-1).sum()) if "settled" in final else 0
        words = where_a_leads(by, snapshot.axes[by], final, cells)
        return [as_sentence(words + f"; {restless:,} have not settled" * bool(restless))]
    return [as_sentence(measure_of(experiment).overview(experiment, snapshot.values, cells))]


def as_sentence(text: str) -> str:
    return f"{text if text.startswith('n_') else text[0].upper() + text[1:]}."


def advice(snapshot: Snapshot, layout: Layout, cursor: Cursor) -> str:
    """What the measure recommends on the curve through the cursor, if the result is a curve."""
    if not (axis := layout.x) or layout.y or axis == TIME:
        return ""
    along = reading_at(snapshot, cursor, (axis,))
    return measure_of(snapshot.experiment).advice(
        axis, along, lambda index: reading_at(snapshot, cursor | {axis: index})
    )


def _for_each(snapshot: Snapshot, names: tuple[str, ...], sentence: Callable[[Cursor], str]) -> list[str]:
    experiment, found = snapshot.experiment, []
    for indices in islice(np.ndindex(*(len(experiment.axes[name]) for name in names)), _MOST_SENTENCES):
        cursor = dict(zip(names, indices, strict=True))
        place, text = settings(point_at(experiment, cursor, names)), sentence(cursor)
        found.append(f"{place}: {text}." if place else as_sentence(text))
    return found


def _verdict(snapshot: Snapshot, cursor: Cursor) -> str:
    if cut(snapshot, snapshot.impossible, cursor, snapshot.inner_axes).any():
        return "impossible shares"
    if class_axis(snapshot.experiment):
        return who_is_convinced(snapshot, cursor)
    return measure_of(snapshot.experiment).verdict(reading_at(snapshot, cursor))


def who_is_convinced(snapshot: Snapshot, cursor: Cursor) -> str:
    """Of one cell of a result with `by`."""
    when = f"at t = {number(snapshot.axes[TIME][-1])}, " if TIME in snapshot.axes else ""
    restless = (reading_at(snapshot, cursor).values.get("settled", np.ones(1)) < 0.5).any()
    return when + standing_at(snapshot, cursor).verdict() + "; not settled" * bool(restless)
