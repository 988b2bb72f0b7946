"""The parameters that a result records. Running them gives the same values, and each is the value that was used."""

from collections.abc import Mapping
from typing import Any

from engine.basics.text import joined, quoted
from engine.basics.words import shown
from engine.experiment import Experiment
from engine.experiment.games.library import is_bundled
from engine.experiment.games.names import as_written, by_written_name
from engine.experiment.layers import FIELD_B_SLOTS, giving_way
from engine.experiment.parameters import slots_of
from engine.measures import measure_of
from engine.measures.base import counts_words
from engine.measures.threshold.goals import goal_of
from engine.models.agents.kernel_choice import noise_played

_MOST_PLACES = 6


def recorded_parameters(experiment: Experiment) -> dict[str, Any]:
    """Plain values by name, with the axes in their own order. What differs between cases is under `cases`.

    A game that is not bundled is given by its tables, because its file may change.
    """
    record = _with_games_by_label(experiment)
    own = {label: game.to_plain() for label, game in experiment.games.items() if not is_bundled(label, game)}
    for settings in (record, *record.get("cases", {}).values()) if own else ():
        if game := settings.get("game"):
            settings["game"] = [own.get(each, each) for each in game] if isinstance(game, list) else own.get(game, game)
    if "cases" in record:
        record["cases"] = {label: by_written_name(case) for label, case in record["cases"].items()}
    if "solve" in record:
        record["solve"] = as_written(record["solve"])
    return by_written_name(record)


def _with_games_by_label(experiment: Experiment) -> dict[str, Any]:
    if not experiment.cases:
        return _in_order(_in_force(experiment), experiment)
    setups = experiment.by_case
    records = {label: _in_force(setup) for label, setup in setups.items()}
    set_by_a_case = {name for label in setups for name in experiment.cases[label]}
    common: dict[str, Any] = {name: list(axis.values) for name, axis in experiment.axes.items()}
    common.setdefault("case", experiment["case"])
    taken = {slots_of(name) for name in common}  # nu cannot stand beside an axis tau
    for name in (name for name in set().union(*records.values()) if slots_of(name) not in taken):
        concerned = [label for label in setups if name in set_by_a_case or setups[label].applies(name)]
        first, *others = (records[label].get(name) for label in concerned or setups)
        if first is not None and all(value == first for value in others):
            common[name] = first
    cases = {label: _of_case(experiment, label, records[label], common) for label in setups}
    return _in_order(common, experiment) | {"cases": cases}


def used_by_variant(variant: Experiment) -> dict[str, Any]:
    """The parameters that have an effect in the cells of one variant, for a table with a row for each cell."""
    unset = (each for name, each in variant.parameters.items() if variant[name] is None)
    switched_off = {each.name: "" if each.name == variant.solved else each.unset for each in unset}
    return {name: value for name, value in (switched_off | _in_force(variant)).items() if variant.applies(name)}


def noise_used(experiment: Experiment) -> set[str]:
    """The values of `noise` that were played. With `runs`, they may differ from the one that was asked for."""
    demands = measure_of(experiment).demands
    return {noise_played(each, demands(each)) for each in experiment.variants if each.applies("noise")}


def caveats(experiment: Experiment) -> list[str]:
    """Notes on what the axes and the recorded parameters cannot say."""
    notes = []
    for label, setup in experiment.by_case.items() or [("", experiment)]:
        place = f"in case {quoted(label)}, " if label else ""
        for name in experiment.axes if label else ():
            if name != "case" and (name not in setup.axes or _is_overruled(setup, name)):
                notes.append(f"{place}the values of the axis {name} are not used, as other settings take their place.")
        if where := _own_noise_unasked(setup):
            notes.append(f"{place}runs give the cells their own noise, despite noise=shared, at {where}.")
    if experiment.solved and "max_messages" in experiment.given and not experiment["goal"]:
        goals = sorted({goal_of(variant) for variant in experiment.variants})
        if "overtake" not in goals:
            notes.append(f"max_messages has no effect, as the goal here is {joined(goals)}. It needs goal=overtake.")
    return notes + (_on_many_names(experiment) if experiment.has_many_names else [])


def _on_many_names(experiment: Experiment) -> list[str]:
    measure, notes = measure_of(experiment), []
    counted = [each.name for each in measure.quantities if counts_words(each, experiment)]
    if counted and 2 in experiment.values_of("names"):
        notes.append(f"{joined(counted, 'and')} are counted only with more than two names, so names=2 has none.")
    return notes


def _own_noise_unasked(setup: Experiment) -> str:
    """The points at which `runs` forced noise=own despite noise=shared. Empty if the recorded `noise` says so."""
    if "noise" not in setup.axes and len(noise_used(setup)) < 2:
        return ""
    places = [
        " ".join(f"{name}={shown(value)}" for name, value in point.items())
        for point in setup.points(name for name in setup.variant_axes if name != "seed")
        if (there := setup.at(point))["noise"] == "shared" and noise_used(there) == {"own"}
    ]
    more = f" and {len(places) - _MOST_PLACES:,} more" if len(places) > _MOST_PLACES else ""
    return "; ".join(places[:_MOST_PLACES]) + more


def _in_force(setup: Experiment) -> dict[str, Any]:
    """The parameters that have an effect in an experiment without cases, with the values that were used."""
    record = {name: value for name, value in setup.resolved().items() if _matters(setup, name)}
    if "noise" in record and "noise" not in setup.axes:
        used = noise_used(setup)
        record["noise"] = used.pop() if len(used) == 1 else setup["noise"]
    if setup.solved and len(goals := {goal_of(variant) for variant in setup.variants}) == 1:
        record.setdefault("goal", goals.pop())
    for name in ("transient", "max_messages"):
        if setup.applies(name) and setup[name] is None:
            record[name] = setup.parameters[name].unset
    return record


def _matters(setup: Experiment, name: str) -> bool:
    parameter = setup.parameters[name]
    if name in setup.axes or setup.is_followed(name):
        return True
    if name in ("n_a0", "n_b0") and all(measure_of(setup).ignores_start(each) for each in setup.variants):
        return False
    if name not in setup.given:
        return True
    if not setup.applies(name):
        # Even then, replicas add the errors to the values, and weights decide which kernel plays.
        return (name == "replicas" or parameter.heterogeneous) and setup[name] != parameter.default
    return name != setup.solved and not _is_overruled(setup, name)


def _is_overruled(setup: Experiment, name: str) -> bool:
    """Whether more specific names set every model quantity that this one would."""
    slots = slots_of(name)
    slots = slots if setup.applies("tau_b") else slots - FIELD_B_SLOTS or slots
    return not any(setup.owner(slot) == name for slot in slots)


def _of_case(
    experiment: Experiment, label: str, record: Mapping[str, Any], common: Mapping[str, Any]
) -> dict[str, Any]:
    """What the case says itself, and what it took from the common parameters that other cases replace."""
    setup, stated = experiment.by_case[label], experiment.cases[label]
    given = [name for name in (*setup.given, "noise") if name in record and name not in setup.axes]
    inherited = {name: record[name] for name in given if name in stated or name not in common}
    # Within a case, a shorthand hides the common names of its parts. Those are restated, or left to their axes.
    parts = [name for name in (*given, *setup.axes) if any(_is_part_of(name, each) for each in inherited)]
    own = inherited | {name: record[name] for name in parts if name not in setup.axes}
    hiding = {name: own.pop(name) for name in inherited if any(_is_part_of(axis, name) for axis in setup.axes)}
    own |= giving_way(hiding, [name for name in (*parts, *own) if any(_is_part_of(name, each) for each in hiding)])
    own |= {
        name: setup.parameters[name].unset for name, value in stated.items() if value is None and setup.applies(name)
    }
    if any("fields" in case for case in experiment.cases.values()) and "fields" not in setup.axes:
        own["fields"] = setup["fields"]  # only then may the common parameters describe a field that a case lacks
    return own


def _is_part_of(name: str, shorthand: str) -> bool:
    return slots_of(name) < slots_of(shorthand)


def _in_order(record: Mapping[str, Any], experiment: Experiment) -> dict[str, Any]:
    """As the parameters are declared, except that the axes keep the order of the result's dimensions."""
    axes = iter(experiment.axes)
    names = [next(axes) if name in experiment.axes else name for name in experiment.parameters if name in record]
    return {name: record[name] for name in names}
