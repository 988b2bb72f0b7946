"""Lines drawn over a result: the paper's approximation, and contours of the result itself."""

import contourpy
import numpy as np

from engine.basics.arrays import Array, Floats
from engine.experiment.cells import Cells
from engine.models.analytic import formulas as analytic
from engine.models.analytic.model import beyond_the_paper
from engine.scan.result import Snapshot
from ngtui.figures.layout import Cursor, point_at
from ngtui.figures.scale import Scale
from ngtui.figures.shapes import Curve
from ngtui.figures.slices import declared

_LEAST_SPAN = 0.25
"""In a noisy map, a piece of contour that spans less than this share of the map is dropped as noise."""


def contour(
    field: Floats, x: Scale, y: Scale, by_column: bool = False, least_span: float = 0.0
) -> tuple[Floats, Floats]:
    """Where a field given at the centres of a map's cells is zero, as one line broken by NaN.

    `by_column` joins the crossing in each column straight to the next, as a field that jumps would give a staircase.
    """
    rows, columns = field.shape
    pieces: list[Array] = []
    if min(rows, columns) > 1:
        across, up = (np.arange(columns) + 0.5) / columns, (np.arange(rows) + 0.5) / rows
        masked = np.ma.masked_invalid(field)
        for line in contourpy.contour_generator(across, up, masked, line_type="Separate").lines(0.0):
            corners = np.asarray(line)
            if np.ptp(corners, axis=0).max() < least_span:
                continue
            on_columns = corners[abs(corners[:, 0] * columns % 1 - 0.5) < 1e-6]
            pieces += [on_columns if by_column and len(on_columns) > 1 else corners, np.full((1, 2), np.nan)]
    points = np.concatenate(pieces) if pieces else np.empty((0, 2))
    return x.value(points[:, 0]), y.value(points[:, 1])


def contour_in_noise(field: Floats, x: Scale, y: Scale) -> tuple[Floats, Floats]:
    """The contour of a field from simulations: slightly smoothed, and without its short pieces."""
    padded = np.pad(field, 1, mode="edge")
    smooth = (padded[:-2] + 2 * padded[1:-1] + padded[2:]) / 4
    smooth = (smooth[:, :-2] + 2 * smooth[:, 1:-1] + smooth[:, 2:]) / 4
    return contour(smooth, x, y, least_span=_LEAST_SPAN)


def _cells(snapshot: Snapshot, cursor: Cursor, along: tuple[str, ...]) -> Cells | None:
    """The cells of a page, or None if the paper's approximation does not apply to them."""
    experiment = snapshot.experiment
    if set(along) & set(snapshot.inner_axes):
        return None
    fixed = tuple(name for name in experiment.axes if name in experiment.variant_axes or name not in along)
    setup = experiment.at(point_at(experiment, cursor, fixed))
    if beyond_the_paper(setup.setup) or {"case", "fields"} & set(along):
        return None
    grids = np.meshgrid(*(snapshot.axes[name] for name in along), indexing="ij")
    varied = {name: grid.ravel() for name, grid in zip(along, grids, strict=True) if name in setup.axes}
    cells = Cells(setup.setup, varied, grids[0].size)
    solving_start = setup.solved in ("n_a0", "n_b0")
    return None if solving_start or (setup["fields"] != 2 and (cells["n_b0"] < 1).any()) else cells


def theory_on_map(snapshot: Snapshot, cursor: Cursor, along: tuple[str, str], x: Scale, y: Scale) -> list[Curve]:
    """One field: the critical line. Two: the edge of the region with three equilibria, and its cusp."""
    if not (cells := _cells(snapshot, cursor, along)):
        return []
    shape = tuple(len(snapshot.axes[name]) for name in along)
    if cells.setup["fields"] != 2:
        margin = analytic.critical_period(cells["alpha_b"], cells["alpha_ab"]) / cells["tau_a"] - 1
        return [Curve("theory", *contour(margin.reshape(shape), x, y), "theory", dashes=1)]
    rates = analytic.rates_of(cells)
    if (rates[:, :2] == rates[:, 2:]).all():
        return []
    curves = [Curve("three roots", *contour(analytic.discriminant(rates).reshape(shape), x, y), "theory", dashes=1)]
    # The cusp is where both fields have the strength CUSP, which needs one axis for each.
    strength_a, strength_b = rates[:, 0].reshape(shape), rates[:, 2].reshape(shape)
    for across, up in ((strength_a, strength_b), (strength_b, strength_a)):
        if (across == across[:1]).all() and (up == up[:, :1]).all() and (rates[:, ::2] == rates[:, 1::2]).all():
            cusp = _crossing(across[0], x), _crossing(up[:, 0], y)
            curves.append(Curve("cusp", *cusp, "cusp", points=True))
    return curves


def _crossing(strengths: Floats, scale: Scale) -> Floats:
    order = np.argsort(strengths)
    return scale.value(np.interp([analytic.CUSP], strengths[order], (order + 0.5) / len(order), np.nan, np.nan))


def theory_on_plot(snapshot: Snapshot, cursor: Cursor, along: str, name: str) -> Floats | None:
    """The approximation of a quantity along an axis, if its measure has one."""
    cells, approximation = _cells(snapshot, cursor, (along,)), declared(snapshot, name).approximation
    return approximation(cells) if cells and approximation else None
