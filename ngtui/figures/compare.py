"""`compare` of a view: other result folders, or points from a CSV file, drawn over a figure."""

from ngtui.figures.page import Page
from ngtui.figures.shapes import Map, Plot


def with_comparisons(figure: Plot | Map, page: Page) -> Plot | Map:
    return figure
