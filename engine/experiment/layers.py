"""Settings come in layers: a file, one of its cases, then the command line or an edit. A later layer wins."""

from collections.abc import Iterable, Mapping

from engine.basics.errors import InputError
from engine.basics.expression import Expression
from engine.experiment.parameters import EFFECT_B, slots_of
from engine.experiment.values import Value

Settings = Mapping[str, Value]

FIELD_B_SLOTS = frozenset((*EFFECT_B, "tau_b", "t_del", "times_b", "audience_b", "target_b"))


def is_effectiveness(name: str | None) -> bool:
    return name is not None and slots_of(name) <= slots_of("alpha")


def overridden(old: Settings, new: Settings, idle: frozenset[str] = frozenset()) -> dict[str, Value]:
    """`new` on top of `old`. A name takes the place of those it hides, so that axes keep their order.

    A shorthand is hidden once `new` sets all of its quantities but the `idle` ones, which belong to an absent field.
    It stays if a part of it is tied to it, as in tau_a=2*tau.
    """
    covered = idle.union(*(slots_of(name) for name in new))
    merged: dict[str, Value] = {}
    for name, value in old.items():
        slots = slots_of(name)
        heirs = [heir for heir in new if slots_of(heir) & slots]
        if heirs and slots <= covered and not _lends(slots, {heir: new[heir] for heir in heirs}):
            merged[heirs[0]] = new[heirs[0]]
        else:
            merged[name] = value
    return {name: value for name, value in (merged | dict(new)).items() if value is not None}


def _lends(slots: frozenset[str], parts: Settings) -> bool:
    sources = (name for tie in parts.values() if isinstance(tie, Expression) for name in tie.names)
    return slots in map(slots_of, sources) and all(slots_of(part) < slots for part in parts)


def giving_way(case: Settings, names: Iterable[str]) -> dict[str, Value]:
    """A case without the quantities that `names` set. A shorthand that they cover in part is split into the rest."""
    taken = frozenset[str]().union(*(slots_of(name) for name in names))
    kept = {name: value for name, value in case.items() if not slots_of(name) & taken}
    taken = taken.union(*(slots_of(name) for name in kept))
    for name in sorted(case.keys() - kept.keys(), key=lambda name: (len(slots_of(name)), name)):
        for slot in sorted(slots_of(name) - taken):
            kept[slot.replace("tau", "nu") if name == "nu" else slot] = case[name]
        taken |= slots_of(name)
    return kept


def media_in(settings: Settings) -> list[str]:
    """The effectivenesses in these settings that are not 0."""
    return [name for name, value in settings.items() if is_effectiveness(name) and value != 0]


def with_field_switched_on(settings: Settings) -> dict[str, Value]:
    """`fields=0` spelt as `fields=1 alpha=0`, so that a later layer can raise any of the effectivenesses."""
    spelt: dict[str, Value] = {}
    for name, value in settings.items():
        spelt |= {"fields": 1, "alpha": settings.get("alpha", 0.0)} if (name, value) == ("fields", 0) else {name: value}
    return spelt


def without_media(settings: Settings) -> dict[str, Value]:
    return {name: value for name, value in settings.items() if not is_effectiveness(name)}


def without_solved(settings: Settings, solved: str, idle: frozenset[str], may_be_held: Settings) -> dict[str, Value]:
    """Without the values that the search replaces. A name in `may_be_held` stays if it sets only a part of `solved`."""
    hidden = slots_of(solved) | idle
    return {
        name: value
        for name, value in settings.items()
        if not slots_of(name) <= hidden or (name in may_be_held and slots_of(name) < hidden - idle)
    }


def check_no_media(layer: Settings) -> None:
    if layer.get("fields") == 0 and (names := media_in(layer)):
        raise InputError(f"{names[0]} describes a medium, but fields=0 means that there is none. Drop one of the two.")
