"""Reads matplotlib's math text without matplotlib, for a terminal."""

import re
import unicodedata

_LETTERS = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho varsigma sigma tau"
_LETTERS += " upsilon varphi chi psi omega"
GREEK = {name: chr(ord("α") + place) for place, name in enumerate(_LETTERS.split())}
_SIGNS = GREEK | {name.title(): letter.upper() for name, letter in GREEK.items()}
_SIGNS |= {"phi": "φ", "Phi": "Φ", "varepsilon": "ε", "vartheta": "θ", "langle": "⟨", "rangle": "⟩", "ell": "ℓ"}
_SIGNS |= {"cdot": "·", "times": "×", "pm": "±", "infty": "∞", "approx": "≈", "sim": "~", "simeq": "≃", "propto": "∝"}
_SIGNS |= {"le": "≤", "leq": "≤", "ge": "≥", "geq": "≥", "ne": "≠", "neq": "≠", "to": "→", "rightarrow": "→"}
_SIGNS |= {"partial": "∂", "sum": "Σ", "prime": "′", "ast": "*", "star": "*", "circ": "°", "ldots": "…", "dots": "…"}
_SIGNS |= dict.fromkeys(("|", "vert", "lvert", "rvert", "mid"), "|") | {"lfloor": "⌊", "rfloor": "⌋"}
_SIGNS |= dict.fromkeys((",", ";", ":", "quad", "qquad"), " ")
_SIGNS |= dict.fromkeys(("!", "left", "right", "rm", "it", "bf", "cal"), "")
_FUNCTIONS = ("ln", "log", "exp", "sin", "cos", "tan", "tanh", "min", "max")
_ACCENTS = {"bar": "\u0304", "overline": "\u0304", "hat": "\u0302", "tilde": "\u0303", "dot": "\u0307"}
_SCRIPTS = {
    "^": dict(zip("0123456789+-−*′°", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻*′°", strict=True)),
    "_": dict(zip("0123456789", "₀₁₂₃₄₅₆₇₈₉", strict=True)),
}
_DOLLAR = re.compile(r"(?<!\\)\$")
_TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|.")


def pieces(line: str) -> list[str]:
    """Words and formulas in turn. As in matplotlib, a line with an odd number of dollar signs has no formula."""
    found = _DOLLAR.split(line)
    return found if len(found) % 2 else [line]


def in_characters(math_text: str) -> str:
    """As near as a terminal can show it, on one line."""
    found = []
    for line in math_text.split("\n"):
        for index, piece in enumerate(pieces(line)):
            try:
                found.append(_formula(piece) if index % 2 else piece.replace(r"\$", "$"))
            except RecursionError:
                found.append(piece)
        found.append(" ")
    return unicodedata.normalize("NFC", "".join(found[:-1]))


def _formula(math: str) -> str:
    tokens, text = _TOKEN.findall(math)[::-1], ""
    while tokens:
        text += _next_item(tokens)
    return re.sub(r"(?<=[⟨(]) | (?=[⟩)])", "", " ".join(text.split()))


def _argument(tokens: list[str]) -> str:
    while tokens and tokens[-1] == " ":
        tokens.pop()
    return _next_item(tokens).strip() if tokens else ""


def _bracketed(text: str) -> str:
    return text if re.fullmatch(r"[\w.]*|\([^()]*\)|⟨[^⟨⟩]*⟩", text) else f"({text})"


def _until(tokens: list[str], end: str) -> str:
    text = ""
    while tokens and tokens[-1] != end:
        text += _next_item(tokens)
    del tokens[-1:]
    return text


def _next_item(tokens: list[str]) -> str:
    """Takes a character, a group in braces, or a command with its arguments from the end of the list."""
    token = tokens.pop()
    if token == "{":
        return _until(tokens, "}")
    if token in _SCRIPTS:
        script, small = _argument(tokens), _SCRIPTS[token]
        if all(sign in small for sign in script):
            return "".join(map(small.__getitem__, script))
        return token + (script if token == "_" and " " not in script else _bracketed(script))
    if len(token) == 1:
        return {"-": "−", "~": " ", "}": ""}.get(token, token)
    return _command(token[1:], tokens)


def _command(name: str, tokens: list[str]) -> str:
    if name == "sqrt":
        return "√" + _bracketed(_argument(tokens))
    if name in ("frac", "dfrac"):
        return f"{_bracketed(_argument(tokens))}/{_bracketed(_argument(tokens))}"
    if name in _ACCENTS:
        base = _argument(tokens)
        return base[:1] + _ACCENTS[name] + base[1:]
    if name.startswith(("math", "text", "operatorname", "boldsymbol")):
        return _argument(tokens)
    if name in _FUNCTIONS:
        return name + " " * (bool(tokens) and tokens[-1] not in ("(", "_", "^", r"\left"))
    return _SIGNS.get(name, name)
