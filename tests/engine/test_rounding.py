import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ngtui
from engine.experiment import Experiment
from engine.experiment.cells import Cells
from engine.game.rounding import rounded_shares
from engine.game.start import head_counts

SHARES = ("committed_a", "committed_b", "n_a0", "n_b0")


@given(st.integers(2, 60), st.tuples(*[st.integers(0, 50)] * 4))
def test_the_warnings_match_the_agents_that_are_placed(agents, percents):
    shares = {name: percent / 100 for name, percent in zip(SHARES, percents, strict=True)}
    experiment = Experiment().override({"method": "agents", **shares})
    counts = head_counts(Cells(experiment.setup), agents)[0]
    seated = SHARES if counts[:2].sum() < agents else SHARES[:2]
    nobody = [name for name, count in zip(seated, counts, strict=False) if shares[name] and not count]
    among = dict(zip(SHARES, (agents, agents, counts[2:].sum(), counts[2:].sum()), strict=True))
    played = {name: count / among[name] for name, count in zip(seated, counts, strict=False) if count}
    changed = [name for name, share in played.items() if abs(share / shares[name] - 1) > 0.02 + 1e-9]
    notes = rounded_shares(experiment, lambda _: agents)
    assert [note.partition("=")[0] for note in notes if "no agent" in note] == nobody
    assert {note.partition("=")[0] for note in notes if "is played as" in note} >= set(changed)
    assert not [name for name, share in played.items() if share == shares[name] and f"{name}=" in str(notes)]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"network": "karate", "committed_a": 0.01}, "committed_a=0.01 rounds to no agent among 34"),
        ({"n": [20, 200], "committed_b": "0:0.1:11"}, "committed_b up to 0.02 rounds to no agent among 20"),
        ({"network": "lattice", "n": 28, "n_a0": 0.019}, "n_a0=0.019 rounds to no agent among 25"),
        ({"n": 20, "alpha": [0.1, 0.9], "committed_a": "0.1*alpha"}, "committed_a=0.01 rounds"),
        ({"n": 20, "n_a0": 0.99}, "n_b0=0.01 rounds"),
        ({"n": 50, "committed_a": 0.065}, "committed_a=0.065 is played as 3 agents of 50, a share of 0.06."),
        ({"n": 30, "audience_a": [0.1, 0.15, 0.25]}, "audience_a=0.15 is played as 4 agents of 30.* 1 other value"),
        ({"n": 20, "n_a0": 0.01, "nodes": {0: {"exposure_a": 0.5}}}, "n_a0=0.01 rounds to no agent"),
        ({"n": 20, "n_a0": 0.01, "network": "sbm", "degree": 4, "start": "groups"}, "n_a0=0.01 rounds to no agent"),
        ({"n": 11, "fields": 2}, "n_a0=0.5 is played as 6 agents of 11"),
    ],
)
def test_a_share_that_rounding_changes_is_warned_of(settings, words):
    with pytest.warns(UserWarning) as warnings:
        ngtui.run(method="agents", t_max=1, samples=2, **settings)
    assert any(re.search(words, str(each.message)) for each in warnings)


def test_a_finished_folder_repeats_the_warning(cli):
    first, again = (cli("run", "method=agents", "n=50", "committed_a=0.065", "replicas=2")[2] for _ in range(2))
    assert "3 agents" in first and "3 agents" in again and "Read from" in again


def test_a_slight_rounding_is_not():
    assert not rounded_shares(Experiment().override({"method": "agents", "committed_a": 0.0979}), lambda _: 1000)


def test_the_mean_field_and_a_share_that_is_solved_for_are_not():
    for settings in ({}, {"method": "agents", "measure": "threshold", "solve": "committed_b", "n_a0": 0.25}):
        experiment = Experiment().override({"committed_a": 0.2 if settings else 1e-6, **settings})
        assert not rounded_shares(experiment, lambda _: 20)
