"""The agents' inventories, as lists of names in one array, the *pool*.

An inventory that outgrows its block moves to a larger one at the end of the pool. When the pool is full, the blocks in
use are moved together and cut down to size. So memory follows the words that are held, however uneven the inventories.

Most names that are heard are new to the listener, and reading a long list to learn that is slow. So a large block ends
in a Bloom filter, of which one entry rules out nearly all such names. Where it does not, the list decides.
"""

from typing import Any, NamedTuple

import numpy as np

from engine.basics.arrays import Array, Flags
from engine.compiled.jit import inlined, inner
from engine.compiled.simd import SHORT_WORDS, equal_bits, prefetch, wide_product
from engine.game.sides import AB, A, B

NAME_A, NAME_B = range(2)
"""Names are numbers, and these two come first."""
NO_NAME, SEVERAL_NAMES = -1, -2
_OWNER, _ROOM, _HEADER = 0, 1, 2
"""A block begins with its agent and the number of names that fit in it, so that the pool can be walked through."""
_LEAST_ROOM, _MOST_UNFILTERED, _NAMES_PER_ENTRY = 4, 32, 4
_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)
"""As a fraction of 2⁶⁴. Multiplying by it spreads successive numbers evenly."""
_PLACE = np.dtype([("start", "i8"), ("count", "u4"), ("room", "u4")])
_TOTALS = np.dtype([("words", "i8"), ("distinct", "i8"), ("end", "i8")])


class Inventories(NamedTuple):
    places: Array
    """By agent: where its names start in the pool, how many it holds, and how many fit there."""
    pool: Array
    holders: Array
    """By name: how many agents hold it."""
    totals: Array
    """One record: the sizes of all inventories added up, the names that anyone holds, and the end of the last block."""


def pool_size(words: int, agents: int) -> int:
    """Enough for the blocks of so many words, for one more block, and for a vector to be read past the last."""
    return 5 * words // 2 + 10 * agents + 4 * SHORT_WORDS


def inventories_of(holds_a: Flags, holds_b: Flags, names: int) -> Inventories:
    """At the start of a run, in which the names are the numbers below `names`."""
    agents, width = len(holds_a), _HEADER + _LEAST_ROOM
    pool = np.empty(pool_size(2 * agents, agents), np.uint32)
    blocks, places = pool[: width * agents].reshape(agents, width), np.empty(agents, _PLACE)
    blocks[:, _OWNER], blocks[:, _ROOM] = np.arange(agents), _LEAST_ROOM
    blocks[:, _HEADER], blocks[:, _HEADER + 1] = np.where(holds_a, NAME_A, NAME_B), NAME_B
    places["start"], places["room"] = np.arange(_HEADER, width * agents, width), _LEAST_ROOM
    places["count"] = holds_a.astype(np.uint32) + holds_b
    holders = np.zeros(names, np.uint32)
    holders[:2] = held = np.count_nonzero(holds_a), np.count_nonzero(holds_b)
    totals = np.array([(sum(held), np.count_nonzero(held), width * agents)], _TOTALS)
    return Inventories(places, pool, holders, totals)


def with_pool_of(inventories: Inventories, size: int) -> Inventories:
    """Kernels allocate nothing, so the pool is enlarged between their calls."""
    pool, end = np.empty(size, np.uint32), inventories.totals["end"][0]
    pool[:end] = inventories.pool[:end]
    return inventories._replace(pool=pool)


def sole_names(inventories: Inventories) -> Array:
    """By agent: the one name that it holds, or else NO_NAME or SEVERAL_NAMES."""
    counts, first = inventories.places["count"], inventories.pool[inventories.places["start"]].astype(np.int32)
    return np.where(counts == 1, first, np.where(counts == 0, NO_NAME, SEVERAL_NAMES)).astype(np.int32)


@inlined
def name_at(inventories: Inventories, agent: Any, index: Any) -> Any:
    return inventories.pool[np.uint64(inventories.places[agent]["start"] + np.int64(index))]


@inlined
def _filter_size(room: Any) -> Any:
    return np.int64(room) // _NAMES_PER_ENTRY if room > _MOST_UNFILTERED else 0


@inlined
def _filter_bits(place: Any, name: Any) -> tuple[Any, Any]:
    """The entry of the pool in which a block's filter notes a name, and the three bits that it sets there."""
    entry, rest = wide_product(np.uint64(name) * _GOLDEN_RATIO, np.uint64(_filter_size(place["room"])))
    digits = np.int64(rest >> np.uint64(49))
    bits = 1 << (digits & 31) | 1 << (digits >> 5 & 31) | 1 << (digits >> 10)
    return np.uint64(place["start"] + place["room"]) + entry, np.uint32(bits)


@inlined
def _fill_filter(pool: Array, place: Any) -> None:
    if place["room"] > _MOST_UNFILTERED:
        for index in range(_filter_size(place["room"])):
            pool[np.uint64(place["start"] + place["room"] + index)] = 0
        for index in range(place["count"]):
            entry, bits = _filter_bits(place, pool[np.uint64(place["start"] + index)])
            pool[entry] |= bits


@inlined
def holds(inventories: Inventories, agent: Any, name: Any) -> bool:
    """The list is compared a vector at a time, and what lies beyond its end is masked."""
    place = inventories.places[agent]
    if place["room"] > _MOST_UNFILTERED:
        entry, bits = _filter_bits(place, name)
        if inventories.pool[entry] & bits != bits:
            return False
    start, left, found = place["start"], np.int64(place["count"]), 0
    while left > SHORT_WORDS:
        found |= equal_bits(inventories.pool, start, name)
        start, left = start + SHORT_WORDS, left - SHORT_WORDS
    return bool(found | equal_bits(inventories.pool, start, name) & ((1 << left) - 1))


@inlined
def prefetch_for_learning(inventories: Inventories, agent: Any, name: Any) -> None:
    place = inventories.places[agent]
    prefetch(
        inventories.pool,
        _filter_bits(place, name)[0] if place["room"] > _MOST_UNFILTERED else np.uint64(place["start"]),
    )
    prefetch(inventories.pool, place["start"] + place["count"])
    prefetch(inventories.holders, name)


@inlined
def learn(inventories: Inventories, states: Array, agent: Any, name: Any) -> None:
    """Add a name that the agent lacks."""
    place, totals = inventories.places[agent], inventories.totals[0]
    if place["count"] == place["room"]:
        _move_to_larger_block(inventories, agent)
    inventories.pool[np.uint64(place["start"] + place["count"])] = name
    place["count"] += 1
    if place["room"] > _MOST_UNFILTERED:
        entry, bits = _filter_bits(place, name)
        inventories.pool[entry] |= bits
    totals["words"] += 1
    totals["distinct"] += inventories.holders[name] == 0
    inventories.holders[name] += 1
    states[agent] = AB if place["count"] > 1 else A if name == NAME_A else B


@inlined
def keep_only(inventories: Inventories, states: Array, agent: Any, name: Any) -> None:
    """Drop all names but one, which the agent holds."""
    place, totals, holders = inventories.places[agent], inventories.totals[0], inventories.holders
    if place["count"] == 1:
        return
    holders[name] += 1
    extinct = 0
    for index in range(np.uint64(place["start"]), np.uint64(place["start"] + place["count"])):
        dropped = inventories.pool[index]
        holders[dropped] -= 1
        extinct += holders[dropped] == 0
    totals["words"] -= place["count"] - 1
    totals["distinct"] -= extinct
    inventories.pool[np.uint64(place["start"])], place["count"] = name, 1
    _fill_filter(inventories.pool, place)
    states[agent] = A if name == NAME_A else B


@inlined
def _room_for(count: Any) -> Any:
    return np.int64(count) * 3 // 2 + _LEAST_ROOM


@inlined
def _block_size(room: Any) -> int:
    return _HEADER + room + _filter_size(room)  # type: ignore[no-any-return]


@inlined
def _move(inventories: Inventories, agent: Any, to: int, room: Any) -> int:
    """Move an agent's block to a free place, or one that lies before its own. Returns where the block then ends."""
    place, pool = inventories.places[agent], inventories.pool
    source, target = np.uint64(place["start"]), np.uint64(to + _HEADER)
    for index in range(np.uint64(place["count"])):
        pool[target + index] = pool[source + index]
    pool[to + _OWNER], pool[to + _ROOM] = agent, room
    place["start"], place["room"] = to + _HEADER, room
    _fill_filter(pool, place)
    return to + _block_size(room)


@inner
def _move_to_larger_block(inventories: Inventories, agent: Any) -> None:
    totals, room = inventories.totals[0], _room_for(inventories.places[agent]["count"])
    if totals["end"] + _block_size(room) + SHORT_WORDS > len(inventories.pool):
        _compact(inventories)
    totals["end"] = _move(inventories, agent, totals["end"], room)


@inlined
def _compact(inventories: Inventories) -> None:
    block = end = 0
    while block < inventories.totals[0]["end"]:
        owner, room = inventories.pool[block + _OWNER], np.int64(inventories.pool[block + _ROOM])
        if inventories.places[owner]["start"] == block + _HEADER:  # otherwise its owner has moved out
            end = _move(inventories, owner, end, min(room, _room_for(inventories.places[owner]["count"])))
        block += _block_size(room)
    inventories.totals[0]["end"] = end
