"""ngtui calc: evaluates a formula on a result."""

from argparse import Namespace
from itertools import islice, product
from typing import TYPE_CHECKING

from engine.basics.words import number, shown, with_error
from engine.experiment.parameters import label
from ngtui.cli.output import Output
from ngtui.cli.run import stored_or_computed
from ngtui.cli.sources import chosen_preset
from ngtui.formulas.names import Names, names_replicas
from ngtui.formulas.terms import Formula

if TYPE_CHECKING:
    from ngtui.formulas.answer import Answer

_MOST_ROWS = 1000


def command(arguments: Namespace) -> int:
    output, formula = Output(arguments), arguments.names.pop()
    original, preset, notes = chosen_preset(arguments)
    Formula(formula, Names.of_experiment(preset.experiment, names_replicas(formula)))  # fail before a long run
    output.warn(notes)
    snapshot = stored_or_computed(original, preset, arguments, arguments.out, output)

    from ngtui.export.data import to_json
    from ngtui.figures.reductions import with_reductions
    from ngtui.formulas.answer import calculate
    from ngtui.formulas.as_result import AnswerSnapshot

    answer = calculate(formula, with_reductions(snapshot))
    output.warn(answer.remarks)
    if arguments.json:
        print(to_json(preset, AnswerSnapshot.of(answer, snapshot)))
    else:
        _print(answer, output)
    return 0


def _text(value: float, error: float) -> str:
    return "no value" if value != value else with_error(value, error) if error > 0 else number(value, 6)


def _print(answer: "Answer", output: Output) -> None:
    texts = map(_text, answer.value.flat, answer.error.flat)
    if answer.axes:
        output.line(answer.formula, "bold")
        places = product(*(map(shown, values.tolist()) for values in answer.axes.values()))
        rows = [[*place, text] for place, text in islice(zip(places, texts, strict=True), _MOST_ROWS)]
        output.table([*map(label, answer.axes), "value"], rows)
    else:
        output.line(f"{answer.formula} = {next(texts)}" if answer.value == answer.value else "There is no value.")
    if answer.value.size > _MOST_ROWS:
        output.line(f"{answer.value.size - _MOST_ROWS:,} more rows are not listed. Add --json to get them all.")
    if answer.method:
        output.line(f"± is one standard error, from {answer.method}.", "dim")
