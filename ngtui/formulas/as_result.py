"""A formula's answer in the layout of a result, so that it is printed and saved like one."""

from dataclasses import dataclass, replace

from engine.scan.result import Snapshot
from ngtui.formulas.answer import Answer

VALUE, ERROR = "value", "value_err"


@dataclass(frozen=True)
class AnswerSnapshot(Snapshot):
    """Its axes are those that the formula leaves, while its experiment is still the whole scan."""

    formula: str = ""
    error_method: str = ""

    @staticmethod
    def of(answer: Answer, scan: Snapshot) -> "AnswerSnapshot":
        values, notes = {VALUE: answer.value, ERROR: answer.error}, (*scan.notes, *answer.remarks)
        reduced = replace(scan.averaged, axes=answer.axes, values=values, notes=notes, replicas={})
        return AnswerSnapshot(**vars(reduced), formula=answer.formula, error_method=answer.method)
