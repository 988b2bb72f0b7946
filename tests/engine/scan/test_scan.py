import os
import pickle
import random
import subprocess
import sys
from concurrent.futures import Future
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import ngtui
from engine.basics import allowance
from engine.basics.control import Control
from engine.basics.errors import InputError
from engine.experiment import Experiment
from engine.networks.catalogue import Networks
from engine.scan.batch import compute
from engine.scan.memory import affordable_workers
from engine.scan.moments import COUNT, MEAN, SQUARES, merged, of_replicas
from engine.scan.plan import Grid, Plan
from engine.scan.result import Accumulator
from engine.scan.runner import Scan
from engine.scan.threads import Threads
from engine.store.folder import Reader, Writer

SCAN = {"method": "agents", "measure": "cost", "network": "er", "n": 60, "max_messages": 20, "replicas": 7}
SCAN |= {"alpha": "0:0.5:30", "nu": "0.2:1:20"}


def test_numbers_depend_neither_on_workers_nor_on_order():
    expected = ngtui.run(**SCAN, workers=1).values
    np.testing.assert_equal(ngtui.run(**SCAN, workers=5).values, expected)
    experiment = Experiment().override(SCAN)
    plan, accumulator = Plan(experiment, {}), Accumulator(experiment)
    batches = list(plan) * 2
    random.Random(1).shuffle(batches)
    for batch in batches:
        accumulator.add(compute(plan.grid, Networks(), batch, Control()))
    np.testing.assert_equal(accumulator.snapshot().values, expected)
    assert not np.array_equal(ngtui.run(**SCAN, seed=2).values["success"], expected["success"])


@pytest.mark.parametrize(
    "settings",
    [
        {"method": "meanfield", "measure": "equilibrium", "fields": 2, "alpha": "0:1:9"},
        {"network": "ba", "by": "degree"},
        {"network": "ws", "measure": "consensus", "names": "unlimited"},
        {"names": 3, "alpha": "0:1:9"},
        {"n": 10**6, "t_max": 3},
        {"measure": "equilibrium", "fields": 2, "alpha": "0:1:70", "transient": 5, "noise": "shared"},
        {"measure": "fluctuations", "fields": 2, "transient": 5, "periods": 32},
        {"measure": "cost", "runs": 8, "alpha": "0:0.9:16", "max_messages": 30},
        {"measure": "threshold", "max_messages": 10},
        {"game": "voter", "timing": "steady", "network": "er", "alpha": "0:1:9"},
    ],
    ids=str,
)
def test_every_kernel_gives_the_same_numbers_on_several_threads(settings):
    """Most other tests have one thread. Each period here is a batch of its own, or several."""
    agents = {} if "method" in settings else {"method": "agents", "n": 200, "replicas": 4}
    settings, cases = agents | settings, {str(tau): {"tau": tau} for tau in (1, 2, 3)}
    assert len(list(Plan(Experiment().override(settings, cases=cases), {}))) >= len(cases)
    np.testing.assert_equal(*(ngtui.run(**settings, cases=cases, workers=workers).values for workers in (4, 1)))


def test_the_batches_that_finish_after_one_has_failed_are_kept():
    class FirstFails(Threads):
        backlog = 100

        def submit(self, batch):
            future = Future()
            if batch.first_replica == 0 and batch.variant == 0:
                future.set_exception(ngtui.RunError("no licence"))
            else:
                future.set_result(compute(Grid(experiment), Networks(), batch, Control()))
            return future

    settings = {"method": "agents", "measure": "cost", "n": 30, "max_messages": 20, "seed": [1, 2], "replicas": 5}
    experiment = Experiment().override(settings)
    with pytest.raises(ngtui.RunError, match="no licence"):
        Scan(experiment, FirstFails(1), Writer(Path("out"), {})).run()
    assert sum(each.replicas for each in Reader(Path("out")).new_batches()) == 9
    np.testing.assert_equal(ngtui.run("out").values, ngtui.run(**settings).values)


def test_numbers_are_the_same_without_wide_vectors():
    shared = {"method": "agents", "fields": 2, "tau_b": 3}
    runs = [{"network": "er", "alpha": "0:1:70"}, {"network": "ba"}, {"n": 10**6}]
    runs = [shared | run | {"t_max": 9, "samples": 4} for run in runs]
    runs += [shared | {"network": "ws", "measure": "cost", "n_a0": 0.1, "alpha": "0.2:1:9"}]
    code = f"""
import gc, pickle, sys, ngtui
gc.disable()
pickle.dump([ngtui.run(**run).values for run in {runs}], sys.stdout.buffer)
"""
    variables = os.environ | {"NUMBA_CPU_NAME": "generic"}
    generic = subprocess.run([sys.executable, "-c", code], env=variables, capture_output=True, check=True).stdout
    np.testing.assert_equal(pickle.loads(generic), [ngtui.run(**run).values for run in runs])


@given(
    st.integers(1, 40),
    st.integers(1, 40),
    st.integers(1, 3),
    st.integers(1, 9),
    st.sampled_from(["cost", "equilibrium"]),
)
def test_a_plan_covers_each_replica_of_each_cell_once(first, second, pages, replicas, measure):
    axes = {
        "alpha": f"0:1:{first}",
        "method": ["agents", "meanfield"],
        "nu": f"0.1:1:{second}",
        "n_a0": f"0:0.2:{pages}",
    }
    experiment = Experiment().override(axes | {"measure": measure, "replicas": replicas, "n": 10})
    plan, covered = Plan(experiment, {}), np.zeros((experiment.size, replicas), int)
    for batch in plan:
        covered[batch.cells, batch.first_replica : batch.first_replica + batch.replicas] += 1
    assert np.array_equal(covered, np.arange(replicas) < plan.grid.replicas()[:, None])


def test_the_first_batch_spans_the_whole_map():
    rows, columns = np.divmod(
        next(iter(Plan(Experiment().override({"measure": "cost", "alpha": "0:1:100", "nu": "0.1:1:100"}), {}))).cells,
        100,
    )
    assert np.histogram2d(rows, columns, 8, [[0, 100], [0, 100]])[0].min() > 0


@given(st.lists(st.floats(-9, 9) | st.just(np.nan), min_size=2, max_size=20), st.data())
def test_merged_moments_are_those_of_the_whole(numbers, data):
    split, column = data.draw(st.integers(1, len(numbers) - 1)), np.array(numbers)[:, None]
    moments, finite = (
        merged(of_replicas(column[:split]), of_replicas(column[split:]))[:, 0],
        column[np.isfinite(column)],
    )
    assert moments[COUNT] == len(finite)
    if len(finite):
        assert [moments[MEAN], moments[SQUARES]] == pytest.approx([finite.mean(), finite.var() * len(finite)], abs=1e-9)


def test_standard_errors_match_the_scatter_between_seeds():
    result = ngtui.run(method="agents", n=50, t_max=4, samples=2, seed="1:150:150", alpha=[0.2, 0.3], replicas=6).values
    ratio = result["n_b"][:, 0, 1].var(ddof=1) / (result["n_b_err"][:, 0, 1] ** 2).mean()
    assert 1e-4 < stats.f.cdf(ratio, 149, 150 * 5) < 1 - 1e-4


@pytest.mark.parametrize(
    "settings", [{}, {"noise": "own"}, {"noise": "shared"}, {"noise": "shared", "independent": True}]
)
def test_cells_share_noise_only_if_told_to(settings):
    twins = ngtui.run(method="agents", alpha=[0.3, 0.3], **settings).values["n_a"]
    assert np.array_equal(*twins) == (settings == {"noise": "shared"})


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_fair_game_does_not_look_decided(seed):
    found = ngtui.run(method="agents", fields=2, measure="equilibrium", alpha="0.05:0.3:30", seed=seed).values
    assert stats.binomtest(int((found["n_a"] > found["n_b"]).sum()), 30).pvalue > 1e-3


def test_a_seed_on_an_axis_repeats_its_own_run():
    assert np.array_equal(
        ngtui.run(method="agents", seed=[4, 9]).values["n_a"][1], ngtui.run(method="agents", seed=9).values["n_a"]
    )


def test_capped_replicas_are_not_averaged_and_the_interval_is_wilsons():
    values = ngtui.run(method="agents", measure="cost", n=100, alpha=0.25, max_messages=15, replicas=200).values
    assert 0.1 < values["success"] < 0.9
    assert values["success"] + values["capped"] == pytest.approx(1)
    interval = stats.binomtest(round(200 * float(values["success"])), 200).proportion_ci(method="wilson")
    assert [values["success_low"], values["success_high"]] == pytest.approx(list(interval), abs=1e-6)
    uncapped = [
        ngtui.run(method="agents", measure="cost", n=100, alpha=0.25, max_messages=cap, replicas=200)
        for cap in (14, 15)
    ]
    before, after = (run.values["messages_finished"] * run.values["success"] for run in uncapped)
    assert after - before == pytest.approx(15 * (values["success"] - uncapped[0].values["success"]))


def test_an_agents_threshold_is_where_that_very_run_starts_to_win():
    settings = {"method": "agents", "network": "er", "n": 300, "max_messages": 40}
    critical = float(ngtui.run(measure="threshold", **settings).values["critical"])
    assert [
        ngtui.run(measure="cost", alpha=alpha, **settings).values["success"] for alpha in (critical - 1e-3, critical)
    ] == [0, 1]


def test_impossible_cells_are_left_empty():
    with pytest.warns(UserWarning, match="more than everyone"):
        success = ngtui.run(measure="cost", n_a0=[0, 0.6], n_b0=[0.3, 0.6]).values["success"]
    np.testing.assert_equal(success, [[1, 1], [1, np.nan]])


def test_workers_give_way_to_memory(monkeypatch):
    monkeypatch.setattr(allowance, "memory", lambda: 2.5e9)
    assert affordable_workers(Experiment().override({"method": "agents", "network": "er", "n": 1e7}), {}, 16) == 2
    with pytest.raises(InputError, match=r"9\.6 GB.*2\.5 GB.*Lower n"):
        ngtui.run(method="agents", network="er", n=1e8)


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        ("method=agents network=er n=1e12", "96.0 TB of memory"),
        ("alpha=0:1:1e9", "a range cannot have 1e+09 steps"),
        ("tau=1e-12", "out of range"),
        ("samples=1e7 alpha=0:1:1e5", "TB of memory"),
        ("method=agents network=ba n=1e8 degree=1e4", "8.0 TB of memory"),
    ],
)
def test_the_impossible_is_refused_in_one_line_with_the_reason(words, reason, cli):
    status, _, errors = cli("run", *words.split())
    assert (status, errors.count("\n")) == (2, 1)
    assert reason in errors
