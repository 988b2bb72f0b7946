"""The media under `timing=steady`. They are heard between interactions, so their events only switch them on or off."""

from typing import NamedTuple

from engine.basics.arrays import Array, Flags, Integers
from engine.compiled.jit import inlined
from engine.compiled.parts import Part, bind
from engine.compiled.simd import load, store
from engine.models.agents.pairs.varied import HEARS_A
from engine.models.agents.sliced.lanes import own_half
from engine.models.agents.sliced.messages.hearing import Hearers


class SteadyFields(NamedTuple):
    names: Array
    """`VariedRule.steady_names`."""

    def restrict_to(self, wanted: Flags, limits: Integers) -> None:
        """Steady fields cost the same for any lanes."""

    def broadcast(self, hearers: Hearers) -> Part:
        return bind(_switch, self.names, hearers.recipients)


@inlined
def _switch(names: Array, recipients: Array) -> None:
    for field in range(2):
        store(names, HEARS_A + field, load(names, HEARS_A + field) ^ (load(recipients, field) & own_half(names, field)))
