"""Keys of [view] as they are typed on the command line: view.xscale=log."""

import re
from collections.abc import Iterable
from typing import Any

from engine.basics.errors import InputError
from engine.basics.text import joined, printable, quoted
from engine.experiment.parameters import letters
from engine.experiment.values import unquoted
from ngtui.presets.view import KINDS, LABELS, LEGEND_PLACES, LIVE_VIEWS, OVERLAYS

MEANINGS = {
    "x": "the horizontal axis, or a formula",
    "y": "the vertical axis of a map",
    "lines": "the axes that are drawn as a family of curves",
    "show": "the values or formulas to draw, each in a panel",
    "fit": "true draws a straight line through each curve",
    "compare": "result folders or CSV files of points, to draw as well",
    **dict.fromkeys(LABELS, "text, which may hold $math$; empty text removes it"),
    **dict.fromkeys(("xlim", "ylim"), "the two ends of the axis, as in 0,0.5 or 0,auto"),
    **dict.fromkeys(("xscale", "yscale"), "linear or log"),
    "legend": joined(LEGEND_PLACES),
    "size": "the size of an export, in inches or as in 86x60mm",
    "overlays": f"lines over the figure: any of {joined(OVERLAYS, 'and')}",
    "crossover": "an axis; for each value, a line marks where half of the runs win",
    "hide_consensus": "true ends each curve where n_A reaches 1",
    "cursor": "the cell where the explorer starts: view.cursor.alpha=0.3",
    "live": f"how a run is played: {joined(LIVE_VIEWS)}",
}
_PREFIX = "view."
_KEYS = {letters(key): key for key in KINDS}


def is_view_key(name: str) -> bool:
    return name.strip().lower().startswith(_PREFIX)


def view_changes(settings: Iterable[tuple[str, str]]) -> dict[str, Any]:
    """The keys and values as a file would hold them. The word auto becomes None, which restores a default."""
    changes: dict[str, Any] = {}
    for name, text in settings:
        typed, _, entry = name.strip()[len(_PREFIX) :].partition(".")
        key = _KEYS.get(letters(typed), typed)
        if entry and key not in ("cursor", "compare"):
            raise InputError(f"{quoted(name)}: only view.cursor and view.compare have entries. Write view.KEY=VALUE.")
        if key in changes and not (entry and isinstance(changes[key], dict) and entry not in changes[key]):
            raise InputError(f"{printable(name)} is given twice. Keep one of them.")
        changes[key] = changes.get(key, {}) | {entry: text} if entry else _value(key, text)
    return changes


def _value(key: str, text: str) -> Any:
    word = text.strip().lower()
    if key in LABELS:
        return None if word == "auto" else text
    is_empty = word == "" or (word == "none" and key != "legend")
    if word == "auto" or (is_empty and KINDS.get(key) is not list):
        return None
    if key == "cursor" or (key == "compare" and word.startswith("{")):
        pairs = [re.split("[=:]", item, maxsplit=1) for item in _entries(text)]
        if any(len(pair) != 2 for pair in pairs):
            raise InputError(f"view.{key}: {quoted(text)} is no table. Write {{name=value, name=value}}.")
        return {unquoted(name): unquoted(value) for name, value in pairs}
    if key == "compare" or KINDS.get(key) is list:
        return [] if word == "none" else list(map(unquoted, _entries(text)))
    return unquoted(text)


def _entries(text: str) -> list[str]:
    """Splits at the commas that are outside brackets and quotation marks, so that a formula stays whole."""
    text, entries, depth = text.strip(), [""], 0
    for token in re.findall(r"""'[^']*'|"[^"]*"|.""", text[1:-1] if text[:1] + text[-1:] in ("[]", "{}") else text):
        depth += (token == "(") - (token == ")")
        if token == "," and not depth:
            entries.append("")
        else:
            entries[-1] += token
    return [entry for entry in entries if entry.strip()]
