"""Sentences about the long-run densities: who leads, and whether the runs have settled."""

import numpy as np

from engine.basics.words import agreeing
from engine.measures.quantities import MEAN_DENSITIES
from engine.models.verdicts import DIVERGED
from ngtui.wording.base import Wording
from ngtui.wording.lead import Lead
from ngtui.wording.measurement import Measurement


class EquilibriumWording(Wording):
    def of_cell(self, cell: Measurement) -> str:
        if np.isnan(cell["n_a"]):
            if cell.point.game:
                return DIVERGED
            return "the approximation is ambiguous: it has three acceptable roots"
        words = Lead.of(cell.values, cell.details).verdict(cell.values, "mean ")
        return words + "; not settled" * bool(cell["settled"] < 0.5)

    def of_value(self, cell: Measurement, name: str) -> str:
        if (quantity := cell.quantity(name)) not in MEAN_DENSITIES:
            return super().of_value(cell, name)
        lead = Lead.of(cell.values, cell.details)
        if name == "lead" or lead.is_split:
            return lead.briefly()
        return f"{quantity.label} = {cell.brief(name)}, {lead.who}"

    def of_scan(self, scan: Measurement, cells: str) -> str:
        unsettled = int(((scan["settled"] < 0.5) & np.isfinite(scan["n_a"])).sum())
        tally = Lead.of(scan.values, scan.details).tally()
        return f"of {cells}, {tally}" + f"; {agreeing(unsettled)} not settled" * bool(unsettled)
