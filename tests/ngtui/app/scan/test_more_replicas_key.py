import numpy as np
import pytest

import ngtui
from ngtui.presets import library
from tests.support.explorer import exploring, until

SMALL = {"method": "agents", "measure": "cost", "n": 30, "alpha": [0.4, 0.8]}


@pytest.mark.parametrize("named", [True, False])
async def test_m_doubles_the_replicas_and_undo_goes_back(named):
    few = ngtui.run(**SMALL, replicas=5, out="out").values
    async with exploring("out") if named else exploring(**SMALL, replicas=5) as (app, pilot):
        for key, runs, expected in (("M", 20, ngtui.run(**SMALL, replicas=10).values), ("u", 10, few)):
            await until(app, lambda: app.scan.job.ended.done())
            await pilot.press(key)
            await until(app, lambda runs=runs: app.scan.job.complete and app.scan.job.runs == runs)
            np.testing.assert_equal(app.scan.job.snapshot().values, expected)
    assert library.load("out").experiment["replicas"] == (10 if named else 5)
