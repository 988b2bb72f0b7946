"""Folders of formats 1 to 4 hold only the settings that were given. This adds the defaults that have changed since."""

from dataclasses import replace
from typing import Any

from engine.experiment import Experiment, Settings
from engine.experiment.values import spell
from engine.measures import measure_of
from engine.measures.fluctuations import Fluctuations
from engine.measures.sides import starts_without_rival
from engine.measures.threshold.goals import goal_of

_DEFAULTS: Settings = {"scheme": "explicit", "noise": "shared", "directed": False, "max_messages": 10000}
_LONGEST_TRANSIENT: Settings = {"max_sweeps": 1600.0}
"""With `transient=auto`, agents doubled a transient of 200 sweeps up to three times."""


def with_old_defaults(
    experiment: Experiment, described: dict[str, Any] | None
) -> tuple[Experiment, dict[str, Any] | None]:
    """The experiment, and the settings that its title describes. Those had the same defaults."""
    defaults, cases = dict(_DEFAULTS), dict(experiment.cases)
    if all(each["directed"] and each["runs"] > 1 for each in experiment.variants):  # such runs were never coupled
        defaults["noise"] = "own"
    if isinstance(measure_of(experiment), Fluctuations):
        defaults["transient"] = 200.0
    elif not experiment.solved and experiment.applies("transient"):
        defaults |= _LONGEST_TRANSIENT
    if experiment.solved and not experiment["goal"]:
        goals = _common_goal(experiment)
        defaults |= goals
        for label, setup in experiment.by_case.items() if not goals else ():
            cases[label] = {**cases[label], **_common_goal(setup)}
    if experiment.solved and any(_old_goal(each) == "majority" for each in experiment.variants):
        defaults |= _LONGEST_TRANSIENT
    added = {name: value for name, value in defaults.items() if name not in experiment.given}
    added = {name: value for name, value in added.items() if experiment.applies(name)}
    if described:
        described["parameters"] = {name: spell(value) for name, value in added.items()} | described["parameters"]
    return replace(experiment, given={**experiment.given, **added}, cases=cases), described


def _common_goal(experiment: Experiment) -> Settings:
    goals = {_old_goal(variant) for variant in experiment.variants}
    return {"goal": goals.pop()} if len(goals) == 1 else {}


def _old_goal(variant: Experiment) -> str:
    goal = goal_of(variant)
    if variant["goal"] or goal == "split" or variant["fields"] == 2 or starts_without_rival(variant):
        return goal
    return "overtake"
