import numpy as np
import pytest

import ngtui
from engine.basics.errors import InputError
from ngtui.formulas.answer import evaluate


@pytest.fixture
def costs():
    return ngtui.run(measure="cost", scheme=["explicit", "implicit"], tau=[1, 1.6, 3.3])._snapshot


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("messages(scheme='implicit', tau=1.5)", 9),
        ("mean(1 < tau < 3 and messages > 8)", 1 / 6),
        ("max(diff(messages, tau))", 3),
        ("min(max(messages, tau)) * -2", -16),
        ("max(where(success == 0, tau))", 3.3),
        ("mean(where(tau > 9, tau))", np.nan),
    ],
)
def test_formulas(costs, formula, value):
    assert evaluate(formula, costs) == pytest.approx(value, nan_ok=True)


@pytest.mark.parametrize("formula", ["messages", "open('x')", "tau.max()", "n_a", "(", "[1]", "2 ^ 3", "mean(tau, nu)"])
def test_a_formula_is_no_program(costs, formula):
    with pytest.raises(InputError):
        evaluate(formula, costs)
