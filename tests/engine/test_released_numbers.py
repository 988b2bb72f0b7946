"""Released settings keep their seeded numbers. Each file was printed by `released_settings` under its commit."""

import json
from pathlib import Path

import pytest

from tests.support.released_settings import SETTINGS, digest

RELEASED = Path(__file__).parent / "released_numbers"


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("commit", "name"), [(commit, name) for commit in SETTINGS for name in SETTINGS[commit]])
def test_the_numbers_are_the_released_ones(commit, name):
    settings, released = SETTINGS[commit][name], json.loads((RELEASED / f"{commit}.json").read_text())[name]
    found, tolerance = digest(settings), 1e-12 if "seed" in settings else 1e-7
    assert list(found) == list(released)
    for value, sums in released.items():
        assert found[value] == pytest.approx(sums, rel=tolerance, abs=tolerance), value
