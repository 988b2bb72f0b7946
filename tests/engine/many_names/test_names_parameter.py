"""The parameter `names`: how it is read, scanned, refused and stored."""

import math

import numpy as np
import pytest

import ngtui
from engine.basics.errors import InputError
from engine.experiment import Experiment
from engine.measures.threshold.goals import goal_of

SMALL = {"method": "agents", "n": 40, "alpha": 0.05}


@pytest.mark.parametrize("spelling", ["unlimited", "Unlimited", "'unlimited'", "inf", "∞", math.inf])
def test_the_spellings_of_unlimited(spelling):
    assert Experiment().override(SMALL | {"names": spelling})["names"] == "unlimited"


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"names": 1}, "from 2 to 1e6, or unlimited"),
        ({"names": 2.5}, "not a whole number"),
        ({"names": "unlimted"}, "Did you mean unlimited"),
        ({"names": "many"}, "Give 2 to 1e6, or unlimited"),
        ({"names": "3:unlimited:4"}, "is not a number"),
        ({"names": 3, "method": "meanfield"}, "names=3 needs agents.* Add method=agents"),
        ({"names": [2, "unlimited"], "method": "analytic", "measure": "equilibrium"}, "names=unlimited needs agents"),
        ({"names": 3, "game": "voter"}, "needs the naming game.* game=voter"),
        ({"names": 3, "measure": "threshold", "fields": 2, "goal": "split"}, "every name but A"),
        ({"names": [2, 3], "measure": "threshold"}, "their goals differ"),
        ({"names": 3, "measure": "threshold", "solve": "names"}, "is a whole number"),
        ({"names": 3, "n": 10**10}, "agents with many names are played one by one"),
    ],
)
def test_refusals_give_the_reason(settings, words):
    with pytest.raises(ngtui.InputError, match=words):
        ngtui.run(**SMALL | settings)


@pytest.mark.parametrize("measure", ["series", "consensus"])
def test_each_value_of_an_axis_gives_what_it_gives_alone(measure):
    settings, names = SMALL | {"measure": measure, "replicas": 3}, [2, 3, "unlimited"]
    with pytest.warns(UserWarning, match="counted only with more than two names"):
        scan = ngtui.run(**settings, names=names)
    alone = [ngtui.run(**settings, **{"names": each} if each != 2 else {}).values for each in names]
    for name, values in scan.values.items():
        for index, each in enumerate(alone):
            np.testing.assert_equal(values[index], each.get(name, np.nan))
    assert not {"words", "peak_words"} & alone[0].keys()


def test_an_axis_with_unlimited_is_stored_and_picked_from():
    settings = SMALL | {"measure": "consensus", "names": [3, "unlimited"], "replicas": 10}
    result = ngtui.run(**settings, out="scan")
    assert result.parameters["names"] == [3, "unlimited"]
    difference = result.calc("peak_words(names=unlimited) - peak_words(names=3)")
    assert float(difference) == np.diff(result.values["peak_words"])[0]
    grown, fresh = ngtui.run("scan", replicas=13), ngtui.run(**settings | {"replicas": 13})
    np.testing.assert_allclose(grown.values["peak_words"], fresh.values["peak_words"])


def test_everyone_starts_empty_unless_shares_say_otherwise():
    def start(**settings):
        values = ngtui.run(**SMALL | {"names": 3, "alpha": 0} | settings, t_max=1, samples=2).values
        return [values[name][0] for name in ("n_a", "n_b", "words", "distinct")]

    assert start() == start(fields=2) == [0, 0, 0, 0]
    assert start(n_a0=0.25) == [0.25, 0, 10, 1]
    assert start(n_b0=0.5, committed_a=0.2) == [0.2, 0.4, 24, 2]
    assert start(network="sbm", start="groups") == [0.5, 0.5, 40, 2]


def test_from_an_empty_start_a_threshold_asks_who_leads_in_the_end():
    settings = {"method": "agents", "names": "unlimited", "n": 200, "measure": "threshold"}
    assert goal_of(Experiment().override(settings | {"n_b0": 0.5}).setup) == "majority"
    critical = ngtui.run(**settings, replicas=8).values["critical"]
    ends = ngtui.run(**settings | {"measure": "equilibrium"}, alpha=[critical / 10, critical * 4], replicas=8).values
    assert ends["n_a"][0] < 0.5 < ends["n_a"][1]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"measure": "cost"}, "nobody to overtake.*measure=consensus"),
        ({"measure": "cost", "names": 5, "n_b0": [0, 0.5]}, "nobody to overtake"),
        ({"measure": "threshold", "goal": "overtake"}, "nobody to overtake"),
        ({"measure": "threshold", "fields": 0, "solve": "agreement"}, "nobody invents A.*scan agreement"),
    ],
)
def test_a_question_without_a_meaning_is_refused_with_one_that_has(settings, words):
    with pytest.raises(InputError, match=words):
        Experiment().override({"method": "agents", "names": "unlimited"} | settings)


def test_a_can_challenge_a_convention_or_be_committed_to():
    settings = {"method": "agents", "names": "unlimited", "n": 100}
    assert ngtui.run(**settings, measure="cost", n_b0=1, alpha=0.5).values["t_star"] > 0
    assert Experiment().override(settings | {"measure": "threshold", "fields": 0, "solve": "committed_a"}).solved


def test_classes_add_up_to_everyone():
    settings = SMALL | {"names": 5, "network": "sbm", "t_max": 5, "samples": 6}
    whole, parts = ngtui.run(**settings).values, ngtui.run(**settings, by="group").values
    np.testing.assert_allclose(parts["n_b"].mean(axis=-1), whole["n_b"])
    assert "words" not in parts
