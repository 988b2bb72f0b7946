"""What the user has chosen to see of a scan."""

from dataclasses import dataclass
from typing import Literal

Cut = Literal["across", "upwards", "none"]
NEXT_CUT: dict[Cut, Cut] = {"none": "across", "across": "upwards", "upwards": "none"}


@dataclass(frozen=True)
class DisplayOptions:
    quantity: int = 0
    """An index, which wraps around, into the preset's table (if any) followed by the layout's views."""
    overlays: bool = True
    cut: Cut | None = None
    side_by_side: bool | None = None
    """If this or `cut` is None, it is chosen to suit the size of the pane."""
