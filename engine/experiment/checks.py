"""Settings that are each valid but contradict one another."""

from engine.basics.errors import InputError
from engine.basics.words import shown
from engine.experiment.experiment import Experiment
from engine.experiment.parameters import is_frequency
from engine.experiment.values import Axis, Range, Tie

MAX_MESSAGES = 1e8
MAX_SWEEPS = 1e11


def check_settings(variant: Experiment) -> None:
    """Raise InputError if a tie has no value to follow, or if settings contradict each other."""
    _check_ties(variant)
    _check_names(variant)
    for name in variant.heterogeneous_settings if not variant.has_agents else ():
        raise InputError(
            f"{name} tells agents apart, which method={variant['method']} cannot. Add method=agents, or drop it."
        )
    for name in ("times_a", "times_b") if variant["timing"] == "steady" else ():
        if variant[name] is not None:
            raise InputError(f"{name} lists pulses, which timing=steady does not have. Drop one of the two.")
    for first, second in (("n_a0", "n_b0"), ("committed_a", "committed_b")):
        total = extent(variant, first)[0] + extent(variant, second)[0]
        if total > 1 + 1e-12:
            raise InputError(f"{first} and {second} add up to {total:g}, more than everyone. Lower one of them.")


def _check_names(variant: Experiment) -> None:
    if not variant.has_many_names:
        return
    names = f"names={variant['names']}"
    if not variant.plays_naming_game:
        raise InputError(
            f"{names} needs the naming game, in which agents hold sets of names, but game={shown(variant['game'])} "
            "has states of its own. Use game=naming, or names=2."
        )
    if not variant.has_agents:
        raise InputError(
            f"{names} needs agents: method={variant['method']} follows the densities of A, B and AB, and more names "
            "would take one for every set of them. Add method=agents, or use names=2."
        )


def extent(variant: Experiment, name: str, default: float = 0.0) -> tuple[float, float]:
    """The least and greatest value that a given numeric parameter takes."""
    value = variant.given.get(name, default)
    if isinstance(value, Tie):
        low, high = extent(variant, value.source, variant.parameters[value.source].default or 0.0)
        return low * value.factor, high * value.factor
    if isinstance(value, Axis):
        ends = (value.start, value.stop) if isinstance(value, Range) else value.values
        return min(ends), max(ends)
    assert isinstance(value, int | float)
    return value, value


def periods(variant: Experiment) -> tuple[float, float]:
    """The shortest and longest period of any field in any cell."""
    ends: list[float] = []
    for side in variant.sides:
        name = variant.owner(f"tau_{side}") or "tau"
        ends += [1 / end if is_frequency(name) else end for end in extent(variant, name, 2.0)]
    return min(ends), max(ends)


def _check_ties(variant: Experiment) -> None:
    solved, declared = variant.solved, variant.parameters
    for name, tie in variant.given.items():
        if not isinstance(tie, Tie):
            continue
        source = variant.given.get(tie.source)
        if not declared[tie.source].per_cell or isinstance(source, Tie) or (source is None and tie.source != solved):
            raise InputError(f"{name} is tied to {tie.source}, which has no value to lend. Give one of them a number.")
        low, high = extent(variant, name)
        if tie.source != solved and not declared[name].low <= low <= high <= declared[name].high + 1e-12:
            raise InputError(
                f"{name} = {tie.factor:g} × {tie.source} runs from {low:g} to {high:g}, outside "
                f"{declared[name].allowed}. Narrow {tie.source}."
            )


def check_length(variant: Experiment, sweeps: float, culprit: str, counts_messages: bool = False) -> None:
    """Refuse a run that could never finish. With `counts_messages`, `max_messages` limits those of field A already."""
    shortest = periods(variant)[0]
    if sweeps > MAX_SWEEPS:
        raise InputError(f"a run would last {sweeps:.3g} sweeps; the limit is {MAX_SWEEPS:g}. Lower {culprit} or tau.")
    if variant.has_agents and sweeps * variant["n"] > 2**62:
        raise InputError(f"a run would take {sweeps * variant['n']:.3g} interactions. Lower n or {culprit}.")
    messages = min(sweeps / shortest, extent(variant, "stop_after", sweeps / shortest)[1])
    if messages > MAX_MESSAGES and (variant["fields"] == 2 or not counts_messages):
        raise InputError(
            f"a run would send {messages:.3g} messages; the limit is {MAX_MESSAGES:g}. Raise tau, or lower {culprit}."
        )
