"""Sentences about consensus: how long it takes, and on which name."""

import numpy as np

from engine.basics.arrays import Floats
from engine.basics.words import agreeing, number, percent
from engine.measures.sides import lacks_a
from ngtui.wording.base import Wording, span_of
from ngtui.wording.measurement import Measurement
from ngtui.wording.verdicts import Verdict, winner


class ConsensusWording(Wording):
    def of_cell(self, cell: Measurement) -> str:
        return self._outcome(cell) + (f"; {_peaks(cell)}" if cell.point.has_many_names else "")

    def _outcome(self, cell: Measurement) -> str:
        cap, time = f"{number(cell.point['max_sweeps'])} sweeps", cell.text("t_consensus")
        if not cell["agreed"]:
            return f"no consensus within {cap}"
        has_a = not lacks_a(cell.point)
        if cell.point.is_one_run:
            name = winner(cell["wins_a"], cell.point.has_many_names) if has_a else "the same name"
            return f"everyone holds {name} after {time} sweeps"
        chance = cell.chance("wins_a", "A winning by the cap" if cell["capped"] else "A winning") if has_a else ""
        if not cell["capped"]:
            return f"consensus after {time} sweeps{chance}"
        return (
            f"consensus takes {cell.bounded('t_consensus')} sweeps on average: {percent(cell['capped'])} of runs were "
            f"capped at {cap}, and the others took {time}{chance}"
        )

    def of_value(self, cell: Measurement, name: str) -> str:
        if name != "t_consensus":
            return super().of_value(cell, name)
        if cell["capped"]:
            return f"{cell.bounded(name, sign=True)} sweeps, {percent(cell['capped'])} capped"
        if lacks_a(cell.point):
            return f"{cell.brief(name)} sweeps"
        other = "another name" if cell.point.has_many_names else "B"
        side, share = ("A", cell["wins_a"]) if cell["wins_a"] >= cell["wins_b"] else (other, cell["wins_b"])
        return f"{cell.brief(name)} sweeps, {side} wins" + (f" {percent(share)}" if share < 1 else "")

    def of_scan(self, scan: Measurement, cells: str) -> str:
        capped = int((scan["capped"] > 0).sum())
        ending = f"; {agreeing(capped)} capped runs, which are counted at the cap" if capped else ""
        if scan.point.has_many_names and not lacks_a(scan.point):
            ending = f", and the share of runs that agree on A {span_of(scan, 'wins_a')}{ending}"
        return super().of_scan(scan, cells) + ending

    def of_live_run(self, times: Floats, n_a: Floats, n_b: Floats) -> Verdict:
        unanimous = np.flatnonzero(np.maximum(n_a, n_b) == 1)
        if not len(unanimous):
            return Verdict("No consensus yet", "", f": n_A ≈ {n_a[-1]:.2f}, n_B ≈ {n_b[-1]:.2f}")
        name = "A" if n_a[unanimous[0]] else "B"
        return Verdict(f"Consensus on {name}", "", f", near t = {number(times[unanimous[0]], 3)}")


def _peaks(cell: Measurement) -> str:
    words, time, distinct = map(cell.text, ("peak_words", "t_peak", "peak_distinct"))
    peaks = f"the total words peak at {words} (t = {time}), and the distinct ones at {distinct}"
    return f"within the cap, {peaks}" if cell["capped"] else peaks
