"""The dialogs that describe what is being played: the preset's notes with its network, and the game."""

from functools import partial

from rich.console import Group, RenderableType
from rich.text import Text

from engine.basics.errors import InputError
from engine.basics.text import printable
from engine.basics.words import shown
from engine.experiment import Experiment
from ngtui.app.host import off_loop
from ngtui.app.parameters.summaries import value_text
from ngtui.app.widgets.dialogs import TextDialog
from ngtui.app.workbench import Workbench
from ngtui.drawing.style import TerminalStyle
from ngtui.presets.changes import in_words

_MOST_ROWS = 150
_MANY_NAMES = (
    "With many names, a speaker says one of the names that it holds, and invents one if it has none. "
    "If the listener holds that name too, both drop all others. If not, the listener adds it. "
    "With only A and B, that is the rule below.\n\n"
)


class GameDialog(TextDialog):
    """It follows the game's file as that is edited."""

    def __init__(self, app: Workbench) -> None:
        super().__init__(f"game = {shown(app.session.point['game'])}")

    def on_mount(self) -> None:
        self.watch(self.app, "synced", self.on_resize)

    def on_resize(self) -> None:
        from ngtui.drawing.game_page import GamePage

        point, page = self.app.session.point, GamePage(self.app.style, min(self.app.size.width, 90) - 12, _MOST_ROWS)
        values = {name: value_text(name, point.value_of(name), point) for name in point.setup.game.parameters}
        text = page.of(point.setup.game, shown(point["game"]), values)
        self.body.update(Text.assemble((_MANY_NAMES if point.has_many_names else "", "bold"), text))


def about_dialog(app: Workbench) -> TextDialog:
    preset, point, style = app.session.preset, app.session.point, app.style
    changed = in_words(preset.changed)
    words = [changed and f"Changed: {changed}", preset.about, preset.choices and f"Choices: {preset.choices}"]
    if app.job and app.job.folder and app.job.folder.exists():
        words.append(f"Results are in {printable(app.job.folder)}")
    notes = [Text(style.text(text + "\n")) for text in words if text]
    if not point.has_agents or point["network"] == "complete":
        return TextDialog(preset.short_heading, Group(*notes) if notes else "There are no notes.")
    dialog = TextDialog(preset.short_heading, Group(*notes, Text(style.text("Reading the network…"))))

    async def add_network() -> None:
        network = await off_loop(partial(_network, point, min(app.size.width, 90) - 10, style))
        if dialog in app.screen_stack:
            dialog.body.update(Group(*notes, network))

    app.run_worker(add_network())
    return dialog


def _network(point: Experiment, width: int, style: TerminalStyle) -> RenderableType:
    from engine.networks.description import describe
    from ngtui.drawing.draw import draw
    from ngtui.figures.network import degree_plot, facts

    try:
        summary = describe(point.setup, lambda _: None)
    except InputError as error:
        return Text(style.text(str(error)))
    return Group(Text(style.text("\n".join(facts(summary, width)))), draw(degree_plot(summary), width, 11, style))
