import pytest

from engine.experiment import Experiment
from ngtui.precompile.warmups import WARMUPS, experiment_of, likeliest


def test_every_warmup_is_valid_and_none_of_its_settings_is_idle():
    for settings in WARMUPS.values():
        experiment = experiment_of(settings)
        assert experiment.idle_notes(experiment.given) == [], settings
    assert len(set(WARMUPS.values())) == len(WARMUPS)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, "measure=cost"),
        ({"method": "agents", "timing": "steady"}, "timing=steady"),
        ({"method": "agents", "measure": "equilibrium", "alpha": "0:1:9", "committed_a": 0.02}, "committed_a="),
    ],
)
def test_the_next_warmup_resembles_the_current_settings(settings, expected):
    assert expected in WARMUPS[likeliest(list(WARMUPS), Experiment().override(settings))]
