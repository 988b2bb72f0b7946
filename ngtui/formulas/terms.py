"""Turns a formula into a tree of terms. That finds its mistakes, and the axes that its answer has, without numbers."""

import ast
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NoReturn

from engine.basics.expression import COMPARISONS, FUNCTIONS, OPERATIONS, operation
from engine.basics.syntax import FormulaError, parse, span, tidied
from engine.basics.text import joined, quoted
from engine.experiment.games.parameters import names_of_games
from ngtui.formulas.vocabulary import Vocabulary

REDUCTIONS = ("mean", "min", "max")
LINES = ("slope", "intercept")
ALONG_A_CURVE = (*LINES, "crossing", "peak")
ACROSS_CELLS = {
    "where": ("where(condition, x)", "x where the condition holds; other cells are empty"),
    "mean": ("mean(x) or mean(x, axis)", "the mean over all cells, or along some axes"),
    "min": ("min(x) or min(x, axis)", "the least value, in the same way"),
    "max": ("max(x) or max(x, axis)", "the greatest value, in the same way"),
    "diff": ("diff(x, axis)", "the differences between neighbouring cells"),
    "slope": ("slope(y, x)", "the slope of the least-squares line"),
    "intercept": ("intercept(y, x)", "the value of that line at x = 0"),
    "crossing": ("crossing(y, axis)", "where y changes sign"),
    "peak": ("peak(y, axis)", "where y is largest"),
}
"""The functions that formulas have besides those of arithmetic: how each is written, and what it gives."""
_FORMS = FUNCTIONS | {name: form for name, (form, _) in ACROSS_CELLS.items()}
_OTHER_WORDS = {"argmax": "peak(y, axis)", "fit": "slope(y, x)", "root": "crossing(y, axis)"}
_DEEPEST = 100


class UnknownName(FormulaError):
    """The formula may be right for a result with another measure, or with other axes."""


@dataclass(frozen=True, eq=False)
class Term:
    kind: str
    """number, word, axis, value, setting, part, or the name of a function, or a sign."""
    formula: str
    node: ast.expr
    """Its place in the formula."""
    axes: Mapping[str, int] = field(default_factory=dict)
    """The axes that it depends on, each with the number of entries that `diff` has taken from it."""
    parts: tuple["Term", ...] = ()
    content: Any = None
    """The number, the word, the name, or the `Setting`."""
    picks: Mapping[str, "Term"] = field(default_factory=dict)
    """The places at which some axes are fixed, as in n_a(tau=2)."""
    along: tuple[str, ...] = ()
    is_text: bool = False

    @property
    def text(self) -> str:
        return self.formula[slice(*span(self.formula, self.node))]

    def refuse(self, problem: str, kind: type[FormulaError] = FormulaError) -> NoReturn:
        raise kind(self.formula, *span(self.formula, self.node), problem)

    def walk(self) -> Iterator["Term"]:
        """This term, and all those within it."""
        yield self
        for part in (*self.parts, *self.picks.values()):
            yield from part.walk()

    @property
    def is_cell_by_cell(self) -> bool:
        return len(self.parts) > 1 if self.kind in REDUCTIONS else self.kind in OPERATIONS or self.kind == "where"

    @property
    def has_values(self) -> bool:
        return any(term.kind == "value" for term in self.walk())


def _numeric(term: Term) -> Term:
    if term.is_text:
        term.refuse("this is text, where a number is needed. Text can only be compared, with == or !=.")
    return term


class Formula:
    def __init__(self, text: str, names: Vocabulary, fixed: Collection[str] = ()) -> None:
        """The axes in `fixed` are held at one place each, as in a row of a table."""
        self.text, self.names, self._fixed = tidied(text), names, fixed
        self._which_axis = f"Use {joined(names.axes)}." if names.axes else "Give a parameter several values."
        self.root = _numeric(self._term(parse(self.text), 1))

    def _refuse(self, node: ast.expr | ast.keyword, problem: str, kind: type[FormulaError] = FormulaError) -> NoReturn:
        raise kind(self.text, *span(self.text, node), problem) from None

    def _term(self, node: ast.expr, depth: int) -> Term:
        match node:
            case _ if depth > _DEEPEST:
                self._refuse(node, "it is nested too deeply. Simplify it.")
            case ast.Constant(value=str(word)):
                return Term("word", self.text, node, content=word, is_text=True)
            case ast.Constant(value=int(number) | float(number)) if abs(number) < 1e308:
                return Term("number", self.text, node, content=float(number))
            case ast.Name():
                return self._named(node, {})
            case ast.Call(func=ast.Name(id=word) as name, args=[], keywords=keywords) if word.lower() not in _FORMS:
                return replace(self._named(name, self._picks(keywords, depth)), node=node)
            case ast.Call(func=whole, args=[], keywords=[_, *_] as keywords) if not isinstance(whole, ast.Name):
                return self._part_of(_numeric(self._term(whole, depth + 1)), self._picks(keywords, depth), node)
            case ast.Call(func=ast.Name(id=word)) if self._spans_cells(word.lower(), node):
                return self._call(word.lower(), node, depth)
            case ast.Call(func=ast.Name(id=word) as name) if word.lower() in _OTHER_WORDS:
                self._refuse(name, f"there is no function {quoted(word)}. Write {_OTHER_WORDS[word.lower()]}.")
            case ast.Call(func=ast.Name(id=word) as name) if self.names.spelt(word) in self.names.values:
                self._refuse(name, f"{word} is no function. To pick a part of it, name the axis, as in {word}(n=800).")
        kind, operands = operation(self.text, node, _FORMS)
        return self._cell_by_cell(kind, node, operands, depth)

    def _spans_cells(self, name: str, node: ast.Call) -> bool:
        """`min(x, y)` is the smaller of two values in each cell, unless y is a name that could be that of an axis."""
        if name in ("min", "max"):
            others = [self.names.spelt(each.id) if isinstance(each, ast.Name) else None for each in node.args[1:]]
            return all(other and other not in self.names.values for other in others)
        return name in ACROSS_CELLS

    def _named(self, node: ast.Name, picks: Mapping[str, Term]) -> Term:
        names, word, name = self.names, node.id, self.names.spelt(node.id)

        def leaf(kind: str, content: Any, axes: Collection[str], is_text: bool = False) -> Term:
            free = {axis: 0 for axis in axes if axis not in picks and axis not in self._fixed}
            return Term(kind, self.text, node, free, content=content, picks=picks, is_text=is_text)

        if name in names.axes:
            return leaf("axis", name, [name], names.lists_words(name))
        is_the_games = name in names_of_games(names.experiment.parameters)  # ngtui's names yield to those
        if name in names.values and not is_the_games:
            return leaf("value", name, names.axes[: names.values[name]])
        if word.lower() in ("true", "false"):
            return Term("number", self.text, node, content=float(word.lower() == "true"))
        if word.lower() in _FORMS and not is_the_games:
            self._refuse(node, f"{word} is a function. Write {_FORMS[word.lower()]}.")
        if name not in names.experiment.parameters:
            self._refuse(node, names.unknown(word), UnknownName)
        if not (setting := names.setting(name)):
            self._refuse(node, f"{name} has no single number in this result. {names.offer}", UnknownName)
        return leaf("setting", setting, setting.axes)

    def _axis(self, node: ast.expr | ast.keyword, word: str | None) -> str:
        if (name := self.names.spelt(word or "")) not in self.names.axes:
            self._refuse(node, f"this is not an axis of the result. {self._which_axis}", UnknownName)
        return name

    def _picks(self, keywords: list[ast.keyword], depth: int) -> dict[str, Term]:
        picks = {}
        for keyword in keywords:
            axis, node = self._axis(keyword, keyword.arg), keyword.value
            if axis in picks:
                self._refuse(keyword, "an axis is named twice. Keep one.")
            if not self.names.lists_words(axis):
                picks[axis] = _numeric(self._term(node, depth + 1))
            elif isinstance(node, ast.Constant) and isinstance(node.value, str):
                picks[axis] = self._term(node, depth)
            else:  # quotation marks are optional, as they are awkward in a shell
                picks[axis] = Term("word", self.text, node, content=ast.get_source_segment(self.text, node))
            if picks[axis].axes:
                self._refuse(node, f"this is not one value of {axis}. Give a number.")
        return picks

    def _part_of(self, whole: Term, picks: dict[str, Term], node: ast.expr) -> Term:
        for axis, at in picks.items():
            if whole.axes.get(axis) != 0:
                at.refuse(f"the formula before this does not keep the cells of {axis}, so none can be picked.")
            if at.has_values:
                at.refuse(f"this is not a fixed value of {axis}. Give a number.")
        axes = {axis: lost for axis, lost in whole.axes.items() if axis not in picks}
        return Term("part", self.text, node, axes, (whole,), picks=picks)

    def _cell_by_cell(self, kind: str, node: ast.expr, operands: Sequence[ast.expr], depth: int) -> Term:
        parts = tuple(self._term(each, depth + 1) for each in operands)
        if not (kind in COMPARISONS and all(part.is_text for part in parts)):
            parts = tuple(map(_numeric, parts))
        axes = {axis: max(each.axes.get(axis, 0) for each in parts) for part in parts for axis in part.axes}
        return Term(kind, self.text, node, axes, parts)

    def _call(self, name: str, node: ast.Call, depth: int) -> Term:
        counts = {"where": (2,), "diff": (1, 2)}.get(name, (2, 3))
        if node.keywords or not node.args or (name not in REDUCTIONS and len(node.args) not in counts):
            self._refuse(node, f"{name} is written {_FORMS[name]}.")
        operands = 2 if name in ("where", *ALONG_A_CURVE) else 1
        term = self._cell_by_cell(name, node, node.args[:operands], depth)
        along = tuple(dict.fromkeys(self._axis(each, getattr(each, "id", None)) for each in node.args[operands:]))
        if name in REDUCTIONS:
            along = along or tuple(term.axes)
        elif name != "where":
            along = along or (self.names.axes[-1:] if name == "diff" else self._only_axis(term.parts[1], name))
            for part in term.parts:
                if not along or along[0] not in part.axes:
                    part.refuse(f"this does not change along {joined(along or ['any axis'])}, as {name} needs.")
        if name == "diff":
            return replace(term, axes={**term.axes, along[0]: term.axes[along[0]] + 1}, along=along)
        return replace(term, axes={axis: term.axes[axis] for axis in term.axes if axis not in along}, along=along)

    def _only_axis(self, x: Term, function: str) -> tuple[str, ...]:
        if not x.axes:
            x.refuse(f"this depends on no axis, so there is no curve to follow. {self._which_axis}", UnknownName)
        if len(x.axes) > 1:
            example = f"{function}(y, x, {next(iter(x.axes))})"
            x.refuse(f"this depends on {joined(x.axes, 'and')}. Name the one to follow, as in {example}.")
        return tuple(x.axes)
