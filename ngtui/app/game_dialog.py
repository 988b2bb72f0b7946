"""The dialog that shows the game under the cursor. It follows the game's file as that is edited."""

from rich.text import Text

from engine.basics.words import shown
from ngtui.app.parameters.summaries import value_text
from ngtui.app.session import Session
from ngtui.app.widgets.dialogs import TextDialog
from ngtui.drawing.game_page import GamePage
from ngtui.drawing.style import TerminalStyle

_MOST_ROWS = 150
_MANY_NAMES = (
    "With many names, a speaker says one of the names that it holds, and invents one if it has none. "
    "If the listener holds that name too, both drop all others. If not, the listener adds it. "
    "With only A and B, that is the rule below."
)


class GameDialog(TextDialog):
    def __init__(self, session: Session, style: TerminalStyle) -> None:
        super().__init__(style.text(f"game = {shown(session.point['game'])}"), "")
        self._session, self._style = session, style

    def on_resize(self) -> None:
        self.follow_session()

    def follow_session(self) -> None:
        point, page = self._session.point, GamePage(self._style, min(self.app.size.width, 90) - 12, _MOST_ROWS)
        game = point.setup.game
        values = {name: value_text(name, point.value_of(name), point) for name in game.parameters}
        text = page.of(game, shown(point["game"]), values)
        remarks = [_MANY_NAMES] * point.has_many_names
        self.body.update(Text.assemble(*((f"{remark}\n\n", "bold") for remark in remarks), text))
