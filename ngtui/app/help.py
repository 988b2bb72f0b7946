"""The help screen."""

from rich.console import Group
from rich.table import Table
from rich.text import Text

from engine.experiment.games.game import SIDES
from engine.experiment.games.naming import after_saying
from ngtui.app.keys import COMMANDS, MOVES
from ngtui.app.widgets.dialogs import TextDialog
from ngtui.app.workbench import Workbench

_MEDIA = (
    ("field A", "B → AB", "α_B (also β_B)"),
    ("", "AB → A", "α_AB (also β_AB)"),
    ("field B", "A → AB", "γ_A"),
    ("", "AB → B", "γ_AB"),
)
_GAME = (
    "A random speaker says one of its names to a random neighbour. If the listener knows it, both forget the other "
    "name; if not, the listener learns it. N such interactions are a sweep, the unit of time. "
    "This is game=naming; the key G shows whichever game is being played."
)
_FIELDS = (
    "Every τ sweeps a field reaches all agents at once, and moves each one step with the chance below. Those who hold "
    "only its name keep it. Table I is field A alone. When both speak at once, each agent hears them in its own order."
)
_CREDIT = (
    'The model is that of Palombi, Ferriani and Toti, "Influence of periodic external fields in multiagent models '
    'with language dynamics".'
)


def help_dialog(app: Workbench) -> TextDialog:
    """The keys of the pane that has the focus come first."""
    style, first = app.style, app.focused_pane.capitalize()

    def section(title: str, rows: list[tuple[str, ...]], about: str = "") -> list[Text | Table]:
        table = Table.grid(padding=(0, 2))
        table.add_column(style="bold", min_width=7, no_wrap=True)
        for row in rows:
            table.add_row(*(Text(style.text(field)) for field in row))
        return [Text(title, "bold underline"), *([Text(style.text(about))] if about else []), table, Text()]

    parts = section("Moving about", list(MOVES))
    for title in sorted(COMMANDS, key=lambda title: title != first):
        parts += section(title, [(each.shown_key, f"{each.title}: {each.help}") for each in COMMANDS[title]])
    game = [("speaker", "says", "listener", "they become")]
    for speaker, name in (("A", "A"), ("B", "B"), ("AB", "A"), ("AB", "B")):
        game += [(speaker, name, listener, ", ".join(after_saying(name, speaker, listener))) for listener in SIDES]
    parts += section("The naming game (Fig. 1)", list(game), _GAME)
    parts += section("The media (Tables I and II)", list(_MEDIA), _FIELDS)
    return TextDialog("Help", Group(*parts, Text(_CREDIT)))
