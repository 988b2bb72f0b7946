"""Every command with its keys, action and help text. The bindings, the palette and the help screen come from here."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Command:
    keys: str
    action: str
    """One of `DIALOGS`, or a method: of the app, or of one of its attributes, as in `session.undo`."""
    title: str
    help: str

    @property
    def shown_key(self) -> str:
        return self.keys.split(",")[0]


COMMANDS = {
    "Parameters": (
        Command(
            "a", "parameters.toggle_axis", "Make an axis", "scan the highlighted parameter, or fix it at the cursor"
        ),
        Command("=", "type_setting", "Set a parameter", "type name=value"),
        Command(
            "l", "parameters.toggle_fold", "Unfold", "list the parts of the highlighted row or group, or fold them away"
        ),
        Command("u", "session.undo", "Undo", "take back the last change, zooms included"),
        Command("R", "session.reset", "Reset", "go back to the preset"),
        Command("G", "show_game", "The game", "its rule, and the mean-field equations that follow from it"),
        Command("i", "about", "About this experiment", "the preset's notes, and what was read from a network file"),
    ),
    "Densities": (
        Command("space", "pause", "Pause or play", "pauses the scan instead while its pane has the focus"),
        Command(".", "density.step", "Step", "advance one sweep"),
        Command("r", "density.restart", "Restart", "play again from t = 0"),
        Command("n", "session.new_seed", "New seed", "another run of the agents"),
        Command("+", "density.change_speed(2)", "Faster", "double the speed"),
        Command("-", "density.change_speed(0.5)", "Slower", "halve the speed"),
        Command("o", "density.toggle_endless", "Run on", "play without end, or stop doing so"),
        Command("m", "density.toggle_overlay", "Mean field overlay", "draw the limit N → ∞ over the agents"),
        Command("p", "pin", "Pin the curve", "keep n_A on screen to compare"),
        Command("P", "density.unpin", "Clear the pins", "remove the pinned curves"),
        Command(
            "v",
            "density.next_view",
            "Next view",
            "densities, the (n_A, n_B) triangle, the agents on their network, or in bands",
        ),
        Command("V", "density.toggle_stacked", "Stacked or lines", "the other way to draw the densities"),
        Command(">", "density.action_zoom(0.5)", "Zoom in time", "show half as long a time"),
        Command("<", "density.action_zoom(2)", "Zoom out in time", "show twice as long a time"),
    ),
    "Scan": (
        Command("z", "session.zoom", "Zoom", "rescan half the range around the cursor; or drag with the mouse"),
        Command("]", "scan.turn_page(1)", "Next page", "the next value of a further axis"),
        Command("[", "scan.turn_page(-1)", "Previous page", "the previous value of a further axis"),
        Command("w", "scan.next_quantity", "What to show", "the next quantity, histogram or survival curve"),
        Command("t", "scan.toggle_overlays", "Theory and contours", "show or hide the lines over the map"),
        Command("h", "scan.next_cut", "Cut through the map", "across at the cursor, upwards, or none"),
        Command("b", "scan.toggle_pages", "Pages side by side", "or one page, large"),
        Command(
            "k",
            "session.toggle_preview",
            "Quick preview",
            "a coarser grid and fewer replicas, or back to the full size",
        ),
        Command("M", "more_replicas", "More replicas", "twice as many; only the new ones are computed"),
        Command("x", "stop_scan(False)", "Cancel the scan", "what is finished stays, and space resumes"),
        Command("d", "stop_scan(True)", "Detach the scan", "let it go on after you log out"),
    ),
    "General": (
        Command("/", "search", "Open a preset", "browse and search presets and recent runs, or type a path"),
        Command("s", "save", "Save as a preset", "and show the command that reproduces it"),
        Command("c", "show_command", "Show the command", "the command line for the present state"),
        Command("e", "export", "Export", "the numbers, the figure, the network, or the run as an animation"),
        Command("g", "show_image", "The real picture", "the exported figure, if the terminal can show images"),
        Command("f", "toggle_enlarged", "Full size", "give the focused plot the whole screen, or take it back"),
        Command("?,f1", "help", "Help", "keys, and the rules of the game"),
        Command("q,ctrl+q", "exit", "Quit", "a scan is saved, and resumes next time"),
    ),
}

DIALOGS = {
    "show_game": "notes:GameDialog",
    "about": "notes:about_dialog",
    "search": "browser.screen:PresetBrowser",
    "save": "file_dialogs:save_dialog",
    "show_command": "file_dialogs:command_dialog",
    "export": "file_dialogs:export_dialog",
    "show_image": "image_screen:ImageScreen",
    "help": "help:help_dialog",
}
"""What makes each dialog from the app. It is imported on first use, so that it does not delay the first frame."""

MOVES = (
    ("tab", "the next pane"),
    ("↑ ↓", "choose a parameter"),
    ("← →", "nudge the parameter; a tenth with shift, tenfold with ctrl"),
    ("enter", "type a value, such as 0.3, 0:1:50, [1,2,4] or 2*alpha_b"),
    ("arrows", "in the scan: move the cursor and play that cell; eight cells with shift"),
    ("arrows", "in the densities: ← → read the values at a time, ↑ ↓ zoom in time; esc goes back"),
    ("ctrl+p", "the command palette"),
)

# fmt: off
HINTS = {
    "parameters": (
        ("←→", "nudge"), ("enter", "type"), ("a", "axis"), ("/", "presets"), ("tab", "pane"), ("l", "unfold"),
        ("u", "undo"), ("G", "game"), ("p", "pin"), ("R", "reset"), ("s", "save"), ("e", "export"), ("g", "picture"),
        ("i", "about"),
    ),
    "scan": (
        ("←↑↓→", "cursor"), ("z", "zoom"), ("[ ]", "page"), ("/", "presets"), ("tab", "pane"), ("w", "what"),
        ("h", "cut"), ("b", "pages"), ("f", "full"), ("g", "picture"), ("e", "export"), ("space", "pause"),
        ("d", "detach"),
    ),
    "densities": (
        ("←→", "read"), ("↑↓", "zoom"), ("V", "stack"), ("v", "view"), ("space", "pause"), ("tab", "pane"),
        ("r", "restart"), ("o", "run on"), ("p", "pin"), ("m", "mean field"), ("+ -", "speed"), ("f", "full"),
    ),
    "typing": (("enter", "accept"), ("esc", "cancel")),
}
"""The key hints on the last line of the screen, by what has the focus."""
# fmt: on


def hints_for(pane: str, next_view: str) -> list[tuple[str, str]]:
    """`next_view` says what v leads to when agents are played. That hint is moved forward, to fit in 80 columns."""
    hints = list(HINTS[pane])
    if next_view and pane != "typing":
        hints = [hint for hint in hints if hint[0] != "v"]
        hints.insert(3 if pane == "densities" else 5, ("v", next_view))
    return hints
