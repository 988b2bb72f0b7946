import warnings
from pathlib import Path

import numpy as np
import pytest

import ngtui
from engine.basics.errors import InputError
from engine.measures import MEASURES
from engine.models.agents import batches
from engine.store import records
from engine.store.folder import Reader

SMALL = {"method": "agents", "n": 30, "replicas": 11}
COST = SMALL | {"measure": "cost", "max_messages": 10, "alpha": [0.2, 0.7]}
BRIEF = {"samples": 4, "t_max": 3, "max_messages": 10, "transient": 3, "periods": 2, "max_sweeps": 30}
OUT = Path("out")


def brief(measure):
    own = {each.name for each in MEASURES[measure].parameters}
    return SMALL | {"measure": measure, "tau": [1, 2]} | {name: BRIEF[name] for name in own & BRIEF.keys()}


@pytest.mark.parametrize(
    "settings",
    [
        *(brief(name) for name, measure in MEASURES.items() if "agents" in measure.methods),
        COST | {"alpha": 0.3},
        COST | {"n_a0": [0.2, 0.9], "n_b0": [0.5, 0.0]},
        COST | {"replicas": [2, 7]},
        COST | {"method": ["meanfield", "agents"]},
    ],
)
@pytest.mark.filterwarnings("ignore:.*left empty")
def test_the_replicas_are_those_that_the_plain_run_averages(settings):
    plain, each = ngtui.run(**settings), ngtui.run(**settings, each_replica=True)
    assert list(each.axes) == [*plain.axes, "replica"]
    assert set(each.values) == {name for name in plain.values if not name.endswith(("_err", "_low", "_high", "_bound"))}
    for name, values in each.values.items():
        if name in ("changes", "settled"):  # those of a cell are the ones that its runs support together
            continue
        name = f"{name}_finished" if f"{name}_finished" in plain.values else name
        count = np.isfinite(values).sum(axis=-1)
        with warnings.catch_warnings(action="ignore"):
            mean, error = np.nanmean(values, axis=-1), np.nanstd(values, axis=-1, ddof=1) / np.sqrt(count)
        np.testing.assert_allclose(mean, plain.values[name], atol=1e-12)
        np.testing.assert_allclose(error[count > 1], plain.values[f"{name}_err"][count > 1], atol=1e-12)


def test_a_capped_run_has_no_value():
    values = ngtui.run(**COST, each_replica=True).values
    assert set(values["capped"].ravel()) == {0, 1}
    np.testing.assert_equal(np.isnan(values["messages"]), values["capped"] == 1)


def test_a_cell_with_fewer_replicas_leaves_the_others_empty():
    values = ngtui.run(**COST | {"alpha": 0.7, "method": ["meanfield", "agents"]}, each_replica=True).values
    assert np.isfinite(values["capped"]).sum(axis=-1).tolist() == [1, 11]
    with pytest.warns(UserWarning, match="each_replica has no effect"):
        assert not ngtui.run(measure="cost", each_replica=True).axes


def test_a_folder_resumes_and_grows_to_the_same_replicas():
    for replicas in (1, 5, 6, 21):
        ngtui.run(**COST | {"replicas": replicas}, each_replica=True, out=OUT)
    fresh = ngtui.run(**COST | {"replicas": 21}, each_replica=True).values
    np.testing.assert_equal(ngtui.run(OUT).values, fresh)
    outcomes = list(Reader(OUT).new_batches())
    next(OUT.glob("*.batches")).write_bytes(b"".join(map(records.encode, outcomes[::2])))
    np.testing.assert_equal(ngtui.run(OUT).values, fresh)


def test_a_folder_of_means_is_not_taken_for_one_of_replicas():
    ngtui.run(**COST, each_replica=False, out="plain")
    with pytest.raises(InputError, match="each_replica differs"):
        ngtui.run(**COST, each_replica=True, out="plain")


def test_too_many_values_are_refused_before_computing(monkeypatch):
    monkeypatch.delattr(batches, "sample")
    with pytest.raises(InputError, match=r"Lower replicas, samples or .* drop each_replica"):
        ngtui.run(method="agents", alpha="0:1:100", samples=1000, replicas=10**6, each_replica=True)
