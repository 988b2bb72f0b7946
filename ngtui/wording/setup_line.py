"""What was simulated, in one line: method, network, N, media and start. Defaults are stated like any other value."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from engine.basics.expression import Expression
from engine.basics.text import joined
from engine.basics.words import number, shown
from engine.experiment import Experiment
from engine.experiment.games.checks import field_a_acts
from engine.experiment.layers import is_effectiveness
from engine.experiment.parameters import PARAMETERS, label, network_kind, slots_of, table_kind
from engine.experiment.values import Axis, spell
from engine.measures import measure_of
from engine.measures.consensus import Consensus
from engine.measures.sides import lacks_a
from engine.measures.threshold.goals import goal_of
from engine.models import model_of
from engine.models.base import AGENTS_PLAYED, DIRECTED
from engine.networks.size import agents_of, agents_played, has_known_size
from engine.scan.plan import Grid
from engine.scan.recorded import noise_used
from engine.scan.result import Snapshot
from ngtui.presets.outline import usual_start

_NETWORKS = {
    "complete": "the complete graph",
    "er": "Erdős–Rényi graphs",
    "ba": "Barabási–Albert graphs",
    "ws": "Watts–Strogatz graphs",
    "sbm": "communities",
    "lattice": "the lattice",
    "karate": "the karate club",
    "graph": "the graph given",
}
_MEDIA = {0: "no media", 1: "one medium", 2: "two media"}
_MOST_LISTED, _MOST_NAMED = 3, 4
_SHAPE = ("degree", "rewire", "groups", "mixing")
"""These are stated wherever they apply. The names below are stated only where they differ from their defaults."""
_RULE = ("scheme", "agreement", "update", "selection")
_LINKS = ("weights", "directed", "largest_component")
_MESSAGES: tuple[str, ...] = ("phi", "t_del", "timing", "times_a", "times_b", "t_stop", "stop_after", "max_messages")
_MESSAGES += ("audience_a", "target_a", "audience_b", "target_b")
_COMMITTED = ("committed_a", "committed_b", "placement")
Setups = Sequence[Experiment]
"""The experiment in each of its cases, with all its other axes."""


def setup_line(snapshot: Snapshot) -> str:
    """As in: agents on the complete graph, N = 500; two media (α = 0.3, τ = 2); from half A, half B; 8 replicas."""
    experiment = snapshot.experiment
    setups = list(experiment.by_case.values()) or [experiment]
    own = [name for name in experiment.parameters if name not in PARAMETERS]
    rule = ", ".join([*_game(experiment, setups), *_stated(setups, [*own, *_unusual(setups, _RULE)])])
    models = ", and ".join(filter(None, [_equations(experiment, setups), _agents(snapshot, setups)]))
    goal = f"goal = {joined(map(goal_of, experiment.variants))}" if experiment.solved else ""
    return "; ".join(filter(None, [models, rule, _media(setups), _start(setups), goal, _sampling(experiment, setups)]))


def _game(experiment: Experiment, setups: Setups) -> Iterator[str]:
    if experiment.games:
        yield f"game = {_named(list(map(shown, experiment.game_labels)), 'games')}"
    if experiment.has_many_names:
        speaks_of_n_b = experiment["measure"] != Consensus.name and not lacks_a(experiment)
        yield _stated(setups, ["names"])[0] + (" (n_B counts any single name but A)" if speaks_of_n_b else "")


def _named(names: list[str], kind: str, conjunction: str = "or") -> str:
    return joined(names, conjunction) if len(names) <= _MOST_NAMED else f"{len(names)} {kind}"


def _span(values: Iterable[Any]) -> str:
    """A few values are listed, and of many numbers only the ends are."""
    distinct = list(dict.fromkeys(values))
    if all(isinstance(each, int | float) for each in distinct):
        distinct.sort()
        if len(distinct) > _MOST_LISTED:
            return f"{number(distinct[0])} to {number(distinct[-1])}"
    return joined(map(_text, distinct)) if len(distinct) <= _MOST_LISTED else f"one of {len(distinct)}"


def _text(value: Any) -> str:
    if isinstance(value, tuple) and len(value) > _MOST_LISTED:
        return f"{len(value)} times from {number(value[0])} to {number(value[-1])}"
    return spell(value) if isinstance(value, Expression | tuple) else shown(value)


def _values(setups: Setups, name: str) -> list[Any]:
    """The values that a parameter takes in the cases in which it has an effect."""
    found: list[Any] = []
    for setup in (each for each in setups if each.applies(name)):
        if (value := setup.value_of(name)) is None and name not in PARAMETERS:  # games may differ in its default
            found += [each[name] for each in setup.variants if each.applies(name)]
            continue
        found += value.values if isinstance(value, Axis) else [setup.parameters[name].unset if value is None else value]
    return [value for value in found if value != ""]


def _stated(setups: Setups, names: Iterable[str]) -> list[str]:
    solved, phrases = setups[0].solved, []
    for name in names:
        if name == solved:
            phrases.append(f"{label(name)} solved for")
        elif values := _values(setups, name):
            phrases.append(f"{label(name)} = {_span(values)}")
    return phrases


def _unusual(setups: Setups, names: Iterable[str]) -> list[str]:
    """Those of the names that are off their defaults somewhere, or solved for."""
    return [
        name
        for name in names
        if any(each[name] != PARAMETERS[name].default_for(each["measure"]) or name == each.solved for each in setups)
    ]


def _equations(experiment: Experiment, setups: Setups) -> str:
    titles = [model_of(each).title for each in experiment.variants if not each.has_agents]
    is_only_equations = len(titles) == len(experiment.variants)
    lent = ", ".join(_stated(setups, ["n", *_SHAPE])) if is_only_equations else ""
    size = f"N = ∞, but formulas use {lent}" if lent else "N = ∞"
    return f"{joined(titles, 'and')} ({size})" if titles else ""


def _agents(snapshot: Snapshot, setups: Setups) -> str:
    variants = [each for each in snapshot.experiment.variants if each.has_agents]
    if not variants:
        return ""
    names = dict.fromkeys(each["network"] for each in variants)
    where = _named([_NETWORKS.get(network_kind(name), shown(name)) for name in names], "networks")
    # A folder from before the sizes were stored does not know that of a network that was read.
    stored = snapshot.details.get(AGENTS_PLAYED, np.empty(0))
    sizes = [round(size) for size in np.unique(stored[np.isfinite(stored)]).tolist()]
    sizes += [agents_played(each) for each in variants if has_known_size(each)]
    size = [f"N = {_span(sizes)}"] if sizes else []
    stated = _stated(setups, [*_SHAPE, *_unusual(setups, _LINKS)])
    return ", ".join([f"agents on {where}", *size, *_declared_directions(snapshot, len(names)), *stated])


def _declared_directions(snapshot: Snapshot, networks: int) -> list[str]:
    """Where no parameter says that links are directed, but the network does."""
    if DIRECTED not in snapshot.details:
        return []
    found = Grid(snapshot.experiment).by_variant(snapshot.details[DIRECTED].ravel() == 1)
    variants = (snapshot.experiment.variants[index] for index, _ in found)
    if not (names := dict.fromkeys(each["network"] for each in variants if each["directed"] is None)):
        return []
    where = f" in {_named(list(map(shown, names)), 'of them', 'and')}" if len(names) < networks else ""
    return [f"directed links as declared{where}"]


def _media(setups: Setups) -> str:
    owners = {
        setup.owner(slot) or (slot if setup.value_of(shorthand) is None else shorthand)
        for setup in setups
        for shorthand in ("alpha", "tau")
        for slot in slots_of(shorthand)
        if setup.applies(slot) and not (shorthand == "tau" and setup[slot.replace("tau", "times")])
    }
    effects = [name for name in owners if is_effectiveness(name)]
    acts = setups[0].solved in effects or any(value for name in effects for value in _values(setups, name))
    if not acts and not any(field_a_acts(variant) for setup in setups for variant in setup.distinct_variants):
        return _MEDIA[0]
    names = [*(name for name in PARAMETERS if name in owners), *_unusual(setups, _MESSAGES)]
    settings = _stated([setup for setup in setups if setup["fields"] != 0], names)
    return f"{joined(_MEDIA[count] for count in _values(setups, 'fields'))} ({', '.join(settings)})"


def _start(setups: Setups) -> str:
    starts = (
        _start_of(setup.at(point))
        for setup in setups
        for point in setup.points(
            name for name in ("method", "fields", "game", "names", "start", "nodes") if name in setup.axes
        )
    )
    return ", ".join([joined(starts), *_stated(setups, _unusual(setups, _COMMITTED))])


def _start_of(setup: Experiment) -> str:
    """The initial condition for one method, one number of fields and one table of node attributes."""
    if all(map(measure_of(setup).ignores_start, setup.variants)):
        return "no fixed start"
    if not model_of(setup).has_time:  # with one field, the approximation follows the branch that starts from all B
        return "no fixed start" if setup["fields"] == 2 else "from all B"
    usual = usual_start(setup)
    if setup.has_agents and setup["start"] == "groups":
        usual = "groups on alternate sides"
    words = f"from {usual}" if usual else "start: " + ", ".join(_stated([setup], ("n_a0", "n_b0")))
    if setup.has_agents and (kind := table_kind(setup["nodes"])) != "none":
        source = {"network": "the network", "table": "the table"}.get(kind, shown(setup["nodes"]))
        words += f", unless {source} gives a state"
    return words


def _sampling(experiment: Experiment, setups: Setups) -> str:
    if not experiment.applies("replicas"):
        return ""
    replicas, runs = (_span(_values(setups, name)) for name in ("replicas", "runs"))
    words = f"{replicas} replicas" if replicas != "1" else "one replica" if runs != "1" else "one run"
    words += "" if runs == "1" else f" of {runs} runs"
    words += " per cell" if experiment.size > 1 else ""
    demands = measure_of(experiment).demands
    if any(model_of(each).batching(each, agents_of(each, {}), demands(each)).in_lanes for each in experiment.variants):
        words += f", with {joined(sorted(noise_used(experiment)))} noise"
    return words
