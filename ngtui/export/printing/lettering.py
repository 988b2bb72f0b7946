"""Measures, wraps and checks math text."""

import re

from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import MathTextParser
from matplotlib.textpath import text_to_path

from ngtui.figures.math_text import pieces

TITLE_POINTS, LABEL_POINTS, SMALL_POINTS = 8.5, 8.0, 7.0
_POINTS_PER_INCH = 72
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
