"""Turns settings into the value of each model quantity: it follows shorthands, other names, ties and defaults.

What differs from cell to cell is left as a formula. Its names are axes, or the parameter that is solved for.
"""

import math
from collections.abc import Collection

from engine.basics.errors import InputError
from engine.basics.expression import Expression, Tree, names_in, substituted, value_of
from engine.basics.text import joined
from engine.experiment.games.names import as_written
from engine.experiment.layers import FIELD_B_SLOTS, is_effectiveness
from engine.experiment.parameter_set import ParameterSet
from engine.experiment.parameters import EFFECT_A, EFFECT_B, is_frequency, slots_of

_WITH_THE_DEFAULT = dict.fromkeys(EFFECT_A + EFFECT_B, "alpha") | {"tau_a": "tau", "tau_b": "tau"}
_UNSET = {"t_stop": math.inf, "stop_after": math.inf, "t_del": 0.0}
"""What stands for a parameter without a number. For any other it is NaN."""
_OTHER_SHARE = {"n_a0": "n_b0", "n_b0": "n_a0"}


class Resolver:
    def __init__(self, settings: ParameterSet, kept: Collection[str] = ()) -> None:
        """The names in `kept` stay in the formulas, as those of axes do."""
        self._settings, self._given, self._fields = settings, settings.given, settings["fields"]
        self._solved, self._kept = settings.solved, {*kept, *settings.axes, settings.solved}
        self._names = [name for name in (*self._given, self._solved) if name]
        self._names.sort(key=lambda name: -len(slots_of(name)))
        self.owners = {slot: name for name in self._names for slot in slots_of(name)}
        """For each model quantity that is not at its default: the most specific name that sets it."""
        self.ties: dict[str, Tree] = {}
        """The formula of each tie that has been resolved, before it is held to its parameter's range."""
        self.followed: set[str] = set()
        """The settings that those ties depend on."""
        self._open_ties: list[str] = []

    def quantity(self, slot: str) -> Tree:
        """What a model is to use, which is 0 for the effectiveness of a field that is absent."""
        if (slot in EFFECT_B and self._fields in (0, 1)) or (slot in EFFECT_A and self._fields == 0):
            return 0.0
        source = self.owners.get(slot) or _WITH_THE_DEFAULT.get(slot)
        return self._in_units_of(slot, source) if source else self._own(slot)

    def parameter(self, name: str) -> Tree:
        """What a name stands for in a formula, even if it was given under another one, as ν may be by τ."""
        if name in self._given or name == self._solved:
            return self._own(name)
        if self._fields == 0 and is_effectiveness(name):
            return 0.0
        slots = slots_of(name) if self._fields not in (0, 1) else slots_of(name) - FIELD_B_SLOTS or slots_of(name)
        # In tau_b=2*tau, τ is what the other field has, or what would hold without this tie.
        setters = [each for each in self._names if not self._is_a_part_tied_to(each, name)]
        owners = {slot: each for each in setters for slot in slots_of(each)}
        slots = frozenset(slot for slot in slots if owners.get(slot) == self.owners.get(slot)) or slots
        sources = sorted({owners.get(slot) or _WITH_THE_DEFAULT.get(slot, slot) for slot in slots})
        tree, *others = {self._in_units_of(name, source) for source in sources}
        if others:
            parts = joined(sorted(slots))
            raise InputError(f"{name} has no single value, as {joined(sources, 'and')} differ. Use {parts}.")
        return tree

    def _is_a_part_tied_to(self, part: str, whole: str) -> bool:
        tie = self._given.get(part)
        return isinstance(tie, Expression) and whole in tie.names and slots_of(part) < slots_of(whole)

    def _in_units_of(self, name: str, source: str) -> Tree:
        tree = self._own(source)
        if is_frequency(name) != is_frequency(source):
            return _simplified(("/", 1.0, tree))
        if (name == "phi") != (source == "phi") and tree != 0:
            return _simplified(("/" if name == "phi" else "*", tree, self.quantity("tau_b")))
        return tree

    def _own(self, name: str) -> Tree:
        value = self._settings[name]
        if self._open_ties:
            self.followed.add(name)
        if name in self._kept:
            return name
        if isinstance(value, Expression):
            return self._tied(name, value)
        if value is None and name in _OTHER_SHARE:
            return self._usual_share(name)
        if name == "n" and self._settings["network"] == "lattice":
            self.followed.add("network")
            return _simplified(("**", ("round", ("sqrt", float(value))), 2.0))
        return float(value) if isinstance(value, int | float) else _UNSET.get(name, math.nan)

    def _tied(self, name: str, tie: Expression) -> Tree:
        if name in self._open_ties:
            raise self._circle(self._open_ties[self._open_ties.index(name) :])
        self._open_ties.append(name)
        tree, parameter = substituted(tie.tree, self.parameter), self._settings.parameters[name]
        self._open_ties.pop()
        self.ties[name] = tree = _simplified(("round", tree) if parameter.kind == "integer" else tree)
        # Checks keep a tie within its range, except for rounding and for values that a search never tries.
        return _simplified(("min", ("max", tree, float(parameter.low)), float(parameter.high)))

    def _circle(self, names: list[str]) -> InputError:
        ties = (f"{as_written(name)}={tie.text}" for name in names if isinstance(tie := self._given[name], Expression))
        if len(names) == 1:
            return InputError(f"the tie {next(ties)} is circular, as it needs its own value. Give it a number.")
        return InputError(f"the ties {joined(ties, 'and')} are circular. Give one of them a number.")

    def _usual_share(self, name: str) -> Tree:
        """It makes room for the other share, and takes all the rest if nobody can be undecided."""
        usual = 0.0 if self._settings["names"] != 2 else 0.5 if self._fields == 2 else float(name == "n_b0")
        if _OTHER_SHARE[name] not in self.owners:
            return usual
        other = self._own(_OTHER_SHARE[name])
        room: Tree = round(1 - other, 15) if isinstance(other, float) else ("-", 1.0, other)
        return room if self._settings.lacks_undecided else usual and _simplified(("min", usual, room))


def _simplified(tree: Tree) -> Tree:
    return tree if names_in(tree) else float(value_of(tree, {}))
