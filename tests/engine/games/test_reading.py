"""Game files as people write them, and the messages for their mistakes."""

import contextlib
import math
import re
from pathlib import Path

import numpy as np
import pytest
import tomli
from hypothesis import given, settings
from hypothesis import strategies as st

import ngtui
from engine.basics.errors import InputError
from engine.basics.expression import Expression
from engine.experiment import Experiment
from engine.experiment.games.library import bundled, bundled_file
from engine.experiment.games.names import RESERVED_PARAMETERS, RESERVED_WORDS
from engine.experiment.games.reading import read_file, read_tables
from engine.experiment.parameters import GAMES
from engine.experiment.tables import read_toml

CLEAN = """title = "Café"
states = { A = "A", B = "B", AB = "AB" }
meetings = [
  "A + B -> A + AB",
  "B + A -> B + AB : 1 - p",
  "A + AB -> A + A : p / 2",
]
field_a = ["B -> AB : alpha_b"]

[parameters]
p = { default = 0.5, from = 0, to = 1 }
"""


def read(content):
    Path("mine.toml").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_file(Path("mine.toml"))


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("->", "→"),
        CLEAN.replace("->", "–>"),
        CLEAN.replace(" + ", "+").replace(" -> ", "->").replace(" : ", ":"),
        CLEAN.replace("1 - p", "1 − p").replace("A + B", "A\xa0+\xa0B"),
        CLEAN.replace('"A + B -> A + AB"', "“A + B -> A + AB : 1”"),
        CLEAN.replace("meetings", "Meetings").replace("field_a", "Field-A").replace('= "AB"', '= "ab"'),
        CLEAN.replace('{ A = "A", B = "B", AB = "AB" }', '["A", "B", "AB"]'),
        CLEAN.replace("{ default = 0.5, from = 0, to = 1 }", "0.5"),
        CLEAN.replace('["B -> AB : alpha_b"]', '"B -> AB : alpha_b"'),
        "format = 1\n"
        + CLEAN.replace("[parameters]\np = {", "[parameters.p]\n")
        .replace(", from", "\nfrom")
        .replace(", to", "\nto")[:-2],
    ],
)
def test_a_file_reads_like_a_clean_one_however_it_is_saved_or_spelt(content):
    assert read(content) == read(CLEAN)


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("B + A -> B + AB", "B + C -> B + AB", 5, "no state 'C'. The states are 'A', 'B', 'AB'"),
        ("B + A -> B + AB", "B + A -> B + ab", 5, "Did you mean AB?"),
        ("B + AB : 1 - p", "B + AB 0.5", 5, "Put a colon before the chance"),
        ("B + A -> B + AB", "B + A -> AB", 5, "Write speaker + listener -> speaker + listener : chance"),
        ("B + A -> B + AB", "B + A = B + AB", 5, "no line of meetings"),
        ("B -> AB :", "B + A -> AB :", 8, "Write state -> state : chance"),
        ("1 - p", "", 5, "the chance is missing"),
        ("1 - p", "1 - q", 5, "no parameter 'q'. A new one is declared under [parameters]"),
        ("1 - p", "(1 - p", 5, "this bracket is never closed"),
        ("1 - p", "2 p", 5, "a product is written 2 * n"),
        ("1 - p", "p^2", 5, "A power is written **"),
        ("1 - p", "0,5", 5, "has a decimal comma"),
        ("1 - p", "sin(p)", 5, "no function 'sin'"),
        ("1 - p", "tau", 5, "cannot depend on tau"),
        ("1 - p", "1.2", 5, "its chance is 1.2. A chance lies between 0 and 1"),
        ("1 - p", "0 / 0", 5, "its chance has no value"),
        ("1 - p", "9 ** 9 ** 9", 5, "its chance is inf"),
        ("alpha_b", "alpha", 8, "Write alpha_b, alpha_ab, gamma_a or gamma_ab"),
        ("A + AB -> A + A : p / 2", "A + B -> A + A : 0.1", 6, "the 2 chances for A + B add up to 1.1"),
        ('AB",\n  "B + A', 'AB"\n  "B + A', 5, "Put a comma after each entry"),
        ('"A + B -> A + AB"', "A + B -> A + AB", 4, "Put each line of a game in quotation marks"),
        ('AB = "AB"', 'AB = "both"', 2, 'Give "A", "B" or "AB"'),
        ('B = "B",', 'B = "A",', 2, "no state counts for the side B"),
        ('AB = "AB"', '"A+B" = "AB"', 2, "cannot be called 'A+B'"),
        ("p = {", "tau = {", 11, "tau is one of ngtui's own parameters. Rename it"),
        ("p = {", "N = {", 11, "N is read as n, one of ngtui's own parameters"),
        ("p = {", "lambda = {", 11, "lambda is a keyword of Python, so a chance could not name it. Rename it"),
        ("1 - p", "1 - lambda", 5, "lambda is a keyword of Python"),
        ("1 - p", "p * n_A", 5, "cannot depend on the density n_A. Write the change as a line of meetings"),
        pytest.param("0.5", "1" * 5001, 11, "has too many digits", id="long integer"),
        pytest.param("0.5", "0x" + "f" * 5001, 11, "has too many digits", id="long hexadecimal"),
        pytest.param("1 - p", "0x" + "f" * 290, 5, "its chance is inf", id="long chance"),
        ("p = {", "P = 1\np = {", 12, "p and P count as one name"),
        ("default = 0.5", "default = 3", 11, "is outside 0 to 1. Give its range"),
        ("default = 0.5, ", "", 11, "p has no default"),
        ("from = 0", "min = 0", 11, "unknown key 'min'"),
        ("field_a", "feild_a", 8, "Did you mean field_a?"),
        ("[parameters]\n", '[parameters]\nalone = ["A -> B"]\n', 11, "Move it above that line"),
        ('title = "Café"', "future = 1\nformat = 2", 2, "from a newer ngtui"),
    ],
)
def test_a_mistake_is_refused_with_its_line_and_a_remedy(old, new, line, words):
    assert CLEAN.count(old) >= 1
    with pytest.raises(InputError, match=rf"^mine\.toml: line {line}: ") as refusal:
        read(CLEAN.replace(old, new, 1))
    assert words in str(refusal.value)


def test_no_reserved_name_can_be_a_games_parameter():
    for name in {*RESERVED_PARAMETERS, *RESERVED_WORDS, "τ", "Alpha_B", "t", "T", "n_a_err", "workers", "exp"}:
        with pytest.raises(InputError, match=r"Rename it|remove this line"):
            read_tables({"states": ["A", "B"], "meetings": [], "parameters": {name: 0.5}}, "game")


@pytest.mark.parametrize(
    "chance",
    ["__import__('os').mkdir('run')", "open('run', 'w')", "p.real", "[p][0]", "(lambda: 1)()", "'1'", "(q := 1)", "1j"],
)
def test_a_formula_is_never_executed(chance):
    with pytest.raises(InputError, match="line 5"):
        read(CLEAN.replace("1 - p", chance))
    assert not Path("run").exists()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"p": 0.9}, "add up to 1.2 at alpha_b=0.3, p=0.9"),
        ({"p": "0:1:11"}, "add up to 1.1 at alpha_b=0.3, p=0.8"),
        ({"p": "0:0.5:1000", "alpha": "0:0.5001:1000"}, "add up to 1.0001 at alpha_b=0.5001, p=0.5"),
        ({"alpha": [0.1, 0.6], "p": "1*alpha"}, "add up to 1.2"),
        ({"measure": "threshold", "solve": "p"}, "narrow the range of alpha_b or p"),
        ({"cases": {"low": {"p": 0.1}, "high": {"p": 1}}}, "add up to 1.3"),
    ],
)
def test_chances_are_checked_everywhere_in_a_scan_before_it_starts(changes, words):
    read(CLEAN.replace('"B -> AB : alpha_b"', '"B -> AB : alpha_b", "B -> A : p"'))
    with pytest.raises(InputError, match=r"mine\.toml: line 8: 'B -> A : p': the 2 chances for B") as refusal:
        ngtui.run(game="mine.toml", out="out", **changes)
    assert words in str(refusal.value)
    assert not Path("out").exists()


def test_a_game_with_too_many_states_is_refused_before_its_lines_are_read():
    states = {f"s{number}": "AB"[number % 2] for number in range(65)}
    with pytest.raises(InputError, match="up to 64 states, and this has 65"):
        ngtui.run(game={"states": states, "meetings": ["nonsense"]})
    with pytest.raises(InputError, match="too large for a game"):
        read(b"x" * (5 << 20))


@settings(max_examples=300)
@given(st.integers(0, len(CLEAN)), st.integers(0, 12), st.text('AB+->:="[]{},.\n p01(#\\\x1b', max_size=4))
def test_any_damage_gives_a_game_or_a_message(start, length, inserted):
    try:
        game = read(CLEAN[:start] + inserted + CLEAN[start + length :])
    except InputError as error:
        assert str(error).startswith("mine.toml: ") and str(error).isprintable()
    else:
        assert read_tables(game.to_plain(), "again") == game


@settings(max_examples=150)
@given(
    st.recursive(
        st.none() | st.floats() | st.text("AB+->", max_size=6),
        lambda inner: (
            st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["A", "p", "default", 1]), inner, max_size=2)
        ),
        max_leaves=4,
    ),
    st.sampled_from(["states", "meetings", "alone", "parameters", "title", "format", 3]),
)
def test_any_value_in_a_dictionary_gives_a_game_or_a_message(value, key):
    with contextlib.suppress(InputError):
        assert Experiment().override({"game": {"states": ["A", "B"], "meetings": [], key: value}}).setup.game.states


@pytest.mark.parametrize("p", [0.0, 0.3, 2.0])
def test_a_chance_has_the_same_value_in_one_cell_and_in_a_scan(p):
    chance = Expression.read("min(exp(-1 / p), 1 - tanh(p)**2) * sqrt(abs(-p)) + max(log(1 + p), 0.1)", str)
    expected = min(math.exp(-1 / p) if p else 0, 1 - math.tanh(p) ** 2) * math.sqrt(p) + max(math.log(1 + p), 0.1)
    assert [chance.at({"p": p}), *chance.at({"p": np.array([p])})] == pytest.approx([expected] * 2)


def test_the_bundled_games_keep_their_rules():
    """Results name them without their tables, and the digests name result folders."""
    assert sorted(GAMES) == sorted(path.stem for path in bundled_file("naming").parent.iterdir())
    assert {name: bundled(name).digest[:8] for name in GAMES} == {
        "naming": "57a927e4",
        "moderates": "c2ea791a",
        "voter": "9bfcdc87",
        "bilingual": "0f5a8119",
    }


def test_a_declaration_that_a_message_advises_is_accepted():
    advised = set()
    for word in (*RESERVED_PARAMETERS, *RESERVED_WORDS, "q", "n_a_err", "_q", "q" * 31):
        game = {"states": ["A", "B"], "meetings": [f"A + B -> A + A : {word}"]}
        try:
            read_tables(game, "game")
        except InputError as error:
            advised.update(re.findall(r"as in (\w+) = 0.5", str(error)))
    assert {"q", "my_t", "my_tau"} < advised
    for name in advised:
        assert read_tables({"states": ["A", "B"], "meetings": [], "parameters": {name: 0.5}}, "game").parameters


@pytest.mark.parametrize(
    "change", [{"parameters": {"p": 10**5000}}, {"states": {"A": 10**5000}}, {"alone": [10**5000]}]
)
def test_an_integer_that_python_cannot_print_is_refused_in_a_dictionary_too(change):
    with pytest.raises(InputError, match="thousands of digits"):
        ngtui.run(game={"states": ["A", "B"], "meetings": []} | change)


def test_a_file_is_parsed_once_however_many_lines_need_repair(monkeypatch):
    parsed, loads = [], tomli.loads
    monkeypatch.setattr(tomli, "loads", lambda text: parsed.append(text) or loads(text))
    tables, _ = read_toml(("lines = [\n" + "“A -> B”,\n" * 300 + "]").encode())
    assert (tables, len(parsed)) == ({"lines": ["A -> B"] * 300}, 1)


def test_a_repair_leaves_valid_lines_as_they_are():
    valid = "\n".join(
        [
            'title = "The “best” game, \\" with x = TRUE"  # “so”',
            "source = 'a\xa0b − c'",
            'about = """',
            "α = “1”",
            '"""',
            "a . b = 1",
            "ranges = [",
            "  { from = 0, to = 1 },",
            "]",
        ]
    )
    tables, _ = read_toml(f'{valid}\nτ = “it\'s”\nmixed = ["A”, "B”]'.encode())
    assert tables == tomli.loads(valid) | {"τ": "it's", "mixed": ["A", "B"]}
