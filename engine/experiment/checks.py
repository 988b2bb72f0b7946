"""Settings that are each valid but contradict one another."""

from typing import TYPE_CHECKING

from engine.basics.errors import InputError
from engine.experiment.parameters import PARAMETERS
from engine.experiment.values import Axis, Range, Tie

if TYPE_CHECKING:
    from engine.experiment import Experiment

MAX_MESSAGES = 1e8
MAX_SWEEPS = 1e11
BEYOND_THE_PAPER = ("committed_a", "committed_b", "times_a", "times_b", "t_stop", "stop_after")
_ANALYTIC_SOLVES = ("alpha", "alpha_b", "alpha_ab", "beta", "beta_b", "beta_ab", "tau", "nu", "tau_a", "nu_a")


def check(variant: "Experiment") -> None:
    """Raise InputError unless the variant, whose only axes are per-cell ones, can be computed."""
    _check_ties(variant)
    for first, second in (("n_a0", "n_b0"), ("committed_a", "committed_b")):
        total = extent(variant, first)[0] + extent(variant, second)[0]
        if total > 1 + 1e-12:
            raise InputError(f"{first} and {second} add up to {total:g}, more than everyone. Lower one of them.")
    if variant["measure"] == "threshold":
        _check_threshold(variant)
    if variant["method"] == "analytic":
        _check_analytic(variant)
    else:
        _check_message_count(variant)
    if variant["method"] == "agents":
        _check_network(variant)


def extent(variant: "Experiment", name: str, default: float = 0.0) -> tuple[float, float]:
    """The least and greatest value that a given numeric parameter takes."""
    value = variant.given.get(name, default)
    if isinstance(value, Tie):
        low, high = extent(variant, value.source, PARAMETERS[value.source].default or 0.0)
        return low * value.factor, high * value.factor
    if isinstance(value, Axis):
        ends = (value.start, value.stop) if isinstance(value, Range) else value.values
        return min(ends), max(ends)
    assert isinstance(value, int | float)
    return value, value


def periods(variant: "Experiment") -> tuple[float, float]:
    """The shortest and longest period of any field in any cell."""
    ends: list[float] = []
    for slot in ("tau_a", "tau_b")[: variant["fields"]]:
        name = variant.owner(slot) or "tau"
        ends += [1 / end if name.startswith("nu") else end for end in extent(variant, name, 2.0)]
    return min(ends), max(ends)


def _check_ties(variant: "Experiment") -> None:
    solved = variant["solve"] if variant["measure"] == "threshold" else None
    for name, tie in variant.given.items():
        if not isinstance(tie, Tie):
            continue
        source = variant.given.get(tie.source)
        if not PARAMETERS[tie.source].per_cell or isinstance(source, Tie) or (source is None and tie.source != solved):
            raise InputError(f"{name} is tied to {tie.source}, which has no value to lend. Give one of them a number.")
        low, high = extent(variant, name)
        if tie.source != solved and not PARAMETERS[name].low <= low <= high <= PARAMETERS[name].high + 1e-12:
            raise InputError(
                f"{name} = {tie.factor:g} × {tie.source} runs from {low:g} to {high:g}, outside "
                f"{PARAMETERS[name].allowed}. Narrow {tie.source}."
            )


def _check_threshold(variant: "Experiment") -> None:
    solve = variant["solve"]
    if variant["fields"] == 1 and (PARAMETERS[solve].needs.get("fields") or variant.goal == "split"):
        raise InputError(f"solve={solve} with goal={variant.goal} needs field B. Add fields=2.")
    slots = [slot for slot in PARAMETERS[solve].slots if variant["fields"] == 2 or not slot.startswith("gamma")]
    if all(variant.owner(slot) != solve for slot in slots):
        raise InputError(f"solve={solve} has nothing left to change, as more specific names are given. Drop them.")
    if variant.goal == "split" and (variant.lopsided or solve not in ("alpha", "beta", "tau", "nu")):
        culprit = variant.lopsided[0] if variant.lopsided else f"solve={solve}"
        raise InputError(f"goal=split needs two identical fields, which {culprit} rules out. Use goal=majority.")
    if solve in ("tau", "nu", "tau_a", "nu_a") and variant["times_a"] is not None:
        raise InputError(f"solve={solve} needs periodic messages. Drop times_a.")


def _check_analytic(variant: "Experiment") -> None:
    if variant["measure"] in ("series", "cost"):
        raise InputError(
            f"method=analytic has no {variant['measure']}, as it averages over time. "
            "Use measure=equilibrium or threshold, or method=meanfield."
        )
    for name in BEYOND_THE_PAPER:
        if variant[name] != PARAMETERS[name].default:
            raise InputError(f"method=analytic has no closed form with {name}. Use method=meanfield.")
    if variant["measure"] == "threshold":
        known = variant.goal == ("overtake" if variant["fields"] == 1 else "split")
        if not known or variant["solve"] not in _ANALYTIC_SOLVES:
            raise InputError(
                f"method=analytic has no closed form for solve={variant['solve']} with goal={variant.goal}. "
                "Use method=meanfield."
            )


def _check_message_count(variant: "Experiment") -> None:
    shortest, longest = periods(variant)
    if variant["measure"] == "series":
        sweeps, culprit = variant["t_max"], "t_max"
    elif variant["measure"] == "equilibrium":
        sweeps = extent(variant, "transient", 200.0)[1] + extent(variant, "periods", 10)[1] * longest
        culprit = "transient or periods"
    else:
        sweeps, culprit = extent(variant, "max_messages", 10000)[1] * longest, "max_messages"
    if sweeps > MAX_SWEEPS:
        raise InputError(f"a run would last {sweeps:.3g} sweeps; the limit is {MAX_SWEEPS:g}. Lower {culprit} or tau.")
    if variant["method"] == "agents" and sweeps * variant["n"] > 2**62:
        raise InputError(f"a run would take {sweeps * variant['n']:.3g} interactions. Lower n or {culprit}.")
    messages = min(sweeps / shortest, extent(variant, "stop_after", sweeps / shortest)[1])
    if messages > MAX_MESSAGES and (variant["fields"] == 2 or variant["measure"] in ("series", "equilibrium")):
        raise InputError(
            f"a run would send {messages:.3g} messages; the limit is {MAX_MESSAGES:g}. Raise tau, or lower {culprit}."
        )


def _check_network(variant: "Experiment") -> None:
    network, n, degree = variant["network"], variant["n"], variant["degree"]
    if network in ("er", "ba", "ws") and degree > n - 1:
        raise InputError(f"degree={degree:g} is more than the {n - 1} other agents. Lower degree, or raise n.")
    if network in ("ba", "ws") and (degree < 2 or degree % 2):
        raise InputError(f"degree={degree:g}: network={network} needs an even degree. Give 2, 4, 6 and so on.")
    if network == "lattice" and n < 3:
        raise InputError("network=lattice needs at least 2 × 2 agents. Raise n.")
