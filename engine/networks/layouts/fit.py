"""How well a layout explains a table."""

from enum import Enum


class Fit(Enum):
    NONE = "it cannot be this layout"
    PART = "it can be read so, but something is left unexplained"
    WHOLE = "the layout accounts for every row and column"
