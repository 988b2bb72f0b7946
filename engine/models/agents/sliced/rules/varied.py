"""Any `Reaction` as bitwise operations, and the steady fields that are heard between interactions."""

from typing import Any, NamedTuple

import numpy as np

from engine.basics.arrays import Array
from engine.compiled.jit import with_methods
from engine.compiled.simd import Vector, load, store, swap_halves
from engine.experiment.cells import Cells
from engine.game.rule import UPDATES
from engine.models.agents.pairs.uniform import COIN, LISTENER, SILENT, SPEAKER
from engine.models.agents.pairs.varied import BYSTANDER, COINS
from engine.models.agents.sliced import lanes
from engine.models.agents.sliced.rules.acceptance import Acceptance

_AUDIBLE, _LEARNS_BY_CHANCE, _SPEAKER_FORGETS, _LISTENER_FORGETS, _IS_INTERACTION = range(5)


@with_methods
class VariedRule(NamedTuple):
    """A hearing is played as an interaction in which the field says its name, and the speaker does nothing."""

    coins: Any
    accepted: Array
    row_of_slot: Array
    """Both from `Acceptance`."""
    switches: Array
    """By coin, words that are all ones or all zeros: _AUDIBLE and the rest."""
    steady_names: Array
    """By coin, a row: the name that a steady field says, in the lanes where it is on."""
    commitment: Any
    audiences: Any
    some_are_silent: bool = True

    def interact(self, notebooks: Array, drawn: Array, slot: int, may_be_silent: bool) -> tuple[Vector, Vector, Vector]:
        """As `PaperRule.interact`. Speakers need not be uniform here, so it returns a bystander instead."""
        index = np.uint64(slot)
        who, whom, coin = drawn[SPEAKER, index], drawn[LISTENER, index], drawn[COIN, index]
        speaker, listener = load(notebooks, who), load(notebooks, whom)
        bystander = load(notebooks, drawn[BYSTANDER, index]) & self.switches[coin, _IS_INTERACTION]
        preferred, accepted = self.coins.preferred(index, coin), load(self.accepted, self.row_of_slot[index])
        accepted = self.audiences.within_reach(max(coin, np.uint32(SILENT)) - np.uint32(SILENT), whom, accepted)

        audible = self.switches[coin, _AUDIBLE]
        said = (speaker & (~swap_halves(speaker) | preferred) & audible) | load(self.steady_names, coin)
        success = said & listener & accepted
        # A hearing teaches in the lanes set in the other half of `accepted`. A speaker teaches in all lanes or, if
        # the reaction lacks `listener_learns`, in all but those.
        teaches = (swap_halves(accepted) & self.switches[coin, _LEARNS_BY_CHANCE]) ^ audible
        learnt = self.commitment.uncommitted(whom, said & ~listener & teaches)
        speaker_steps = success & swap_halves(speaker) & self.switches[coin, _SPEAKER_FORGETS]
        listener_settles = success & swap_halves(listener) & self.switches[coin, _LISTENER_FORGETS]
        store(notebooks, who, speaker & ~swap_halves(speaker_steps))
        store(notebooks, whom, (listener | learnt) & ~swap_halves(listener_settles))
        return bystander, speaker_steps, listener_settles | learnt


def varied_rule(cells: Cells, coins: Any, acceptance: Acceptance, commitment: Any, audiences: Any) -> VariedRule:
    learns, listener_forgets, speaker_forgets = UPDATES[cells.setup["update"]]
    talks, hears, names = np.arange(COINS) < SILENT, np.arange(COINS) > SILENT, lanes.rows(COINS, cells.size)
    switches = np.column_stack([talks, hears | (not learns), talks & speaker_forgets, hears | listener_forgets, ~hears])
    words = switches.astype(names.dtype) * np.iinfo(names.dtype).max
    return VariedRule(coins, acceptance.rows, acceptance.row_of_slot, words, names, commitment, audiences)
