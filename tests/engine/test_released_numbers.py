"""Released settings keep their seeded numbers. The file was printed by `released_settings` under commit d462fd0."""

import json
from pathlib import Path

import pytest

from tests.support.released_settings import SETTINGS, digest

RELEASED = json.loads((Path(__file__).parent / "released_numbers.json").read_text())


@pytest.mark.filterwarnings("ignore:n has no effect")
@pytest.mark.parametrize("name", SETTINGS)
def test_the_numbers_are_the_released_ones(name):
    found, tolerance = digest(SETTINGS[name]), 1e-12 if "seed" in SETTINGS[name] else 1e-7
    assert list(found) == list(RELEASED[name])
    for value, sums in RELEASED[name].items():
        assert found[value] == pytest.approx(sums, rel=tolerance, abs=tolerance), value
