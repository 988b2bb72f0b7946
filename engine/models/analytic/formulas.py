"""The paper's approximation: average the equations over a period and ignore the oscillation."""

import numpy as np

from engine.basics.arrays import Flags, Floats, Values
from engine.experiment.cells import Cells
from engine.models.observables import Observable
from engine.models.run import Run

CUSP = 1 / (1 + 2 * np.sqrt(2))
"""The product αν below which two equal fields allow three equilibria: it gives both ν_cusp and β_disc."""

_ROUNDING = 1e-7
"""A double root is only found to the square root of machine precision."""


def critical_period(alpha_b: Floats, alpha_ab: Floats) -> Floats:
    """The critical surface. H may be negative, so the roots are complex; the result is real."""
    theta = 29 * alpha_b * alpha_ab**2 - alpha_ab**3 + 63 * alpha_b**2 * alpha_ab + 27 * alpha_b**3
    h = alpha_b * alpha_ab**3 * (alpha_b**2 + alpha_b * alpha_ab - alpha_ab**2)
    root = (theta + 10 * np.sqrt(h + 0j)) ** (1 / 3)
    partner = (alpha_ab**2 + 14 * alpha_b * alpha_ab + 9 * alpha_b**2) / np.where(root == 0, 1, root)
    period = (9 * alpha_b + 2 * alpha_ab + 3 * (root + partner).real) / 5
    return np.where(alpha_b > 0, period, 0.0)  # the formula misses that nobody ever leaves B


def symmetric_density(strength: Floats) -> Floats:
    """n̄ on the plane of highest symmetry, where `strength` is αν."""
    return np.asarray(2 / (3 + np.sqrt(9 - 4 / (1 + strength))))


def rates_of(cells: Cells) -> Floats:
    """Effectiveness × frequency, which is all that the approximation keeps of the fields."""
    by_a, by_b = [cells["alpha_b"], cells["alpha_ab"]], [cells["gamma_a"], cells["gamma_ab"]]
    return np.vstack([by_a / cells["tau_a"], by_b / cells["tau_b"]]).T


def _quartic(rates: Floats) -> Floats:
    """The coefficients a₃ to a₀ of the equation for n̄_B, divided by a₄."""
    beta_b, beta_ab, gamma_a, gamma_ab = rates.T
    # The first equation gives n̄_A = (n̄_B² + linear n̄_B + constant) / scale, which goes into the second.
    linear, constant, scale = -2 - beta_ab, 1 + beta_ab, 1 + beta_ab + gamma_a
    pull = (2 + gamma_ab) * scale
    a1 = (2 * constant - pull) * linear - (1 + gamma_ab + beta_b) * scale**2
    a0 = (constant - pull) * constant + (1 + gamma_ab) * scale**2
    return np.column_stack([2 * linear, linear**2 + 2 * constant - pull, a1, a0])


def discriminant(rates: Floats) -> Floats:
    """Positive where all four roots are real."""
    a3, a2, a1, a0 = _quartic(rates).T
    delta0 = a2**2 - 3 * a1 * a3 + 12 * a0
    delta1 = 2 * a2**3 - 9 * a3 * a2 * a1 + 27 * a3**2 * a0 + 27 * a1**2 - 72 * a2 * a0
    return np.asarray(4 * delta0**3 - delta1**2)


def quartic_roots(rates: Floats) -> tuple[Floats, Floats]:
    """The four solutions (n̄_A, n̄_B) by rising n̄_B, NaN where complex."""
    companion = np.zeros((len(rates), 4, 4))
    companion[:, [1, 2, 3], [0, 1, 2]] = 1
    companion[:, 0] = -_quartic(rates)
    roots = np.linalg.eigvals(companion)
    n_b = np.sort(np.where(abs(roots.imag) < _ROUNDING, roots.real, np.nan))
    beta_ab, gamma_a = rates[:, 1:2], rates[:, 2:3]
    return (1 - n_b) * (1 - n_b + beta_ab) / (1 + beta_ab + gamma_a), n_b


class Analytic(Run):
    """The closed forms for some cells. Each method returns one entry for each cell."""

    def __init__(self, cells: Cells) -> None:
        self.cells = cells

    def equilibrium(self, observable: Observable, patience: float = 1.0) -> Values:
        """The mean densities; with two fields also every root of the quartic, and how many are acceptable."""
        cells = self.cells
        rates = rates_of(cells)
        roots_a, roots_b = quartic_roots(rates)
        acceptable = (np.minimum(roots_a, roots_b) > -_ROUNDING) & (roots_a + roots_b < 1 + _ROUNDING)
        # Coming from all-B, one field stops at the acceptable root nearest to it.
        chosen = np.where(acceptable, roots_b, -1).argmax(axis=1)[:, None]
        n_a, n_b = (np.take_along_axis(roots, chosen, 1)[:, 0].clip(0, 1) for roots in (roots_a, roots_b))
        extra: Values = {}
        if cells.setup.fields == 2:
            count = acceptable.sum(axis=1)
            symmetric = (rates == rates[:, :1]).all(axis=1)
            tie = np.where(symmetric, symmetric_density(rates[:, 0]), np.nan)
            n_a, n_b = (np.where(symmetric | (count != 1), tie, density) for density in (n_a, n_b))
            extra = {"roots": count.astype(float)} | _numbered(roots_a, roots_b)
        means = observable.of_sides(np.array([n_a, n_b, 1 - n_a - n_b]), cells.setup.game)
        return means | {"settled": np.isfinite(n_a).astype(float)} | extra

    def campaign_wins(self) -> Flags:
        return self.cells["tau_a"] < critical_period(self.cells["alpha_b"], self.cells["alpha_ab"])

    def tie_is_unstable(self) -> Flags:
        return np.asarray(self.cells["alpha_b"] / self.cells["tau_a"] < CUSP)


def _numbered(roots_a: Floats, roots_b: Floats) -> Values:
    """The paper's numbering: 2 favours A, 4 favours B, 1 lies between them, and 3 is unphysical."""
    pair, favours_a = np.isnan(roots_b[:, 2]), roots_b[:, 0] <= roots_a[:, 0] + _ROUNDING
    values = {}
    for name, roots in (("n_a", roots_a), ("n_b", roots_b)):
        values[f"{name}_1"] = np.where(pair, np.nan, roots[:, 1])
        values[f"{name}_2"] = np.where(pair & ~favours_a, np.nan, roots[:, 0])
        values[f"{name}_3"] = np.where(pair, roots[:, 1], roots[:, 3])
        values[f"{name}_4"] = np.where(pair, np.where(favours_a, np.nan, roots[:, 0]), roots[:, 2])
    return values
