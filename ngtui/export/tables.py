"""A table with its symbols typeset: as math text for a picture, and as LaTeX."""

import json
import re
from pathlib import Path

from engine.basics.errors import InputError
from engine.basics.text import printable
from engine.experiment import Experiment
from engine.experiment.parameters import PARAMETERS
from engine.measures import measure_of
from engine.scan.result import Snapshot
from ngtui.export.data import caveats, provenance, without_directories
from ngtui.figures.build import table_or_panels
from ngtui.figures.labels.math_text import COMMANDS, pieces
from ngtui.figures.labels.symbols import as_math_text, quantity_label, short_label
from ngtui.figures.layout import Cursor
from ngtui.figures.shapes import Sheet, remarks_of
from ngtui.presets.preset import Preset

NO_TABLE = (
    "this result is shown as a figure, and .tex holds only tables. Export a .pdf or a .csv, "
    "give each axis one value, or list the rows and columns in a [table] of the experiment file."
)
_ESCAPES = {sign: f"\\{sign}" for sign in "&%#_{}"} | {sign: f"${sign}$" for sign in "<>|"}
_ESCAPES |= {sign: f"{{{sign}}}" for sign in "[*`-"}  # \\ would read on into the first two, and the others ligate
_ESCAPES |= {"\u2216": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "–": "--"}
_ESCAPES |= {'"': r"\texttt{\char34}", "−": "$-$"} | {sign: f"${command}$" for sign, command in COMMANDS.items()}
_RULE = r"\hline\noalign{\smallskip}"
_NUMBER = re.compile(r"(?<![^ ])(-?[\d.]+)(?:e([+-]\d+))?(?![^ ,])")


def typeset_rows(sheet: Sheet, experiment: Experiment) -> list[list[str]]:
    """The header, if there is one, and the rows, in math text."""
    if sheet.header:
        header = [short_label(title) if title in PARAMETERS else as_math_text(title) for title in sheet.header]
        return [header, *(list(map(as_math_text, row)) for row in sheet.rows)]
    measure = measure_of(experiment)
    quantities = (measure.quantity(each.name, experiment) for each in measure.quantities)
    labels = {each.title: quantity_label(each) for each in quantities}
    return [[labels.get(item) or as_math_text(item) for item in row] for row in sheet.rows] or [[""]]


def _number(found: re.Match[str]) -> str:
    return rf"${found[1]} \times 10^{{{int(found[2])}}}$" if found[2] else found[0].replace("-", "−")


def _latex(math_text: str) -> str:
    parts = pieces(_NUMBER.sub(_number, printable(math_text)))
    parts[::2] = [words.translate(str.maketrans(_ESCAPES)) for words in parts[::2]]
    return "$".join(parts)


def _spanning(columns: int, alignment: str, math_text: str) -> str:
    return rf"\multicolumn{{{columns}}}{{{alignment}}}{{{_latex(math_text)}}}"


def _tabular(sheet: Sheet, experiment: Experiment, footnote: str) -> list[str]:
    """A title of two lines stands over a column for each word of its second line, such as ours and paper."""
    rows = typeset_rows(sheet, experiment)
    above = [title.rpartition("\n")[0] if sheet.header else "" for title in rows[0]]
    rows[0] = [title.removeprefix(top) for top, title in zip(above, rows[0], strict=True)]
    cells = [[item.split() if top else [item] for top, item in zip(above, row, strict=True)] for row in rows]
    spans = list(map(len, cells[0]))
    lines = [" & ".join(_latex(cell) for item in row for cell in item) + r" \\" for row in cells]
    if sheet.header:
        lines.insert(1, _RULE)
    if any(above):
        lines.insert(0, " & ".join(_spanning(span, "c", top) for span, top in zip(spans, above, strict=True)) + r" \\")
    foot = [_spanning(sum(spans), "l", as_math_text(footnote))] if footnote else []
    columns = "l".ljust(sum(spans), "c" if sheet.header else "l")
    return [rf"\begin{{tabular}}{{{columns}}}", _RULE, *lines, _RULE, *foot, r"\end{tabular}"]


def write_latex(preset: Preset, snapshot: Snapshot, path: Path, cursor: Cursor | None) -> list[str]:
    """A tabular for each table, which needs no package. Returns the warnings."""
    sheets = [each for each in table_or_panels(preset, snapshot, cursor=cursor) if isinstance(each, Sheet)]
    if not sheets:
        raise InputError(NO_TABLE)
    lines = ["% " + json.dumps(provenance(preset, without_directories(snapshot)))]
    for sheet in sheets:
        conditions = sheet.title.partition(", ")[2]  # such as that the values have not settled
        lines += _tabular(sheet, snapshot.experiment, " ".join([conditions, *caveats(preset, snapshot)]).strip())
    path.write_text(text := "\n".join(lines) + "\n", encoding="utf-8")
    if foreign := "".join(dict.fromkeys(re.findall("[^\0-ſ‐-…]", text))):
        return [*remarks_of(sheets), f"pdfLaTeX may lack {printable(foreign)}. Use LuaLaTeX with a font that has them."]
    return remarks_of(sheets)
