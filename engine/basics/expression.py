"""The arithmetic that all formulas share: ties, chances, goals and `calc`. A formula is read, and never run as code."""

import ast
import math
import operator
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

from engine.basics.errors import InputError, suggest
from engine.basics.lazy import np
from engine.basics.syntax import FormulaError, parse, span, tidied
from engine.basics.text import quoted

Tree = float | str | tuple[Any, ...]
"""A number, a name, or an operation followed by its operands."""

_LONGEST = 300
_SIGNS: dict[type, str] = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}
_SIGNS |= {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}
_SIGNS |= {ast.And: "and", ast.Or: "or", ast.Not: "not"}
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
CONDITIONS = (*COMPARISONS, "and", "or", "not")
"""Their value is 1 where they hold, and otherwise 0."""
FUNCTIONS = {name: f"{name}(x)" for name in ("abs", "sqrt", "exp", "log", "tanh", "round")}
FUNCTIONS |= {name: f"{name}(x, y)" for name in ("min", "max")}
"""With how each is written."""
_OTHER_WORDS = {"ln": "log(x)", "log10": "log(x) / log(10)", "log2": "log(x) / log(2)", "pow": "x ** y"}
OPERATIONS: dict[str, tuple[Callable[..., Any], str]] = {
    "+": (operator.add, "add"),
    "-": (operator.sub, "subtract"),
    "*": (operator.mul, "multiply"),
    "/": (operator.truediv, "divide"),
    "**": (math.pow, "power"),
    "<": (operator.lt, "less"),
    "<=": (operator.le, "less_equal"),
    ">": (operator.gt, "greater"),
    ">=": (operator.ge, "greater_equal"),
    "==": (operator.eq, "equal"),
    "!=": (operator.ne, "not_equal"),
    "and": (lambda x, y: bool(x and y), "logical_and"),
    "or": (lambda x, y: bool(x or y), "logical_or"),
    "not": (operator.not_, "logical_not"),
    "abs": (abs, "abs"),
    "sqrt": (math.sqrt, "sqrt"),
    "exp": (math.exp, "exp"),
    "log": (math.log, "log"),
    "tanh": (math.tanh, "tanh"),
    "round": (round, "rint"),
    "min": (min, "minimum"),
    "max": (max, "maximum"),
}
"""Each for numbers, and by its name in NumPy. Presets are checked before NumPy is loaded."""


@dataclass(frozen=True)
class Expression:
    """A formula that has one value for each value of its names."""

    text: str
    tree: Tree

    @staticmethod
    def read(text: str, proper_name: Callable[[str], str]) -> "Expression":
        """`proper_name` gives the name that a word stands for, or raises InputError."""
        text = tidied(text)
        if len(text) > _LONGEST:
            raise InputError(f"the formula has more than {_LONGEST} characters. Simplify it.")
        try:
            return Expression(text, _tree(text, parse(text), proper_name))
        except FormulaError as error:
            raise InputError(f"in {quoted(text)}, {error.problem}") from None

    @cached_property
    def names(self) -> frozenset[str]:
        return names_in(self.tree)

    def at(self, values: Mapping[str, Any]) -> Any:
        return value_of(self.tree, values)


def _tree(text: str, node: ast.expr, proper_name: Callable[[str], str]) -> Tree:
    match node:
        case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
            return float(str(number))  # an integer beyond the range of floats becomes infinite
        case ast.Name(id=word):
            return proper_name(word)
    kind, operands = operation(text, node, FUNCTIONS)
    return kind, *(_tree(text, each, proper_name) for each in operands)


def operation(text: str, node: ast.expr, functions: Mapping[str, str]) -> tuple[str, Sequence[ast.expr]]:
    """The one of OPERATIONS that a node applies, and to what. A refusal offers the caller's `functions`."""
    place, problem = span(text, node), f"formulas have only numbers, names, signs and {', '.join(functions)}."
    match node:
        case ast.UnaryOp(op=ast.UAdd() | ast.USub() as sign, operand=operand):
            return "+" if isinstance(sign, ast.UAdd) else "-", [ast.copy_location(ast.Constant(0), node), operand]
        case ast.UnaryOp(op=ast.Not(), operand=operand):
            return "not", [operand]
        case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _SIGNS:
            return _SIGNS[type(sign)], [left, right]
        case ast.BoolOp(op=joining, values=operands):
            return _SIGNS[type(joining)], operands
        case ast.Compare(left=left, ops=[sign], comparators=[right]) if type(sign) in _SIGNS:
            return _SIGNS[type(sign)], [left, right]
        case ast.Compare(left=left, ops=[_, _, *_] as signs, comparators=others):
            pairs = zip([left, *others], signs, others, strict=False)
            return "and", [ast.copy_location(ast.Compare(x, [sign], [y]), node) for x, sign, y in pairs]
        case ast.Call(func=ast.Name(id=word), args=operands, keywords=keywords) if (name := word.lower()) in FUNCTIONS:
            if not keywords and len(operands) == FUNCTIONS[name].count(",") + 1:
                return name, operands
            problem = f"{name} is written {functions[name]}."
        case ast.Call(func=ast.Name(id=word) as function):
            remedy = suggest(word, functions, f"The functions are {', '.join(functions)}.")
            remedy = f"Write {_OTHER_WORDS[word.lower()]}." if word.lower() in _OTHER_WORDS else remedy
            place, problem = span(text, function), f"there is no function {quoted(word)}. {remedy}"
        case ast.BinOp(left=left, op=sign, right=right):
            remedy = "A power is written **." if isinstance(sign, ast.BitXor) else "Use + - * / **, and, or."
            place, problem = (span(text, left)[1], span(text, right)[0]), f"formulas do not have this sign. {remedy}"
        case ast.Tuple():
            problem = "this is several formulas, or has a decimal comma. Give one, and write 0.5."
    raise FormulaError(text, *place, problem)


def applied(kind: str, operands: Sequence[Any]) -> Any:
    """An operation on numbers or arrays. It is NaN or infinite where it has no value, as for 1 / 0."""
    of_numbers, of_arrays = OPERATIONS[kind]
    if all(type(each) is float and math.isfinite(each) for each in operands):
        try:
            return float(reduce(of_numbers, operands) if len(operands) > 1 else of_numbers(*operands))
        except (ArithmeticError, ValueError):
            pass  # NumPy gives infinity for 1 / 0, so that exp(-1 / 0) is 0 in a single cell as it is in a scan
    function = getattr(np, of_arrays)
    with np.errstate(all="ignore"):
        return (reduce(function, operands) if len(operands) > 1 else function(*operands)).astype(float, copy=False)


def value_of(tree: Tree, values: Mapping[str, Any]) -> Any:
    if not isinstance(tree, tuple):
        return values[tree] if isinstance(tree, str) else tree
    return applied(tree[0], [value_of(each, values) for each in tree[1:]])


def names_in(tree: Tree) -> frozenset[str]:
    if isinstance(tree, tuple):
        return frozenset[str]().union(*map(names_in, tree[1:]))
    return frozenset([tree] if isinstance(tree, str) else [])


def substituted(tree: Tree, replacement: Callable[[str], Tree]) -> Tree:
    """With a tree in place of each name."""
    if isinstance(tree, tuple):
        return tree[0], *(substituted(each, replacement) for each in tree[1:])
    return replacement(tree) if isinstance(tree, str) else tree


def written(tree: Tree, spaced: Collection[str] = ()) -> str:
    """As text that reads back as the same tree. Of the signs of arithmetic, the `spaced` ones get spaces around."""
    return re.sub(r" ([-+*/]+) ", lambda sign: sign[0] if sign[1] in spaced else sign[1], ast.unparse(_node(tree)))


def _node(tree: Tree) -> ast.expr:
    if not isinstance(tree, tuple):
        return ast.Name(tree if isinstance(tree, str) else repr(tree).removesuffix(".0").replace("inf", "1e999"))
    kind, operands = tree[0], list(map(_node, tree[1:]))
    if kind in FUNCTIONS:
        return ast.Call(ast.Name(kind), operands, [])
    sign = next(each() for each in _SIGNS if _SIGNS[each] == kind)
    if kind == "not" or tree[:2] == ("-", 0.0):
        return ast.UnaryOp(sign if kind == "not" else ast.USub(), operands[-1])
    if kind in COMPARISONS:
        return ast.Compare(operands[0], [sign], operands[1:])
    return ast.BoolOp(sign, operands) if kind in CONDITIONS else ast.BinOp(operands[0], sign, operands[1])
