"""Where presets and earlier runs are found."""

import os
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import platformdirs

from engine.basics.errors import InputError, suggest
from engine.basics.text import printable, quoted
from engine.experiment import Experiment
from engine.store import manifest
from engine.store.manifest import Manifest
from ngtui.presets.changes import changes, in_words, spelt_settings
from ngtui.presets.groups import Entry as Entry
from ngtui.presets.outline import given, setup
from ngtui.presets.preset import Preset

_PACKAGE = Path(__file__).parents[1]
_RECENT_RUNS = 15
_GAME_FILE = re.compile(rb"^\s*meetings\s*=\s*\[", re.MULTILINE)


def own_folder() -> Path:
    return _user_folder(platformdirs.user_config_path) / "presets"


def runs_folder() -> Path:
    return _user_folder(platformdirs.user_state_path) / "runs"


def _user_folder(find: Callable[[str], Path]) -> Path:
    """A relative path when there is no home, which callers treat as unusable."""
    try:
        return find("ngtui")
    except (RuntimeError, KeyError):
        return Path("~")


def bundled() -> dict[str, Path]:
    """In the paper's order, then the others."""
    folder = _PACKAGE / "bundled_presets"
    folder = folder if folder.is_dir() else _PACKAGE.parent / "presets"

    def order(path: Path) -> tuple[int, int, str]:
        found = re.fullmatch(r"(fig|sm|table)(\d+)\w?", path.stem)
        return (("fig", "sm", "table").index(found[1]), int(found[2]), path.stem) if found else (3, 0, path.stem)

    return {path.stem: path for path in sorted(folder.glob("*.toml"), key=order)}


def _toml_files(folder: Path) -> dict[str, Path]:
    with suppress(OSError):
        return {path.stem: path for path in sorted(folder.glob("*.toml"))}
    return {}


def _by_name() -> dict[str, Path]:
    """The presets that a bare name opens. A bundled one comes before the user's own."""
    return {name.lower(): file for name, file in (_toml_files(own_folder()) | bundled()).items()}


def is_preset(word: str) -> bool:
    """Whether `load` takes the word for the name of a preset, even if a folder has that name."""
    return word.strip().lower() in _by_name()


def locate(source: str | os.PathLike[str]) -> Path | None:
    """The file or folder at a path, to which .toml may have to be added."""
    path = os.path.expanduser(source)  # noqa: PTH111 (Path raises on an unknown user, and on a name that is too long)
    return next((Path(each) for each in (path, f"{path}.toml") if os.path.exists(each)), None)  # noqa: PTH110


def load(source: str | os.PathLike[str] | None, also_suggest: Iterable[str] = ()) -> Preset:
    """A preset's name, an experiment file or a result folder. A path object is never taken for a name."""
    if source is None:
        return Preset()
    named, name = _by_name(), source.strip().lower() if isinstance(source, str) else ""
    if name in named:
        return replace(Preset.read(named[name], "utf-8"), source=named[name].stem)
    if path := locate(source):
        return from_folder(path, find_files=True) if path.is_dir() else Preset.read(path)
    if Path(source).suffix or len(Path(source).parts) > 1:
        raise InputError(f"there is no file or folder {printable(source)}. Check the path.")
    remedy = suggest(name, [*named, *filter(None, also_suggest)], "ngtui presets lists them.")
    raise InputError(f"there is no preset, file or folder {quoted(source)}. {remedy}")


def from_folder(folder: Path, find_files: bool = False) -> Preset:
    stored = Manifest.read(folder)
    name = printable(folder.resolve().name)
    experiment = stored.relocated(folder) if find_files else stored.experiment
    preset = Preset.from_plain(stored.presentation, experiment=experiment)
    described = stored.described or preset.described
    return replace(preset, name=name, source=str(folder), folder=folder.resolve(), described=described)


def _entry(name: str, path: Path, origin: str, source: str) -> Entry:
    try:
        preset = from_folder(path) if origin == "run" else Preset.read(path)
    except InputError as error:
        return Entry(printable(name), "cannot be read", str(error), origin, source)
    experiment, title = preset.experiment, preset.short_heading
    if origin != "run":
        return Entry(printable(name), title, preset.description, origin, source, setup(experiment), experiment)
    changed = in_words(changes(preset.described or spelt_settings(Experiment()), experiment))
    return Entry(printable(name), title, given(experiment), origin, source, changed or setup(experiment), experiment)


def listing() -> list[Entry]:
    """The bundled presets, the user's saved ones, and experiment files in the current folder."""
    shipped = bundled()
    entries = [_entry(name, path, "bundled", name) for name, path in shipped.items()]
    own = _toml_files(own_folder())
    for name, path in own.items():
        entries.append(_entry(name, path, "yours", str(path) if name.lower() in shipped else name))
    for name, path in _toml_files(Path()).items():
        with suppress(OSError), path.open("rb") as file:
            head = file.read(1 << 16).replace(b"\0", b"").lower()
            is_listed = path.resolve() in (shipped.get(name), own.get(name))
            if not is_listed and b"[parameters" in head and not _GAME_FILE.search(head):
                entries.append(_entry(name, path, "yours", str(path)))
    return entries


def run_folders() -> list[Path]:
    """The automatic result folders, newest first."""
    with suppress(OSError):
        folders = [file.parent for file in runs_folder().glob(f"*/{manifest.NAME}")]
        return sorted(folders, key=lambda folder: -folder.stat().st_mtime)
    return []


def run_entry(folder: Path) -> Entry:
    return _entry(folder.name, folder, "run", str(folder))


def recent_runs() -> list[Entry]:
    return [run_entry(folder) for folder in run_folders()[:_RECENT_RUNS]]
