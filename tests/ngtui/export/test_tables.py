"""Tables as LaTeX."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import ngtui

SMALL_TABLE3 = ["table3", "n=100", "phi=0:1:3", "alpha=0.2:1:3", "replicas=1", "transient=2", "tau=2"]
ODD_NAMES = [r"\input{x} $a_b^c$", "[50%] #1 & ~", "*<α|Ω>", 'Erdős -- "≥" ±', "$$"]


def rows_of(path):
    lines = Path(path).read_text().splitlines()
    return [line.removesuffix(r" \\").split(" & ") for line in lines if line.endswith(r" \\")]


@pytest.fixture
def odd_table(cli):
    cases = "".join(f"{json.dumps(name)} = {{ tau = {index + 1} }}\n" for index, name in enumerate(ODD_NAMES))
    Path("odd.toml").write_text(
        f'title = "a\\n\\\\stop"\n[parameters]\nmeasure = "cost"\nalpha = 0.9\n[cases]\n{cases}'
        '[table]\nrows = ["case"]\n[table.columns]\n"100% \\n \\u001b}" = "-messages"\n'
    )
    assert cli("export", "odd.toml", "odd.tex")[0] == 0
    return Path("odd.tex")


def test_table3_has_a_column_for_our_numbers_and_one_for_the_papers(cli):
    assert cli("export", *SMALL_TABLE3, "t.tex")[0] == 0
    above, titles, *rows = rows_of("t.tex")
    assert above[2] == r"\multicolumn{2}{c}{$n_\mathrm{B}$ $>$ $n_\mathrm{A}$}"
    assert titles == [r"$\tau$", "case", *["ours", "paper"] * 3]
    assert [len(row) for row in rows] == [8] * 9 and rows[2][1::2] == ["ER 20", "0.428", "0.483", "0.339"]
    assert json.loads(Path("t.tex").read_text().splitlines()[0].removeprefix("%"))["parameters"]["replicas"] == 1


def test_errors_and_powers_of_ten_are_typeset_and_a_preview_says_so():
    ngtui.run(measure="cost", method="agents", n=50, replicas=8, quick=True).save("cost.tex")
    assert re.fullmatch(r"[\d.]+ \$\\pm\$ [\d.]+", dict(rows_of("cost.tex"))["messages needed"])
    assert "(preview)" in Path("cost.tex").read_text()
    ngtui.run(measure="equilibrium", method="analytic", alpha=1e-4).save("small.tex")
    assert re.fullmatch(r"\$[\d.]+ \\times 10\^\{-9\}\$", rows_of("small.tex")[0][1])


def test_users_words_stay_words(odd_table):
    assert [row[0] for row in rows_of(odd_table)[2:]] == [
        r"\textbackslash{}input\{x\} \$a\_b\textasciicircum{}c\$",
        r"{[}50\%] \#1 \& \textasciitilde{}",
        r"{*}$<$$\alpha$$|$$\Omega$$>$",
        r"Erdős {-}{-} \texttt{\char34}$\geq$\texttt{\char34} $\pm$",
        r"\$\$",
    ]
    assert re.fullmatch(r"\$-\$\d\.000", rows_of(odd_table)[2][1])


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_latex_needs_no_package_for_it(odd_table):
    Path("paper.tex").write_text(r"\documentclass{article}\begin{document}\input{odd}\end{document}")
    done = subprocess.run(["pdflatex", "-halt-on-error", "paper.tex"], stdin=subprocess.DEVNULL, capture_output=True)
    assert done.returncode == 0, done.stdout


def test_characters_that_pdflatex_lacks_are_remarked_on(cli):
    Path("a.toml").write_text(
        '[parameters]\nmeasure = "cost"\ntau = [1, 2]\n[table]\nrows = ["tau"]\ncolumns."李" = "1"'
    )
    assert "pdfLaTeX may lack 李" in cli("export", "a.toml", "a.tex")[2]


def test_a_figure_is_refused_before_it_is_computed(cli, tmp_path):
    status, _, errors = cli("export", "fig3a", "a.tex")
    assert (status, "only tables" in errors, list(tmp_path.rglob("ngtui.json"))) == (2, True, [])
    with pytest.raises(ngtui.InputError, match="only tables"):
        ngtui.run().save("a.tex")
    assert not Path("a.tex").exists()
