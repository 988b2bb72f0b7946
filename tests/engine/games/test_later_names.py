"""A parameter or a quantity that ngtui gains later yields to a game's parameter of that name."""

import csv
import hashlib
import json
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
import tomli_w

import ngtui
from engine import measures
from engine.basics.errors import InputError
from engine.experiment import Experiment
from engine.experiment.declaration import Parameter
from engine.experiment.games.library import bundled
from engine.experiment.games.names import RESERVED_PARAMETERS, RESERVED_WORDS
from engine.experiment.parameters import PARAMETERS
from engine.measures.base import Measure
from engine.measures.quantities import Quantity
from engine.models.base import Work
from tests.support.explorer import exploring, until

VALUES = [0.1, 0.4]


class Later(Measure):
    """Its one value is the setting that the engine sees."""

    name, methods = "later", ("meanfield",)
    parameters = (Parameter("outlook", "", "Sweeps to watch.", default=30.0, low=1, high=99, group="run"),)
    quantities = (Quantity("watched", "sweeps watched", "log"),)

    def take(self, cells, start):
        assert cells.setup["outlook"] == cells["outlook"][0]
        return {"watched": cells["outlook"]}

    def work(self, cells):
        return Work(cells, sweeps=cells["outlook"])


@contextmanager
def upgraded():
    with patch.dict(PARAMETERS), patch.dict(measures.MEASURES):
        measures.register(Later())
        PARAMETERS["zeal"] = Parameter("zeal", "", "For every measure.", default=7.0, low=5, high=9, group="model")
        yield


def game_with(name):
    return json.loads(json.dumps(bundled("moderates").to_plain()).replace("stubbornness", name))


def test_the_reserved_names_never_change():
    names = " ".join([*RESERVED_PARAMETERS, *RESERVED_WORDS])
    assert hashlib.sha256(names.encode()).hexdigest()[:8] == "24d16b1c"


@pytest.mark.parametrize("name", ["outlook", "zeal", "Zeal", "watched", "watched_err"])
def test_a_game_file_and_its_folder_give_the_same_after_an_upgrade(name, cli):
    def answers():
        cases = {"few": {name: 0.1}, "many": {name: 0.4}}
        results = [
            ngtui.run("study.toml", out="out"),
            ngtui.run("out"),
            ngtui.run(game="mine.toml", measure="cost", cases=cases),
            ngtui.run(game="mine.toml", measure="threshold", alpha=0.25, max_messages=50, solve=name),
        ]
        results += [ngtui.run(**each.parameters) for each in results]
        recorded = [each.parameters.get(key) for each in results for key in (name, "solve", "moderation", "cases")]
        numbers = [(each.axes, each.values, each.calc(f"2 * {name}").values) for each in results[:3]]
        return recorded, numbers, [each.values for each in results], cli("game", "mine.toml"), cli("run", "out")[:2]

    Path("mine.toml").write_text(tomli_w.dumps(game_with(name)))
    scan = {"game": "mine.toml", "measure": "cost", name: VALUES, "moderation": f"0.1*{name}"}
    Path("study.toml").write_text(tomli_w.dumps({"title": "A study", "parameters": scan, "view": {"x": name}}))
    before = answers()
    with upgraded():
        np.testing.assert_equal(answers(), before)


def test_every_name_that_ngtui_has_gained_so_far_can_be_a_games():
    def played(name):
        settings = {"game": game_with(name), name: VALUES, "t_max": 3, "samples": 3, "n": 30}
        return ngtui.run(method=["meanfield", "agents"], **settings).values["n_a"].tolist()

    expected = played("stubbornness")
    with upgraded():
        for name in {*PARAMETERS, *measures.quantity_names()}.difference(RESERVED_PARAMETERS, RESERVED_WORDS):
            assert played(name) == expected, name


def test_the_parameter_that_yields_keeps_its_default():
    with upgraded():
        result = ngtui.run(game=game_with("outlook"), measure="later", outlook=VALUES)
        assert (result.axes["outlook"].tolist(), result.values["watched"].tolist()) == (VALUES, [30, 30])
        assert result.parameters["outlook"] == VALUES
        switched = Experiment().override({"measure": "later", "outlook": 50}).override({"game": game_with("outlook")})
        assert Experiment.from_plain(switched.to_plain()) == switched
        assert switched["outlook"] == 30
        with pytest.raises(InputError, match="out of range"):
            switched.override({"outlook": 50})


@pytest.mark.parametrize("name", ["watched", "outlook"])
def test_formulas_and_files_give_the_name_to_the_game(name):
    with upgraded():
        assert float(ngtui.run(game=game_with(name), measure="later", **{name: 0.4}).calc(name)) == 0.4
        result = ngtui.run(game=game_with(name), measure="later", **{name: VALUES})
        for end in ("csv", "npz", "json", "svg"):
            result.save(f"a.{end}")
        tables = [np.load("a.npz"), result.to_xarray()]
    rows = list(csv.DictReader(Path("a.csv").read_text().splitlines()))
    value = "ngtui_watched" if name == "watched" else "watched"
    tables.append({title: [float(row[title]) for row in rows] for title in (name, value)})
    for table in tables:
        assert (list(table[name]), list(table[value])) == (VALUES, [30, 30])
    assert json.loads(Path("a.json").read_text())["axes"] == {name: VALUES}


async def test_the_explorer_shows_the_games_parameter_under_its_own_name():
    with upgraded():
        async with exploring(game=game_with("zeal"), zeal=0.25) as (app, _):
            await until(app, "  zeal  ")
            assert app.session.point.value_of("_zeal") == 0.25
