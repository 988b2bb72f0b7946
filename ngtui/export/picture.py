"""Figures for print, through matplotlib."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from engine import __version__
from engine.basics.errors import InputError, missing_extra
from engine.basics.text import printable, shortened
from engine.scan.result import Snapshot
from ngtui.export.data import provenance, without_directories
from ngtui.figures import shapes
from ngtui.figures.build import table_or_panels
from ngtui.figures.labels.symbols import as_math_text
from ngtui.figures.layout import Cursor
from ngtui.figures.shapes import Bars, Map, Plot, Shares, note_of, remarks_of
from ngtui.figures.view.adjust import adjusted
from ngtui.presets.preset import Preset
from ngtui.presets.view import LABELS, View

try:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ngtui.export.printing.drawing import BAR_PITCH, Drawing
    from ngtui.export.printing.drawing import DISTRIBUTION as DISTRIBUTION
    from ngtui.export.printing.lettering import first_mistake, missing_characters
    from ngtui.export.printing.maps import with_counts_that_occur, with_region_outlined
    from ngtui.export.printing.paper import ignoring_missing_glyphs, journal_style
except ImportError:
    raise missing_extra("A picture", "matplotlib", "plot") from None

_MOST_BARS = 60


def checked_labels(view: View, label: str = "") -> dict[str, str]:
    """The user's texts, by their keys. Raises InputError if matplotlib cannot parse the math text of one."""
    texts = {key: getattr(view, key) or "" for key in LABELS} | {"label": label}
    for key, text in texts.items():
        with ignoring_missing_glyphs():
            mistake = first_mistake(text)
        if mistake:
            (formula, cause), place = mistake, f"{key} in [view]" if key in LABELS else key
            raise InputError(
                f"{place}: the math text {shortened(formula, 60)} at character {text.index(formula) + 1} "
                rf"cannot be drawn: {cause}. Correct it, or write \$ for a dollar sign."
            )
    return texts


def picture(
    preset: Preset, snapshot: Snapshot, cursor: Cursor | None = None, axes: Axes | Iterable[Axes] | None = None
) -> Figure:
    """A page of its own, or the figure of `axes`, which get the first panels."""
    return picture_and_remarks(preset, snapshot, cursor, axes)[0]


def picture_and_remarks(
    preset: Preset,
    snapshot: Snapshot,
    cursor: Cursor | None = None,
    axes: Axes | Iterable[Axes] | None = None,
    label: str | None = None,
) -> tuple[Figure, list[str]]:
    """The picture, and the warnings for whoever asked for it. `label` names the result in the legend."""
    if not isinstance(label, str | None):
        raise InputError('label should be text, as in label="N = 100".')
    texts = checked_labels(preset.view, label or "") | {"compare": " ".join(preset.view.compare)}
    if axes is None and preset.view.title is None:
        texts["title"] = as_math_text(preset.title)
    remarks = [
        f"{key}: the font lacks {printable(missing)}, so boxes are drawn instead. "
        "Use other characters, or set font.family in matplotlibrc to a font that has them."
        for key, text in texts.items()
        if (missing := missing_characters(text))
    ]
    drawing, figures = Drawing(preset, snapshot, label or ""), table_or_panels(preset, snapshot, cursor=cursor)
    figures = [_as_printed(figure, figures, preset.view) for figure in figures]
    if label and not any(isinstance(figure, Plot | Bars) for figure in figures):
        remarks.append("label is not shown, as this figure has no curves to name. Give a title instead.")
    if axes is None:
        with journal_style():
            page: Figure = drawing.on_paper(figures)
    else:
        targets = _listed(axes)
        if len(targets) == 1 and drawing.layout.x:  # the means matter more than the distribution in one cell
            figures = [figure for figure in figures if not note_of(figure)] or figures
        page, figures = targets[0].figure.figure, figures[: len(targets)]
        with ignoring_missing_glyphs():
            for index, figure in enumerate(figures):
                drawing.on_users_axes(targets[index], figure, is_first=index == 0)
    return page, list(dict.fromkeys([*remarks_of(figures), *remarks, *drawing.remarks]))


def write_picture(preset: Preset, snapshot: Snapshot, path: Path, format: str, cursor: Cursor | None) -> list[str]:
    """Returns the remarks."""
    record = json.dumps(provenance(preset, without_directories(snapshot)))
    creator, description = "Software" if format == "png" else "Creator", "Subject" if format == "pdf" else "Description"
    page, remarks = picture_and_remarks(preset, snapshot, cursor)
    page.savefig(path, format=format, metadata={creator: f"ngtui {__version__}", description: record})
    return remarks


def _listed(axes: Axes | Iterable[Axes]) -> list[Axes]:
    found = np.ravel(np.array(list(axes) if isinstance(axes, Iterable) else [axes], dtype=object)).tolist()
    if not found or not all(isinstance(each, Axes) for each in found):
        raise InputError("ax should be a matplotlib Axes or a list of them, as in: figure, ax = plt.subplots().")
    return list(found)


def _as_printed(figure: shapes.Figure, figures: Sequence[shapes.Figure], view: View) -> shapes.Figure:
    """Bars that are too many to label become a plot. Curves at 0 and 1 are kept clear of the frame."""
    most = min([_MOST_BARS, *(max((height - 1.1) / BAR_PITCH, 6) for height in (view.size or ())[1:])])
    if isinstance(figure, Shares) and len(figure.labels) > most:
        figure = adjusted(figure.as_plot, view)
    if isinstance(figure, Plot) and not view.ylim and (figure.y.start, figure.y.stop) in ((0, 1), (-1, 1)):
        start, stop = figure.y.value([-0.03, 1.03]).tolist()
        return replace(figure, y=replace(figure.y, start=start, stop=stop))
    if isinstance(figure, Map):
        return with_region_outlined(with_counts_that_occur(figure, figures) if figure.scale.names else figure)
    return figure
