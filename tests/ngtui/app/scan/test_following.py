"""The explorer follows a folder that other processes write to."""

from pathlib import Path

import numpy as np

import ngtui
from ngtui import scans
from ngtui.app.scan import job
from ngtui.presets import library
from tests.support.dask import wait_until

SMALL = {"method": "agents", "measure": "cost", "n": 30, "max_messages": 20}


def test_a_folder_shows_all_its_replicas_while_idle_and_is_followed_when_it_grows_on(monkeypatch):
    monkeypatch.setattr(job, "_POLL_SECONDS", {True: 0.01, False: 0.01})
    first = ngtui.run(**SMALL, replicas=21, out="out").values
    (file,) = Path("out").glob("*.batches")
    begun = file.read_bytes()
    last = ngtui.run("out", replicas=40).values
    file.rename("whole")
    file.write_bytes(begun)
    follower = job.ScanJob(library.load("out"), scans.Resources(), None, None, 0, False)
    try:
        wait_until(lambda: follower.runs == 21)
        np.testing.assert_equal(follower.snapshot().values, first)
        Path("whole").replace(file)
        follower.ended.result(90)
        assert follower.complete
        np.testing.assert_equal(follower.snapshot().values, last)
    finally:
        follower.cancel()
