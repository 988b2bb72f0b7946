"""`game` and a game's own parameters among the other settings, and in result folders."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import ngtui
from engine.basics.errors import InputError
from engine.experiment import Experiment
from engine.experiment.games.library import bundled, bundled_file
from engine.store.manifest import Manifest

SCAN = {"method": "agents", "measure": "equilibrium", "n": 60, "transient": 5, "stubbornness": [0.2, 0.6]}


def with_parameter(name):
    return json.loads(json.dumps(bundled("moderates").to_plain()).replace("stubbornness", name))


@pytest.mark.parametrize("name", ["nudge", "taut", "gammas", "t_maximum", "κ", "Big_One"])
def test_a_parameter_may_begin_like_one_of_ours(name):
    def values(name):
        game, brief = with_parameter(name), {"measure": "threshold", "alpha": 0.25, "max_messages": 50}
        scan = ngtui.run(game=game, measure="cost", **{name: [0.1, 0.4]})
        return [
            *scan.values["t_star"],
            scan.calc(f"mean({name})").values["value"],
            ngtui.run(game=game, solve=name, goal="overtake", **brief).values["critical"],
        ]

    assert values(name) == values("stubbornness")


def test_own_parameters_can_be_tied_and_set_in_cases():
    common = {"game": "moderates", "measure": "equilibrium", "alpha": 0.1}
    expected = ngtui.run(**common, stubbornness=[0.2, 0.4], moderation=[0.1, 0.2]).values["n_a"].diagonal()
    tied = ngtui.run(**common, stubbornness=[0.2, 0.4], moderation="stubbornness/2")
    cases = {"one": {"stubbornness": 0.2, "moderation": 0.1}, "two": {"stubbornness": 0.4, "moderation": 0.2}}
    assert tied.values["n_a"].tolist() == ngtui.run(**common, cases=cases).values["n_a"].tolist() == expected.tolist()


def test_each_game_on_an_axis_is_played_as_it_would_be_alone():
    other = bundled("voter").to_plain() | {"title": "biased", "parameters": {"prestige": 0.2, "flip": 0.1}}
    games, common = ["naming", "moderates", "voter", other], {"samples": 4, "by": "state"}
    together = ngtui.run(game=games, stubbornness=[0.5], **common)
    assert together.axes["game"].tolist() == ["naming", "moderates", "voter", "biased"]
    for game, found in zip(games, together.values["density"][:, 0], strict=True):
        alone = ngtui.run(game=game, **common, **{"stubbornness": 0.5} if game == "moderates" else {}).values["density"]
        assert found[:, : alone.shape[1]].tolist() == alone.tolist()
        assert np.isnan(found[:, alone.shape[1] :]).all()
    assert np.array_equal(ngtui.run(**together.parameters).values["n_a"], together.values["n_a"])


def test_another_game_drops_the_parameters_of_the_last_one():
    first = Experiment().override({"game": "moderates", "stubbornness": "0:1:5", "alpha": "0.5*stubbornness", "tau": 3})
    assert first.override({"game": "voter"}).given == {"game": "voter", "tau": 3}
    assert first.override({"game": "naming"}).games == {}
    silent = first.override({"game": {"states": ["A", "B"], "meetings": []}})
    assert (silent["fields"], silent.override({"game": "voter"})["fields"]) == (0, 1)


MUTE = {"states": ["A", "B"], "meetings": ["A + B -> A + A"]}


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (
            {"game": "voter", "method": "analytic", "measure": "equilibrium"},
            "closed forms, which do not hold for game=voter",
        ),
        ({"game": "voter", "update": "listener"}, "game=voter has a rule of its own. Give update=both"),
        ({"game": ["naming", "voter"], "agreement": 0.5}, "agreement varies the rule of the naming game"),
        ({"stubbornness": 0.5}, "Add game=moderates"),
        ({"game": "voter", "stubbornness": 0.5}, "Add game=moderates"),
        ({"game": "voter", "prestige": 2}, "prestige: 2 is out of range"),
        ({"game": "votre"}, "Did you mean voter?"),
        ({"game": "voter", "n_a0": 0.2, "n_b0": 0.5}, "must add up to 1"),
        ({"game": "voter", "method": "agents", "n": 1e11, "timing": "steady"}, "played one by one"),
        ({"game": MUTE, "alpha": 0.2}, "the game has no field_a"),
        *(
            ({"game": MUTE, "measure": "threshold", **solve}, "needs a medium, but the game has no field_a")
            for solve in ({}, {"fields": 0}, {"solve": "alpha_b"}, {"solve": "audience_a", "method": "agents"})
        ),
        ({"game": MUTE | {"field_a": ["B -> A"]}, "fields": 2}, "has no field_b"),
        ({"game": "voter", "measure": "threshold", "solve": "alpha_ab"}, "needs a game whose chances depend on it"),
        ({"game": ["voter", "moderates"], "measure": "threshold", "fields": 2, "prestige": 0.4}, "Give goal=majority"),
        ({"game": "voter", "measure": "cost", "by": "state"}, "by=state divides densities"),
    ],
)
def test_what_does_not_apply_is_refused_with_the_reason(settings, words):
    with pytest.raises(InputError) as refusal:
        ngtui.run(**settings)
    assert words in str(refusal.value)


def test_what_has_no_effect_is_not_recorded():
    with pytest.warns(UserWarning, match="alpha_ab has no effect here"):
        result = ngtui.run(game="voter", method="agents", samples=2, alpha_ab=0.5)
    assert result.parameters.keys().isdisjoint({"alpha_ab", "update", "agreement"})


def test_a_field_that_ignores_alpha_acts_at_alpha_0_but_not_without_media(cli):
    Path("loud.toml").write_text('states = ["A", "B"]\nmeetings = []\nfield_a = ["B -> A : 0.2 + alpha_b / 2"]')
    on, off = (cli("run", "game=loud", word, "tau=[1,2]", "measure=cost")[1] for word in ("alpha=0", "fields=0"))
    assert "one medium" in on and "4 messages" in on
    assert "no media" in off and "No τ on this axis wins" in off


def test_a_folder_opens_and_resumes_after_its_game_is_edited_or_gone():
    shutil.copy(bundled_file("moderates"), mine := Path("mine.toml"))
    expected = ngtui.run(game=mine, **SCAN, replicas=6).values["n_a"]
    first = ngtui.run(game=mine, **SCAN, replicas=2, out="out")
    mine.write_text(mine.read_text().replace("1 - stubbornness", "stubbornness"))
    with pytest.raises(InputError, match="as it was before it was edited"):
        ngtui.run(game=mine, **SCAN, replicas=2, out="out")
    assert ngtui.run("out").values["n_a"].tolist() == first.values["n_a"].tolist()
    mine.unlink()
    assert ngtui.run("out", replicas=6).values["n_a"].tolist() == expected.tolist()
    assert ngtui.run(**first.parameters).values["n_a"].tolist() == first.values["n_a"].tolist()


def test_an_automatic_folder_goes_by_the_rule_and_not_by_its_name_or_wording():
    def digest(game, **settings):
        return Manifest(Experiment().override({"game": game, **SCAN, **settings}), {}).digest()

    tables = bundled("moderates").to_plain()
    assert (
        digest("moderates") == digest(tables | {"title": "Mine", "source": "Me"}) == digest("moderates", moderation=0)
    )
    others = [digest(tables | {"alone": []}), digest("moderates", moderation=0.1), digest("moderates", fields=0)]
    assert len({digest("moderates"), digest("moderates", alpha=0), *others}) == 5
