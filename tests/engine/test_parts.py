"""Parts get the arguments that were bound to them, and keep the compile times from multiplying."""

import gc
import itertools
from typing import Any, NamedTuple

import numpy as np
import pytest

import ngtui
from engine.compiled import parts
from engine.compiled.jit import inlined
from engine.compiled.parts import NOTHING, Constant, bind, call, run
from engine.models.agents import loop


class Table(NamedTuple):
    entries: Any
    offset: int


@inlined
def look_up(table, factor, page, row, column):
    return table.entries[page, row, column] * factor + table.offset


@inlined
def twice(part, page):
    return call(part, page, 1) + call(part, page, 0, 2)


@pytest.mark.parametrize("dtype", [np.uint8, np.int32, np.int64])
@pytest.mark.parametrize("factor", [-3, Constant(5), Constant(7), True, False], ids=repr)
def test_a_part_computes_what_its_function_does_in_python(dtype, factor):
    table = Table(np.arange(24, dtype=dtype).reshape(2, 3, 4), offset=-(2**40))
    table.entries.flags.writeable = False
    part = bind(look_up, table, factor)
    for place in np.ndindex(2, 3, 4):
        assert run(part, *place) == int(table.entries[place]) * factor - 2**40


def test_a_part_calls_another_and_keeps_its_arrays_alive():
    outer = bind(twice, bind(look_up, Table(np.arange(24_000).reshape(2, 3, 4000), 0), 1))
    gc.collect()
    litter = [np.full(24_000, -1) for _ in range(9)]
    assert run(outer, 1) == 16_000 + 12_002, litter
    assert run(bind(twice, NOTHING), 1) == 0


def test_an_array_with_gaps_is_refused():
    with pytest.raises(ValueError, match="not contiguous"):
        bind(look_up, Table(np.zeros((2, 3, 4), int)[..., ::2], 0), 1)


def test_a_new_combination_of_known_parts_compiles_nothing():
    def scan(*options):
        small = {"method": "agents", "alpha": [0.2, 0.4], "transient": 2, "periods": 2, "measure": "equilibrium"}
        ngtui.run(**small | dict(options), workers=1)

    pairs = [("network", "karate"), ("weights", True)], [("n", 30)]
    rules = [("agreement", 0.5)], [("timing", "steady")]
    observers = [("by", "degree")], [("fields", 2)]
    for choice in range(2):
        scan(*pairs[choice], *rules[choice], *observers[choice])
    known = len(parts._enter.signatures)
    for chosen in itertools.product(pairs, rules, observers):
        scan(*itertools.chain(*chosen))
    assert len(parts._enter.signatures) == known
    assert len(loop._follow.signatures) == 1
