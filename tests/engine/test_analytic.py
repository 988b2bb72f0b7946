import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ngtui
from engine.models.analytic import formulas as analytic

share = st.floats(0.01, 1)


def values(**parameters):
    return ngtui.run(method="analytic", **parameters).values


@given(share, share)
def test_the_critical_surface_is_the_largest_root_of_delta(y, x):
    roots = np.roots([-5, 6 * x + 27 * y, 3 * x * x + 54 * x * y, 27 * y * x * x - 4 * x**3])
    assert analytic.critical_period(np.array(y), np.array(x)) == pytest.approx(roots[abs(roots.imag) < 1e-9].real.max())


@given(share, share, st.floats(1, 5))
def test_the_quartic_is_the_papers(beta, gamma, tau):
    b, g, t = beta, gamma, tau
    a1 = -(t**3) + 3 * t * t * (g - b) - t * (3 * b * b + g * g + g * b) - (b**3 + g**3 + 2 * b * g * g + 2 * g * b * b)
    a2 = 4 * t**3 + t * t * (4 * b - 3 * g) + t * (b * b - g * g - b * g)
    roots = np.roots([t**3, -4 * t**3 - 2 * t * t * b, a2, a1, 2 * t * g * g + g * g * (b + g)])
    rates = np.array([[b, b, g, g]]) / t
    n_a, n_b = (found[np.isfinite(found)] for found in analytic.quartic_roots(rates))
    assert n_b == pytest.approx(np.sort(roots[abs(roots.imag) < 1e-7].real), abs=1e-6)
    assert t * (1 - n_b - 2 * n_a + n_a**2) + g * (1 - n_a - n_b) - b * n_b == pytest.approx(0, abs=1e-7)
    assert (analytic.discriminant(rates)[0] > 0) == (len(n_b) == 4)


def test_reference_values():
    one = values(measure="equilibrium", tau=[3.3, 2])
    assert [*one["n_a"], *one["n_b"]] == pytest.approx([0.027061, 1, 0.867725, 0], abs=1e-6)
    surface = values(measure="threshold", solve="tau", alpha_b=[0.1, 0.4], alpha_ab=[0.4, 0.1])["critical"]
    assert surface.diagonal() == pytest.approx([1.411684, 2.461382], abs=1e-6)
    assert values(measure="threshold", nu=1)["critical"] == pytest.approx(
        (9 * 2 ** (2 / 3) + 6 * 2 ** (1 / 3) - 19) / 23
    )
    assert values(measure="equilibrium", fields=2)["n_a"] == pytest.approx(0.37384, abs=1e-5)
    assert values(measure="threshold", fields=2, solve="nu")["critical"] == pytest.approx(0.8707, abs=1e-4)
    assert values(measure="threshold", fields=2, solve="beta")["critical"] == pytest.approx(0.522, abs=1e-3)


def test_nothing_happens_without_alpha_b():
    assert np.isnan(values(measure="threshold", solve="tau", alpha_b=0)["critical"])
    assert values(measure="equilibrium", alpha_b=0)["n_b"] == pytest.approx(1)


def test_three_acceptable_roots_are_all_given_and_none_is_picked():
    result = values(measure="equilibrium", fields=2, tau_a=2, tau_b=1.95)
    assert result["roots"] == 3
    assert np.isnan(result["n_a"])
    assert 0 < result["n_b_2"] < result["n_b_1"] < result["n_b_4"] < 1 < result["n_b_3"]
