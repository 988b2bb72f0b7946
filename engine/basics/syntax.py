"""Parses a formula, and points at the place of a mistake in it."""

import ast
import keyword
import re
import threading
import warnings

from engine.basics.errors import InputError
from engine.basics.text import printable

_LOOKALIKES = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*", "‘": "'", "’": "'", "“": '"', "”": '"'})
_KEYWORD = re.compile(rf"\b({'|'.join(sorted({*keyword.kwlist} - {'and', 'or', 'not', 'True', 'False'}))})\b")
"""Outside quotation marks, a formula has no use for these."""
_CONTEXT = 36
"""The characters that a message shows on each side of a mistake."""
_PARSING = threading.Lock()
"""Python 3.11 may raise SystemError if two threads parse at once."""


class FormulaError(InputError):
    """Its message ends with the formula, and under that a mark at the characters from `start` to `stop`."""

    def __init__(self, text: str, start: int, stop: int, problem: str) -> None:
        first = start - _CONTEXT if len(text) > 2 * _CONTEXT and start > _CONTEXT else 0
        excerpt = text[first : first + 2 * _CONTEXT]
        opening = "..." if first else ""
        line = opening + excerpt + ("..." if first + len(excerpt) < len(text) else "")
        mark = " " * (len(opening) + start - first) + "^" * max(min(stop, first + len(excerpt)) - start, 1)
        self.problem = problem
        super().__init__(f"column {start + 1} of the formula: {problem}\n  {line}\n  {mark}")


def tidied(formula: str) -> str:
    """On one line, and with the plain signs in place of those that a word processor or a PDF gives."""
    return printable(formula).strip().translate(_LOOKALIKES)


def span(text: str, node: ast.expr | ast.keyword) -> tuple[int, int]:
    """The characters that a node covers. The parser counts bytes, of which α has two."""
    start, stop = (len(text.encode()[:offset].decode()) for offset in (node.col_offset, node.end_col_offset))
    return start, stop


def parse(text: str) -> ast.expr:
    """The tree of a tidied formula."""
    if not text:
        raise InputError("the formula is empty. Give one such as slope(log(t_consensus), log(n)).")
    try:
        with _PARSING, warnings.catch_warnings(action="ignore"):
            return ast.parse(text, mode="eval").body
    except SyntaxError as error:
        unquoted = re.sub(r"""'[^']*'|"[^"]*\"""", lambda found: " " * len(found[0]), text)
        if word := _KEYWORD.search(unquoted):
            problem = f"{word[0]} is a keyword of Python, so it cannot be a name here. Use another, such as {word[0]}_."
            raise FormulaError(text, *word.span(), problem) from None
        start = min(error.offset - 1, len(text)) if error.offset else len(text)
        raise FormulaError(text, start, start + 1, _in_plain_words(error.msg, text[start : start + 1])) from None
    except (RecursionError, MemoryError, ValueError):
        raise FormulaError(text, 0, len(text), "it is nested too deeply. Simplify it.") from None


def _in_plain_words(cause: str, sign: str) -> str:
    if "never closed" in cause:
        return "this bracket is never closed. Add a closing one."
    if "unmatched" in cause or "does not match" in cause:
        return "this bracket closes nothing. Remove it, or add an opening one."
    if "unterminated" in cause:
        return "this quotation mark is never closed. Add a closing one."
    if "nested" in cause:
        return "it is nested too deeply. Simplify it."
    if "digits" in cause:
        return "a number has too many digits. Shorten it."
    if not sign:
        return "it ends too early. Complete it."
    if sign == "=":
        return "= only picks a part of a value, as in n_a(tau=2). To compare, write ==."
    return "this cannot be read. Check for a missing comma, bracket or sign: a product is written 2 * n."
