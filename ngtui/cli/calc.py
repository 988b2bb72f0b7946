"""ngtui calc: evaluates a formula on a result."""

from argparse import Namespace

from ngtui.cli.output import Output
from ngtui.cli.run import stored_or_computed
from ngtui.cli.sources import chosen_preset
from ngtui.formulas.terms import Formula
from ngtui.formulas.vocabulary import Vocabulary, names_replicas

_MOST_ROWS = 1000


def command(arguments: Namespace) -> int:
    output, formula = Output(arguments), arguments.names.pop()
    original, preset, notes = chosen_preset(arguments)
    Formula(formula, Vocabulary.of_experiment(preset.experiment, names_replicas(formula)))  # fail before a long run
    output.warn(notes)
    snapshot = stored_or_computed(original, preset, arguments, arguments.out, output)

    from ngtui.export.data import to_json
    from ngtui.figures.reductions import with_reductions
    from ngtui.formulas.answer import calculate
    from ngtui.formulas.as_result import AnswerSnapshot, in_lines

    answer = calculate(formula, with_reductions(snapshot))
    output.warn(answer.remarks)
    if arguments.json:
        print(to_json(preset, AnswerSnapshot.of(answer, snapshot)))
    else:
        print("\n".join(in_lines(answer, _MOST_ROWS, output.style.text)))
        if answer.value.size > _MOST_ROWS:
            output.warn(["the table is cut short. Add --json to get all of it."])
    return 0
