"""The naming game as a table, against the paper."""

import itertools
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ngtui
from engine.experiment.games.library import bundled, bundled_file
from engine.experiment.games.naming import is_naming_game, naming_game
from engine.experiment.games.reading import read_tables
from engine.experiment.parameters import PARAMETERS
from engine.game.table import CERTAIN, Table
from tests.support import markov
from tests.support.cells import cells_of
from tests.support.game_equations import random_game

RATES = {"beta_b": 0.5, "beta_ab": 0.25, "gamma_a": 0.125, "gamma_ab": 0.75}
SIDES = {"A": markov.A, "B": markov.B, "AB": markov.AB}


def chances_of(table, key):
    """By the sides before and after."""
    found, sides = Counter(), [SIDES[side] for side in table.game.sides]
    for before, after, width in zip(*table.outcomes[key][:2], table.widths[key][:, 0], strict=True):
        found[tuple(sides[state] for state in (*before, *after))] += width / CERTAIN
    return +found


def changes(chances):
    return {
        states: chance for states, chance in chances.items() if states[: len(states) // 2] != states[len(states) // 2 :]
    }


@pytest.mark.parametrize("update", PARAMETERS["update"].choices)
def test_the_table_is_the_papers_figure(update):
    papers = Counter()
    for speaker, listener in itertools.product(SIDES.values(), repeat=2):
        for said, heard, chance in markov.meet(speaker, listener, 0.75, markov.UPDATES[update]):
            papers[speaker, listener, said, heard] += chance
    assert changes(chances_of(Table(cells_of(update=update, agreement=0.75)), "meetings")) == changes(+papers)


@pytest.mark.parametrize(("key", "name", "rates"), [("field_a", "A", (0.5, 0.25)), ("field_b", "B", (0.125, 0.75))])
def test_a_message_does_what_the_paper_says(key, name, rates):
    papers = {(old, new): p for old in SIDES.values() for new, p in markov.hear(old, SIDES[name], *rates).items()}
    assert changes(chances_of(Table(cells_of(fields=2, **RATES)), key)) == changes(papers)


@given(st.integers(0, 999), st.integers(2, 6))
def test_the_limits_of_any_game_give_its_chances(seed, states):
    game = random_game(seed, states)
    table = Table(cells_of(game=game.as_tables(), fields=2))
    for key, outcomes in table.outcomes.items():
        wanted, found = Counter(), Counter()
        for before, after, chance in getattr(game, key):
            wanted[before, after] += chance * (before != after)
        for before, after, width in zip(*outcomes[:2], table.widths[key][:, 0], strict=True):
            found[tuple(before), tuple(after)] += width / CERTAIN * (before != after).any()
        assert dict(+found) == pytest.approx(dict(+wanted), abs=3e-9)
        assert (np.add.reduceat(table.widths[key], outcomes.starts) == CERTAIN).all()


def test_chances_that_make_a_whole_leave_nothing_over():
    lines = [f"A + B -> {one} + {other} : 1 / 6" for one, other in itertools.product(("A", "AB"), ("A", "AB"))] * 3
    table = Table(cells_of(game={"states": ["A", "B", "AB"], "meetings": lines[:6]}))
    assert table.widths["meetings"][table.outcomes["meetings"].lines < 0] == 0


def test_the_naming_game_is_known_by_its_table_alone():
    tables = bundled("naming").to_plain()
    renamed = {key: [line.replace("AB", "unsure") for line in tables[key]] for key in ("meetings", "field_a")}
    renamed["meetings"] = [line.replace("agreement", "1") for line in reversed(renamed["meetings"])]
    copy = {"states": {"unsure": "AB", "B": "B", "A": "A"}, **renamed}
    assert all(map(is_naming_game, (bundled("naming"), naming_game(), read_tables(copy, "copy"))))
    others = [bundled("moderates"), bundled("bilingual"), naming_game("listener"), naming_game(names=3)]
    assert not any(map(is_naming_game, [*others, read_tables(copy | {"alone": ["A -> B : 0.1"]}, "copy")]))
    for settings in ({"method": "analytic", "measure": "equilibrium"}, {"update": "speaker", "samples": 4}):
        assert ngtui.run(game=copy, **settings).values["n_a"] == pytest.approx(ngtui.run(**settings).values["n_a"])


def test_a_copy_in_a_file_plays_many_names_too():
    settings = {"method": "agents", "names": 5, "n": 50, "samples": 4}
    np.testing.assert_equal(ngtui.run(game=bundled_file("naming"), **settings).values, ngtui.run(**settings).values)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        *(({"update": update, "agreement": 0.3}, True) for update in ("both", "listener", "speaker")),
        ({"game": "moderates", "stubbornness": 0.2}, True),
        ({"game": "bilingual", "prestige": 0.3}, True),
        ({"game": "voter"}, True),
        ({"game": "voter", "flip": 0.1}, False),
        ({"game": {"states": ["A", "B"], "meetings": ["A + A -> A + B : 0.1"]}}, False),
        ({"game": {"states": ["A", "B", "AB"], "meetings": [], "field_a": ["B -> A : alpha_b"]}}, False),
        ({"game": {"states": ["A", "B"], "meetings": [], "field_a": ["A -> B : alpha_b"]}}, False),
    ],
    ids=str,
)
def test_which_games_are_monotone(settings, expected):
    assert Table(cells_of(**settings)).is_monotone == expected
