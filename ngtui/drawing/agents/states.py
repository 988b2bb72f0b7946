"""The colours, letters and legend entries that stand for the agents' states."""

from collections.abc import Callable, Iterable

from engine.game.sides import AB, COMMITTED, A, B
from ngtui.drawing.canvas import Character, coloured
from ngtui.drawing.colours import Colour, colour
from ngtui.drawing.legend import Key
from ngtui.drawing.style import TerminalStyle
from ngtui.live.name_colours import EMPTY, FIRST_COLOUR

OTHER_NAME = "other name"
"""What B's side is called with many names."""
NAMES = {A: "A", AB: "AB", B: "B"}
"""In the order in which bars and stacks show them."""
ROLES = {A: "a", AB: "ab", B: "b"}
_LETTERS = {A: "A", AB: ".", B: "B", A | COMMITTED: "#", B | COMMITTED: "%"}
_NAME_LETTERS = "cdefghkmnprstuwz"
"""For the colours of invented names, where there are no colours."""
_SAMPLES_OF_NAMES = 3


def state_labels(has_many_names: bool) -> dict[int, str]:
    return NAMES | {B: OTHER_NAME} if has_many_names else NAMES


def role_of(state: int, for_area: bool = False) -> str:
    """The colour of a state, or of a code of `name_colours`. Committed agents have that of their opinion."""
    if state >= FIRST_COLOUR:
        return f"name{state - FIRST_COLOUR}"
    if not state & AB:
        return "paper" if for_area else "faint"
    return ROLES[state & AB] + "_fill" * for_area


def name_letter(state: int) -> str:
    return _NAME_LETTERS[state - FIRST_COLOUR]


def fill(state: int, style: TerminalStyle) -> Colour:
    return colour(role_of(state, for_area=True), style)


def swatch(state: int, style: TerminalStyle, glyph: str = "■") -> Character:
    """The glyph in a state's colour, or the state's letter where colour cannot tell states apart."""
    return coloured(glyph if style.in_colour else _LETTERS[state], fill(state, style))[0]


def state_keys(
    sample: Callable[[int], Character], present: Iterable[int], width: int, has_many_names: bool = False
) -> list[Key]:
    """A legend of the three states, and of committed agents if any are among the states that are `present`."""
    labels = state_labels(has_many_names) | ({AB: "undecided"} if width >= 40 else {})
    return [Key([sample(state)], label) for state, label in labels.items()] + _committed_keys(sample, present)


def name_keys(sample: Callable[[int], Character], present: Iterable[int]) -> list[Key]:
    """A legend of the agents that are `present` in a run with many names. A few colours stand for all the others."""
    codes = sorted(present)
    named = {state & AB for state in codes if state < FIRST_COLOUR}
    keys = [Key([sample(state)], NAMES[state]) for state in (A, B) if state in named]
    if others := [sample(code) for code in codes if code >= FIRST_COLOUR][:_SAMPLES_OF_NAMES]:
        keys.append(Key(others, "other" if keys else "one name"))
    keys += [Key([sample(AB)], "several")] * (AB in named) + [Key([sample(EMPTY)], "none")] * (EMPTY in named)
    return keys + _committed_keys(sample, codes)


def _committed_keys(sample: Callable[[int], Character], present: Iterable[int]) -> list[Key]:
    committed = [sample(state) for state in sorted(present) if COMMITTED < state < FIRST_COLOUR]
    return [Key(committed, "committed")] * bool(committed)
