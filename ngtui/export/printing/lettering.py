"""Measures, wraps and checks math text. matplotlib's own wrapping would cut a formula between its dollar signs."""

import re

from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.mathtext import MathTextParser
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from ngtui.figures.labels.math_text import pieces

_LEAST_POINTS = 6.0
_INCHES_PER_POINT = 1.04 / 72
"""With a margin, as text on a grid of pixels may be wider than its outlines."""
_BETWEEN_WORDS = re.compile(r"(?<=[^=±] )(?![=±])")
"""A setting such as N = 100 counts as one word."""
_AFTER_A_SIGN = re.compile(r"(?<=[/+])|(?<= -)|(?<=,\\ )|(?<=\\,)|(?<=\\times)")


def width_of(text: str, font: FontProperties) -> float:
    """In inches."""
    lines = (text_to_path.get_text_width_height_descent(line, font, len(pieces(line)) > 1) for line in text.split("\n"))
    return max(line[0] for line in lines) * _INCHES_PER_POINT


def _terms(formula: str) -> list[str]:
    """The shortest parts of a formula that end with a sign and can be drawn by themselves."""
    terms: list[str] = []
    for part in filter(None, _AFTER_A_SIGN.split(formula)):
        if terms and first_mistake(f"${terms[-1]}$"):
            terms[-1] += part
        else:
            terms.append(part)
    return terms


def _words(line: str, inches: float, font: FontProperties) -> list[str]:
    """Each with the space after it. Only a formula that is longer than a line is split."""
    words = [""]
    for index, piece in enumerate(pieces(line)):
        if index % 2:
            terms = _terms(piece) if width_of(f"${piece}$", font) > inches else [piece]
            first, *others = (f"${term}$" for term in terms)
        else:  # a lone dollar sign must not find a partner on a shorter line
            first, *others = _BETWEEN_WORDS.split(re.sub(r"(?<!\\)\$", r"\\$", piece))
        words[-1] += first
        words += others
    return words


def fit(text: Text, inches: float) -> bool:
    """Wraps a text, and shrinks it if that is not enough. Returns whether it then fits the width."""
    font, lines = text.get_fontproperties(), list[str]()
    for line in text.get_text().split("\n"):
        first, *others = [line] if width_of(line, font) <= inches else _words(line, inches, font)
        lines.append(first)
        for word in others:
            if width_of((lines[-1] + word).rstrip(), font) <= inches:
                lines[-1] += word
            else:
                lines.append(word)
    text.set_text("\n".join(map(str.rstrip, lines)))
    if (width := width_of(text.get_text(), font)) <= inches:
        return True
    points = font.get_size() * inches / width
    text.set_fontsize(max(points, min(font.get_size(), _LEAST_POINTS)))
    return points >= _LEAST_POINTS


def missing_characters(text: str) -> str:
    """Those that no font in use has. Math text has only the first font, and the symbols of STIX."""
    families, missing = FontProperties().get_family(), list[str]()
    for line in text.split("\n"):
        for index, piece in enumerate(parts := pieces(line)):
            usable = [families[0], "STIXGeneral"] if index % 2 else families[:1] if parts[1:] else families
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
            if unknown := re.search(r"Unknown symbol: (\\[a-zA-Z]+|\\.)", str(error)):
                return formula, f"{unknown[1]} is not a command that matplotlib knows"
            stated = re.search(r"Exception: (Double \w+|Expected \\.*?)(?:, found|\s+\(at char)", str(error))
            return formula, stated[1].lower() if stated else "it is incomplete, or its braces do not pair up"
    return None
