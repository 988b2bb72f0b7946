"""The pane that lists the parameters, and edits them."""

from collections.abc import Callable
from typing import ClassVar

from rich.cells import cell_len
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.content import Content
from textual.message import Message
from textual.widgets import Input, OptionList, Static
from textual.widgets.input import Selection

from engine.errors import InputError
from engine.experiment import Experiment
from engine.parameters import PARAMETERS
from engine.text import printable
from engine.values import Axis, Range, Tie, Value, spell
from ngtui.app.caption import Caption, fitted
from ngtui.app.session import Session
from ngtui.drawing.look import Look
from ngtui.words import number, shown

_ONLY_IF_GIVEN = ("beta_b", "beta_ab")
_ONLY_WITH_TWO_FIELDS = ("beta", "tau_a", "nu_a")


def listed_names(experiment: Experiment) -> list[str]:
    """The parameters that apply, without the names that would only repeat others."""

    def wanted(name: str) -> bool:
        if name in experiment.axes:
            return True
        if name not in experiment.given and (
            name in _ONLY_IF_GIVEN or (name in _ONLY_WITH_TWO_FIELDS and experiment["fields"] == 1)
        ):
            return False
        return experiment.applies(name)

    return list(filter(wanted, PARAMETERS))


class _Rows(OptionList):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(prefix + key, f"nudge({steps * size})")
        for key, steps in (("left", -1), ("right", 1))
        for prefix, size in (("", 1), ("shift+", 0.1), ("ctrl+", 10))
    ]
    # With priority, the entry has the focus before the next key is routed, however fast that comes.
    BINDINGS += [Binding(digit, f"type('{digit}')", priority=True) for digit in "0123456789"]

    def action_type(self, digit: str) -> None:
        self.query_ancestor(ParameterPane).start_typing(digit)

    def action_nudge(self, steps: float) -> None:
        self.query_ancestor(ParameterPane).nudge(steps)


class ParameterPane(Vertical):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "stop_typing")]

    class Edited(Message):
        pass

    def __init__(self, session: Session, look: Look) -> None:
        super().__init__()
        self._session, self._look = session, look
        self.rows, self.entry, self.help = _Rows(), Input(compact=True, select_on_focus=False), Static(classes="help")
        self.entry.cursor_blink = False
        self._names: list[str] = []
        self._prompts: list[Content] = []
        self.complaint = self._complained_at = ""

    def compose(self) -> ComposeResult:
        yield Caption(self._look, "Parameters", heading=True)
        yield self.rows
        yield self.entry

    @property
    def current(self) -> str:
        return self._names[self.rows.highlighted or 0]

    def on_resize(self) -> None:
        self.update()

    def update(self, highlight: str | None = None) -> None:
        names = listed_names(self._session.experiment)
        point = self._session.point
        prompts = [self._prompt(name, point) for name in names]
        highlight = highlight or (self.current if self._names else names[0])
        if names != self._names:
            self.rows.set_options(prompts)
        else:
            for index, (old, new) in enumerate(zip(self._prompts, prompts, strict=True)):
                if not old.is_same(new):
                    self.rows.replace_option_prompt_at_index(index, new)
        self._names, self._prompts = names, prompts
        self.rows.highlighted = names.index(highlight) if highlight in names else 0
        self._explain()

    def _prompt(self, name: str, point: Experiment) -> Content:
        experiment, parameter = self._session.experiment, PARAMETERS[name]
        width = max(self.size.width - 3, 20)
        value = experiment.axes.get(name) or experiment.given.get(name, point.value_of(name))
        symbol = "" if self._look.ascii else parameter.symbol
        title = f"{name} {symbol}" if width >= 30 or len(symbol) == 1 else name
        text = fitted(
            self._look.text(self._value_text(name, value, width - cell_len(title) - 1)),
            max(width - cell_len(title) - 1, 5),
        )
        style = "$accent" if isinstance(value, Axis) else "" if name in experiment.given else "$faint"
        gap = " " * max(width - cell_len(title + text), 1)
        return Content.assemble(name, (title[len(name) :], "$faint"), gap, (text, style))

    def _value_text(self, name: str, value: Value, room: int) -> str:
        if isinstance(value, Range):
            return f"{number(value.start, 3)}:{number(value.stop, 3)}:{value.steps}"
        if isinstance(value, Axis):
            index, texts = self._session.state.cursor[name], [shown(each) for each in value.values[:50]]
            whole = " ".join(f"[{text}]" if position == index else text for position, text in enumerate(texts))
            return whole if len(whole) <= room else f"[{shown(value.values[index])}] of {len(value)}"
        if value is None:
            experiment = self._session.experiment
            solved = (
                experiment["measure"] == "threshold" and PARAMETERS[name].slots & PARAMETERS[experiment["solve"]].slots
            )
            return PARAMETERS[name].unset or ("solved" if solved else "–")
        return spell(value) if isinstance(value, Tie | tuple | int) else shown(value)

    def _explain(self) -> None:
        parameter = PARAMETERS[self.current]
        if self.complaint:
            self.help.update(Content.styled(self._look.text(self.complaint), "$error"), layout=True)
            return
        allowed = "" if parameter.kind == "choice" and len(parameter.choices) > 6 else f" {parameter.allowed}."
        text = Content.assemble(self._look.text(parameter.help), (self._look.text(allowed), "$accent"))
        if text != self.help.content:
            self.help.update(text)

    def on_option_list_option_highlighted(self) -> None:
        if self._complained_at != self.current:
            self.complaint = ""
        self._explain()

    def complain(self, error: Exception) -> None:
        self.complaint, self._complained_at = str(error), self.current
        self._explain()

    def attempt(self, change: Callable[[], None]) -> bool:
        """Make a change, or explain in place why not."""
        try:
            change()
        except InputError as error:
            self.complain(error)
            return False
        self.complaint = ""
        self.post_message(self.Edited())
        return True

    def toggle_fold(self) -> None:
        """Show or hide the other names of the highlighted parameter."""

    def nudge(self, steps: float) -> None:
        self.attempt(lambda: self._session.nudge(self.current, steps))

    def start_typing(self, text: str, replace: bool = False) -> None:
        self.add_class("typing")
        self.entry.value = text
        self.entry.placeholder = "name=value"
        self.screen.set_focus(self.entry)
        self.entry.selection = Selection(0 if replace else len(text), len(text))

    def action_stop_typing(self) -> None:
        self.remove_class("typing")
        self.screen.set_focus(self.rows)
        self.complaint = ""
        self._explain()

    def on_input_blurred(self) -> None:
        self.remove_class("typing")

    def on_option_list_option_selected(self) -> None:
        experiment = self._session.experiment
        value = experiment.axes.get(self.current) or experiment.value_of(self.current)
        self.start_typing("" if value is None else printable(spell(value)), replace=True)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        name, sign, text = event.value.partition("=")
        setting = (name, text) if sign and "/" not in name else (self.current, event.value)
        if self.attempt(lambda: self._session.edit([setting])):
            self.action_stop_typing()
