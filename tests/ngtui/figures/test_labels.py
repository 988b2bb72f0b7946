"""Labels on paper, and math text in a terminal."""

import re

import pytest

import ngtui
from engine.experiment import Experiment
from engine.experiment.parameters import PARAMETERS, label
from engine.measures import MEASURES
from engine.measures.quantities import Quantity
from ngtui.export.printing.lettering import first_mistake
from ngtui.figures.labels.math_text import in_characters
from ngtui.figures.labels.symbols import as_math_text, axis_label, quantity_label, settings_label, symbol
from ngtui.figures.labels.typeset import typeset
from ngtui.figures.slices import positions

QUANTITIES = [each for measure in MEASURES.values() for each in measure.quantities]


def test_every_label_can_be_drawn_and_has_no_raw_name():
    critical = [Quantity("critical", f"critical {label(name)}") for name in PARAMETERS]
    for text in [*map(axis_label, [*PARAMETERS, "t"]), *map(quantity_label, QUANTITIES + critical)]:
        assert first_mistake(text) is None, text
        assert not re.search(r"[_α-ω]|\b(alpha|tau|nu|phi|rewire)\b", re.sub(r"\$.*?\$", "", text)), text


def test_labels_have_symbols_and_units():
    assert axis_label("tau") == r"period $\tau$ (sweeps)"
    assert axis_label("committed_a") == r"committed share $p_\mathrm{A}$"
    assert axis_label("added_later") == "added later"
    assert quantity_label(Quantity("t_peak", "time of the peak", unit="sweep")) == "time of the peak (sweeps)"
    assert quantity_label(Quantity("messages", "messages needed", unit="message")) == "messages needed"
    for solve, expected in [
        ("tau", r"period $\tau_c$ (sweeps)"),
        ("alpha_b", r"effectiveness $\alpha_{\mathrm{B},c}$"),
    ]:
        experiment = Experiment().override({"measure": "threshold", "solve": solve})
        assert quantity_label(MEASURES["threshold"].quantity("critical", experiment)) == f"critical {expected}"


def test_any_name_has_a_symbol():
    expected = {"alpha": r"\alpha", "n": "N", "n_a": r"n_\mathrm{A}", "binder": "U"}
    expected["t_consensus"] = r"t_\mathrm{consensus}"
    assert {name: symbol(name) for name in expected} == expected
    for name in [*PARAMETERS, *(each.name for each in QUANTITIES), "_", "a__b", "x_", "größe", "n_a_err"]:
        assert first_mistake(f"${symbol(name)} x^2$") is None, name


@pytest.mark.parametrize(
    ("math_text", "expected"),
    [
        (r"$(\alpha - 0.497)\,N^{1/2}$", "(α − 0.497) N^(1/2)"),
        (r"$\sqrt{N}$ and $\sqrt{N + 1}$", "√N and √(N + 1)"),
        (r"$\frac{t_\mathrm{c}}{\ln N}$", "t_c/(ln N)"),
        (r"$\left(\langle k \rangle\right)^2 x_0^{-1}$", "(⟨k⟩)² x₀⁻¹"),
        (r"$\Delta\phi\,\Phi$", "Δφ Φ"),
        (r"\$5 for $\tau$", "$5 for τ"),
        (r"a lone $ \tau", r"a lone $ \tau"),
        (r"$\frac{$ $\unheard^$", "/ unheard"),
    ],
)
def test_math_text_in_a_terminal(math_text, expected):
    assert in_characters(math_text) == expected


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("tau * -alpha", "τ × −α"),
        ("(tau ** 2) ** 3 * 2 ** n", "(τ²)³ × 2^N"),
        ("abs(n_a - n_b)(tau=2) / log(n)", "[|n_A − n_B|](τ = 2)/ln(N)"),
        ("not (tau >= 1 and n != 2)", "not (τ ≥ 1 and N ≠ 2)"),
    ],
)
def test_a_typeset_formula_keeps_its_meaning(formula, expected):
    assert first_mistake(typeset(formula)) is None
    assert in_characters(typeset(formula)) == expected


def test_plain_words_stay_plain():
    assert as_math_text(r"$\alpha$ in_A") == "\\$\u2216alpha\\$ in_A"
    assert as_math_text("n_A = n_B") == r"$n_\mathrm{A}$ = $n_\mathrm{B}$"


@pytest.mark.parametrize(
    ("words", "axes", "expected"),
    [
        ("never (committed_a = 0.1)", {"committed_a": [0.1]}, r"never ($p_\mathrm{A}$ = 0.1)"),
        (
            "n_A(0) = 0.5, rewire = 1e-05",
            {"n_a0": [], "rewire": []},
            r"$n_\mathrm{A}(0)$ = 0.5, rewiring probability = 1e-05",
        ),
        ("both: slope 3 against ln N", {"update": ["both"]}, "both forget: slope 3 against ln $N$"),
        ("weights = true", {"weights": [False, True]}, "weighted links: yes"),
        ("hubs, hubs", {"target_b": ["hubs"], "target_a": ["hubs"]}, "audience of B: hubs, audience of A: hubs"),
        ("both, $x$", {"case": ["both", "$x$"]}, r"both, \$x\$"),
    ],
)
def test_settings_in_a_legend(words, axes, expected):
    assert settings_label(words, axes) == expected


@pytest.mark.parametrize(
    ("values", "log"),
    [
        ([100, 400, 1600], True),
        ([1296, 256, 576], True),
        ([1, 2, 4, 8], True),
        ([1, 2, 3, 4], False),
        ([1, 2, 3.3], False),
        ([1, 20, 40, 50, 80], False),
        ([1, 100], False),
    ],
)
def test_a_geometric_list_gets_a_logarithmic_axis(values, log):
    snapshot = ngtui.run(measure="cost", max_messages=2, tau=values)._snapshot
    assert positions(snapshot, "tau", cells=False)[0].log == log


def test_a_geometric_list_gives_a_map_equal_cells():
    scale, _ = positions(ngtui.run(measure="cost", tau=[1, 2, 4, 8])._snapshot, "tau", cells=True)
    assert scale.share([1, 2, 4, 8]) == pytest.approx([1 / 8, 3 / 8, 5 / 8, 7 / 8])
