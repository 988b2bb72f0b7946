"""A formula as math text, which is the default label of an axis that shows it."""

import ast
import re
from contextlib import suppress
from functools import lru_cache

from engine.basics.errors import InputError
from engine.basics.syntax import parse
from engine.experiment.parameters import find
from ngtui.figures.labels.symbols import symbol

_SIGNS: dict[type, str] = {ast.Add: " + ", ast.Sub: " - ", ast.Mult: r"\,", ast.Div: "/"}
_SIGNS |= {ast.Lt: " < ", ast.LtE: r" \leq ", ast.Gt: " > ", ast.GtE: r" \geq ", ast.Eq: " = ", ast.NotEq: r" \neq "}
_SIGNS |= {ast.And: r"\ \mathrm{and}\ ", ast.Or: r"\ \mathrm{or}\ ", ast.Not: r"\mathrm{not}\ ", ast.USub: "-"}
_CONDITION, _SUM, _PRODUCT, _POWER, _ATOM = range(5)
"""How tightly a term binds. One that binds less tightly than its place demands is put in brackets."""


@lru_cache(maxsize=64)
def typeset(formula: str) -> str:
    return f"${_written(parse(formula), _CONDITION)}$"


def _written(node: ast.expr, least: int) -> str:
    text, binding = _term(node)
    return text if binding >= least else f"({text})"


def _name(word: str) -> str:
    with suppress(InputError):
        word = find(word).name
    return _upright(word) if word == "degree" else symbol(word)  # with by=degree it is not the mean degree ⟨k⟩


def _term(node: ast.expr) -> tuple[str, int]:
    match node:
        case ast.Name(id=word):
            return _name(word), _ATOM
        case ast.BinOp(left=left, op=ast.Pow(), right=right):
            return f"{{{_written(left, _ATOM)}}}^{{{_written(right, _CONDITION)}}}", _POWER
        case ast.BinOp(left=left, op=sign, right=right):
            binding = _SUM if isinstance(sign, ast.Add | ast.Sub) else _PRODUCT
            first, its_binding = _term(left)
            first = first if its_binding >= binding else f"({first})"
            second = _written(right, binding + (not isinstance(sign, ast.Add)))
            # Without the cross, a / b c would read as a / (b c), and 2 3 as one number.
            follows_a_quotient = "/" in first and its_binding == _PRODUCT
            needs_cross = isinstance(sign, ast.Mult) and (second[0].isdigit() or follows_a_quotient)
            return first + (r" \times " if needs_cross else _SIGNS[type(sign)]) + second, binding
        case ast.UnaryOp(op=sign, operand=operand):
            return _SIGNS.get(type(sign), "") + _written(operand, _PRODUCT), _SUM
        case ast.Compare(left=left, ops=signs, comparators=others):
            rest = (_SIGNS[type(sign)] + _written(other, _SUM) for sign, other in zip(signs, others, strict=True))
            return _written(left, _SUM) + "".join(rest), _CONDITION
        case ast.BoolOp(op=joining, values=values):
            return _SIGNS[type(joining)].join(_written(each, _SUM) for each in values), _CONDITION
        case ast.Call(func=ast.Name(id=word), args=arguments, keywords=keywords):
            return _call(word, arguments, keywords)
        case ast.Call(func=whole, keywords=keywords):
            return f"[{_written(whole, _CONDITION)}]{_picks(keywords)}", _ATOM
    words = ast.unparse(node)
    return words if re.fullmatch(r"[\d.]+", words) else _upright(words), _ATOM


def _upright(words: str) -> str:
    return r"\mathrm{" + r"\ ".join(re.findall(r"[\w.+-]+", words.replace("_", " ")) or "?") + "}"


def _picks(keywords: list[ast.keyword]) -> str:
    return "(" + r",\ ".join(f"{_name(str(each.arg))} = {_written(each.value, _SUM)}" for each in keywords) + ")"


def _call(word: str, arguments: list[ast.expr], keywords: list[ast.keyword]) -> tuple[str, int]:
    name, inside = word.lower(), r",\ ".join(_written(each, _CONDITION) for each in arguments)
    if name == "where":  # it only chooses the cells
        return _term(arguments[1])
    if not arguments:
        return _name(word) + _picks(keywords), _ATOM
    special = {"sqrt": rf"\sqrt{{{inside}}}", "abs": f"|{inside}|", "log": rf"\ln({inside})"}
    return special.get(name, f"{_upright(name)}({inside})"), _ATOM
