import json
import random
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import pytest

import ngtui
from engine.basics.control import Control
from engine.experiment import Experiment
from engine.models.agents import batches
from engine.networks.catalogue import Networks
from engine.scan import batch
from engine.scan.plan import Plan
from engine.scan.result import Accumulator
from engine.store import records
from engine.store.folder import Reader
from ngtui import scans
from ngtui.presets import library

SMALL = {"method": "agents", "measure": "cost", "n": 30, "max_messages": 20}
OUT = Path("out")


@pytest.fixture
def computed(monkeypatch):
    """The replica of each run of agents."""
    replicas = []

    def counting(take, cells, demands, networks, seeds, control, real=batches.sample):
        replicas.extend(seed.replica for seed in seeds)
        return real(take, cells, demands, networks, seeds, control)

    monkeypatch.setattr(batches, "sample", counting)
    return replicas


def assert_identical(values, expected):
    assert {name: array.tobytes() for name, array in values.items()} == {
        name: array.tobytes() for name, array in expected.items()
    }


@pytest.mark.parametrize(
    ("settings", "steps"),
    [
        ({}, [20, 100]),
        ({}, [1, 2, 5, 6, 7, 16, 17, 40]),
        ({"measure": "series", "samples": 5, "t_max": 4, "alpha": [0.2, 0.6]}, [1, 11, 21]),
        ({"measure": "equilibrium", "transient": 3, "n_a0": [0.2, 0.9], "n_b0": [0.5, 0.0]}, [11, 21]),
        ({"measure": "threshold"}, [3, 9]),
        ({"measure": "threshold", "solve": "tau"}, [3, 9]),
        ({"measure": "equilibrium", "fields": 2, "max_sweeps": 900}, [5, 7]),
        ({"measure": "fluctuations", "fields": 2, "periods": 20, "max_sweeps": 900}, [5, 7]),
        ({"method": ["meanfield", "agents"], "alpha": [0.3, 0.7]}, [1, 6, 20]),
        ({"measure": "series", "samples": 3, "t_max": 2, "network": "ba", "degree": 2, "by": "degree"}, [3, 5, 7, 13]),
    ],
)
def test_only_new_replicas_are_computed_and_the_numbers_are_a_fresh_runs(settings, steps, computed, recwarn):
    ngtui.run(**SMALL | settings, replicas=steps[0], out=OUT)
    for turn, (fewer, more) in enumerate(pairwise(steps)):
        computed.clear()
        grown = ngtui.run(**SMALL | settings, replicas=more, out=OUT) if turn % 2 else ngtui.run(OUT, replicas=more)
        assert sorted(computed) == list(range(fewer, more))
        fresh = ngtui.run(**SMALL | settings, replicas=more).values
        assert_identical(grown.values, fresh)
        assert_identical(scans.stored(library.load(OUT)).values, fresh)


@pytest.mark.parametrize("seed", range(6))
def test_growing_may_be_killed_anywhere(seed):
    """Any of the batches may be lost at each step."""
    chance = random.Random(seed)
    for replicas in sorted(chance.sample(range(1, 50), 4)):
        ngtui.run(**SMALL, replicas=replicas, out=OUT)
        for file in OUT.glob("*.batches"):
            kept = [each for each in records.decode(file.read_bytes())[0] if chance.random() < 0.7]
            file.write_bytes(b"".join(map(records.encode, kept))) if kept else file.unlink()
    assert_identical(ngtui.run(OUT).values, ngtui.run(**SMALL, replicas=replicas).values)


@pytest.mark.parametrize("as_in_old_folders", [False, True])
def test_a_follower_may_meet_the_batches_in_any_order(as_in_old_folders, monkeypatch):
    """Old records do not say whether they are complete, so any short one may not be."""
    monkeypatch.setattr("engine.scan.plan._BATCH_SECONDS", 6 * Plan(Experiment().override(SMALL), {}).seconds)
    outcomes, fresh = [], {}
    for replicas in (5, 6, 20, 27, 40):
        experiment = Experiment().override(SMALL | {"replicas": replicas})
        plan = Plan(experiment, {})
        outcomes += [batch.compute(plan.grid, Networks(), each, Control()) for each in plan]
        fresh[replicas] = experiment, ngtui.run(**SMALL, replicas=replicas).values
    if as_in_old_folders:
        outcomes = [replace(each, is_incomplete=each.replicas < each.first_replica) for each in outcomes]
    for seed in range(40):
        random.Random(seed).shuffle(outcomes)
        for experiment, values in fresh.values():
            accumulator = Accumulator(experiment)
            for outcome in outcomes:
                accumulator.add(outcome)
            assert accumulator.complete
            assert_identical(accumulator.snapshot().values, values)


@pytest.mark.parametrize("most_to_complete", [0, 1 << 20])
def test_a_scan_too_large_for_the_values_of_its_replicas_grows_to_the_same_numbers(most_to_complete, monkeypatch):
    expected = ngtui.run(**SMALL, replicas=40).values
    for limit in ("_MOST_VALUES_IN_LONG_BATCHES", "MOST_REPLICA_VALUES_HELD"):
        monkeypatch.setattr(batch, limit, 0)
    monkeypatch.setattr(batch, "_MOST_VALUES_TO_COMPLETE", most_to_complete)
    for replicas in (6, 21, 40):
        grown = ngtui.run(**SMALL, replicas=replicas, out=OUT)
    assert_identical(grown.values, expected)
    assert any(each.moments and not each.values for each in Reader(OUT).new_batches())


def test_a_folder_that_has_only_begun_to_grow_shows_all_its_replicas():
    first = ngtui.run(**SMALL, replicas=21, out=OUT)
    (file,) = OUT.glob("*.batches")
    before = file.read_bytes()
    ngtui.run(OUT, replicas=40)
    file.write_bytes(before)
    shown = scans.stored(library.load(OUT))
    assert not shown.complete
    assert_identical(shown.values, first.values)


def test_cases_and_axes_of_replicas_grow(computed):
    Path("two.toml").write_text(
        '[parameters]\nmethod="agents"\nmeasure="cost"\nn=30\n[cases]\nfew={replicas=3}\nmany={replicas=6, tau=1}'
    )
    ngtui.run("two.toml", out=OUT)
    ngtui.run(**SMALL, replicas=[1, 5], out="axis")
    computed.clear()
    cases, axis = ngtui.run(OUT, replicas=7), ngtui.run("axis", replicas=[2, 7])
    assert sorted(computed) == sorted([3, 4, 5, 6, 6, 1, 5, 6])
    assert_identical(cases.values, ngtui.run("two.toml", replicas=7).values)
    assert_identical(axis.values, ngtui.run(**SMALL, replicas=[2, 7]).values)


def test_fewer_replicas_lose_nothing():
    first = ngtui.run(**SMALL, replicas=20, out=OUT)
    ngtui.run(OUT, replicas=30)
    before = {file: file.read_bytes() for file in OUT.iterdir()}
    with pytest.raises(ngtui.InputError, match="replicas=30 or more"):
        ngtui.run(**SMALL, replicas=10, out=OUT)
    assert_identical(ngtui.run(OUT, replicas=10).values, ngtui.run(**SMALL, replicas=10).values)
    assert_identical(ngtui.run(**SMALL, replicas=20, out=OUT).values, first.values)
    assert {file: file.read_bytes() for file in OUT.iterdir()} == before


def test_an_automatic_folder_lends_its_replicas(cli, computed):
    words = ["run", "--json", *(f"{name}={value}" for name, value in SMALL.items())]
    cli(*words, "replicas=20")
    cli(*words, "replicas=25", "seed=2")
    computed.clear()
    grown = json.loads(cli(*words, "replicas=30")[1])
    for replicas in (20, 30):
        assert "Read from" in cli(*words, f"replicas={replicas}")[2]
    assert sorted(computed) == list(range(20, 30))
    assert grown["values"] == json.loads(cli(*words, "replicas=30", "--out=fresh")[1])["values"]


def test_an_export_with_more_replicas_computes_them(cli):
    ngtui.run(**SMALL, replicas=3, out=OUT)
    assert cli("export", OUT, "more.json", "replicas=5")[0] == 0
    assert (
        json.loads(Path("more.json").read_text())["values"]["t_star"]
        == (ngtui.run(**SMALL, replicas=5).values["t_star"])
    )
