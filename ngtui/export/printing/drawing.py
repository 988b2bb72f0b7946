"""Arranges the panels of a result on a page of their own, or draws them into the user's axes."""

from collections.abc import Sequence
from dataclasses import replace
from string import ascii_lowercase

from matplotlib.axes import Axes
from matplotlib.axis import Axis

from engine.scan.result import Snapshot
from ngtui.export.data import caveats
from ngtui.export.printing import legends
from ngtui.export.printing.lettering import fit
from ngtui.export.printing.maps import add_colour_bar, draw_map
from ngtui.export.printing.panels import draw_bars, draw_curves, draw_shares
from ngtui.export.printing.paper import ONE_COLUMN, TWO_COLUMNS, Paper, grid
from ngtui.export.printing.scales import earlier_limits, has_our_label, label_of, length_of, name_of, set_scale
from ngtui.export.printing.sheets import PrintedSheet
from ngtui.export.printing.strokes import Strokes, curves_on
from ngtui.figures.labels.math_text import in_characters
from ngtui.figures.labels.symbols import as_math_text, settings_label
from ngtui.figures.layout import Layout
from ngtui.figures.scale import Scale
from ngtui.figures.shapes import Bars, Figure, Map, Plot, Shares, Sheet, note_of, page_of
from ngtui.figures.view.compare.placing import THIS_RESULT
from ngtui.presets.changes import in_words
from ngtui.presets.preset import Preset

DISTRIBUTION = "distribution"
"""The label of the axes that show the replicas of one cell."""
BAR_PITCH = 0.125
"""The inches that a labelled bar takes."""
_OVERHANG = 0.25
"""The inches by which a label may be longer than its axis."""
_TOO_SMALL = "size is too small for all the text of this figure. Give a larger size, or show fewer panels."
_TOO_LONG = "the label of the {0} axis is too long for the figure. Give a shorter {0}label, or a larger size."
_TOO_LONG_FOR_A_BAR = "the label of the colour bar is too long for the figure. Give a larger size."
_OTHER_AXIS = 'the {0} axis is labelled "{1}", but this result has "{2}" there. Draw into other axes, or give {0}label.'


def _with_a_key(plot: Plot) -> Plot:
    """Gives a single curve an entry in the legend, unless it has one."""
    unnamed = [curve for curve in plot.curves if not curve.label and curve.colour != "faint"][:1]
    if any(key.stands_for(unnamed) for key in plot.labelled):
        return plot
    return replace(plot, legend=[*(replace(curve, label=THIS_RESULT) for curve in unnamed), *plot.labelled])


class Drawing:
    """`label` names the result in the legend. `remarks` collects the warnings about the picture."""

    def __init__(self, preset: Preset, snapshot: Snapshot, label: str) -> None:
        self._preset, self._view, self._label, self._experiment = preset, preset.view, label, snapshot.experiment
        self._caveats = caveats(preset, snapshot)
        self.layout, self.remarks = Layout.of(snapshot.experiment, preset.view), list[str]()

    def on_paper(self, figures: Sequence[Figure]) -> Paper:
        size, place = self._view.size or (), self._view.legend
        sheets = [PrintedSheet(each, self._experiment) for each in figures if isinstance(each, Sheet)]
        usual_width = max([ONE_COLUMN if len(figures) == 1 else TWO_COLUMNS, *(each.width + 0.1 for each in sheets)])
        width, height = size[0] if size else usual_width, size[1] if size[1:] else None
        rows, columns = grid(len(figures), width, height)
        heights = [sheet.height + 0.1 for sheet in sheets]
        heights += [BAR_PITCH * len(each.labels) + 0.9 for each in figures if isinstance(each, Shares)]
        heights += [0.6 * width / columns + 0.45 for each in figures if isinstance(each, Plot | Bars | Map)]
        page = Paper(figsize=(width, height or rows * max(heights)), layout="constrained")
        panels = {page.add_subplot(rows, columns, index + 1): figure for index, figure in enumerate(figures)}

        strokes = Strokes([each for each in figures if isinstance(each, Plot | Map)])
        entries = [self._draw(axes, figure, strokes) for axes, figure in panels.items()]
        scales = {axes: figure.scale for axes, figure in panels.items() if isinstance(figure, Map)}
        is_shared = len(scales) == len(panels) and len(set(scales.values())) == 1
        for beside in [list(scales)] if is_shared else [[axes] for axes in scales]:
            self._add_colour_bar(beside, scales[beside[0]])
        headings = []
        for index, (axes, figure) in enumerate(panels.items()):
            axes.set(autoscale_on=False, label=DISTRIBUTION if note_of(figure) else "")
            lines = filter(None, [self._settings(page_of(figure), self.layout.pages), as_math_text(note_of(figure))])
            heading = (f"({ascii_lowercase[index]}) " if figures[1:] else "") + "\n".join(lines)
            headings.append(axes.set_title(heading, loc="left", fontsize=7 if note_of(figure) else 8))
            fit(headings[-1], length_of(axes.xaxis))
            if place not in ("auto", "below", "right") and entries[index] not in entries[:index]:
                legends.add_to_axes(axes, entries[index], place)
        if place in ("auto", "below", "right") and any(entries):
            legends.add_to_page(page, legends.merged(entries), on_the_right=place == "right")
        if title := self._title():
            fit(page.suptitle(title), width - 0.1)

        if place == "right" and page.legends and not size:
            page.set_figwidth(width + page.legends[0].get_window_extent().width / page.dpi)
        if not height:  # the page grows by its text, so that the panels keep their shape
            bands = [headings[start : start + columns] for start in range(0, len(headings), columns)]
            bands += [page.texts, [] if place == "right" else page.legends]  # type: ignore[list-item]
            pixels = [max(each.get_window_extent().height for each in band) for band in bands if band]
            page.set_figheight(round(page.get_figheight() + sum(each / page.dpi + 0.04 for each in pixels if each), 2))
        is_cramped = any(each.width > width / columns or each.height > page.get_figheight() for each in sheets)
        if size and (is_cramped or not page.has_room()):
            self.remarks.append(_TOO_SMALL)
        return page

    def on_users_axes(self, axes: Axes, figure: Figure, is_first: bool) -> None:
        """The preset's title is left out, as it names a whole figure."""
        strokes = Strokes([figure] if isinstance(figure, Plot | Map) else [], curves_on(axes))
        legends.add_to_axes(axes, self._draw(axes, figure, strokes), self._view.legend)
        if isinstance(figure, Map):
            self._add_colour_bar([axes], figure.scale)
        title = self._view.title if is_first else None
        if title is not None or not (axes.get_title("left") or axes.get_title() or axes.get_title("right")):
            title = self._settings(page_of(figure), self.layout.pages) if title is None else title
            axes.set_title(" ".join([title, *self._caveats]).strip() if is_first else title)

    def _settings(self, words: str, named_axes: tuple[str, ...]) -> str:
        axes = self._experiment.axes
        names = [name for name in (*named_axes, *self.layout.lines, *axes) if name in axes]
        return settings_label(words, {name: axes[name].values for name in names})

    def _title(self) -> str:
        """The changes are listed only under the preset's own title, which they may have made untrue."""
        own, changed = self._view.title, in_words(self._preset.changed)
        title = " ".join([as_math_text(self._preset.title) if own is None else own, *self._caveats]).strip()
        return f"{title}\nchanged: {as_math_text(changed)}" if own is None and self._preset.title and changed else title

    def _add_colour_bar(self, beside: list[Axes], scale: Scale) -> None:
        axis = add_colour_bar(beside, scale)
        if not fit(axis.set_label_text(label_of(scale)), length_of(axis) + _OVERHANG):
            self.remarks.append(_TOO_LONG_FOR_A_BAR)

    def _draw(self, axes: Axes, figure: Figure, strokes: Strokes) -> list[legends.LegendEntry]:
        """Draws the data and the two axes. Returns the entries for the legend."""
        view, sides = self._view, (axes.xaxis, axes.yaxis)
        if isinstance(figure, Sheet):
            PrintedSheet(figure, self._experiment).draw(axes)
            return []
        if isinstance(figure, Shares):
            self._set_label(axes.xaxis, "mean share" if view.xlabel is None else view.xlabel)
            self._set_label(axes.yaxis, as_math_text(figure.by) if view.ylabel is None else view.ylabel)
            return draw_shares(axes, figure)
        limits = list(map(earlier_limits, sides))
        if isinstance(figure, Bars):
            entries = draw_bars(axes, figure, self._label)
        elif isinstance(figure, Map):
            entries = draw_map(axes, figure) + draw_curves(axes, figure, strokes, self._settings)
        elif self._label:
            unnamed = draw_curves(axes, _with_a_key(figure), strokes, self._settings)
            entries = [legends.named(entry, self._label, view.compare) for entry in unnamed]
        else:
            entries = draw_curves(axes, figure, strokes, self._settings)
        for axis, scale, earlier in zip(sides, (figure.x, figure.y), limits, strict=True):
            set_scale(axis, scale, view, earlier)
            self._set_label(axis, label_of(scale))
        return entries

    def _set_label(self, axis: Axis, label: str) -> None:
        """A label that is already there stays, unless the view gives one."""
        name, text = name_of(axis), axis.label
        is_asked = label == getattr(self._view, f"{name}label")
        if is_asked or not text.get_text():
            if not fit(axis.set_label_text(label), length_of(axis) + _OVERHANG) or text.get_text().count("\n") > 3:
                self.remarks.append(_TOO_LONG.format(name))
            text.set_label("" if is_asked else text.get_text())  # for `has_our_label`
        elif has_our_label(axis):
            old, new = in_characters(text.get_text()), in_characters(label)
            # Without its unit, "period τ" suits "critical period τ_c", as "density" suits "density n_A".
            if old.rsplit(" (", 1)[0] not in new and new.rsplit(" (", 1)[0] not in old:
                self.remarks.append(_OTHER_AXIS.format(name, old, new))
