"""The state of an exploration, and every way to change it. An edit that is refused changes nothing."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from engine.basics.errors import InputError, suggest
from engine.basics.expression import Expression
from engine.basics.text import printable
from engine.basics.words import shown
from engine.experiment import Experiment, Source
from engine.experiment.games.reading import read_file
from engine.experiment.parameters import GAMES, NAMED_NETWORKS, choices_of, is_period, label, network_kind, table_kind
from engine.experiment.values import Listed, Range
from engine.scan.memory import affordable_workers
from ngtui.figures.layout import PART, Cursor, Layout, first_cursor, nearest, point_at
from ngtui.formatting import settings
from ngtui.presets.preset import Preset

_UNDO_DEPTH = 500
_FIRST_VALUES = {"transient": 200.0, "t_stop": 20.0, "stop_after": 10}
"""What a nudge gives a parameter that has no number yet."""


def moved_index(index: int, steps: int, size: int, wrap: bool) -> int:
    """A position in a list after some steps, which either wrap around or stop at its ends."""
    return (index + steps) % size if wrap else min(max(index + steps, 0), size - 1)


@dataclass(frozen=True)
class SessionState:
    original: Preset
    preset: Preset
    cursor: Cursor


class Session:
    def __init__(self, original: Preset, preset: Preset, local: bool = True) -> None:
        self.state = SessionState(original, preset, first_cursor(preset.experiment, preset.view))
        self._history: list[SessionState] = []
        self._local = local

    @property
    def preset(self) -> Preset:
        return self.state.preset

    @property
    def experiment(self) -> Experiment:
        return self.state.preset.experiment

    @property
    def layout(self) -> Layout:
        return Layout.of(self.experiment, self.preset.view)

    @property
    def point(self) -> Experiment:
        """The experiment at the cursor."""
        return self.experiment.at(point_at(self.experiment, self.state.cursor))

    @property
    def cursor_label(self) -> str:
        return settings(point_at(self.experiment, self.state.cursor))

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        """Restore the state if an edit fails. An unexpected exception becomes an InputError instead of a crash."""
        before = self.state, list(self._history)
        try:
            yield
        except Exception as error:
            self.state, self._history = before
            if isinstance(error, InputError):
                raise
            fault = printable(f"{type(error).__name__}: {error}")
            raise InputError(f"this failed through a fault in ngtui ({fault}). Nothing was changed.") from error

    def _enter(self, state: SessionState) -> None:
        if state != self.state or state.preset.experiment.unsolved != self.experiment.unsolved:
            self._history = [*self._history[-_UNDO_DEPTH:], self.state]
            self.state = state

    def open(self, preset: Preset) -> None:
        self._enter(SessionState(preset, preset, first_cursor(preset.experiment, preset.view)))

    def reset(self) -> None:
        self.open(self.state.original)

    def undo(self) -> None:
        if not self._history:
            raise InputError("there is nothing to undo.")
        self.state = self._history.pop()

    def check(self, experiment: Experiment) -> None:
        """Refuse too large a scan or a missing file now, while the previous plot is still on the screen."""
        affordable_workers(experiment, {}, 1, self._local)
        for variant in experiment.variants:
            network = variant["network"]
            if variant.has_agents and network_kind(network) == "file" and not os.path.isfile(network):  # noqa: PTH113
                remedy = suggest(network.rpartition("/")[2], NAMED_NETWORKS, "Check the path.")
                raise InputError(f"network: there is no file {printable(network)}. {remedy}")
            if variant.has_agents and table_kind(table := variant["nodes"]) == "file" and not os.path.isfile(table):  # noqa: PTH113
                raise InputError(f"nodes: there is no file {printable(table)}. Check the path.")

    def _change(self, preset: Preset, **cursor: int) -> None:
        """Switch to an edited preset. On axes not given in `cursor`, the cursor stays near the values that it had."""
        experiment, before = preset.experiment, self.point
        self.check(experiment)
        values: dict[str, object] = {name: before.value_of(name) for name in experiment.axes}
        values |= point_at(self.experiment, self.state.cursor)
        kept = {name: nearest(experiment, name, values[name]) for name in experiment.axes}
        if PART in self.state.cursor and experiment["by"] == before["by"]:
            kept[PART] = self.state.cursor[PART]
        self._enter(SessionState(self.state.original, preset, kept | cursor))

    def edit(self, changes: Source, **cursor: int) -> None:
        self._change(self.preset.override(changes), **cursor)

    def reload_game(self, path: str) -> str | None:
        """Read a game's file again. The settings of the parameters that it still has are kept."""
        games = {path: read_file(Path(path))}
        if games[path] == self.experiment.games[path]:
            return None
        self._change(self.preset.with_experiment(self.experiment.override({}, stored_games=games)))
        return f"Reloaded {shown(path)}."

    def toggle_preview(self) -> None:
        if not self.preset.preview:
            self._change(self.preset.quick())
            return
        full = next((each.preset for each in reversed(self._history) if not each.preset.preview), self.state.original)
        restored = {"replicas": full.experiment["replicas"]} if "replicas" in self.experiment.given else {}
        for name, axis in self.experiment.axes.items():
            if isinstance(axis, Range) and isinstance(fine := full.experiment.axes.get(name), Range):
                restored[name] = replace(axis, steps=fine.steps)
        preset = self.preset.override(restored)
        cases = {name: dict(case) for name, case in preset.experiment.cases.items()}
        for name, case in full.experiment.cases.items():
            if name in cases and "replicas" in case:
                cases[name]["replicas"] = case["replicas"]
        self._change(replace(preset.with_experiment(replace(preset.experiment, cases=cases)), preview=False))

    def double_replicas(self) -> None:
        """Cases with replicas of their own keep their proportions."""
        if not self.experiment.applies("replicas"):
            raise InputError("only agents have replicas. Set method to agents.")
        if "replicas" in self.experiment.axes:
            raise InputError("the replicas are an axis here. Fix them with a, or type larger values.")
        tables = self.experiment.to_plain()
        tables["parameters"].setdefault("replicas", 1)
        for table in (tables["parameters"], *tables.get("cases", {}).values()):
            if "replicas" in table:
                table["replicas"] *= 2
        doubled = Experiment.from_plain(tables)
        if unsolved := self.experiment.unsolved:
            doubled = replace(doubled, unsolved={**unsolved, **doubled.given})
        self._change(self.preset.with_experiment(doubled))

    def move(self, name: str | None, steps: int, wrap: bool = False) -> None:
        if name in self.state.cursor:
            self.place({name: moved_index(self.state.cursor[name], steps, len(self.experiment.axes[name]), wrap)})

    def place(self, cursor: Cursor) -> None:
        self.state = replace(self.state, cursor=self.state.cursor | cursor)

    def turn_page(self, steps: int, part: int = 0, parts: int = 1) -> None:
        """Step through the pages like an odometer: the `parts` of the population turn fastest, then the last axis."""
        layout = self.layout
        if parts > 1:
            part = self.state.cursor.get(PART, part) % parts + steps
            self.place({PART: part % parts})
            if 0 <= part < parts:
                return
        if not (names := layout.pages or layout.lines) and parts == 1:
            raise InputError("there are no further pages. Make a third parameter an axis to get some.")
        for name in reversed(names):
            before = self.state.cursor[name]
            self.move(name, steps, wrap=True)
            if (self.state.cursor[name] - before) * steps > 0:
                break

    def nudge(self, name: str, steps: float) -> None:
        """Step a parameter up or down. On a range this moves the cursor; in a list it changes the current number."""
        parameter, axis = self.experiment.parameters[name], self.experiment.axes.get(name)
        direction = 1 if steps > 0 else -1
        if isinstance(axis, Range) or (axis and not axis.numeric):
            self.move(name, direction)
        elif isinstance(axis, Listed):
            index, values = self.state.cursor[name], list(axis.values)
            values[index] = self._stepped(name, steps)
            self.edit({name: values}, **{name: index})
        elif parameter.numeric:
            self.edit({name: self._stepped(name, steps)})
        elif choices_of(name) or parameter.kind == "flag":
            self._next_choice(name, direction)
        else:
            raise InputError(f"{name} has no steps. Press Enter and type a value.")

    def new_seed(self) -> None:
        if not self.point.has_agents:
            raise InputError("the mean field has no randomness. Set method to agents.")
        self.nudge("seed", 1)

    def _stepped(self, name: str, steps: float) -> float | str:
        parameter, value = self.point.parameters[name], self.point.value_of(name)
        if isinstance(value, Expression):  # a nudge unties it, from the value that it has here
            value = self.point.setup.ties.get(name)
        if value in parameter.choices:  # the values make a ring, so that `unlimited` is one step down from 2
            return parameter.low if steps > 0 else parameter.span[1]
        if parameter.choices and value == parameter.low and steps < 0:
            return parameter.choices[0]
        if not isinstance(value, int | float):
            return float(_FIRST_VALUES.get(name, parameter.default or parameter.step))
        step = parameter.step * steps
        if parameter.kind == "integer":
            step = max(abs(round(step)), 1) * (1 if steps > 0 else -1)
        if value + step < parameter.low and value > parameter.low and (is_period(name) or name == "t_max"):
            return value / 2  # these cannot reach zero
        return round(min(max(value + step, parameter.low), parameter.high), 12)

    def _next_choice(self, name: str, direction: int) -> None:
        choices: tuple[Any, ...] = choices_of(name, self.experiment.parameters) or (False, True)
        if self.experiment.parameters[name].unset == "auto":
            choices = (None, *choices)
        if name == "game":  # so that there is a way back to the user's own
            choices += tuple(
                dict.fromkeys(at for each in (*self._history, self.state) for at in each.preset.experiment.game_files)
            )
        now = choices.index(self.experiment[name]) if self.experiment[name] in choices else -1
        refusals = []
        for choice in choices[now + 1 :] if direction > 0 else choices[: max(now, 0)][::-1]:
            try:
                return self.edit({name: choice})
            except InputError as refusal:
                refusals.append(refusal)
        if refusals:
            raise refusals[0]
        return None

    def toggle_axis(self, name: str) -> None:
        if name in self.experiment.axes:
            self.edit(point_at(self.experiment, self.state.cursor, (name,)))
        elif name == "game":
            self.edit({name: list(dict.fromkeys([*GAMES, self.experiment[name]]))})
        elif scan := self.experiment.parameters[name].scan:
            self.edit({name: list(self.experiment.cases) if name == "case" else scan})
        else:
            raise InputError(f"{name} shapes the whole result, so it cannot be an axis.")

    def zoom(self, region: dict[str, tuple[int, int]] | None = None) -> None:
        """Rescan the cells between two positions of each axis; by default, the half around the cursor."""
        narrowed = {}
        for name in region or self.layout.steered:
            if name and isinstance(axis := self.experiment.axes[name], Range) and (size := len(axis)) > 2:
                first = min(max(self.state.cursor[name] - size // 4, 0), size - 1 - size // 2)
                low, high = sorted(region[name]) if region else (first, first + size // 2)
                if abs(axis.values[high] - axis.values[low]) > 1e-9 * abs(axis.values[high]):
                    narrowed[name] = replace(axis, start=axis.values[low], stop=axis.values[high], centred=False)
        if not narrowed:
            raise InputError(f"only a range can be zoomed, such as {label('alpha')} = 0:1:64, and only so far.")
        self.edit(narrowed)
