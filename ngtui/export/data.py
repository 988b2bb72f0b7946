"""The numbers of a result as JSON, CSV, NPZ and NetCDF, each with all that is needed to repeat it."""

import csv
import json
from collections.abc import Mapping
from dataclasses import replace
from itertools import chain, count, product
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from engine import __version__
from engine.basics.arrays import Array
from engine.basics.errors import missing_extra
from engine.basics.text import printable
from engine.experiment import FILE_PARAMETERS, Experiment
from engine.experiment.games.names import as_written, by_written_name
from engine.experiment.games.parameters import names_of_games
from engine.experiment.parameters import GAMES, network_kind, table_kind
from engine.scan.plan import Grid
from engine.scan.recorded import recorded_parameters, used_by_variant
from engine.scan.result import Snapshot
from ngtui.formulas.as_result import AnswerSnapshot
from ngtui.presets.preset import Preset
from ngtui.wording.setup_line import setup_line

if TYPE_CHECKING:
    from xarray import Dataset

FORMAT = 1
_ABOUT_COLUMNS: tuple[str, ...] = ("cases", "preview", "complete")


def without_directories(snapshot: Snapshot) -> Snapshot:
    """The result without the user's paths. Files are given by their names, and equal names are numbered."""
    names: dict[str, str] = {}
    for path in (*snapshot.experiment.files, *snapshot.experiment.game_files):
        name = Path(path).name
        name = name if network_kind(name) == table_kind(name) == "file" and name not in GAMES else f"./{name}"
        spellings = chain([name], (f"{name} ({number})" for number in count(2)))
        names[path] = next(spelling for spelling in spellings if spelling not in names.values())
    experiment = snapshot.experiment.with_files(names)
    axes = {
        name: np.array([names.get(at, at) for at in values.tolist()]) if name in (*FILE_PARAMETERS, "game") else values
        for name, values in snapshot.axes.items()
    }
    notes = tuple(note for note in snapshot.notes if note not in snapshot.folder_notes)
    return replace(snapshot, experiment=experiment, axes=axes, notes=notes, folder_notes=())


def _origin(preset: Preset, snapshot: Snapshot) -> dict[str, Any]:
    parameters = recorded_parameters(snapshot.experiment)
    record = {"format": FORMAT, "version": __version__, "title": preset.heading, "preview": preset.preview}
    record |= {"changed": preset.changed, "setup": setup_line(snapshot)}
    record |= {"complete": snapshot.complete, "parameters": parameters}
    if isinstance(snapshot, AnswerSnapshot):
        record |= {"formula": snapshot.formula, "error_method": snapshot.error_method}
    record |= {"games": games} if (games := snapshot.experiment.to_plain().get("games")) else {}
    return record | ({"cases": parameters["cases"]} if "cases" in parameters else {})


def provenance(preset: Preset, snapshot: Snapshot) -> dict[str, Any]:
    """The metadata of a file. It has a seed even where nothing is random, so that one script can read every export."""
    record = _origin(preset, snapshot)
    if not snapshot.experiment.applies("seed"):
        record["parameters"] = {"seed": snapshot.experiment["seed"]} | record["parameters"]
    return record


def caveats(preset: Preset, snapshot: Snapshot) -> list[str]:
    """What a picture or a table must say of itself, under any title."""
    return [words for words, holds in (("(preview)", preset.preview), ("(unfinished)", not snapshot.complete)) if holds]


def _nested(array: Array) -> Any:
    return np.where(np.isfinite(array), array, None).tolist()  # type: ignore[call-overload]


def to_json(preset: Preset, snapshot: Snapshot) -> str:
    record = _origin(preset, snapshot)
    record["axes"] = {as_written(name): values.tolist() for name, values in snapshot.axes.items()}
    record["values"] = {name: _nested(array) for name, array in snapshot.values.items()}
    return json.dumps(record | {"notes": snapshot.notes}, allow_nan=False)


def write_json(preset: Preset, snapshot: Snapshot, path: Path) -> None:
    path.write_text(to_json(preset, without_directories(snapshot)) + "\n")


def _values_beside_parameters(snapshot: Snapshot) -> dict[str, Array]:
    """For a file with one list of names. There a value yields its name to a parameter of the game."""
    taken = set(map(as_written, names_of_games(snapshot.experiment.parameters)))
    return {f"ngtui_{name}" if name in taken else name: array for name, array in snapshot.values.items()}


def _as_text(value: Any) -> Any:
    """Text that a spreadsheet would take for a formula gets the apostrophe that makes it text."""
    if not isinstance(value, str | list):
        return value
    text = printable(value)
    return f"'{text}" if text.lstrip()[:1] in ("=", "+", "-", "@") else text


def _parameter_columns(experiment: Experiment, recorded: Mapping[str, Any]) -> dict[str, list[Any]]:
    """For each parameter that is no axis, its value in each variant. It is empty where it has no effect."""
    known: dict[tuple[Any, ...], dict[str, Any]] = {}
    rows = []
    for point in experiment.points(experiment.variant_axes):
        key = tuple(value for name, value in point.items() if name != "seed")  # there may be thousands of seeds
        rows.append(known.get(key) or known.setdefault(key, used_by_variant(experiment.at(point))))
    fixed = [name for name in experiment.parameters if name not in experiment.axes]
    # A seed without effect, and the name of a single case, belong to the whole result.
    columns = {name: [recorded[name]] * len(rows) for name in fixed if name in recorded.keys() & {"seed", "case"}}
    for name in fixed:
        values = [row.get(name, "") for row in rows]
        unset = experiment.parameters[name].unset
        if recorded.get(name) == unset or any(value not in ("", unset) for value in values):
            columns[name] = values
    return columns


def write_csv(preset: Preset, snapshot: Snapshot, path: Path) -> None:
    """Tidy data, with a row for each cell. Fixed parameters are columns, as not every CSV reader skips comments."""
    snapshot = without_directories(snapshot)
    experiment, record = snapshot.experiment, provenance(preset, snapshot)
    parameters = {  # by=degree must not hide the parameter degree
        f"parameter_{name}" if name in snapshot.inner_axes else name: values
        for name, values in _parameter_columns(experiment, record["parameters"]).items()
    }
    about = {name: json.dumps(record[name]) for name in _ABOUT_COLUMNS if name in record}
    if isinstance(snapshot, AnswerSnapshot):  # a row stands for many cells, so only what they all share is stated
        parameters = {name: values[:1] for name, values in parameters.items() if values == values[:1] * len(values)}
        about["formula"], variants = snapshot.formula, np.zeros((), int)
    else:
        variants = Grid(experiment).by_cell(range(len(experiment.variants))).reshape(experiment.shape)
    about["ngtui_version"] = __version__
    axes = [[_as_text(value) for value in values.tolist()] for values in snapshot.axes.values()]
    fixed = [list(map(_as_text, (*values, *about.values()))) for values in zip(*parameters.values(), strict=True)]
    table = np.column_stack([snapshot.spread(array).ravel() for array in snapshot.values.values()])
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        games = [json.dumps(record["games"])] if "games" in record else []  # it is long, so only the first row has it
        titles = [*snapshot.axes, *_values_beside_parameters(snapshot), *parameters, *about]
        writer.writerow([*map(as_written, titles), *(["games"] if games else [])])
        for place, row, variant in zip(product(*axes), table, snapshot.spread(variants).flat, strict=True):
            writer.writerow([*place, *_nested(row), *fixed[variant], *games])
            games = [""] * len(games)


def write_npz(preset: Preset, snapshot: Snapshot, path: Path) -> None:
    snapshot = without_directories(snapshot)
    axes = by_written_name(snapshot.axes)
    record = provenance(preset, snapshot) | {"axes": list(axes)}
    arrays: dict[str, Any] = {**axes, **_values_beside_parameters(snapshot), "metadata": json.dumps(record)}
    with path.open("wb") as file:
        np.savez_compressed(file, **arrays)


def dataset(preset: Preset, snapshot: Snapshot) -> "Dataset":
    try:
        import xarray
    except ImportError:
        raise missing_extra("NetCDF and to_xarray()", "xarray", "netcdf") from None
    snapshot = without_directories(snapshot)
    record = provenance(preset, snapshot)
    attributes = {name: value if isinstance(value, str) else json.dumps(value) for name, value in record.items()}
    seeds_by_case = {label: case.get("seed") for label, case in record.get("cases", {}).items()}
    attributes["seed"] = json.dumps(record["parameters"].get("seed", seeds_by_case))
    axes, values = by_written_name(snapshot.axes), _values_beside_parameters(snapshot)
    variables = {name: (tuple(axes)[: array.ndim], array) for name, array in values.items()}
    return xarray.Dataset(variables, axes, attributes)


def write_netcdf(preset: Preset, snapshot: Snapshot, path: Path) -> None:
    data = dataset(preset, snapshot)
    # Classic NetCDF has no 64-bit integers, and beyond 2⁵³ only text tells neighbours apart.
    large = [name for name, axis in snapshot.axes.items() if axis.dtype.kind == "i" and axis.max() >= 2**31]
    exact = {name: snapshot.axes[name].astype(float if snapshot.axes[name].max() <= 2**53 else str) for name in large}
    data.assign_coords(exact).to_netcdf(path, engine="scipy")
