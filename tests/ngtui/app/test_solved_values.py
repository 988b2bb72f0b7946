"""A value that the user set comes back when it is no longer solved for."""

import pytest

from engine.experiment import Experiment
from ngtui.app.session import Session
from ngtui.presets import library


def pairs(words):
    return [tuple(word.split("=")) for word in words.split()]


def edited(words, start=""):
    original = library.load(None)
    session = Session(original, original.override(pairs(start)))
    for pair in pairs(words):
        session.edit([pair])
    return session


@pytest.mark.parametrize(
    ("edits", "same_as"),
    [
        ("alpha=0.4 measure=threshold solve=nu", "alpha=0.4 measure=threshold solve=nu"),
        ("alpha=0.4 measure=threshold measure=cost", "alpha=0.4 measure=cost"),
        ("tau=3 measure=threshold solve=nu solve=alpha", "tau=3 measure=threshold solve=alpha"),
        ("alpha=0:1:5 nu=0.1:1:5 measure=threshold measure=cost", "alpha=0:1:5 nu=0.1:1:5 measure=cost"),
        ("alpha_b=0.2 measure=threshold tau=3 solve=nu", "alpha_b=0.2 measure=threshold solve=nu"),
        ("alpha=0.4 measure=threshold alpha=0.5 solve=nu", "alpha=0.5 measure=threshold solve=nu"),
        ("alpha=0.4 measure=threshold alpha_b=0.2 solve=nu", "alpha=0.4 alpha_b=0.2 measure=threshold solve=nu"),
        ("alpha=0.4 measure=threshold alpha_b=0.2 tau=3", "alpha_b=0.2 measure=threshold tau=3"),
        ("alpha_b=0.2 measure=threshold tau=3", "measure=threshold tau=3"),
        ("fields=0 measure=threshold solve=committed_a", "fields=1 alpha=0 measure=threshold solve=committed_a"),
        (
            "game=bilingual prestige=0.6 measure=threshold solve=prestige solve=alpha",
            "game=bilingual prestige=0.6 measure=threshold solve=alpha",
        ),
        (
            "game=bilingual prestige=0.6 measure=threshold solve=prestige measure=cost game=naming",
            "game=naming measure=cost",
        ),
    ],
)
def test_edits_lead_where_one_command_would(edits, same_as):
    session, expected = edited(edits), Experiment().override(pairs(same_as))
    assert session.experiment == expected
    assert list(session.experiment.axes) == list(expected.axes)
    assert session.preset.command(session.state.original)


def test_a_value_from_the_command_line_comes_back_too():
    assert edited("solve=nu", start="alpha=0.4 measure=threshold").experiment["alpha"] == 0.4


def test_it_survives_other_commands():
    session = edited("method=agents replicas=20 alpha=0.4 measure=threshold alpha=0.5")
    session.undo()
    session.toggle_preview()
    session.toggle_preview()
    session.double_replicas()
    session.edit({"solve": "nu"})
    assert (session.experiment["alpha"], session.experiment["replicas"]) == (0.4, 40)


def test_a_nudge_leads_back_to_auto():
    session, seen = edited("method=agents network=karate"), []
    for steps in (1, 1, -1, -1):
        session.nudge("directed", steps)
        seen.append(session.experiment["directed"])
    assert seen == [False, True, False, None]
