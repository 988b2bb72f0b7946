"""Which rows the parameter pane has: the groups, the aliases, and what is folded away."""

from itertools import product
from typing import Literal, NamedTuple

from engine.experiment import Experiment
from engine.experiment.declaration import GROUPS, Group
from engine.experiment.parameters import PARAMETERS, slots_of

Family = tuple[str, ...]
"""Names that set the same quantities, such as tau, nu and tau_a. Most parameters are a family of one."""

Depth = Literal["brief", "full"]
_DEPTHS: tuple[Depth, ...] = ("brief", "full")
_ESSENTIAL = ("method", "measure", "solve", "alpha", "tau", "gamma", "tau_b", "network", "n", "degree")
_BY_IMPORTANCE: tuple[Group, ...] = ("field A", "model", "field B", "network", "start", "run")


class PaneRow(NamedTuple):
    kind: Literal["group", "parameter", "more", "more groups", "gap"]
    group: Group
    name: str = ""


class ParameterTree:
    """The parameters that apply to an experiment, by group and family."""

    def __init__(self, experiment: Experiment) -> None:
        self.experiment = experiment
        self.given = {*experiment.given, *experiment.axes}.union(*experiment.cases.values())
        if experiment.solved:
            self.given.add(experiment.solved)
        self.essential = self.given.union(_ESSENTIAL, experiment.parameters.keys() - PARAMETERS.keys())
        """What even a briefly opened group shows. It includes a game's own parameters."""
        self.families: dict[Group, list[Family]] = {group: [] for group in GROUPS}
        for name, parameter in experiment.parameters.items():
            if name in experiment.axes or experiment.applies(name):
                families = self.families[parameter.group]
                for index, family in enumerate(families):
                    if parameter.slots & slots_of(family[0]):
                        families[index] = (*family, name)
                        break
                else:
                    families.append((name,))
        self.family_of = {name: family for group in self.families.values() for family in group for name in family}

    def spelling(self, family: Family) -> list[str]:
        """The names to list for a family: those that the experiment sets, and the fewest others that cover the rest."""
        if len(family) == 1:
            return list(family)
        whole = slots_of(family[0])
        uncovered = whole.difference(*(slots for name in self.given if (slots := slots_of(name)) <= whole))
        names = self.given.intersection(family)
        for name in sorted(family, key=lambda name: -len(slots_of(name))):
            if slots_of(name) <= uncovered:
                names.add(name)
                uncovered -= slots_of(name)
        return [name for name in family if name in names]

    def group_of(self, name: str) -> Group:
        """A game's own parameters are listed with the model."""
        return PARAMETERS[name].group if name in PARAMETERS else "model"

    def is_set(self, family: Family) -> bool:
        return not self.given.isdisjoint(family)


class FoldState:
    """Which rows are visible. Groups fold and open only when needed, so that rows stay in place while values change."""

    def __init__(self, experiment: Experiment, height: int) -> None:
        self.tree, self._height = ParameterTree(experiment), height
        self.open: dict[Group, Depth] = {}
        self._chosen: dict[Group, bool] = {}
        """The groups that the user has opened or folded. The others open if there is room."""
        self._revealed: set[str] = set()
        """Names that the user has visited. Their families stay visible in a folded group."""
        self._unfolded: set[str] = set()
        """Names whose aliases are all listed."""
        self.left_out: list[Group] = []
        self._may_leave_out, self._spaced = True, False
        self._fit()

    @property
    def _groups(self) -> list[Group]:
        """The network always has a row, which in the mean field says that there is none."""
        return [group for group in GROUPS if self.tree.families[group] or group == "network"]

    def hidden(self, group: Group) -> list[Family]:
        tree, depth = self.tree, self.open.get(group)
        visible = self._revealed.union(tree.experiment.axes, tree.essential if depth else ())
        hidden = [family for family in tree.families[group] if visible.isdisjoint(family)]
        return [] if depth == "full" or (depth and len(hidden) == 1) else hidden  # a "more" row would take as much room

    def is_unfolded(self, name: str) -> bool:
        return not self._unfolded.isdisjoint(self.tree.family_of[name])

    def rows(self) -> list[PaneRow]:
        rows: list[PaneRow] = []
        for group in self._groups:
            hidden = self.hidden(group)
            if self._spaced and rows:
                rows.append(PaneRow("gap", group))
            if group not in self.left_out:
                rows.append(PaneRow("group", group))
            for family in (family for family in self.tree.families[group] if family not in hidden):
                names = family if self.is_unfolded(family[0]) else self.tree.spelling(family)
                rows += [PaneRow("parameter", group, name) for name in names]
            if hidden and group in self.open:
                rows.append(PaneRow("more", group))
        return rows + [PaneRow("more groups", group) for group in self.left_out[:1]]

    def resize(self, height: int, keeping: str = "") -> None:
        """Fit the rows to a new height. The parameter named in `keeping` stays visible."""
        if height != self._height:
            self._height = height
            self._revealed.add(keeping)
            self._fit()

    def follow(self, experiment: Experiment, at: PaneRow) -> None:
        """Update after an edit at a row. Groups fold or open only if other parameters apply now, or rows overflow."""
        before, count, self.tree = self.tree, len(self.rows()), ParameterTree(experiment)
        self._revealed.add(at.name)
        if before.families != self.tree.families or len(self.rows()) > max(count, self._height):
            self._fit(GROUPS.index(at.group) + 1)

    def reveal(self, name: str) -> PaneRow:
        family, group = self.tree.family_of[name], self.tree.group_of(name)
        was_hidden = family in self.hidden(group)
        self._revealed.add(name)
        if name not in self.tree.spelling(family):
            self._unfolded.add(name)
        if was_hidden:
            self._fit()
        return PaneRow("parameter", group, name)

    def set_open(self, group: Group, opened: bool) -> None:
        self._chosen[group] = opened
        if not opened:
            names = {name for family in self.tree.families[group] for name in family}
            self._revealed -= names
            self._unfolded -= names
        self._fit(GROUPS.index(group))

    def toggle_aliases(self, name: str) -> None:
        self._revealed.add(name)
        if self.is_unfolded(name):
            self._unfolded.difference_update(self.tree.family_of[name])
        else:
            self._unfolded.add(name)
        self._fit(GROUPS.index(self.tree.group_of(name)) + 1)

    def show_all_groups(self) -> None:
        self._may_leave_out, self.left_out = False, []

    def _overflows(self) -> bool:
        return len(self.rows()) > self._height

    def _fit(self, kept: int = 0) -> None:
        """Fold the groups, then open them by importance while there is room: first briefly, then in full.

        The first `kept` groups stay as they are if possible, so that the rows above the user's place do not move.
        """
        tree, spaced = self.tree, self._spaced or not kept
        free = [group for group in _BY_IMPORTANCE if group in GROUPS[kept:] and tree.families[group]]
        self.open = {group: depth for group, depth in self.open.items() if group in GROUPS[:kept]}
        self.open.update({group: "full" for group in free if self._chosen.get(group)})
        self.left_out, self._spaced = [], False
        for depth, group in product(_DEPTHS, filter(self._opens_by_itself, free)):
            before, self.open = self.open, self.open | {group: depth}
            if self._overflows():
                self.open = before
        self._spaced = spaced and len(self.rows()) + len(self._groups) - 1 <= self._height
        if self._may_leave_out and not self.open and not self._unfolded:
            self._leave_out_groups()
        if kept and self._overflows():
            self._fit()

    def _opens_by_itself(self, group: Group) -> bool:
        is_set = any(map(self.tree.is_set, self.tree.families[group]))
        return group not in self._chosen and (is_set or group in ("model", "field A"))

    def _leave_out_groups(self) -> None:
        """In the smallest panes, even the groups' headings make room for the axes."""
        with_rows = {row.group for row in self.rows() if row.name}
        for group in sorted(GROUPS, key=lambda group: (group in with_rows, -_BY_IMPORTANCE.index(group))):
            if group in self._groups and self._overflows():
                self.left_out.append(group)
