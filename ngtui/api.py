"""`ngtui.run` and its result."""

import os
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

from engine.basics.arrays import Array
from engine.basics.errors import InputError, RunError
from engine.basics.text import joined
from engine.experiment import FILE_PARAMETERS
from engine.experiment.games.names import by_written_name
from engine.experiment.parameters import find, letters
from engine.networks.attributes.objects import is_table
from engine.networks.catalogue import Networks
from engine.networks.objects import is_network
from engine.scan.recorded import recorded_parameters
from engine.scan.result import Snapshot
from engine.store.folder import FromAnotherVersion
from ngtui import scans
from ngtui.figures.reductions import with_reductions
from ngtui.figures.view.checks import check_view
from ngtui.formulas.answer import Answer, calculate
from ngtui.formulas.as_result import ERROR, VALUE, AnswerSnapshot, in_lines
from ngtui.presets import library
from ngtui.presets.preset import Preset
from ngtui.presets.view import View

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from xarray import Dataset

_MOST_ROWS = 40
"""Of the table that stands for the answer of a formula."""
_KEYWORDS = {"--out": "out=DIR", "--workers": "workers=N", "--scheduler": "scheduler=ADDRESS"}
_KEYWORDS |= {"--force": "overwrite=True"}
"""What stands in Python for the options that messages name."""
_Namer = Callable[[Any], str]


@contextmanager
def _with_keywords_for_options() -> Iterator[None]:
    """Errors are worded for the command line. This words them for Python."""
    try:
        yield
    except FromAnotherVersion as error:
        more = f" replicas={error.replicas}," if error.replicas else ""
        raise InputError(error.with_command(f"ngtui.run({error.folder!r},{more} out={error.new_folder!r})")) from None
    except (InputError, RunError) as error:
        error.args = (re.sub(r"(?<!\S)--[\w-]+", lambda found: _KEYWORDS.get(found[0], found[0]), str(error)),)
        raise


class Result:
    """Labelled arrays over the axes of an experiment.

    `axes` maps each axis to its values, in order. `values` maps each quantity to an array with one dimension per axis,
    with NaN for an event that never happens. `parameters` holds the settings in force: `run(**parameters)` gives the
    same values.
    """

    def __init__(self, preset: Preset, snapshot: Snapshot, networks: Networks | None = None) -> None:
        self._preset, self._snapshot, self._networks = preset, snapshot, networks
        self.axes: dict[str, Array] = by_written_name(snapshot.axes)
        self.values: dict[str, Array] = snapshot.values
        objects = networks.inputs.objects if networks else {}
        self.parameters: dict[str, Any] = _with_objects_kept(recorded_parameters(snapshot.experiment), objects)

    def __repr__(self) -> str:
        sizes = ", ".join(f"{name}: {len(values)}" for name, values in self.axes.items())
        return f"<ngtui.Result ({sizes}) {', '.join(self.values)}>"

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> dict[str, str]:
        """In a notebook, the plot and its summary."""
        from ngtui.export.notebook import html

        return {"text/plain": repr(self), "text/html": html(self._preset, self._snapshot)}

    def to_xarray(self) -> "Dataset":
        """The result as an xarray Dataset. Needs the `netcdf` extra."""
        from ngtui.export.data import dataset

        return dataset(self._preset, self._snapshot)

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False, **view: Any) -> None:
        """Write a file as `ngtui export` does. The extension picks the format; .gexf and .graphml need `by`.

        A .gif is an animation of one run. For a scan, it shows the cell on which the explorer opens.
        A picture or a LaTeX table follows the keys of [view] that are given, as in `xscale="log"`.
        """
        from ngtui.export.files import SHAPED_BY_THE_VIEW, VIEW_IGNORED, check_target, export

        with _with_keywords_for_options():
            follows_view = check_target(Path(path), overwrite) in SHAPED_BY_THE_VIEW
            preset, snapshot = self._drawn(view) if follows_view else (self._preset, self._snapshot)
            remarks = export(preset, snapshot, Path(path), overwrite, networks=self._networks)
        if follows_view:
            _warn(remarks)
        elif view:
            _warn([VIEW_IGNORED])

    def plot(self, ax: "Axes | Iterable[Axes] | None" = None, *, label: str | None = None, **view: Any) -> "Figure":
        """The result as a matplotlib Figure, with the keys of [view] that are given. Needs the `plot` extra.

        With `ax`, it is drawn into those axes of your own figure, or its first panels into a list of them.
        `label` names the result in the legend.
        """
        from ngtui.export.picture import picture_and_remarks

        figure, remarks = picture_and_remarks(*self._drawn(view), axes=ax, label=label)
        _warn(remarks)
        return figure

    def _drawn(self, view: Mapping[str, Any]) -> tuple[Preset, Snapshot]:
        check_view(preset := self._preset.with_view(view), view)
        return preset, self._snapshot

    def calc(self, formula: str) -> "Result":
        """Evaluate a formula, such as "slope(log(t_consensus), log(n))", as `ngtui calc` does.

        The answer is a result over the axes that remain. Its values are `value` and `value_err`, the standard error,
        which is NaN where none can be given.
        """
        if not isinstance(formula, str):
            raise InputError('a formula is text, as in result.calc("slope(t_consensus, log(n))").')
        scan, formula = self._in_terms_of_the_scan(formula)
        answer = calculate(formula, with_reductions(scan._snapshot))
        _warn(answer.remarks)
        return _AnswerResult(scan, answer)

    def _in_terms_of_the_scan(self, formula: str) -> tuple["Result", str]:
        return self, formula


class _AnswerResult(Result):
    """Its numbers are those of a formula. Pictures and further formulas go back to the scan, for its replicas."""

    def __init__(self, scan: Result, answer: Answer) -> None:
        super().__init__(scan._preset, AnswerSnapshot.of(answer, scan._snapshot), scan._networks)
        self._source, self._formula, self._text = scan, answer.formula, "\n".join(in_lines(answer, _MOST_ROWS))

    def __repr__(self) -> str:
        return self._text

    def __float__(self) -> float:
        if self.axes:
            raise TypeError(f"this answer has a value for each {joined(self.axes, 'and')}. They are in .values.")
        return float(self.values[VALUE])

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> dict[str, str]:
        return {"text/plain": repr(self)}

    def _in_terms_of_the_scan(self, formula: str) -> tuple[Result, str]:
        if re.search(rf"\b{ERROR}\b", formula):
            raise InputError(f"a formula cannot use {ERROR}, as it would have no error. Take it from .values.")
        return self._source, re.sub(rf"\b{VALUE}\b", lambda _: f"({self._formula})", formula)

    def _drawn(self, view: Mapping[str, Any]) -> tuple[Preset, Snapshot]:
        """The preset's title and view were written for the scan, so they are left out."""
        plain = replace(self._preset, title="", table=None, view=View())
        return Result(plain, self._source._snapshot)._drawn({"show": [self._formula], **view})


def _warn(remarks: Iterable[str]) -> None:
    for remark in remarks:
        warnings.warn(remark, stacklevel=3)


class _ObjectName(str):
    """The name of a graph or a table in `Result.parameters`. It holds the object, so that the run can be repeated."""

    original: Any


def _with_objects_named(name: str, value: Any, name_graph: _Namer, name_table: _Namer) -> Any:
    """A parameter with names in place of graphs and tables, because an experiment holds only plain values."""
    kind, value = letters(name), value.original if isinstance(value, _ObjectName) else value
    if kind == "nodes" and is_table(value):
        return name_table(value)
    if kind in FILE_PARAMETERS and isinstance(value, list | tuple):
        listed = ("none" if each is None and kind == "nodes" else each for each in value)
        return [_with_objects_named(name, each, name_graph, name_table) for each in listed]
    return name_graph(value) if kind == "network" and is_network(value) else value


def _with_objects_kept(value: Any, objects: Mapping[str, Any]) -> Any:
    """The reverse of `_with_objects_named`: attach each graph or table to the name that stands for it."""
    if isinstance(value, dict):
        return {name: _with_objects_kept(each, objects) for name, each in value.items()}
    if isinstance(value, list):
        return [_with_objects_kept(each, objects) for each in value]
    if isinstance(value, str) and value in objects:
        value = _ObjectName(value)
        value.original = objects[value]
    return value


def run(
    source: str | os.PathLike[str] | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    quick: bool = False,
    cases: Mapping[str, Mapping[str, Any]] | None = None,
    **parameters: Any,
) -> Result:
    """Run a preset, an experiment file or a result folder, with `parameters` on top.

    A parameter with several values is an axis. `network` may also be a networkx graph or a SciPy sparse matrix,
    `nodes` a dictionary or a pandas DataFrame, and `game` a dictionary with the keys of a game file. `cases` names
    groups of settings that change together, as the table [cases] of a file does.
    Nothing is written unless `out` or `source` names a result folder, which is resumed, or given more `replicas`.
    `scheduler` is a Dask client or a scheduler's address. Raises InputError for an invalid request, and RunError when
    a valid one cannot be finished.
    """
    networks, loaded = Networks(), library.load(source)

    def applied(name_graph: _Namer, name_table: _Namer) -> Preset:
        def named(settings: Mapping[str, Any]) -> dict[str, Any]:
            return {name: _with_objects_named(name, settings[name], name_graph, name_table) for name in settings}

        preset = loaded.override(named(parameters), cases and {label: named(cases[label]) for label in cases})
        return preset.quick() if quick else preset

    if not isinstance(cases or {}, Mapping) or not all(isinstance(case, Mapping) for case in (cases or {}).values()):
        raise InputError("cases should map names to settings, as in {'sparse': {'network': 'er', 'degree': 4}}.")
    # What is taken from a graph or a table depends on the other settings, so those are settled first.
    preset = applied(lambda _: "graph:", lambda _: "table:")
    if any(letters(name) in FILE_PARAMETERS for name in chain(parameters, *(cases or {}).values())):
        draft, inputs = preset.experiment, networks.inputs
        names: dict[int, str] = {}

        def name_graph(graph: Any) -> str:
            return names.get(id(graph)) or names.setdefault(id(graph), inputs.adopt_graph(graph, draft))

        with_graphs = applied(name_graph, lambda _: "table:").experiment  # a table's ids are found by the graph's names
        preset = applied(name_graph, lambda table: inputs.adopt_table(table, with_graphs))
    with _with_keywords_for_options():
        writer = scans.writer_for(preset, None if out is None else Path(out), automatic=False)
        scan = scans.prepare(preset.experiment, scans.Resources(workers, scheduler), writer, networks)
        snapshot = scans.complete(scan)
    names_given = (find(name, preset.experiment.parameters).name for name in parameters)
    _warn([*preset.experiment.idle_notes(names_given), *snapshot.notes])
    return Result(preset, snapshot, networks)
