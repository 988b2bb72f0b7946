"""Keys of [view] as they are typed on the command line: view.xscale=log."""

import re
from collections.abc import Iterable
from typing import Any

from engine.basics.errors import InputError
from engine.basics.text import printable, quoted
from engine.experiment.parameters import letters
from engine.experiment.values import unquoted
from ngtui.presets.view import KINDS, LABELS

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
    if word == "auto" or (word in ("", "none") and KINDS.get(key) is not list):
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
