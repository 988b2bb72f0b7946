"""Reads matplotlib's math text without matplotlib, for a terminal."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import takewhile

_LETTERS = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho varsigma sigma tau"
_LETTERS += " upsilon varphi chi psi omega"
GREEK = {name: chr(ord("α") + place) for place, name in enumerate(_LETTERS.split())}
_SIGNS = GREEK | {name: GREEK[name.lower()].upper() for name in ("Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi")}
_SIGNS |= {"Sigma": "Σ", "Upsilon": "Υ", "Phi": "Φ", "Psi": "Ψ", "Omega": "Ω", "langle": "⟨", "rangle": "⟩", "ell": "ℓ"}
_SIGNS |= {"cdot": "·", "times": "×", "pm": "±", "infty": "∞", "approx": "≈", "simeq": "≃", "propto": "∝", "ldots": "…"}
_SIGNS |= {"leq": "≤", "geq": "≥", "neq": "≠", "to": "→", "partial": "∂", "prime": "′", "lfloor": "⌊", "rfloor": "⌋"}
COMMANDS = {sign: f"\\{name}" for name, sign in _SIGNS.items() if name != "omicron"}
"""The command for each character, in both math text and LaTeX."""
_SIGNS |= {"phi": "φ", "varepsilon": "ε", "vartheta": "θ", "le": "≤", "ge": "≥", "ne": "≠", "rightarrow": "→"}
_SIGNS |= {"sim": "~", "sum": "Σ", "ast": "*", "star": "*", "circ": "°", "dots": "…"}
_SIGNS |= dict.fromkeys(("vert", "lvert", "rvert", "mid"), "|") | dict.fromkeys((",", ";", ":", "quad", "qquad"), " ")
_SIGNS |= dict.fromkeys(("!", "left", "right", "rm", "it", "bf", "cal"), "")
_ACCENTS = {"bar": "\u0304", "overline": "\u0304", "hat": "\u0302", "tilde": "\u0303", "dot": "\u0307"}
_SCRIPTS = {"^": str.maketrans("0123456789+−*′°", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻*′°"), "_": str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")}
_FUNCTION = re.compile(r"\\(ln|log|exp|sin|cos|tanh?|min|max)(?![a-zA-Z(_^]|\\left)")
"""One that needs a space before its argument."""


def pieces(line: str) -> list[str]:
    """Words and formulas in turn. As in matplotlib, a line with an odd number of dollar signs has no formula."""
    found = re.split(r"(?<!\\)\$", line)
    return found if len(found) % 2 else [line]


def in_characters(math_text: str) -> str:
    """As near as a terminal can show it, on one line."""
    lines = (
        "".join(_formula(piece) if index % 2 else piece.replace(r"\$", "$") for index, piece in enumerate(pieces(line)))
        for line in math_text.split("\n")
    )
    return unicodedata.normalize("NFC", " ".join(lines))


def _formula(math: str) -> str:
    tokens = iter(re.findall(r"\\[a-zA-Z]+|\\.|.", _FUNCTION.sub(r"\\\1 ", math)))
    try:
        text = "".join(_item(token, tokens) for token in tokens)
    except RecursionError:
        return math
    return re.sub(r"(?<=[⟨(]) | (?=[⟩)])", "", " ".join(text.split()))


def _bracketed(text: str) -> str:
    return text if re.fullmatch(r"[\w.]*|\([^()]*\)|⟨[^⟨⟩]*⟩", text) else f"({text})"


def _item(token: str, rest: Iterator[str]) -> str:
    """A character, a group in braces, or a command, which takes its arguments from the rest of the tokens."""

    def argument() -> str:
        return _item(next(filter(str.strip, rest), ""), rest).strip()

    if token == "{":
        return "".join(_item(each, rest) for each in takewhile(lambda each: each != "}", rest))
    if token in _SCRIPTS:
        script = argument()
        if all(ord(sign) in _SCRIPTS[token] for sign in script):
            return script.translate(_SCRIPTS[token])
        return token + (script if token == "_" and " " not in script else _bracketed(script))
    if not (name := token[1:]):
        return {"-": "−", "~": " ", "}": ""}.get(token, token)
    if name == "sqrt":
        return "√" + _bracketed(argument())
    if name in ("frac", "dfrac"):
        return f"{_bracketed(argument())}/{_bracketed(argument())}"
    if name in _ACCENTS:
        return (base := argument())[:1] + _ACCENTS[name] + base[1:]
    return argument() if name.startswith(("math", "text", "operatorname", "boldsymbol")) else _SIGNS.get(name, name)
