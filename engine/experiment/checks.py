"""Settings that are each valid but contradict one another."""

import math
from collections.abc import Iterable

from engine.basics.errors import InputError
from engine.basics.expression import names_in
from engine.basics.text import joined
from engine.basics.words import shown
from engine.experiment.games.names import as_written
from engine.experiment.parameters import GENERATED_NETWORKS, PARAMETERS, ROUNDING, SHARES_THAT_ADD_UP
from engine.experiment.setup import Setup
from engine.experiment.values import spell
from engine.experiment.variation import extremes

MAX_MESSAGES = 1e8
MAX_SWEEPS = 1e11


def check_settings(variant: Setup) -> None:
    """Raise InputError if a tie has no value to follow, or if settings contradict each other."""
    _check_ties(variant)
    _check_names(variant)
    for name in variant.heterogeneous_settings if not variant.has_agents else ():
        raise InputError(
            f"{name} tells agents apart, which method={variant.method} cannot. Add method=agents, or drop it."
        )
    for name in ("times_a", "times_b") if variant.timing == "steady" else ():
        if variant[name] is not None:
            raise InputError(f"{name} lists pulses, which timing=steady does not have. Drop one of the two.")
    for first, second in SHARES_THAT_ADD_UP:
        total = variant.extent(first)[0] + variant.extent(second)[0]
        if total > 1 + ROUNDING:
            raise InputError(f"{first} and {second} add up to {total:g}, more than everyone. Lower one of them.")


def _check_names(variant: Setup) -> None:
    if not variant.has_many_names:
        return
    names = f"names={variant.names}"
    if not variant.plays_naming_game:
        raise InputError(
            f"{names} needs the naming game, in which agents hold sets of names, but game={shown(variant['game'])} "
            "has states of its own. Use game=naming, or names=2."
        )
    if not variant.has_agents:
        raise InputError(
            f"{names} needs agents: method={variant.method} follows the densities of A, B and AB, and more names "
            "would take one for every set of them. Add method=agents, or use names=2."
        )


def periods(setup: Setup) -> tuple[float, float]:
    """The shortest and longest period of any field in any cell. One that is solved for counts as the default."""
    usual = [PARAMETERS["tau"].default]
    slots = (f"tau_{side}" for side in setup.sides)
    ends = [end for slot in slots for end in (usual if setup.follows_solved(slot) else setup.extent(slot))]
    return min(ends), max(ends)


def _check_ties(setup: Setup) -> None:
    """One that follows the solved parameter limits the search instead."""
    for name, formula in setup.ties.items():
        tie, parameter = f"{as_written(name)}={spell(setup[name])}", setup.parameters[name]
        check_sources(setup, tie, setup[name].names)
        axes = sorted(names_in(formula))
        for cell in extremes(setup.variation({name: formula}), name) if setup.solved not in axes else ():
            if not parameter.low - ROUNDING <= cell[name] <= parameter.high + ROUNDING:
                where = " at " + ", ".join(f"{as_written(axis)}={cell[axis]:g}" for axis in axes) if axes else ""
                fault = f"is {cell[name]:g}{where}, outside {parameter.allowed}"
                fault = f"has no value{where}" if math.isnan(cell[name]) else fault
                sources = joined(map(as_written, axes or sorted(setup[name].names)))
                raise InputError(f"{tie} {fault}. {'Narrow' if axes else 'Change'} {sources}, or change the formula.")


def check_sources(setup: Setup, formula: str, names: Iterable[str]) -> None:
    """Each must have a number. The mean field has no network, but may follow the one that agents would get."""
    for name in sorted(names):
        uses, networks = f"{formula} uses {as_written(name)}", setup.parameters[name].needs.get("network")
        is_trimmed = setup["largest_component"] and setup.network in ("er", "ws", "sbm")
        if name == "n" and (is_trimmed or setup.network not in GENERATED_NETWORKS):
            raise InputError(f"{uses}, but here the network decides how many agents there are. Write their number.")
        if networks and setup.network not in networks:
            raise InputError(f"{uses}, which network={shown(setup.network)} does not have. Write a number instead.")
        if isinstance(value := setup.formula(name), float) and not math.isfinite(value):
            raise InputError(f"{uses}, which has no number here. Give it one.")


def check_length(variant: Setup, sweeps: float, culprit: str, counts_messages: bool = False) -> None:
    """Refuse a run that could never finish. With `counts_messages`, `max_messages` limits those of field A already."""
    shortest = periods(variant)[0]
    if sweeps > MAX_SWEEPS:
        raise InputError(f"a run would last {sweeps:.3g} sweeps; the limit is {MAX_SWEEPS:g}. Lower {culprit} or tau.")
    if variant.has_agents and sweeps * variant.n > 2**62:
        raise InputError(f"a run would take {sweeps * variant.n:.3g} interactions. Lower n or {culprit}.")
    messages = min(sweeps / shortest, variant.extent("stop_after", sweeps / shortest)[1])
    if messages > MAX_MESSAGES and (variant.fields == 2 or not counts_messages):
        raise InputError(
            f"a run would send {messages:.3g} messages; the limit is {MAX_MESSAGES:g}. Raise tau, or lower {culprit}."
        )
