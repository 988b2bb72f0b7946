"""A formula as math text, which is the default label of an axis that shows it."""

import ast
import re
from contextlib import suppress
from functools import lru_cache

from engine.basics.errors import InputError
from engine.basics.syntax import parse
from engine.experiment.parameters import find
from ngtui.figures.labels.symbols import symbol, upright

_SIGNS = {" * ": r"\,", " @ ": r" \times ", " / ": "/", "<=": r"\leq", ">=": r"\geq", "==": "=", "!=": r"\neq"}
_SIGNS |= {" and ": r"\ \mathrm{and}\ ", " or ": r"\ \mathrm{or}\ ", "not ": r"\mathrm{not}\ "}
_SIGN = re.compile("|".join(map(re.escape, _SIGNS)))


@lru_cache(maxsize=64)
def typeset(formula: str) -> str:
    return "$" + _SIGN.sub(lambda sign: _SIGNS[sign[0]], ast.unparse(_Symbols().visit(parse(formula)))) + "$"


def _name(word: str) -> str:
    with suppress(InputError):
        word = find(word).name
    return upright(word) if word == "degree" else symbol(word)  # with by=degree it is not the mean degree ⟨k⟩


class _Symbols(ast.NodeTransformer):
    """Turns each term into a name that holds its math text. `ast.unparse` then sets the brackets that are needed."""

    def visit_Name(self, node: ast.Name) -> ast.AST:
        return ast.Name(_name(node.id))

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        return node if re.fullmatch(r"[\d.]+", words := ast.unparse(node)) else ast.Name(upright(words))

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        left, right = ast.unparse(node.left), ast.unparse(node.right)
        if isinstance(node.op, ast.Pow):
            is_plain = isinstance(node.left, ast.Name | ast.Constant) and not left.startswith("{")
            return ast.Name(f"{{{left if is_plain else f'({left})'}}}^{{{right}}}")
        # Without a cross, a / b c would read as a / (b c), 2 3 as one number, and a -b as a difference.
        follows_a_quotient = isinstance(node.left, ast.BinOp) and isinstance(node.left.op, ast.Div | ast.MatMult)
        if isinstance(node.op, ast.Mult) and (follows_a_quotient or re.match(r"\{?[\d+-]", right)):
            node.op = ast.MatMult()
        return node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        word = node.func.id if isinstance(node.func, ast.Name) else ""
        self.generic_visit(node)
        if word.lower() == "where":  # it only chooses the cells
            return node.args[1]
        if not node.args:
            picks = r",\ ".join(f"{_name(str(each.arg))} = {ast.unparse(each.value)}" for each in node.keywords)
            return ast.Name(f"{_name(word) if word else f'[{ast.unparse(node.func)}]'}({picks})")
        inside = r",\ ".join(map(ast.unparse, node.args))
        special = {"sqrt": rf"\sqrt{{{inside}}}", "abs": f"|{inside}|", "log": rf"\ln({inside})"}
        return ast.Name(special.get(word.lower(), f"{upright(word.lower())}({inside})"))
