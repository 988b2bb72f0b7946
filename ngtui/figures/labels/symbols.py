"""The labels of axes and legends as they are printed, in matplotlib's math text."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from engine.basics.words import shown
from engine.experiment.parameters import PARAMETERS, label
from engine.measures.base import TIME
from engine.measures.quantities import Quantity
from ngtui.figures.labels.math_text import GREEK
from ngtui.presets.outline import NETWORK_NAMES


class _Axis(NamedTuple):
    meaning: str
    unit: str = ""
    symbol: str = ""
    """In math text, where the parameter declares none."""


_AXES = {
    **dict.fromkeys(("alpha", "alpha_b", "alpha_ab", "beta", "beta_b", "beta_ab"), _Axis("effectiveness")),
    **dict.fromkeys(("gamma", "gamma_a", "gamma_ab"), _Axis("effectiveness")),
    **dict.fromkeys(("tau", "tau_a", "tau_b"), _Axis("period", "sweeps")),
    **dict.fromkeys(("nu", "nu_a", "nu_b"), _Axis("frequency", "1/sweep")),
    **dict.fromkeys(("n_a0", "n_b0"), _Axis("initial share")),
    TIME: _Axis("time", "sweeps", "t"),
    "phi": _Axis("B's delay", "periods"),
    "t_del": _Axis("B's delay", "sweeps", r"t_\mathrm{del}"),
    "t_stop": _Axis("end of the campaign", "sweeps", r"t_\mathrm{stop}"),
    "t_max": _Axis("duration", "sweeps", r"t_\mathrm{max}"),
    "n": _Axis("number of agents"),
    "degree": _Axis("mean degree"),
    "committed_a": _Axis("committed share", symbol=r"p_\mathrm{A}"),
    "committed_b": _Axis("committed share", symbol=r"p_\mathrm{B}"),
    "audience_a": _Axis("audience share of A"),
    "audience_b": _Axis("audience share of B"),
    "fields": _Axis("number of fields"),
    "names": _Axis("number of names"),
    "groups": _Axis("number of groups"),
    "agreement": _Axis("agreement probability"),
    "rewire": _Axis("rewiring probability"),
    "mixing": _Axis("mixing ratio"),
    "stop_after": _Axis("messages per field"),
    "max_messages": _Axis("cap on messages"),
    "max_sweeps": _Axis("cap on time", "sweeps"),
    "transient": _Axis("transient", "sweeps"),
    "periods": _Axis("periods averaged"),
    "runs": _Axis("runs per replica"),
    "update": _Axis("update rule"),
    "target_a": _Axis("audience of A"),
    "target_b": _Axis("audience of B"),
    "weights": _Axis("weighted links"),
    "directed": _Axis("directed links"),
    "independent": _Axis("independent cells"),
}
_IN_A_TERMINAL = {"number of agents": "agents"}
_CHOICES = {
    "method": {"meanfield": "mean field", "agents": "agents", "analytic": "closed form"},
    "network": NETWORK_NAMES,
    "update": {"both": "both forget", "listener": "listener forgets", "speaker": "speaker forgets"},
    "selection": {"speaker": "speaker first", "listener": "listener first", "link": "link first"},
    "timing": {"pulsed": "pulsed field", "steady": "steady field"},
    "placement": {"random": "committed at random", "hubs": "committed hubs"},
}
"""Words for a choice that are understood without the name of its parameter."""
_QUANTITIES = {"n_A": "density n_A", "n_B": "density n_B", "n_AB": "density n_AB", "n_A − n_B": "lead n_A − n_B"}
_QUANTITIES |= {"mean |Q|": "order parameter ⟨|Q|⟩", "settled": "share of runs that settled"}
_QUANTITIES |= {"multiplier": "Floquet multiplier", "share capped": "share of runs capped"}
_QUANTITIES |= {"total words": "total words N_w", "distinct words": "distinct words N_d"}
"""By label, those that need more words on paper."""
_VALUES = {"binder": "U", "susceptibility": r"\chi", "q_abs": r"\langle|Q|\rangle", "t_star": "t^*"}
_VALUES |= {"lead": r"(n_\mathrm{A} - n_\mathrm{B})", "wins_a": r"P_\mathrm{A}", "wins_b": r"P_\mathrm{B}"}
_VALUES |= {"words": r"N_\mathrm{w}", "distinct": r"N_\mathrm{d}", "success_rate": "S"}
_VALUES |= {"peak_words": r"N_\mathrm{w}^\mathrm{max}", "peak_distinct": r"N_\mathrm{d}^\mathrm{max}"}
_COMMANDS = {letter: rf"\{name}" for name, letter in GREEK.items()} | {"⟨": r"\langle ", "⟩": r"\rangle"}
_SYMBOL = re.compile(
    r"(?<!\w)(?:[nαβγτν]_(?:AB|A|B)(?:\(0\))?|N_[wd]|[αβγτνφχ]|"
    r"⟨(?:k|\|Q\|)⟩|[Nt](?= = )|(?<=ln )N|(?<=cumulant )U)(?!\w)"
)
_BETWEEN_SETTINGS = re.compile(r"(, |: | · | \(|(?<!\(0)\)$)")


def _escaped(words: str) -> str:
    return words.replace("\\", "\u2216").replace("$", r"\$")


def _in_math(characters: str) -> str:
    """A symbol such as α_AB or ⟨k⟩."""
    return re.sub(r"_(\w+)", r"_\\mathrm{\1}", characters).translate(str.maketrans(_COMMANDS))


def as_math_text(words: str) -> str:
    """Plain words, with n_A and the like as symbols, and nothing else read as math text."""
    return _SYMBOL.sub(lambda found: f"${_in_math(found[0])}$", _escaped(words))


def _axis(name: str) -> _Axis:
    known = _AXES.get(name, _Axis(name.replace("_", " ")))
    return known._replace(symbol=_in_math(label(name))) if label(name) != name else known


def _labelled(axis: _Axis) -> str:
    return _escaped(axis.meaning) + f" ${axis.symbol}$" * bool(axis.symbol) + f" ({axis.unit})" * bool(axis.unit)


def meaning(name: str) -> str:
    """The words that a terminal puts before an axis's symbol, if it has one: period, for τ."""
    words = _AXES[name].meaning if name in _AXES and (name == TIME or label(name) != name) else ""
    return _IN_A_TERMINAL.get(words, words)


def axis_label(name: str) -> str:
    return _labelled(_axis(name))


def short_label(name: str) -> str:
    """A parameter's symbol, or its words if it has none."""
    axis = _axis(name)
    return f"${axis.symbol}$" if axis.symbol else _escaped(axis.meaning)


def quantity_label(quantity: Quantity) -> str:
    if solved := next((name for name in PARAMETERS if quantity.label == f"critical {label(name)}"), None):
        axis = _axis(solved)
        return _labelled(_Axis(f"critical {axis.meaning}", axis.unit, axis.symbol and _critical(axis.symbol)))
    words = _QUANTITIES.get(quantity.label, quantity.label)
    words = words.replace("_", " ") if words == quantity.name else words
    unit = f" ({quantity.unit}s)" if quantity.unit and f"{quantity.unit}s" not in words else ""
    return as_math_text("mean " * quantity.is_mean + words + unit).replace("$ − $", " - ")


def _critical(math: str) -> str:
    with_index, count = re.subn(r"_(\\mathrm\{\w+\})", r"_{\1,c}", math)
    return with_index if count else f"{math}_c"


def symbol(name: str) -> str:
    """An axis, a parameter or a value as it stands within a formula, without the dollar signs."""
    if known := _VALUES.get(name) or _axis(name).symbol:
        return known
    if name in GREEK:
        return rf"\{name}"
    letter, *indices = name.split("_")
    if re.fullmatch(r"[a-zA-Z](_[a-zA-Z0-9]+)*", name):
        index = ",".join(each.upper() if each in ("a", "b", "ab") else each for each in indices)
        return letter + rf"_\mathrm{{{index}}}" * bool(index)
    words = r"\ ".join(re.findall(r"[^\W_]+", name)) or "?"
    return rf"\mathrm{{{words}}}"


def value_label(name: str, value: Any) -> str:
    """A value on an axis that names the parameter."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return _CHOICES.get(name, {}).get(value) or as_math_text(shown(value))


def _setting_label(words: str, name: str, values: Sequence[Any]) -> str | None:
    """None unless the words are what `formatting.settings` writes for a value of this parameter."""
    if name not in PARAMETERS or PARAMETERS[name].numeric:
        found = re.fullmatch(rf"{re.escape(label(name))} = ([\w.+-]+)", words)
        return f"{short_label(name)} = {found[1]}" if found else None
    for value in values:
        if words == (shown(value) if isinstance(value, str) else f"{label(name)} = {shown(value)}"):
            is_clear = (
                value in _CHOICES.get(name, ())
                or PARAMETERS[name].kind in ("network", "table", "game")
                or name == "case"
            )
            return f"{short_label(name)}: " * (not is_clear) + value_label(name, value)
    return None


def settings_label(words: str, axes: Mapping[str, Sequence[Any]]) -> str:
    """A legend's entry or a page's title, such as "committed_a = 0.1, both".

    `axes` has the values of the axes that it may speak of. A word that is a value of several goes to the first of them.
    """
    parts, left = [], dict(axes)
    for part in _BETWEEN_SETTINGS.split(words):
        name, printed = next(((n, text) for n in left if (text := _setting_label(part, n, left[n]))), ("", ""))
        left.pop(name, None)
        parts.append(printed or as_math_text(part))
    return "".join(parts)
