"""Sentences about the cost of a campaign: whether A wins, with how many messages, and with how little effort."""

from collections.abc import Callable

import numpy as np

from engine.basics.words import agreeing, percent, shown
from engine.experiment.cells import Cells
from engine.experiment.parameters import LOWERING, RAISING, is_period, label
from engine.measures.cost import NEVER
from engine.models.base import REPLICAS
from engine.models.outcomes import Race
from ngtui.wording.base import Wording, with_unit
from ngtui.wording.measurement import Measurement
from ngtui.wording.verdicts import verdict_on

_SAFE_CHANCE = 0.9


class CostWording(Wording):
    def of_cell(self, cell: Measurement) -> str:
        chance, played = _chance(cell), Cells(cell.point.setup)
        if not cell["success"]:
            return f"{verdict_on(Race.to_the_cap(played), played) if cell['capped'] else NEVER}{chance}"
        if cell.point.is_one_run:
            return str(verdict_on(Race("won", float(cell["messages"]), float(cell["t_star"])), played))
        name, unit = _cost_in(played)
        words = f"{cell.text(name)}{_among_winners(cell)}"
        if cell["capped"]:
            words = f"{cell.bounded(name)} if capped runs are counted at the cap, and {words}"
        return f"{unit}s until A overtakes: {words}{chance}"

    def of_value(self, cell: Measurement, name: str) -> str:
        if not (unit := cell.quantity(name).unit):
            return super().of_value(cell, name)
        if cell["capped"]:
            return f"{cell.bounded(name, sign=True)} {unit}s, {percent(cell['capped'])} capped"
        amount = with_unit(cell.brief(name), unit)
        return f"A wins {percent(cell['success'])}, in {amount}" if cell["success"] < 1 else f"A wins in {amount}"

    def of_scan(self, scan: Measurement, cells: str) -> str:
        won, capped = int((scan["success"] == 1).sum()), int((scan["capped"] > 0).sum())
        every_run = " every run" if np.isfinite(scan.details[REPLICAS]).any() and scan.sample != "one run" else ""
        return f"of {cells}, A wins{every_run} in {won:,}; {agreeing(capped)} runs stopped at the cap"

    def advice(self, axis: str, along: Measurement, at: Callable[[int], Measurement]) -> str:
        """The least effort that wins in at least nine replicas of ten."""
        winning = np.flatnonzero(along["success"] >= _SAFE_CHANCE)
        how_often = "" if along.point.is_one_run else " nine times in ten"
        if not len(winning):
            return f"no {label(axis)} on this axis wins{how_often}"
        helps = axis in (*RAISING, "stop_after", "t_stop", "max_messages", "audience_a")
        if not helps and axis not in LOWERING:
            return f"{len(winning)} of {len(along.axes[axis])} values of {label(axis)} win{how_often}"
        efforts = along.axes[axis] if helps else -along.axes[axis]
        least = int(winning[efforts[winning].argmin()])
        cell = at(least)
        what = "smallest audience" if axis == "audience_a" else "weakest setting"
        what = "slowest campaign" if is_period(axis) else what
        name, unit = _cost_in(Cells(cell.point.setup))
        amount, among = (cell.bounded(name), "") if cell["capped"] else (cell.text(name), _among_winners(cell))
        place, cost = (
            f"{label(axis)} = {shown(cell.point[axis])}",
            f"needs {with_unit(amount, unit)}{among}{_chance(cell)}",
        )
        if efforts[least] == efforts.min():  # the limit lies beyond the scan, if there is one
            return f"even the {what} tried, {place}, wins and {cost}"
        return f"the {what} that wins has {place} and {cost}"


def _cost_in(played: Cells) -> tuple[str, str]:
    """The name of the value that is the cost, and its unit. Where messages have no effect, the cost is the time."""
    return ("t_star", "sweep") if played.are_silent else ("messages", "message")


def _among_winners(cell: Measurement) -> str:
    return f" in the {percent(cell['success'])} that won" if cell["success"] < 1 else ""


def _chance(cell: Measurement) -> str:
    return "" if cell.point.is_one_run else cell.chance("success", "winning")
