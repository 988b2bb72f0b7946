"""From the names and values of a file, a command line or a call to checked settings, with their input files located."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from engine.basics.errors import InputError
from engine.basics.text import printable, quoted
from engine.experiment.layers import Settings, check_no_media
from engine.experiment.parameters import PARAMETERS, Declared, find, network_kind, table_kind
from engine.experiment.values import Axis, Listed, Value, parse

Source = Mapping[str, Any] | Iterable[tuple[str, Any]]

FILE_PARAMETERS = ("network", "nodes")
"""Those whose value may be the path of an input file."""


def pairs_of(source: Source) -> list[tuple[str, Any]]:
    return list(source.items() if isinstance(source, Mapping) else source)


def read_settings(source: Source, folder: Path | None = None, declared: Declared = PARAMETERS) -> dict[str, Value]:
    """Parse the names and values of one source. Input files are looked for from `folder`."""
    settings: dict[str, Value] = {}
    owners: dict[frozenset[str], str] = {}
    for name, raw in pairs_of(source):
        parameter = find(name, declared)
        if rival := owners.get(parameter.slots):
            clash = "is given twice" if rival == parameter.name else f"and {rival} set the same thing"
            raise InputError(f"{parameter.name} {clash}. Keep one of them.")
        owners[parameter.slots] = parameter.name
        settings[parameter.name] = parse(parameter, raw, declared)
    return with_paths_changed(settings, lambda path: located(path, folder))


def read_cases(cases: Mapping[str, Source], folder: Path | None, declared: Declared) -> dict[str, Settings]:
    parsed: dict[str, Settings] = {
        printable(label): read_settings(case, folder, declared) for label, case in cases.items()
    }
    for label, case in parsed.items():
        check_no_media(case)
        for name, value in case.items():
            if isinstance(value, Axis) or not declared[name].scan or name == "case":
                raise InputError(f"case {quoted(label)}: {name} cannot vary like this. Set it in [parameters].")
            if value is None and not declared[name].unset:
                raise InputError(f"case {quoted(label)}: {name} has no value. Give {declared[name].allowed}.")
    return parsed


def is_file(name: str, value: Any) -> bool:
    if name == "game":
        return isinstance(value, str) and value.startswith("/")
    kind_of = network_kind if name == "network" else table_kind
    return name in FILE_PARAMETERS and isinstance(value, str) and kind_of(value) == "file"


def with_paths_changed(settings: Settings, change: Callable[[str], str]) -> dict[str, Value]:
    def changed(name: str, value: Any) -> Any:
        if name in (*FILE_PARAMETERS, "game") and isinstance(value, Listed):
            return Listed(tuple(changed(name, each) for each in value.values))
        return change(value) if is_file(name, value) else value

    return {name: changed(name, value) for name, value in settings.items()}


def located(path: str, folder: Path | None) -> str:
    if "\0" in path:
        raise InputError(f"{quoted(path)} is no file name. Give the path of a network, or of a table of people.")
    return str((folder or Path.cwd()).joinpath(Path(path).expanduser() if path[:2] == "~/" else path))
