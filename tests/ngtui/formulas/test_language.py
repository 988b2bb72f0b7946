from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ngtui
from engine.basics.errors import InputError
from ngtui.formulas.answer import calculate, evaluate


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


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("log(exp(2)) ** 3", 8),
        ("2 ** -1 + +1", 1.5),
        ("mean(min(tau, 2)) + round(tanh(9))", 4.6 / 3 + 1),
        ("max(max(messages, 100 * tau))", 160),
        ("max(τ) − min(Tau) × 2", 1.3),
        ("min(nu) * alpha", 0.3 / 3.3),
        ("messages(scheme=implicit, tau=1.6)", 9),
        ("mean(scheme != 'explicit' and not tau > 1)", 1 / 6),
        ("max(diff(tau**2, tau) / diff(tau, tau) - 2 * tau)", 0),
        ("(messages / tau)(tau=1.6, scheme=implicit)", 9 / 1.6),
        ("9 ** 9 ** 9 ** 9 > 1", 1),
        ("max(\n  tau\n)", 3.3),
    ],
)
def test_powers_spellings_and_parameters(costs, formula, value):
    assert evaluate(formula, costs) == pytest.approx(value, abs=1e-12)


@pytest.mark.parametrize(
    ("formula", "marked", "remedy"),
    [
        ("τ * mesages", "mesages", "Did you mean messages?"),
        ("α + ln(tau)", "ln", "Write log(x)"),
        ("tau^2", "^", "**"),
        ("log(tau", "(", "never closed"),
        ("slope(messages)", "slope(messages)", "slope(y, x)"),
        ("slope(messages, alpha)", "alpha", "Use scheme or tau"),
        ("slope(messages, t_star)", "t_star", "slope(y, x, scheme)"),
        ("crossing(messages(tau=1), tau)", "messages(tau=1)", "does not change along tau"),
        ("peak(messages, scheme)", "scheme", "text"),
        ("messages(scheme=implict)", "implict", "Did you mean implicit?"),
        ("where(scheme == 'explict', tau)", "'explict'", "Did you mean explicit?"),
        ("messages(tau=1, τ=2)", "τ=2", "named twice"),
        ("mean(messages, tau)(tau=2)", "2", "does not keep the cells of tau"),
        ("messages(n=100)", "n=100", "not an axis"),
        ("1 + n", "n", "no single number"),
        ("0,5 * tau", "0,5 * tau", "decimal comma"),
        ("__import__('os').system('true')", "__import__('os').system('true')", "formulas have only"),
        ("tau + " * 30 + "zzz" + " + tau" * 30, "zzz", "It has messages"),
    ],
)
def test_a_mistake_is_pointed_at(costs, formula, marked, remedy):
    with pytest.raises(InputError) as caught:
        calculate(formula, costs)
    problem, line, mark = str(caught.value).splitlines()
    assert "".join(sign for sign, under in zip(line, mark, strict=False) if under == "^") == marked
    assert remedy in problem


@pytest.mark.parametrize(
    "formula", ["", "1" * 5000, "1e999", "-" * 9000 + "1", "(" * 500 + ")" * 500, "1+" * 900 + "1", "\0", "\x1b[2J"]
)
def test_a_hostile_formula_gets_a_short_plain_message(costs, formula):
    with pytest.raises(InputError) as caught:
        calculate(formula, costs)
    assert len(str(caught.value)) < 400
    assert str(caught.value).replace("\n", "").isprintable()


WORDS = "messages success tau nu scheme 2 0 'explicit' messages(tau=2)".split()  # noqa: SIM905
FORMS = ["{} + {}", "({}) ** ({})", "{} < {}", "log({}) or {}", "{}, {}", "{}({})", "({})(tau={})"]
FORMS += [name + "({}, {})" for name in ("where", "mean", "max", "diff", "slope", "crossing", "peak")]


@given(st.recursive(st.sampled_from(WORDS), lambda part: st.builds(str.format, st.sampled_from(FORMS), part, part)))
def test_any_formula_gives_a_message_or_an_answer_over_its_axes(noisy, formula):
    with suppress(InputError):
        answer = calculate(formula, noisy)
        assert answer.value.shape == answer.error.shape == tuple(map(len, answer.axes.values()))
        assert not (answer.error < 0).any()
        assert not np.isfinite(answer.error[np.isnan(answer.value)]).any()


@pytest.fixture(scope="module")
def noisy():
    return ngtui.run(method="agents", measure="cost", n=50, tau=[1, 2, 9], max_messages=9, replicas=4)._snapshot


def test_a_stored_check_sees_the_values_as_they_are_listed():
    settings = {"method": "agents", "measure": "consensus", "n": [20, 40, 80], "fields": 0, "n_a0": 0.5, "replicas": 30}
    capped, each = ngtui.run(**settings, max_sweeps=12), ngtui.run(**settings, each_replica=True)
    assert np.isnan(evaluate("max(t_consensus)", capped._snapshot))
    assert evaluate("max(t_consensus_finished)", capped._snapshot) == capped.values["t_consensus_finished"].max()
    assert evaluate("max(t_consensus)", each._snapshot) == each.values["t_consensus"].max()
    slope = "slope(t_consensus, log(n))"
    assert evaluate(slope, each._snapshot) == calculate(slope, ngtui.run(**settings)._snapshot).value


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("messages > 10", [1, 1, 0]),
        ("messages <= 10", [0, 0, 1]),
        ("10 < messages", [1, 1, 0]),
        ("log(t_star) > 2.5", [1, 1, 0]),
        ("messages == 12", [0, 1, 0]),
        ("where(messages > 10, alpha)", [0.1, 0.3, np.nan]),
        ("messages", [np.nan, 12, 2]),
    ],
)
def test_never_is_longer_than_any_number(formula, expected):
    np.testing.assert_equal(ngtui.run(measure="cost", alpha=[0.1, 0.3, 0.8]).calc(formula).values["value"], expected)


@pytest.mark.filterwarnings("ignore:skipped")
@pytest.mark.parametrize(("limit", "expected"), [(4, 1), (5, 1), (6, np.nan)])
def test_a_bound_decides_a_comparison_only_where_it_can(limit, expected):
    np.testing.assert_equal(float(ngtui.run(measure="cost", max_messages=5).calc(f"messages > {limit}")), expected)


@pytest.mark.filterwarnings("ignore:.*left empty")
def test_an_empty_cell_is_neither_above_nor_below():
    result = ngtui.run(measure="equilibrium", n_a0=[0.2, 0.9], n_b0=[0.05, 0.5])
    assert np.isnan(result.values["n_a"]).sum() == 1
    assert [float(result.calc(f"mean(n_a {sign} 0.5)")) for sign in "><"] == [1, 0]


@pytest.mark.parametrize("sign", ["<", "<=", "==", "!=", ">=", ">"])
def test_rounding_in_an_axis_changes_no_comparison(sign):
    rough, round_ = (ngtui.run(measure="cost", alpha=axis) for axis in (np.arange(0, 1, 0.1), "0:0.9:10"))
    for limit in (0.3, 0.6, 0.7):
        np.testing.assert_equal(*(each.calc(f"alpha {sign} {limit}").values["value"] for each in (rough, round_)))
