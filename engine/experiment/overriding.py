"""Merges a layer of settings with those below it, minding which fields exist and what is solved for."""

from collections.abc import Collection

from engine.basics.errors import InputError
from engine.experiment.games.layer import Layer, labels_played, lack_media
from engine.experiment.layers import (
    FIELD_B_SLOTS,
    Settings,
    check_no_media,
    is_effectiveness,
    media_in,
    overridden,
    with_field_switched_on,
    without_media,
    without_solved,
)
from engine.experiment.parameters import PARAMETERS, Declared, slots_of
from engine.experiment.values import Axis, Listed, unquoted


def solved_in(settings: Settings) -> str | None:
    """The parameter that the measure searches a value for, if it does."""
    solve, measure = PARAMETERS["solve"], str(settings.get("measure", PARAMETERS["measure"].default))
    name: str | None = settings.get("solve", solve.default_for(measure))  # type: ignore[assignment]
    return name if measure in solve.needs["measure"] else None


def merged(layer: Layer, declared: Declared, in_force: Settings) -> tuple[Settings, Settings]:
    """The settings without those that a search replaces, and with them. `in_force` is the first of these so far.

    Earlier settings that the new ones make idle are dropped, and a medium that they describe is switched on.
    """
    earlier, new, cases, games = layer
    cases_set_fields = any("fields" in case for case in cases.values())
    idle = frozenset[str]()
    if not cases_set_fields:
        check_no_media(new)
        fields = new.get("fields", earlier.get("fields", PARAMETERS["fields"].default))
        idle = FIELD_B_SLOTS if fields in (0, 1) else idle
    for name, value in new.items():
        if value is not None and slots_of(name) <= idle:
            raise InputError(f"{name} describes field B, but there is no such field. Add fields=2, or drop {name}.")
    both = overridden(earlier, new)
    solved, solved_before = solved_in(both), solved_in(earlier)
    if (asked := both.get("solve")) and asked not in declared:
        if solved:
            raise InputError(f"solve={solved} names a parameter of another game. Give solve a new value too.")
        earlier = {name: at for name, at in earlier.items() if name != "solve"}
        return merged(layer._replace(earlier=earlier), declared, in_force)
    seeks_effectiveness = is_effectiveness(solved) and solved != solved_before
    wants_medium = media_in(new) or (seeks_effectiveness and not lack_media(labels_played(both, cases), games))
    given = overridden(with_field_switched_on(earlier) if wants_medium else earlier, new, idle)
    given = {name: value for name, value in given.items() if not slots_of(name) <= idle}
    if given.get("fields") == 0 and not cases_set_fields:
        given = without_media(given)
    if isinstance(chosen := new.get("case"), Listed | str):
        given["case"] = _as_labelled(chosen, cases)
    if not solved:
        return given, given
    if isinstance(new.get(solved), Axis):
        raise InputError(f"{solved} is solved for, so it cannot be an axis. Drop it, or change solve.")
    # A part of the solved parameter may be held fixed, but not by a value from before it was solved for.
    may_be_held = {**in_force, **new} if solved == solved_before else new
    return without_solved(given, solved, idle, may_be_held), given


def _as_labelled(chosen: Listed | str, labels: Collection[str]) -> Listed | str:
    """Reading a value strips spaces and quotation marks, which the label of a case may have."""
    if isinstance(chosen, Listed):
        return Listed(tuple(_as_labelled(each, labels) for each in chosen.values))
    alike = (label for label in labels if unquoted(label) == chosen)
    return chosen if chosen in labels else next(alike, chosen)
