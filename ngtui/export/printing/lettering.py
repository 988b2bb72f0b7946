"""Measures, wraps and checks math text."""

import re
from collections.abc import Iterator

from matplotlib.axis import Axis
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.mathtext import MathTextParser
from matplotlib.textpath import text_to_path

from ngtui.figures.labels.math_text import pieces

TITLE_POINTS, LABEL_POINTS, SMALL_POINTS = 8.5, 8.0, 7.0
_LEAST_POINTS = 6.0
_POINTS_PER_INCH = 72
_SIGN = re.compile(r"[/+]|(?<= )-|,\\ |\\,|\\times")
"""A formula may be broken after one of these."""
_HINTING = 1.04
"""On a grid of pixels, text may be this much wider than its outlines."""


def width_of(text: str, points: float) -> float:
    """In inches."""
    font = FontProperties(size=points)
    lines = (text_to_path.get_text_width_height_descent(line, font, len(pieces(line)) > 1) for line in text.split("\n"))
    return max(line[0] for line in lines) * _HINTING / _POINTS_PER_INCH


def height_of(text: str, points: float) -> float:
    return len(text.splitlines()) * 1.3 * points / _POINTS_PER_INCH


def _words(line: str) -> list[str]:
    """A formula is never split, nor is a setting such as N = 100."""
    words = [""]
    for index, piece in enumerate(pieces(line)):
        first, *others = [f"${piece}$"] if index % 2 else re.split(r"(?<![=±]) (?![=±])", piece)
        words[-1] += first
        words += others
    return words


def wrapped(text: str, inches: float, points: float) -> str:
    lines = []
    for line in text.split("\n"):
        if width_of(line, points) <= inches:
            lines.append(line)
            continue
        if len(pieces(line)) == 1:  # its dollar signs must not pair up on a shorter line
            line = re.sub(r"(?<!\\)\$", r"\\$", line)
        first, *others = _words(line)
        lines.append(first)
        for word in others:
            if width_of(longer := f"{lines[-1]} {word}", points) <= inches:
                lines[-1] = longer
            else:
                lines.append(word)
    return "\n".join(lines)


def _breaks(line: str) -> Iterator[tuple[int, str]]:
    """Each way to break the line after a sign in a formula, with the number of brackets that are open there."""
    parts = pieces(line)
    for index in range(1, len(parts), 2):
        for sign in _SIGN.finditer(formula := parts[index]):
            head, tail = formula[: sign.end()], formula[sign.end() :]
            text = "$".join([*parts[:index], f"{head}$\n${tail}", *parts[index + 1 :]])
            if not first_mistake(text):
                yield head.count("(") - head.count(")"), text


def _halved(line: str, inches: float, points: float) -> str:
    """Breaks a line that is too wide, outside brackets if that is enough."""
    if width_of(line, points) <= inches:
        return line
    ways = [(max(width_of(text, points), inches), depth, text) for depth, text in _breaks(line)]
    return min(ways)[-1] if ways else line


def set_label(axis: Axis, text: str, inches: float, points: float) -> bool:
    """Wraps it, breaks its formulas and shrinks it, as far as that is needed. Returns whether it then fits."""
    text = "\n".join(_halved(line, inches, points) for line in wrapped(text, inches, points).split("\n"))
    axis.set_label_text(text)
    if (width := width_of(text, points)) <= inches:
        return True
    fitting = points * inches / width
    axis.label.set_fontsize(min(max(fitting, _LEAST_POINTS), points))
    return fitting >= _LEAST_POINTS


def missing_characters(text: str) -> str:
    """Those that no font in use has. Math text has only the first font, and the symbols of STIX."""
    families, missing = FontProperties().get_family(), list[str]()
    for line in text.split("\n"):
        for index, piece in enumerate(parts := pieces(line)):
            usable = families if len(parts) == 1 else [families[0], *["STIXGeneral"] * (index % 2)]
            fonts = [get_font(findfont(FontProperties(family=[family]))) for family in usable]
            missing += [each for each in piece if not any(font.get_char_index(ord(each)) for font in fonts)]
    return "".join(dict.fromkeys(missing))


def first_mistake(text: str) -> tuple[str, str] | None:
    """The first formula that matplotlib cannot parse, and the cause."""
    for formula in (f"${piece}$" for line in text.split("\n") for piece in pieces(line)[1::2]):
        try:
            MathTextParser("path").parse(formula)
        except RecursionError:
            return formula, "it is nested too deeply"
        except ValueError as error:
            return formula, _cause(formula, str(error))
    return None


def _cause(formula: str, message: str) -> str:
    if unknown := re.search(r"Unknown symbol: (\\[a-zA-Z]+|\\.)", message):
        return f"{unknown[1]} is not a command that matplotlib knows"
    bare = re.sub(r"\\[{}]", "", formula)
    if bare.count("{") != bare.count("}"):
        return "its braces do not pair up"
    stated = re.search(r"Exception: (Double \w+|Expected \\.*?)(?:, found|\s+\(at char)", message)
    return stated[1][0].lower() + stated[1][1:] if stated else "it is empty or incomplete"
