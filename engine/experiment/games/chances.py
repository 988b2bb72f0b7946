"""The chance of a line: a formula in the parameters. It is parsed into a tree of known operations, and never run."""

import ast
import math
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from engine.basics.errors import InputError, suggest
from engine.basics.lazy import np
from engine.basics.syntax import ARITHMETIC, FormulaError, parse, tidied
from engine.basics.text import joined, quoted

Tree = float | str | tuple[Any, ...]
"""A number, the name of a parameter, or an operation followed by its arguments."""

_LONGEST = 300
_OPERATIONS: dict[str, tuple[Callable[..., float], str]] = {
    "+": (operator.add, "add"),
    "-": (operator.sub, "subtract"),
    "*": (operator.mul, "multiply"),
    "/": (operator.truediv, "divide"),
    "**": (math.pow, "power"),
    "abs": (abs, "abs"),
    "sqrt": (math.sqrt, "sqrt"),
    "exp": (math.exp, "exp"),
    "log": (math.log, "log"),
    "tanh": (math.tanh, "tanh"),
    "min": (min, "minimum"),
    "max": (max, "maximum"),
}
"""Each for numbers, and by its name in NumPy. Presets are checked before NumPy is loaded."""
FUNCTIONS = {"abs": 1, "sqrt": 1, "exp": 1, "log": 1, "tanh": 1, "min": 2, "max": 2}
"""With how many arguments each takes."""


@dataclass(frozen=True)
class Chance:
    text: str
    tree: Tree
    names: frozenset[str]
    """The parameters that it depends on."""

    @staticmethod
    def read(text: str, proper_name: Callable[[str], str]) -> "Chance":
        """`proper_name` gives the parameter that a word stands for, or raises InputError."""
        text, names = tidied(text), set[str]()
        if len(text) > _LONGEST:
            raise InputError(f"its chance has more than {_LONGEST} characters. Simplify it.")

        def noted(word: str) -> str:
            names.add(name := proper_name(word))
            return name

        try:
            return Chance(text, _tree(parse(text), noted), frozenset(names))
        except FormulaError as error:
            raise InputError(f"in the chance {quoted(text)}, {error.problem}") from None

    def at(self, values: Mapping[str, Any]) -> Any:
        """Its value, from numbers or arrays. It is NaN or infinite where the formula has none, as for 1 / 0."""
        return value_of(self.tree, values)


def _tree(node: ast.expr, name_of: Callable[[str], str]) -> Tree:
    match node:
        case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
            return float(str(number))  # an integer beyond the range of floats becomes infinite
        case ast.Name(id=word):
            return name_of(word)
        case ast.UnaryOp(op=ast.UAdd() | ast.USub() as sign, operand=operand):
            return ("+" if isinstance(sign, ast.UAdd) else "-"), 0.0, _tree(operand, name_of)
        case ast.BinOp(left=left, op=sign, right=right) if type(sign) in ARITHMETIC:
            return ARITHMETIC[type(sign)], _tree(left, name_of), _tree(right, name_of)
        case ast.BinOp(op=ast.BitXor()):
            raise InputError("a power is written with **, as in p**2.")
        case ast.Tuple():
            raise InputError("a chance cannot hold a comma. Write a decimal point, as in 0.5.")
        case ast.Call(func=ast.Name(id=word), args=arguments, keywords=[]):
            if word not in FUNCTIONS:
                remedy = suggest(word, FUNCTIONS, f"The functions are {joined(FUNCTIONS, 'and')}.")
                raise InputError(f"there is no function {quoted(word)}. {remedy}")
            if len(arguments) != FUNCTIONS[word]:
                raise InputError(f"write {word}({', '.join('pq'[: FUNCTIONS[word]])}), with that many arguments.")
            return word, *(_tree(each, name_of) for each in arguments)
    raise InputError(
        f"a chance cannot hold {quoted(ast.unparse(node), 30)}. "
        f"Use numbers, parameters, + - * / ** and the functions {joined(FUNCTIONS, 'and')}."
    )


def value_of(tree: Tree, values: Mapping[str, Any]) -> Any:
    if not isinstance(tree, tuple):
        return values[tree] if isinstance(tree, str) else tree
    (of_numbers, of_arrays), arguments = _OPERATIONS[tree[0]], [value_of(each, values) for each in tree[1:]]
    if all(type(each) is float and math.isfinite(each) for each in arguments):
        try:
            return of_numbers(*arguments)
        except (ArithmeticError, ValueError):
            pass  # NumPy gives infinity for 1 / 0, so that exp(-1 / 0) is 0 in a single cell as it is in a scan
    with np.errstate(all="ignore"):
        return getattr(np, of_arrays)(*arguments)
