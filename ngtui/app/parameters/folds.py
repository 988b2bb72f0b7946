"""Which rows the parameter pane has: the groups, the aliases, and what is folded away."""

from dataclasses import dataclass
from typing import Literal

from engine.experiment import Experiment
from engine.experiment.declaration import GROUPS, Group
from engine.experiment.parameters import PARAMETERS, slots_of

Family = tuple[str, ...]
"""Names that set the same quantities, such as tau, nu and tau_a. Most parameters are a family of one."""

_ESSENTIAL = ("method", "measure", "solve", "alpha", "tau", "gamma", "tau_b", "network", "n", "degree")
"""An open group shows these even at their defaults."""
_BY_IMPORTANCE: tuple[Group, ...] = ("field A", "model", "field B", "network", "start", "run")


@dataclass(frozen=True)
class PaneRow:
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

    def is_essential(self, family: Family) -> bool:
        return family[0] in _ESSENTIAL or family[0] not in PARAMETERS

    def is_set(self, family: Family) -> bool:
        return not self.given.isdisjoint(family)

    def has_axis(self, family: Family) -> bool:
        return any(name in self.experiment.axes for name in family)


class FoldState:
    """Which rows are visible. This is decided only when needed, so that rows stay in place while values change."""

    def __init__(self, experiment: Experiment, height: int) -> None:
        self.tree, self._height = ParameterTree(experiment), height
        self.open: set[Group] = set()
        self._shown: set[str] = set()
        """A family has rows if any of its names is in this set. The next two sets work in the same way."""
        self._revealed: set[str] = set()
        """Families that the user has visited, which stay visible in a folded group."""
        self._unfolded: set[str] = set()
        """Families whose aliases are all listed."""
        self._opened_by_user: dict[Group, bool] = {}
        """The groups that the user has opened or folded. The others open if there is room."""
        self.left_out: list[Group] = []
        self._may_leave_out, self._spaced = True, False
        self._fit()

    @property
    def groups(self) -> list[Group]:
        """The network always has a row, which in the mean field says that there is none."""
        return [group for group in GROUPS if self.tree.families[group] or group == "network"]

    def hidden(self, group: Group) -> list[Family]:
        return [family for family in self.tree.families[group] if self._shown.isdisjoint(family)]

    def is_unfolded(self, name: str) -> bool:
        return not self._unfolded.isdisjoint(self.tree.family_of[name])

    def rows(self) -> list[PaneRow]:
        rows: list[PaneRow] = []
        for group in self.groups:
            if self._spaced and rows:
                rows.append(PaneRow("gap", group))
            if group not in self.left_out:
                rows.append(PaneRow("group", group))
            for family in self.tree.families[group]:
                if not self._shown.isdisjoint(family):
                    names = family if self.is_unfolded(family[0]) else self.tree.spelling(family)
                    rows += [PaneRow("parameter", group, name) for name in names]
            if group in self.open and self.hidden(group):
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
        self._shown.update(experiment.axes)
        if before.families != self.tree.families or len(self.rows()) > max(count, self._height):
            self._revealed.add(at.name)
            self._fit_around(at.group, itself=False)

    def reveal(self, name: str) -> PaneRow:
        family = self.tree.family_of[name]
        self._revealed.add(name)
        if name not in self.tree.spelling(family):
            self._unfolded.add(name)
        if self._shown.isdisjoint(family):
            self._fit()
        return PaneRow("parameter", self.tree.group_of(name), name)

    def set_open(self, group: Group, opened: bool) -> None:
        self._opened_by_user[group] = opened
        if not opened:
            names = {name for family in self.tree.families[group] for name in family}
            self._revealed -= names
            self._unfolded -= names
        self._fit_around(group, itself=True)

    def toggle_aliases(self, name: str) -> None:
        self._revealed.add(name)
        if self.is_unfolded(name):
            self._unfolded.difference_update(self.tree.family_of[name])
        else:
            self._unfolded.add(name)
        self._fit_around(self.tree.group_of(name), itself=False)

    def show_all_groups(self) -> None:
        self._may_leave_out, self.left_out = False, []

    def _fit_around(self, group: Group, itself: bool) -> None:
        """Refit the groups below this one, and this one if `itself`. Those above change only if the rows overflow."""
        self._fit(GROUPS[GROUPS.index(group) + (not itself) :])
        if self._overflows():
            self._fit()

    def _overflows(self) -> bool:
        return len(self.rows()) > self._height

    def _fit(self, free: tuple[Group, ...] = GROUPS) -> None:
        """Fold the `free` groups, then open them by importance while there is room: first briefly, then in full."""
        self.left_out, spaced, self._spaced = [], self._spaced, False
        for group in free:
            self._set_depth(group, "full" if self._opened_by_user.get(group) else "folded")
        wanted = [group for group in _BY_IMPORTANCE if group in free and self._opens_by_itself(group)]
        for depth in ("brief", "full"):
            for group in wanted:
                before = set(self.open), set(self._shown)
                self._set_depth(group, depth)
                if self._overflows():
                    self.open, self._shown = before
        self._spaced = (spaced or free == GROUPS) and len(self.rows()) + len(self.groups) - 1 <= self._height
        if self._may_leave_out and not self.open and not self._unfolded:
            self._leave_out_groups()

    def _opens_by_itself(self, group: Group) -> bool:
        is_set = any(map(self.tree.is_set, self.tree.families[group]))
        return group not in self._opened_by_user and (is_set or group in ("model", "field A"))

    def _set_depth(self, group: Group, depth: str) -> None:
        tree, families = self.tree, self.tree.families[group]
        shown = [family for family in families if tree.has_axis(family) or self._revealed.intersection(family)]
        if depth == "folded" or not families:
            self.open.discard(group)
        else:
            self.open.add(group)
            shown = [each for each in families if each in shown or tree.is_set(each) or tree.is_essential(each)]
            if depth == "full" or len(families) - len(shown) == 1:  # a "more" row would take as much room
                shown = families
        self._shown = {name for name in self._shown if tree.group_of(name) != group}.union(*shown)

    def _leave_out_groups(self) -> None:
        """In the smallest panes, drop even the groups' headings to make room for the axes."""
        with_rows = {self.tree.group_of(name) for name in self._shown}
        for group in sorted(GROUPS, key=lambda group: (group in with_rows, -_BY_IMPORTANCE.index(group))):
            if group in self.groups and self._overflows():
                self.left_out.append(group)
