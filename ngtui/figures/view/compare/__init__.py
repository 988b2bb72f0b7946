"""`compare` of a view: other result folders, or points from a CSV file, drawn over a figure."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path

from engine.basics.errors import InputError
from engine.basics.text import printable
from engine.experiment import Experiment
from ngtui import scans
from ngtui.figures.layout import Layout, first_cursor
from ngtui.figures.page import Page
from ngtui.figures.shapes import Map, Plot
from ngtui.figures.view.compare.folders import from_result
from ngtui.figures.view.compare.placing import drawn_over
from ngtui.figures.view.compare.target import Compared, Target
from ngtui.presets import library
from ngtui.presets.view import View

Source = Callable[[Target], Iterator[Compared]]
"""Gives the curves of a folder or a file that belong in a figure."""


def check_comparisons(view: View, experiment: Experiment) -> None:
    """Refuses a source that is missing or unreadable, or that fits none of the experiment's figures."""
    for path in view.compare.values():
        cursor, errors = first_cursor(experiment, view), list[InputError]()
        for name in Layout.of(experiment, view).quantities:
            try:
                _compared(path, Target(experiment, view, cursor, name, {name: ""}))
                break
            except InputError as error:
                errors.append(error)
        else:
            raise InputError(f"compare: {printable(path)}: {errors[0]}")


def with_comparisons(figure: Plot | Map, page: Page) -> Plot | Map:
    """Never raises, as a stored view may name a file that is gone. What cannot be drawn becomes a remark."""
    ours = {each.quantity: each.label for each in figure.curves if each.quantity} if isinstance(figure, Plot) else {}
    quantities = ours if len(ours) > 1 else {page.name: ""}
    target = Target(page.snapshot.experiment, page.preset.view, page.cursor, page.name, quantities)
    for name, path in page.preset.view.compare.items():
        remarks = []
        try:
            sets = _compared(path, target)
            remarks = [remark for each in sets for remark in each.remarks]
            figure, notes = drawn_over(figure, name, sets, page)
        except InputError as error:
            notes = [f"not drawn, as {error}"]
        said = (f"compare: {printable(path)}: {remark}" for remark in dict.fromkeys([*remarks, *notes]))
        figure = replace(figure, remarks=(*figure.remarks, *said))
    return figure


def _compared(path: str, target: Target) -> list[Compared]:
    if target.along is None:
        raise InputError("there is no axis to draw it along. Give a parameter several values, or view.compare=none.")
    try:
        files = [*place.glob("*.json"), *place.glob("*.batches")] if (place := Path(path)).is_dir() else [place]
        source = _read(place, frozenset((each.st_size, each.st_mtime_ns) for each in map(Path.stat, files)))
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror}. Check the path, or give view.compare=none.") from None
    if isinstance(source, str):
        raise InputError(source)
    return list(source(target))


@lru_cache(maxsize=16)
def _read(path: Path, sizes_and_times: frozenset[tuple[int, int]]) -> Source | str:
    """The source, or why there is none. Both are kept until it changes, because the explorer redraws at every key."""
    try:
        if path.is_dir():
            return partial(from_result, scans.stored(library.from_folder(path)))
        from ngtui.figures.view.compare.points import from_columns  # the readers of tables are slow to import
        from ngtui.figures.view.compare.table import read_columns

        return partial(from_columns, read_columns(path))
    except InputError as error:
        return str(error).replace(f"{printable(path)}: ", "").replace(f"{printable(path)} ", "it ")
