"""Brings a folder of formats 1 to 4 up to date as it is read. The folder itself is never changed."""

from dataclasses import replace
from typing import Any

from engine.basics.arrays import Values
from engine.experiment import Experiment, Settings, Setup
from engine.experiment.parameters import NAMING
from engine.experiment.values import spell
from engine.measures import measure_of
from engine.measures.fluctuations import Fluctuations
from engine.measures.sides import starts_without_rival
from engine.measures.threshold.goals import goal_of
from engine.scan.moments import IMPOSSIBLE, MEAN, BatchResult, in_all_cells

_DEFAULTS: Settings = {"scheme": "explicit", "noise": "shared", "directed": False, "max_messages": 10000}
_LONGEST_TRANSIENT: Settings = {"max_sweeps": 1600.0}
"""With `transient=auto`, agents doubled a transient of 200 sweeps up to three times."""


def with_old_defaults(
    experiment: Experiment, described: dict[str, Any] | None
) -> tuple[Experiment, dict[str, Any] | None]:
    """Adds the defaults that have changed since, to the experiment and to the settings that its title describes."""
    defaults, cases = dict(_DEFAULTS), dict(experiment.cases)
    if all(each["directed"] and each["runs"] > 1 for each in experiment.variants):  # such runs were never coupled
        defaults["noise"] = "own"
    if all(each["game"] != NAMING or each.has_many_names for each in experiment.variants):  # played cell by cell
        defaults |= {"noise": "own", "independent": True}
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


def _old_goal(variant: Setup) -> str:
    goal = goal_of(variant)
    if variant["goal"] or goal == "split" or variant["fields"] == 2 or starts_without_rival(variant):
        return goal
    return "overtake"


def from_old_record(result: BatchResult, sections: dict[str, Values]) -> BatchResult:
    """An old record always has moments, perhaps the values of its possible cells, and the details apart from both."""
    moments = sections["values"] | sections["details"]
    values = dict(moments) if result.replicas == 1 or moments.keys() == {IMPOSSIBLE} else {}
    for name, each in (sections["singles"] | sections["single_details"]).items():
        values[name] = in_all_cells(each, moments[IMPOSSIBLE][MEAN] == 0) if IMPOSSIBLE in moments else each
    # No batch is longer than all those before it together, so one of that length is complete.
    return replace(result, values=values, moments=moments, is_incomplete=result.replicas < result.first_replica)
