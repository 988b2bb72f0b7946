"""How an experiment differs from the one that a preset's title and description were written for."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from engine.basics.text import printable, shortened
from engine.experiment import Experiment, Settings
from engine.experiment.games.names import as_written
from engine.experiment.parameters import PARAMETERS, find, slots_of
from engine.experiment.values import Range, spell

_LONGEST_VALUE = 40


def spelt_settings(experiment: Experiment) -> dict[str, Any]:
    """The tables `parameters` and `cases` as text. Files go by their names, so that moving one changes nothing."""

    def spelt(settings: Settings) -> dict[str, str]:
        return {as_written(name): spell(value) for name, value in settings.items()}

    experiment = experiment.with_files({path: Path(path).name for path in (*experiment.files, *experiment.game_files)})
    cases = {label: spelt(case) for label, case in experiment.cases.items()}
    return {"parameters": spelt(experiment.given), "cases": cases}


def changes(described: Mapping[str, Any], experiment: Experiment, is_preview: bool = False) -> dict[str, str]:
    """The changed settings, as they would be typed. A preview's fewer steps and replicas do not count as changes."""
    now, before = spelt_settings(experiment), described["parameters"]
    in_cases = {
        name
        for label, case in described["cases"].items()
        for name in case
        if case[name] != now["cases"].get(label, {}).get(name)
    }
    gone = (before.keys() - now["parameters"].keys()) | in_cases
    replaced = {slot for name in gone & PARAMETERS.keys() for slot in slots_of(name)}
    found = {}
    for name, text in now["parameters"].items():
        parameter = find(name, experiment.parameters)
        was = before.get(name, spell(parameter.default_for(experiment["measure"])))
        is_coarser = is_preview and (name == "replicas" or _differs_in_steps_only(experiment[parameter.name], was))
        if (text != was or slots_of(name) & replaced) and not is_coarser:
            found[name] = text
    for name in PARAMETERS:
        if name in gone and PARAMETERS[name].unset and name not in now["parameters"] and experiment.applies(name):
            found[name] = PARAMETERS[name].unset
    if now["cases"].keys() != described["cases"].keys() or (in_cases - {"replicas"} and not found):
        found["cases"] = ",".join(now["cases"]) or "none"
    return found


def _differs_in_steps_only(value: object, was: str) -> bool:
    return isinstance(value, Range) and was.split(":")[:2] == [spell(value.start), spell(value.stop)]


def in_words(changed: Mapping[str, str]) -> str:
    return printable(" ".join(f"{name}={shortened(text, _LONGEST_VALUE)}" for name, text in changed.items()))
