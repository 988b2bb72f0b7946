"""The colours, letters and legend entries that stand for the agents' states."""

from collections.abc import Callable, Collection
from functools import lru_cache

from engine.game.sides import AB, COMMITTED, A, B
from ngtui.drawing.canvas import Character
from ngtui.drawing.colours import Colour, colour
from ngtui.drawing.legend import Key
from ngtui.drawing.style import TerminalStyle
from ngtui.live.name_colours import EMPTY, FIRST_COLOUR

OTHER_NAME = "other name"
"""What B's side is called with many names."""
NAMES = {A: "A", AB: "AB", B: "B"}
"""In the order in which bars and stacks show them."""
ROLES = {A: "a", AB: "ab", B: "b"}
LETTERS = {A: "A", AB: ".", B: "B", A | COMMITTED: "#", B | COMMITTED: "%", EMPTY: " "}
LETTERS |= dict(enumerate("cdefghkmnprstuwz", FIRST_COLOUR))
"""For the states and the codes of `name_colours`, where colours cannot tell them apart."""
_SAMPLES_OF_NAMES = 3


def state_labels(has_many_names: bool, roomy: bool = False) -> dict[int, str]:
    return {A: "A", AB: "undecided" if roomy else "AB", B: OTHER_NAME if has_many_names else "B"}


def role_of(state: int, for_area: bool = False) -> str:
    """The colour of a state, or of a code of `name_colours`. Committed agents have that of their opinion."""
    if state >= FIRST_COLOUR:
        return f"name{state - FIRST_COLOUR}"
    if not state & AB:
        return "paper" if for_area else "faint"
    return f"{ROLES[state & AB]}_fill" if for_area else ROLES[state & AB]


def fill(state: int, style: TerminalStyle) -> Colour:
    return colour(role_of(state, for_area=True), style)


def swatch(state: int, style: TerminalStyle, glyph: str = "■") -> Character:
    """The glyph in a state's colour, or the state's letter where colour cannot tell states apart."""
    return glyph if style.in_colour else LETTERS[state], (fill(state, style), None, False)


@lru_cache(maxsize=4096)
def stripe(end_of_a: int, start_of_b: int, length: int, blocks: str, style: TerminalStyle) -> list[Character]:
    """A line of characters that is divided between A, the undecided and B, at two places given in eighths.

    `blocks` are the glyphs that fill from none to seven eighths of a character, from A's end.
    """
    characters: list[Character] = []
    for start in range(0, 8 * length, 8):
        low, high = (min(max(edge - start, 0), 8) for edge in (end_of_a, max(start_of_b, end_of_a)))
        if 0 < low < high < 8:
            # All three meet here, but a character has two colours, so the thinner of A and B is left out.
            low, high = (0, high) if low < 8 - high else (low, 8)
        eighths = {state: size for state, size in zip(NAMES, (low, high - low, 8 - high), strict=True) if size}
        first, last = next(iter(eighths)), next(reversed(eighths))
        if style.in_colour:
            front = None if first == last else fill(first, style)
            characters.append((blocks[eighths[first] % 8], (front, fill(last, style), False)))
        else:
            characters.append(swatch(max(eighths, key=eighths.__getitem__), style))
    return characters


def state_keys(sample: Callable[[int], Character], present: Collection[int], labels: dict[int, str]) -> list[Key]:
    """A legend of the states that have a label, and of committed agents if any are among those `present`."""
    keys = [Key([sample(state)], label) for state, label in labels.items()]
    committed = [sample(state) for state in (A | COMMITTED, B | COMMITTED) if state in present]
    return [*keys, Key(committed, "committed")] if committed else keys


def name_keys(sample: Callable[[int], Character], present: Collection[int]) -> list[Key]:
    """A legend of the agents that are `present` in a run with many names. A few colours stand for all the others."""
    held = {state & AB for state in present if state < FIRST_COLOUR}
    keys = [Key([sample(state)], NAMES[state]) for state in (A, B) if state in held]
    if others := [sample(code) for code in sorted(present) if code >= FIRST_COLOUR][:_SAMPLES_OF_NAMES]:
        keys.append(Key(others, "other" if keys else "one name"))
    labels = {state: label for state, label in ((AB, "several"), (EMPTY, "none")) if state in held}
    return keys + state_keys(sample, present, labels)
