"""What the rows of the parameter pane say."""

import math

from engine.experiment import Experiment
from engine.parameters import network_kind
from ngtui.words import shown

_METHODS = {"meanfield": "mean field"}
_NETWORKS = {"er": "ER", "ba": "BA", "ws": "WS", "karate": "karate club"}
_KARATE_MEMBERS = 34


def setup_summary(point: Experiment) -> list[str]:
    """Short phrases for the title bar, the most important first."""
    phrases = [_METHODS.get(point["method"], point["method"]), point["measure"]]
    if point["method"] == "agents":
        degree = f" ⟨k⟩ {shown(point['degree'])}" if point.applies("degree") else ""
        return [*phrases, _network_name(point) + degree, *_network_size(point)]
    return phrases + [point["scheme"]] * point.applies("scheme")


def _network_name(point: Experiment) -> str:
    return (
        "graph"
        if network_kind(point["network"]) == "graph"
        else _NETWORKS.get(point["network"], shown(point["network"]))
    )


def _network_size(point: Experiment) -> list[str]:
    """Nothing for a file, whose size is known only once it has been read."""
    kind = network_kind(point["network"])
    if kind in ("file", "graph"):
        return []
    size = {"karate": _KARATE_MEMBERS, "lattice": round(math.sqrt(point["n"])) ** 2}.get(kind, point["n"])
    return [f"N {shown(size)}"]
