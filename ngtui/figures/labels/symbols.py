"""The labels of axes and legends as they are printed, in matplotlib's math text."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from engine.basics.words import shown
from engine.experiment.parameters import PARAMETERS, label
from engine.measures.base import TIME
from engine.measures.quantities import Quantity
from ngtui.figures.labels.math_text import COMMANDS, GREEK
from ngtui.presets.outline import NETWORK_NAMES

_AXES = {
    **dict.fromkeys(("alpha", "alpha_b", "alpha_ab", "beta", "beta_b", "beta_ab"), "effectiveness"),
    **dict.fromkeys(("gamma", "gamma_a", "gamma_ab"), "effectiveness"),
    **dict.fromkeys(("tau", "tau_a", "tau_b"), "period (sweeps)"),
    **dict.fromkeys(("nu", "nu_a", "nu_b"), "frequency (1/sweep)"),
    **dict.fromkeys(("n_a0", "n_b0"), "initial share"),
    **dict.fromkeys(("committed_a", "committed_b"), "committed share"),
    **{name: f"number of {name}" for name in ("fields", "names", "groups")},
    TIME: "time (sweeps)",
    "phi": "B's delay (periods)",
    "t_del": "B's delay (sweeps)",
    "t_stop": "end of the campaign (sweeps)",
    "t_max": "duration (sweeps)",
    "n": "number of agents",
    "degree": "mean degree",
    "audience_a": "audience share of A",
    "audience_b": "audience share of B",
    "agreement": "agreement probability",
    "rewire": "rewiring probability",
    "mixing": "mixing ratio",
    "stop_after": "messages per field",
    "max_messages": "cap on messages",
    "max_sweeps": "cap on time (sweeps)",
    "transient": "transient (sweeps)",
    "periods": "periods averaged",
    "runs": "runs per replica",
    "update": "update rule",
    "target_a": "audience of A",
    "target_b": "audience of B",
    "weights": "weighted links",
    "directed": "directed links",
    "independent": "independent cells",
}
"""The words for an axis, and its unit."""
_ON_PAPER = {name: name for name in (TIME, "t_del", "t_stop", "t_max")} | {"committed_a": "p_A", "committed_b": "p_B"}
"""Symbols for the axes that go by their names in a terminal."""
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
_SYMBOL = re.compile(
    r"(?<!\w)(?:[nαβγτν]_(?:AB|A|B)(?:\(0\))?|N_[wd]|[αβγτνφχ]|"
    r"⟨(?:k|\|Q\|)⟩|[Nt](?= = )|(?<=ln )N|(?<=cumulant )U)(?!\w)"
)
_BETWEEN_SETTINGS = re.compile(r"(, |: | · | \(|(?<!\(0)\)$)")


def _in_math(characters: str) -> str:
    """A symbol such as α_AB or ⟨k⟩."""
    return re.sub(r"_(\w+)", r"_\\mathrm{\1}", characters).replace("⟨", "⟨ ").translate(str.maketrans(COMMANDS))


def as_math_text(words: str) -> str:
    """Plain words, with n_A and the like as symbols, and nothing else read as math text."""
    return _SYMBOL.sub(lambda found: f"${_in_math(found[0])}$", words.replace("\\", "\u2216").replace("$", r"\$"))


def _axis(name: str) -> tuple[str, str, str]:
    """Its words, its symbol in math text, and its unit in brackets. The last two may be empty."""
    words, bracket, unit = _AXES.get(name, name.replace("_", " ")).partition(" (")
    characters = _ON_PAPER.get(name, "") if label(name) == name else label(name)
    return words, _in_math(characters), bracket + unit


def meaning(name: str) -> str:
    """The words that a terminal puts before an axis's symbol, if it has one: period, for τ."""
    return _axis(name)[0].removeprefix("number of ") if name in _AXES and (name == TIME or label(name) != name) else ""


def axis_label(name: str) -> str:
    words, math, unit = _axis(name)
    return f"{words} ${math}${unit}" if math else as_math_text(words) + unit


def short_label(name: str) -> str:
    """A parameter's symbol, or its words if it has none."""
    words, math, _ = _axis(name)
    return f"${math}$" if math else as_math_text(words)


def quantity_label(quantity: Quantity) -> str:
    if solved := next((name for name in PARAMETERS if quantity.label == f"critical {label(name)}"), None):
        math = _axis(solved)[1]
        critical = re.sub(r"_(\\mathrm\{\w+\})", r"_{\1,c}", math) if "_" in math else f"{math}_c"
        return "critical " + axis_label(solved).replace(f"${math}$", f"${critical}$")
    words = _QUANTITIES.get(quantity.label, quantity.label)
    words = words.replace("_", " ") if words == quantity.name else words
    unit = f" ({quantity.unit}s)" if quantity.unit and f"{quantity.unit}s" not in words else ""
    return as_math_text((f"mean {words}" if quantity.is_mean else words) + unit).replace("$ − $", " - ")


def upright(words: str) -> str:
    return r"\mathrm{" + r"\ ".join(re.findall(r"[\w.+-]+", words.replace("_", " ")) or "?") + "}"


def symbol(name: str) -> str:
    """An axis, a parameter or a value as it stands within a formula, without the dollar signs."""
    if known := _VALUES.get(name) or _axis(name)[1] or _in_math(GREEK.get(name, "")):
        return known
    if not re.fullmatch(r"[a-zA-Z](_[a-zA-Z0-9]+)*", name):
        return upright(name)
    index = ",".join(each.upper() if each in ("a", "b", "ab") else each for each in name.split("_")[1:])
    return rf"{name[0]}_\mathrm{{{index}}}" if index else name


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
            is_a_name = PARAMETERS[name].kind in ("network", "table", "game") or name == "case"
            text = value_label(name, value)
            return text if is_a_name or value in _CHOICES.get(name, ()) else f"{short_label(name)}: {text}"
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
