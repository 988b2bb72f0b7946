"""Sentences about a time series: who leads at its end."""

from engine.basics.arrays import Values
from engine.basics.control import Control
from engine.basics.words import number
from engine.experiment.cells import Cells
from engine.measures.base import TIME
from engine.measures.sides import lacks_a
from engine.models.outcomes import last_lead_change
from ngtui.wording.base import Wording, span_of
from ngtui.wording.lead import Lead
from ngtui.wording.measurement import Measurement
from ngtui.wording.verdicts import verdict_on


class SeriesWording(Wording):
    def of_cell(self, cell: Measurement) -> str:
        if not cell.point.has_agents:  # the equations can be followed beyond the end of the series
            from engine.models.meanfield.live import fate

            played = Cells(cell.point.setup)
            return str(verdict_on(fate(played, Control()), played, " in the long run"))
        times, last = cell.axes[TIME], _at_the_end(cell)
        lead, mean = Lead.of(last, cell.details), "" if cell.point.is_one_run else "mean "
        clauses = [] if lacks_a(cell.point) else [lead.verdict(last)]
        if clauses and lead.side and (since := last_lead_change(times, cell["n_a"], cell["n_b"])):
            clauses.append(f"the {mean}lead last changed near t = {number(since)}")
        if cell.point.has_many_names:
            end, top = Measurement(cell.point, last, {}), int(cell["words"].argmax())
            clauses.append(f"the agents hold {end.text('words')} words, {end.text('distinct')} of them distinct")
            if top and cell["words"][top] != end["words"]:
                peak, time = number(cell["words"][top]), number(times[top], 3)
                clauses.append(f"the {mean}total was highest, {peak}, in the sample at t = {time}")
        return f"at t = {number(times[-1])}, {'; '.join(clauses)}"

    def of_scan(self, scan: Measurement, cells: str) -> str:
        if lacks_a(scan.point):
            end = Measurement(scan.point, _at_the_end(scan), {})
            return f"over {cells}, the distinct words at the end run {span_of(end, 'distinct')}"
        return f"of {cells}, {Lead.of(_at_the_end(scan), scan.details).tally(' at the end')}"


def _at_the_end(series: Measurement) -> Values:
    return {name: array[..., -1] for name, array in series.values.items()}
