"""A result as a notebook shows it."""

import base64
import io
from html import escape
from importlib.util import find_spec

from engine.scan.result import Snapshot
from ngtui.drawing.draw import draw, draw_sheet
from ngtui.drawing.style import TerminalStyle
from ngtui.figures.build import table_or_panels
from ngtui.figures.shapes import Sheet, full_title, note_of
from ngtui.presets.preset import Preset
from ngtui.wording.summary import sentences

_DPI = 150
"""Larger than in print, as a screen is further away."""
_COLUMNS, _ROWS = 80, 22


def html(preset: Preset, snapshot: Snapshot) -> str:
    plot = _image(preset, snapshot) if find_spec("matplotlib") else _characters(preset, snapshot)
    summary = "<br>".join(map(escape, filter(None, [preset.about, *sentences(preset, snapshot)])))
    # These classes keep MathJax from reading the user's dollar signs as formulae.
    return f'<div class="tex2jax_ignore mathjax_ignore">{plot}<p>{summary}</p></div>'


def _image(preset: Preset, snapshot: Snapshot) -> str:
    from ngtui.export.picture import picture

    figure, file = picture(preset, snapshot), io.BytesIO()
    figure.savefig(file, format="png", dpi=2 * _DPI)  # sharp on dense screens
    source = "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()
    return f'<img alt="{escape(preset.heading)}" width="{figure.get_figwidth() * _DPI:.0f}" src="{source}">'


def _characters(preset: Preset, snapshot: Snapshot) -> str:
    style, parts = TerminalStyle(colours=0), [preset.heading]
    for figure in table_or_panels(preset, snapshot, most=3):
        if isinstance(figure, Sheet):
            parts.append(str(draw_sheet(figure, _COLUMNS, None, style)))
        else:
            parts.append(f"{full_title(figure)}\n{draw(figure, _COLUMNS, _ROWS, style)}")
            parts += filter(None, [note_of(figure)])
    return '<pre style="line-height: 1.1">' + escape("\n\n".join(parts)) + "</pre>"
