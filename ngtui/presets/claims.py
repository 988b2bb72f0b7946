"""What the paper reports for a preset: the tables [[check]] and [table]."""

from dataclasses import dataclass, field
from typing import Any

from engine.basics.errors import InputError
from engine.basics.text import printable
from engine.experiment import read_settings
from engine.experiment.parameters import Declared, find
from engine.experiment.tables import checked
from engine.experiment.values import real


@dataclass(frozen=True)
class Check:
    claim: str
    ours: str
    """A formula over the result; see `ngtui.formulas`."""
    paper: tuple[float, float]
    """The least and greatest value that the paper's statement allows."""
    tolerance: float = 0.0
    parameters: dict[str, Any] = field(default_factory=dict)
    full: bool = False
    differs: str = ""
    """Why our value is known to differ from the paper's."""

    @staticmethod
    def read(table: Any, declared: Declared) -> "Check":
        kinds = {"claim": str, "ours": str, "paper": object, "at_least": float, "at_most": float, "tolerance": float}
        found = checked(table, kinds | {"parameters": dict, "full": bool, "differs": str}, "[[check]]")
        if not {"claim", "ours"} <= found.keys() or not found.keys() & {"paper", "at_least", "at_most"}:
            raise InputError("a [[check]] needs claim, ours, and one of paper, at_least and at_most.")
        if "game" not in found.get("parameters", {}):  # another game brings other parameters, so those wait for the run
            read_settings(found.get("parameters", {}), None, declared)
        bounds = found.pop("at_least", -float("inf")), found.pop("at_most", float("inf"))
        found["paper"] = (real(found["paper"]),) * 2 if "paper" in found else bounds
        found["claim"], found["differs"] = printable(found["claim"]), printable(found.get("differs", ""))
        return Check(**found)


@dataclass(frozen=True)
class ReferenceTable:
    """A table of the paper, with a row for each combination of the axes `rows` and a column for each formula."""

    rows: tuple[str, ...]
    columns: dict[str, str]
    paper: dict[str, list[float]]
    """The paper's numbers, by the row's values on the axes, joined with ", "."""
    tolerance: dict[str, float]
    """The allowed difference from the paper's numbers, by method."""
    brief: dict[str, Any]
    """Parameters that narrow the table for `verify` without --full."""
    full: dict[str, Any]
    """Parameters for `verify --full`, such as more replicas."""

    @staticmethod
    def read(table: Any, declared: Declared) -> "ReferenceTable":
        parts = dict.fromkeys(("columns", "paper", "tolerance", "brief", "full"), dict)
        found = checked(table, {"rows": list} | parts, "[table]")
        columns = {printable(title): str(formula) for title, formula in found.get("columns", {}).items()}
        paper = found.get("paper", {})
        if not columns or any(not isinstance(row, list) or len(row) != len(columns) for row in paper.values()):
            raise InputError("[table] needs columns, and one number per column in each row of paper.")
        methods = dict.fromkeys(find("method").choices, float)
        rows = tuple(find(str(name), declared).name for name in found.get("rows", ()))
        paper = {label: [real(value) for value in row] for label, row in paper.items()}
        tolerance = checked(found.get("tolerance", {}), methods, "[table] tolerance")
        brief, full = found.get("brief", {}), found.get("full", {})
        for settings in (brief, full):
            read_settings(settings, None, declared)
        return ReferenceTable(rows, columns, paper, tolerance, brief, full)
