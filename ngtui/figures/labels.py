"""The labels of axes as they are printed, in matplotlib's math text."""

from engine.experiment.parameters import label
from engine.measures.quantities import Quantity


def as_math_text(words: str) -> str:
    """Plain words, with n_A and the like as subscripts, and nothing else read as math text."""
    return words.replace("\\", "\u2216").replace("$", r"\$")


def axis_label(name: str) -> str:
    return as_math_text(label(name))


def quantity_label(quantity: Quantity) -> str:
    return as_math_text(quantity.title)


def symbol(name: str) -> str:
    """An axis, a parameter or a value as it stands within a formula, without the dollar signs."""
    return rf"\mathrm{{{name.replace('_', chr(92) + '_')}}}"


def in_characters(math_text: str) -> str:
    """As near as a terminal can show it."""
    return math_text.replace("$", "")
