"""Figures for print, through matplotlib."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from engine import __version__
from engine.basics.errors import InputError, missing_extra
from engine.basics.text import printable, shortened
from engine.measures import measure_of
from engine.scan.result import Snapshot
from ngtui.export.data import provenance, without_directories
from ngtui.figures import shapes
from ngtui.figures.build import table_or_panels
from ngtui.figures.labels.math_text import in_characters
from ngtui.figures.labels.symbols import as_math_text, axis_label, quantity_label, settings_label
from ngtui.figures.layout import Cursor, Layout
from ngtui.figures.scale import Scale
from ngtui.figures.shapes import Bars, Map, Plot, Shares, Sheet, note_of, page_of, remarks_of
from ngtui.figures.view.adjust import adjusted
from ngtui.figures.view.compare.placing import THIS_RESULT
from ngtui.figures.view.compare.target import CRITICAL
from ngtui.presets.changes import in_words
from ngtui.presets.preset import Preset
from ngtui.presets.view import LABELS, View

try:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ngtui.export.printing import legends, panels
    from ngtui.export.printing.legends import LegendEntry
    from ngtui.export.printing.lettering import (
        LABEL_POINTS,
        SMALL_POINTS,
        TITLE_POINTS,
        first_mistake,
        height_of,
        missing_characters,
        set_label,
        wrapped,
    )
    from ngtui.export.printing.paper import ONE_COLUMN, TWO_COLUMNS, Paper, grid, journal_style
    from ngtui.export.printing.paper import ignoring_missing_glyphs as ignoring_missing_glyphs
    from ngtui.export.printing.scales import AxisInUse, label_of
    from ngtui.export.printing.strokes import Strokes, curves_on
    from ngtui.export.printing.tables import PrintedSheet
except ImportError:
    raise missing_extra("A picture", "matplotlib", "plot") from None

DISTRIBUTION = "distribution"
"""The label of the axes that show the replicas of one cell."""
_MOST_BARS = 60
_BAR, _MARGIN, _COLOUR_BAR = 0.125, 0.55, 0.6
"""In inches: the pitch of labelled bars, what an axis's ticks and label take, and what a colour bar takes."""
_TOO_SMALL = "size is too small for all the text of this figure. Give a larger size, or show fewer panels."
_TOO_LONG = "the label of the {0} axis is too long for the figure. Give a shorter {0}label, or a larger size."
_OTHER_AXIS = 'the {0} axis is labelled "{1}", but this result has "{2}" there. Draw into other axes, or give {0}label.'
_TOO_LONG_FOR_A_BAR = "the label of the colour bar is too long for the figure. Give a larger size."


def _labels(view: View, label: str) -> dict[str, str]:
    return {key: getattr(view, key) or "" for key in LABELS} | {"label": label}


def check_labels(view: View, label: str = "") -> None:
    """Raises InputError if matplotlib cannot parse the math text of a label."""
    for key, text in _labels(view, label).items():
        with ignoring_missing_glyphs():
            mistake = first_mistake(text)
        if mistake:
            (formula, cause), place = mistake, key + " in [view]" * (key in LABELS)
            raise InputError(
                f"{place}: the math text {shortened(formula, 60)} at character {text.index(formula) + 1} "
                rf"cannot be drawn: {cause}. Correct it, or write \$ for a dollar sign."
            )


def _about_missing_characters(texts: dict[str, str]) -> list[str]:
    return [
        f"{key}: the font lacks {printable(missing)}, so boxes are drawn instead. "
        "Use other characters, or set font.family in matplotlibrc to a font that has them."
        for key, text in texts.items()
        if (missing := missing_characters(text))
    ]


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
    check_labels(preset.view, label := label or "")
    figures = [_as_printed(figure, preset.view) for figure in table_or_panels(preset, snapshot, cursor=cursor)]
    texts = _labels(preset.view, label) | {"compare": " ".join(preset.view.compare)}
    if axes is None and preset.view.title is None:
        texts["title"] = as_math_text(preset.title)
    drawing = _Drawing(preset, snapshot, label, _about_missing_characters(texts))
    if label and not any(isinstance(figure, Plot | Bars) for figure in figures):
        drawing.remarks.append("label is not shown, as this figure has no curves to name. Give a title instead.")
    if axes is None:
        with journal_style():
            page = drawing.on_paper(figures)
            drawing.remarks.extend([_TOO_SMALL] * bool(preset.view.size and not page.has_room()))
        return page, drawing.remarks_with(figures)
    targets = _listed(axes)
    if len(targets) == 1 and drawing.layout.x:
        figures = [figure for figure in figures if not note_of(figure)] or figures
    with ignoring_missing_glyphs():
        for index, (target, figure) in enumerate(zip(targets, figures, strict=False)):
            drawing.on_users_axes(target, figure, is_first=index == 0)
    return targets[0].figure.figure, drawing.remarks_with(figures[: len(targets)])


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


def _as_printed(figure: shapes.Figure, view: View) -> shapes.Figure:
    """Bars that are too many to label become a plot. Curves at 0 and 1 are kept clear of the frame."""
    most = min([_MOST_BARS, *(max((height - 2 * _MARGIN) / _BAR, 6) for height in (view.size or ())[1:])])
    if isinstance(figure, Shares) and len(figure.labels) > most:
        figure = adjusted(figure.as_plot, view)
    if isinstance(figure, Plot) and not view.ylim and (figure.y.start, figure.y.stop) in ((0, 1), (-1, 1)):
        start, stop = figure.y.value([-0.03, 1.03]).tolist()
        return replace(figure, y=replace(figure.y, start=start, stop=stop))
    return figure


def _with_a_key(plot: Plot) -> Plot:
    """Gives a single curve an entry in the legend, unless it has one."""
    unnamed = [curve for curve in plot.curves if not curve.label and curve.colour != "faint"][:1]
    if any(key.stands_for(unnamed) for key in plot.labelled):
        return plot
    return replace(plot, legend=[*(replace(curve, label=THIS_RESULT) for curve in unnamed), *plot.labelled])


@dataclass(frozen=True)
class _Drawing:
    preset: Preset
    snapshot: Snapshot
    label: str
    remarks: list[str]
    """The warnings about the picture itself. Drawing adds to them."""

    def remarks_with(self, figures: Sequence[shapes.Figure]) -> list[str]:
        return list(dict.fromkeys([*remarks_of(figures), *self.remarks]))

    @cached_property
    def layout(self) -> Layout:
        return Layout.of(self.snapshot.experiment, self.preset.view)

    def _label(self, words: str, named_axes: tuple[str, ...]) -> str:
        axes = self.snapshot.experiment.axes
        names = [name for name in (*named_axes, *self.layout.lines, *axes) if name in axes]
        return settings_label(words, {name: axes[name].values for name in names})

    def _with_state(self, title: str) -> str:
        states = ["(preview)"] * self.preset.preview + ["(unfinished)"] * (not self.snapshot.complete)
        return " ".join([title, *states]).strip()

    def _title(self) -> str:
        """The changes are listed only under the preset's own title, which they may have made untrue."""
        if self.preset.view.title is not None:
            return self._with_state(self.preset.view.title)
        changed = in_words(self.preset.changed) if self.preset.title else ""
        return self._with_state(as_math_text(self.preset.title)) + as_math_text(f"\nchanged: {changed}") * bool(changed)

    def on_paper(self, figures: Sequence[shapes.Figure]) -> Paper:
        first, size = figures[0], self.preset.view.size or ()
        sheets = [PrintedSheet(each, self.snapshot.experiment) for each in figures if isinstance(each, Sheet)]
        usual_width = max([ONE_COLUMN if len(figures) == 1 else TWO_COLUMNS, *(each.width + 0.1 for each in sheets)])
        width, height = size[0] if size else usual_width, size[1] if size[1:] else None
        rows, columns = grid(len(figures), width, height)
        across = width / columns
        usual = [sheet.height + 0.1 for sheet in sheets]
        usual += [_BAR * len(each.labels) + 0.9 for each in figures if isinstance(each, Shares)]
        usual += [0.6 * across + 0.45 for each in figures if isinstance(each, Plot | Bars | Map)]
        up = max(height - 0.4, 0.6) / rows if height else max(usual)

        page = Paper(figsize=(width, height or rows * up), layout="constrained")
        maps = [each for each in figures if isinstance(each, Map)]
        shares_bar = isinstance(first, Map) and [each.scale for each in maps] == [first.scale] * len(figures)
        strokes = Strokes([each for each in figures if isinstance(each, Plot | Map)])
        cells, entries, headings = [], [], []
        for index, figure in enumerate(figures):
            cells.append(axes := page.add_subplot(rows, columns, index + 1))
            bar = _COLOUR_BAR * isinstance(figure, Map) / (columns if shares_bar else 1)
            entries.append(self._draw(axes, figure, strokes, across - _MARGIN - bar, up - 0.35, LABEL_POINTS))
            axes.set_autoscale_on(False)
            if isinstance(figure, Map) and not shares_bar:
                self._add_colour_bar([axes], figure.scale, up - 0.35)
            letter = f"({legends.letter(index)}) " * (len(figures) > 1)
            headings.append(self._add_heading(axes, figure, letter, across - _MARGIN - bar / 2))
        if shares_bar:
            self._add_colour_bar(cells, maps[0].scale, rows * up - 0.35)
        if title := wrapped(self._title(), width - 0.1, TITLE_POINTS):
            page.suptitle(title)
        text = height_of(title, TITLE_POINTS) + legends.add_below(page, legends.merged(entries))
        text += sum(max(headings[start : start + columns]) for start in range(0, len(figures), columns))
        page.set_figheight(height or round(rows * up + text, 2))
        return page

    def _add_colour_bar(self, beside: list[Axes], scale: Scale, inches: float, points: float = LABEL_POINTS) -> None:
        if not panels.add_colour_bar(beside, scale, inches, points):
            self.remarks.append(_TOO_LONG_FOR_A_BAR)

    def _add_heading(self, axes: Axes, figure: shapes.Figure, letter: str, inches: float) -> float:
        """Returns its height in inches."""
        points = SMALL_POINTS if note_of(figure) else LABEL_POINTS
        heading = f"{letter}{self._label(page_of(figure), self.layout.pages)}"
        heading = (
            f"{heading}\n{as_math_text(note_of(figure))}"
            if page_of(figure)
            else heading + as_math_text(note_of(figure))
        )
        heading = wrapped(heading.strip(), inches, points)
        axes.set_title(heading, loc="left", fontsize=points)
        axes.set_label(DISTRIBUTION * bool(note_of(figure)))
        return height_of(heading, points)

    def on_users_axes(self, axes: Axes, figure: shapes.Figure, is_first: bool) -> None:
        """The preset's title is left out, as it names a whole figure."""
        across, up = (pixels / axes.figure.dpi for pixels in axes.bbox.size)
        points = float(axes.yaxis.label.get_fontsize())
        strokes = Strokes([figure] if isinstance(figure, Plot | Map) else [], curves_on(axes))
        legends.add_within(axes, self._draw(axes, figure, strokes, across, up + _MARGIN, points))
        if isinstance(figure, Map):
            self._add_colour_bar([axes], figure.scale, up + 0.2, points)
        title = self.preset.view.title if is_first else None
        if title is not None or not (axes.get_title("left") or axes.get_title() or axes.get_title("right")):
            title = self._label(page_of(figure), self.layout.pages) if title is None else title
            axes.set_title(self._with_state(title) if is_first else title)

    def _draw(
        self, axes: Axes, figure: shapes.Figure, strokes: Strokes, across: float, up: float, points: float
    ) -> list[LegendEntry]:
        """Draws the data and the two axes, whose labels have about `across` and `up` inches of room."""
        view, x, y = self.preset.view, AxisInUse(axes, "x"), AxisInUse(axes, "y")
        if isinstance(figure, Sheet):
            PrintedSheet(figure, self.snapshot.experiment).draw(axes)
            return []
        if isinstance(figure, Shares):
            entries = panels.draw_shares(axes, figure)
            usual = zip((view.xlabel, view.ylabel), ("mean share", figure.by), strict=True)
            labels = [default if asked is None else asked for asked, default in usual]
        else:
            if isinstance(figure, Bars):
                entries = panels.draw_bars(axes, figure, self.label)
            elif isinstance(figure, Map):
                entries = panels.draw_map(axes, figure, strokes, self._label)
            elif self.label:
                entries = panels.draw_plot(axes, _with_a_key(figure), strokes, self._label)
                entries = legends.named(entries, self.label, view.compare)
            else:
                entries = panels.draw_plot(axes, figure, strokes, self._label)
            x.set(figure.x, view, across)
            y.set(figure.y, view, up - 0.1)
            labels = [label_of(figure.x), label_of(figure.y)]
        for side, label, asked, room in zip(
            (x, y), labels, (view.xlabel, view.ylabel), (across + 0.2, up), strict=True
        ):
            subject = "" if label == asked else self._subject(label)
            if label == asked or not side.axis.get_label_text():
                if not set_label(side.axis, label, room, points):
                    self.remarks.append(_TOO_LONG.format(side.name))
                side.remember(subject)
            elif side.is_for_other_than(subject):
                old, new = in_characters(side.axis.get_label_text()), in_characters(label)
                self.remarks.append(_OTHER_AXIS.format(side.name, old, new))
        return entries

    def _subject(self, label: str) -> str:
        """What an axis with this label shows. A critical value belongs on the axis of its parameter."""
        experiment = self.snapshot.experiment
        if experiment.solved and label == quantity_label(measure_of(experiment).quantity(CRITICAL, experiment)):
            return axis_label(experiment.solved)
        return label
