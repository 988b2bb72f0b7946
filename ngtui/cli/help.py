"""ngtui help: explains a topic or a name, from the declarations of parameters, measures, views and commands."""

import inspect
import textwrap
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import suppress

from engine.basics.errors import InputError, suggest
from engine.basics.expression import FUNCTIONS
from engine.basics.text import joined, quoted
from engine.experiment.declaration import GROUPS, Parameter
from engine.experiment.parameters import PARAMETERS, find
from engine.experiment.values import spell
from engine.measures import MEASURES
from engine.measures.base import Measure
from ngtui.cli.commands import COMMANDS, EXPLORER, FLAGS, TOPICS, parser_of
from ngtui.cli.output import Output
from ngtui.formulas.terms import ACROSS_CELLS
from ngtui.presets import library, outline
from ngtui.presets.preset import Preset
from ngtui.presets.view_words import MEANINGS

Page = Iterable[str | dict[str, str]]
"""Paragraphs, and lists of terms with what they mean."""


def command(arguments: Namespace) -> int:
    output, word = Output(arguments), arguments.names[0] if arguments.names else EXPLORER
    name, pages = word.lower(), list(_pages_about(word))
    texts = [parser_of(name).format_help().rstrip()] if name in COMMANDS else []
    if library.is_preset(word) or (library.locate(word) and not texts and not pages):
        pages.append(_preset(library.load(word)))
    if not texts and not pages:
        known = [*TOPICS, *COMMANDS, *PARAMETERS, *MEASURES, *MEANINGS, *library.bundled()]
        remedy = suggest(name, known, f"Name a command, a parameter, a measure, a preset, or {joined(TOPICS)}.")
        raise InputError(f"there is no help on {quoted(word)}. {remedy}")
    print("\n\n".join(texts + [_laid_out(block, output) for page in pages for block in page]))
    return 0


def _pages_about(word: str) -> Iterator[Page]:
    """A word may mean several things, as `show` is a command and a key of the view."""
    name = word.lower()
    if name in TOPICS:
        yield dict(zip(TOPICS, (_parameters, _measures, _view, _formulas, _options), strict=True))[name]()
    with suppress(InputError):
        yield _parameter(find(word))
    if name in MEASURES:
        yield _measure(MEASURES[name])
    if (key := name.removeprefix("view.")) in MEANINGS:
        yield [f"view.{key}: {MEANINGS[key]}"]


def _laid_out(block: str | dict[str, str], output: Output) -> str:
    width = min(output.console.width, 100)
    if isinstance(block, str):
        return textwrap.fill(output.style.text(block), width, break_on_hyphens=False)
    rows = {output.style.text(term): output.style.text(text) for term, text in block.items() if text}
    indent = 4 + max(map(len, rows))
    wrapper = textwrap.TextWrapper(width, subsequent_indent=" " * indent, break_on_hyphens=False)
    return "\n".join(wrapper.fill(f"  {term}".ljust(indent) + text) for term, text in rows.items())


def _parameters() -> Page:
    yield (
        "A parameter is set as name=value. With several values it is an axis: alpha=0.1:0.9:50 has 50 values, and "
        "tau=[1,2,4] is a list. ngtui help NAME gives the values and the default of one."
    )
    for group in GROUPS:
        yield f"{group[0].upper()}{group[1:]}:"
        yield {name: each.help for name, each in PARAMETERS.items() if each.group == group}


def _parameter(parameter: Parameter) -> Page:
    usual = parameter.unset if parameter.default is None else spell(parameter.default)
    others = [f"{spell(value)} with measure={name}" for name, value in parameter.other_defaults.items()]
    needs = [f"{name}={joined(map(spell, values))}" for name, values in parameter.needs.items() if name in PARAMETERS]
    yield f"{parameter.name}: {parameter.help}"
    yield {
        "symbol": parameter.symbol,
        "values": parameter.allowed,
        "default": "; ".join([usual, *others]),
        "needs": "; ".join(needs),
        "as an axis": parameter.scan and f"{parameter.name}={parameter.scan}",
    }


def _purpose(measure: Measure) -> str:
    """A measure's module opens with it, as in "`measure=cost`: how many messages…"."""
    return (inspect.getdoc(inspect.getmodule(measure)) or "").partition("\n")[0].split("`: ")[-1]


def _measures() -> Page:
    yield "measure=NAME chooses what to compute. ngtui help NAME lists the values of one."
    yield {name: _purpose(each) for name, each in MEASURES.items()}


def _measure(measure: Measure) -> Page:
    yield f"measure={measure.name}: {_purpose(measure)}"
    yield {"methods": ", ".join(measure.methods), "parameters": ", ".join(each.name for each in measure.parameters)}
    yield "Its values, of which some need agents, many names or by:"
    yield {each.name: each.title for each in measure.quantities}


def _view() -> Page:
    yield "view.KEY=VALUE changes the figure, and computes nothing again. The value auto restores a default."
    yield MEANINGS


def _formulas() -> Page:
    yield (
        "A formula has numbers, the values of a measure, axes, parameters, + - * / **, comparisons, and, or, not. "
        "n_a(tau=2) is the part of a value at one place on an axis. "
        f"{joined(FUNCTIONS.values(), 'and')} work on each cell. The other functions are:"
    )
    yield dict(ACROSS_CELLS.values())
    yield "For example: ngtui calc consensus-time 'slope(t_consensus, log(n))'"


def _options() -> Page:
    yield "The options of the explorer. ngtui help COMMAND lists those of a command."
    yield {
        f"{name} {flag.details.get('metavar', '')}": flag.help
        for name, flag in FLAGS.items()
        if EXPLORER in flag.commands
    }


def _preset(preset: Preset) -> Page:
    yield f"{preset.name}: {preset.heading}"
    yield {
        "about": preset.about,
        "choices": preset.choices,
        "setup": outline.setup(preset.experiment),
        "axes": "; ".join(outline.axes(preset.experiment)) or "none",
        "settings": outline.given(preset.experiment),
    }
