"""Settings in plain words: for the title bar, for a folded group, and for one value."""

from engine.basics.expression import Expression
from engine.basics.text import counted
from engine.basics.words import shown
from engine.experiment import Experiment
from engine.experiment.declaration import Group
from engine.experiment.parameters import EFFECT_A, PARAMETERS, label, network_kind, slots_of, table_kind
from engine.experiment.values import Value, spell
from engine.measures import measure_of
from engine.models import model_of
from engine.networks.size import agents_played
from ngtui.app.parameters.folds import FoldState
from ngtui.presets.outline import names_in, usual_start

AS_FIELD_A = "as field A"
_NETWORKS = {"er": "ER", "ba": "BA", "ws": "WS", "sbm": "SBM", "karate": "karate club"}
_KARATE_MEMBERS = 34
_PHRASES = {"t_max": "{} sweeps", "max_messages": "≤ {} messages", "periods": "{} periods", "solve": "for {}"}
_PHRASES |= {"game": "{}", "names": "{} names"}
_ALWAYS_SAID = ("solve", "alpha", "tau", "gamma", "tau_b", "degree")


def setup_summary(point: Experiment) -> list[str]:
    """Short phrases for the title bar, the most important first."""
    rule = names_in(point) or ("" if point["game"] == PARAMETERS["game"].default else shown(point["game"]))
    phrases = list(filter(None, [rule, model_of(point).title, point["measure"]]))
    if point.has_agents:
        degree = f" {_phrase('degree', point)}" if point.applies("degree") else ""
        return [*phrases, _network_name(point) + degree, *_network_size(point)]
    return [*phrases, point["scheme"]] if point.applies("scheme") else phrases


def group_summary(group: Group, folds: FoldState, point: Experiment) -> tuple[list[str], list[str]]:
    """Phrases for the settings that a group's rows do not show: the essential ones, and those that may be dropped."""
    tree = folds.tree
    if group in folds.open:  # its rows say everything, except a size that is not simply n
        has_size = group == "network" and point.has_agents
        own_size = has_size and (not point.applies("n") or _network_size(point) != [f"N {shown(point['n'])}"])
        return _network_size(point) if own_size else [], []
    if group == "network" and not point.has_agents:
        if tree.experiment.cases or not tree.families[group]:
            return ["none, N = ∞"], []
        point = point.at({"method": "agents"})
    usual = (*_ALWAYS_SAID, measure_of(point).run_length(point.setup).parameter)
    families = sorted(folds.hidden(group), key=lambda family: (not tree.is_set(family), "replicas" not in family))
    names = [
        name
        for family in families
        if family[0] in usual or (tree.is_set(family) and (len(family) > 1 or point[family[0]] is not None))
        for name in tree.spelling(family)
        if point.applies(name)
    ]
    first, said = _opening(group, point)
    if group == "field B" and all(follows_field_a(name, point) for name in ("gamma", "tau_b")):
        first, said = [AS_FIELD_A], ("gamma", "tau_b")
    rest = [_phrase(name, point) for name in names if name not in said]
    return first, rest


def _opening(group: Group, point: Experiment) -> tuple[list[str], tuple[str, ...]]:
    """The phrases that begin a summary, and the parameters that they cover."""
    if group == "model":
        return [model_of(point).title, point["measure"]], ("method", "measure", "fields")
    if group == "network":
        return [_network_name(point), *_network_size(point)], ("network", "n")
    if group == "start":
        a, b = point.value_of("n_a0"), point.value_of("n_b0")
        table = "table, or " if point.has_agents and table_kind(point["nodes"]) != "none" else ""
        if point.has_agents and point["start"] == "groups":
            return [f"{table}by group"], ("start",)
        if isinstance(a, float) and isinstance(b, float):
            return [table + (usual_start(point) or f"A {shown(a)}, B {shown(b)}")], ("n_a0", "n_b0")
    return [], ()


def _phrase(name: str, point: Experiment) -> str:
    value = point.value_of(name)
    if name == "replicas":
        return counted(point[name], "replica")
    if name == "runs":
        return f"{counted(point[name], 'run')} each"
    if name == "noise":
        return f"{value} noise"
    if follows_field_a(name, point):
        return f"{label(name)} as A"
    if value is True:
        return name
    text = value_text(name, value, point)
    return _PHRASES[name].format(text) if name in _PHRASES else f"{label(name)} {text}"


def _network_name(point: Experiment) -> str:
    network = point["network"]
    return "graph" if network_kind(network) == "graph" else _NETWORKS.get(network, shown(network))


def _network_size(point: Experiment) -> list[str]:
    """Nothing for a file, whose size is known only once it has been read."""
    kind = network_kind(point["network"])
    if kind in ("file", "graph"):
        return []
    return [f"N {shown(_KARATE_MEMBERS if kind == 'karate' else agents_played(point.setup))}"]


def follows_field_a(name: str, point: Experiment) -> bool:
    """Whether one shorthand sets this quantity of field B and the same of field A."""
    parameter = point.parameters[name]
    if parameter.group != "field B":
        return False
    for shorthand, slots_of_a in (("alpha", EFFECT_A), ("tau", ("tau_a",))):
        if parameter.slots < slots_of(shorthand):
            return len({point.owner(slot) for slot in (*parameter.slots, *slots_of_a)}) == 1
    return False


def sets_both_fields(name: str, point: Experiment) -> bool:
    """Whether it is a shorthand of field A that is in force for field B as well."""
    slots = slots_of(name)
    both = point["fields"] == 2 and {point.parameters[slot].group for slot in slots} == {"field A", "field B"}
    return both and len({point.owner(slot) for slot in slots}) == 1


def value_text(name: str, value: Value, point: Experiment) -> str:
    parameter = point.parameters[name]
    if value is None:
        owners = {point.owner(slot) for slot in parameter.slots}
        return "solved" if point.solved and point.solved in owners else parameter.unset or "–"
    return spell(value) if isinstance(value, Expression | tuple | int) else shown(value)
