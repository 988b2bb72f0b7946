"""Sentences about a time series: who leads at its end."""

from engine.basics.arrays import Values
from engine.basics.control import Control
from engine.basics.words import number
from engine.experiment.cells import Cells
from engine.measures.base import TIME
from engine.measures.sides import lacks_a
from engine.models.verdicts import last_lead_change
from ngtui.wording.base import Wording, span_of
from ngtui.wording.lead import Lead
from ngtui.wording.many_names import words_held
from ngtui.wording.measurement import Measurement


class SeriesWording(Wording):
    def of_cell(self, cell: Measurement) -> str:
        if not cell.point.has_agents:  # the equations can be followed beyond the end of the series
            from engine.models.meanfield.live import fate

            return str(fate(Cells(cell.point.setup), Control(), " in the long run")[0])
        times, last = cell.axes[TIME], _at_the_end(cell)
        lead, end = Lead.of(last, cell.details), Measurement(cell.point, last, {})
        if lacks_a(cell.point):
            return f"at t = {number(times[-1])}, {words_held(cell, end)}"
        words = f"at t = {number(times[-1])}, {lead.verdict(last)}"
        if lead.side and (since := last_lead_change(times, cell["n_a"], cell["n_b"])):
            words += f"; the {'mean ' * (not cell.point.is_one_run)}lead last changed near t = {number(since)}"
        return f"{words}; {words_held(cell, end)}" if cell.point.has_many_names else words

    def of_scan(self, scan: Measurement, cells: str) -> str:
        if lacks_a(scan.point):
            end = Measurement(scan.point, _at_the_end(scan), {})
            return f"over {cells}, the distinct words at the end run {span_of(end, 'distinct')}"
        return f"of {cells}, {Lead.of(_at_the_end(scan), scan.details).tally(' at the end')}"


def _at_the_end(series: Measurement) -> Values:
    return {name: array[..., -1] for name, array in series.values.items()}
