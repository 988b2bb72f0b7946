"""A formula's answer in the layout of a result, so that it is saved like one, and as lines of text."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import islice, product

from rich.cells import cell_len, set_cell_size

from engine.basics.words import number, shown, with_error
from engine.experiment.parameters import label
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


def in_lines(answer: Answer, most_rows: int, spelt: Callable[[str], str] = str) -> list[str]:
    """One number, or a table with a column for each remaining axis. `spelt` adapts text to a terminal."""
    texts = map(_with_its_error, answer.value.flat, answer.error.flat)
    if answer.axes:
        header = [name if name == "degree" else label(name) for name in answer.axes]
        places = islice(product(*(map(shown, values.tolist()) for values in answer.axes.values())), most_rows)
        table = [
            list(map(spelt, [*place, text])) for place, text in [(header, VALUE), *zip(places, texts, strict=False)]
        ]
        widths = [max(map(cell_len, column)) for column in zip(*table, strict=True)]
        lines = [answer.formula, *("   ".join(map(set_cell_size, row, widths)).rstrip() for row in table)]
    else:
        lines = [f"{answer.formula} {'has' if math.isnan(answer.value) else '='} {next(texts)}"]
    if answer.value.size > most_rows:
        lines.append(f"and {answer.value.size - most_rows:,} more rows")
    if answer.method:
        lines.append(f"± is one standard error, from {answer.method}.")
    return list(map(spelt, lines))


def _with_its_error(value: float, error: float) -> str:
    return "no value" if math.isnan(value) else with_error(value, error) if error > 0 else number(value, 6)
