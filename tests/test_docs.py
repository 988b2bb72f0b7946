"""The manual tells the truth: its links lead somewhere, and its commands, keys and examples do what it says."""

import doctest
import inspect
import json
import os
import re
import shlex
import shutil
import subprocess
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import numpy as np
import psutil
import pytest
import xarray as xr

import ngtui
from engine.measures import MEASURES
from ngtui.cli import arguments
from ngtui.cli.sources import chosen_preset
from ngtui.formulas.terms import Formula
from ngtui.formulas.vocabulary import Vocabulary
from ngtui.presets import library
from ngtui.presets.view import KINDS
from scripts.pages import DOCS, ROOT, references
from tests.support.terminal import NGTUI, Terminal

PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.M | re.S)
COMMAND_AND_OUTPUT = re.compile(r"^\$ ngtui (.*)\n((?:[^$`].*\n)*)", re.M)


def code_blocks(page, language):
    return [code for kind, code in FENCED.findall(page.read_text()) if kind == language]


def section(page, heading):
    """The text from a heading to the next."""
    return re.search(rf"^#+ {heading}\n(.*?)(?=^#|\Z)", (DOCS / page).read_text(), re.M | re.S)[1]


def unwrapped(text):
    return " ".join(text.split())


def check_output(cli, command, quoted):
    """The quoted lines must follow each other in the output, where … stands for the rest of a sentence."""
    status, printed, messages = cli(*shlex.split(command))
    assert status == 0, command
    pattern = re.escape(unwrapped(quoted)).replace("…", r"(?:(?!\. ).)*")
    assert re.search(pattern, unwrapped(messages + printed)), f"{command}\n{printed}"


def test_the_generated_lists_are_current():
    for page, _, content in references():
        assert content in (DOCS / page).read_text(), "run make reference"


def anchors(page):
    """The names that GitHub gives to the headings of a page."""
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", page.read_text()), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CHANGELOG.md"], ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading_that_exist(page):
    broken = []
    for link in re.findall(r"\]\(([^)]+)\)", FENCED.sub("", page.read_text())):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def test_the_readme_lists_every_page():
    listed = re.findall(r"^\| \[.*?\]\(docs/(.*?)\)", (ROOT / "README.md").read_text(), re.M)
    assert sorted(listed) == [page.name for page in PAGES[1:]]


def test_the_example_file_and_its_check_work(cli):
    experiment, check = code_blocks(DOCS / "parameters.md", "toml")
    Path("cost.toml").write_text(experiment)
    assert ngtui.run("cost.toml", method="meanfield").values["messages"].shape == (10, 64, 2)
    Path("check.toml").write_text("[parameters]\nalpha = 0.3\n" + check)
    status, printed, _ = cli("verify", "check.toml")
    assert status == 0
    assert "2.549" in printed


@pytest.mark.parametrize(
    ("page", "fewest"),
    [("questions.md", 5), ("results.md", 1), ("figures.md", 1), ("games.md", 2)],
)
def test_commands_give_the_answers_that_are_quoted(page, fewest, cli):
    shutil.copytree(DOCS / "study", ".", dirs_exist_ok=True)
    steps = COMMAND_AND_OUTPUT.findall((DOCS / page).read_text())
    assert len(steps) >= fewest
    for command, quoted in steps:
        cheaper = " replicas=2" if command.startswith("export") else ""  # no numbers of it are quoted
        check_output(cli, command + cheaper, quoted)
    assert Path("ward.gexf").exists() == (page == "questions.md")


def test_the_formulas_and_views_of_the_manual_suit_their_presets():
    formulas = re.findall(r"\| `(.*)` \|", section("figures.md", "Formulas"))
    commands = re.findall(r"^ngtui (export .*)", (DOCS / "figures.md").read_text(), re.M)
    assert min(len(formulas), len(commands)) >= 5
    for formula in formulas:
        Formula(formula, Vocabulary.of_experiment(library.load("binder-complete").experiment))
    for command in commands:
        if "compare" not in command:
            chosen_preset(arguments.parse(shlex.split(command)))


def test_the_manual_lists_every_key_of_a_view():
    rows = re.findall(r"^\| (`.*?`) \|", section("figures.md", "The keys of a view"), re.M)
    assert set(re.findall(r"`(\w+)`", " ".join(rows))) == KINDS.keys()


def test_the_manual_names_every_value_of_a_measure():
    named = set(re.findall(r"`(\w+)`", (DOCS / "model.md").read_text() + (DOCS / "games.md").read_text()))
    values = {quantity.name for measure in MEASURES.values() for quantity in measure.quantities}
    assert {name for name in values - named if not re.fullmatch(r"n_[ab]_\d", name)} == set()  # the roots are a range


def test_the_game_that_is_shown_is_the_moderates():
    Path("shown.toml").write_text(*code_blocks(DOCS / "games.md", "toml"))
    bundled, shown = ngtui.run(game=["moderates", "shown.toml"], stubbornness=0.3).values["n_a"]
    assert shown == pytest.approx(bundled, abs=1e-12)


@pytest.mark.parametrize(("page", "fewest"), [("results.md", 12), ("games.md", 3)])
def test_the_python_examples_give_what_is_shown(page, fewest):
    examples = doctest.DocTestParser().get_doctest("\n".join(code_blocks(DOCS / page, "pycon")), {}, "", "", 0)
    outcome = doctest.DocTestRunner(verbose=False).run(examples)
    assert outcome.attempted > fewest
    assert outcome.failed == 0


def test_the_manual_has_every_public_name_and_argument_of_python():
    shown = dict(re.findall(r"`((?:ngtui|Result)\.(?!json)\w+)(?:\((.*?)\))?`", (DOCS / "results.md").read_text()))
    result = ngtui.run(samples=2)
    public = {f"ngtui.{name}": getattr(ngtui, name) for name in dir(ngtui)}
    public |= {f"Result.{name}": getattr(result, name) for name in dir(result) if not name.startswith("_")}
    assert shown.keys() == public.keys()
    for name, thing in public.items():
        if inspect.isroutine(thing):
            assert re.findall(r"(?<![=\w])\w+", shown[name]) == list(inspect.signature(thing).parameters), name


class TutorialReader:
    """Does what the tutorial says, on a pseudo-terminal, and waits to see what it promises.

    In a numbered step, the words press, type and set are followed by keys or text in backticks, and bold text must
    appear on the screen. A block marked `text` is a screen, and a line that starts with $ is a command.
    """

    PART = re.compile(r"^```(\w*)\n(.*?)^```|^\d\. ([^\n]*(?:\n   [^\n]*)*)", re.M | re.S)
    INSTRUCTION = re.compile(r"\b(press|type|set)((?: `[^`]+`)+)|\*\*(.+?)\*\*", re.I)
    KEY_NAMES = (("→", "right"), ("←", "left"), ("↑", "up"), ("↓", "down"), ("esc", "escape"))

    def __init__(self, cli, terminals):
        self.cli, self.terminals, self.terminal, self.detached = cli, terminals, None, []

    def follow(self, text):
        for language, block, step in self.PART.findall(text):
            if language == "text":
                self.see_screen(block)
            for command, quoted in COMMAND_AND_OUTPUT.findall(block):
                self.run(command, quoted)
            for verb, keys, promised in self.INSTRUCTION.findall(unwrapped(step)):
                if promised:
                    self.terminal.wait_for(promised)
                for each in re.findall("`(.+?)`", keys):
                    getattr(self, verb.lower())(each)

    def run(self, command, quoted):
        """A command without quoted output opens the explorer."""
        assert self.terminal is None, f"the explorer is still open at {command}"
        if quoted:
            for process in self.detached:  # an export needs no more of the scan, which would only take CPU time
                process.suspend()
            check_output(self.cli, command, quoted)
        else:
            self.terminal = self.terminals.enter_context(Terminal(*shlex.split(command)))
            self.terminal.wait_for("q quit")

    def see_screen(self, screen):
        """Compares the labels and sentences. The curves move, and the characters of a map depend on the colours."""
        for words in re.split(r"\s{2,}|\n|[\u2500-\u28ff]", screen):
            if re.search("[a-z]{2}", words):
                self.terminal.wait_for(words.strip())

    def press(self, key):
        if key == "q":
            self.find_detached_scans()
        self.terminal.press(dict(self.KEY_NAMES).get(key, key))
        if key == "esc":  # or it would merge with the next key
            self.terminal.wait_until(lambda: "esc closes" not in self.terminal.text)
        if key == "q":
            assert self.terminal.wait_for_exit() == 0
            self.terminal = None

    def type(self, text):
        self.terminal.press(text)

    def set(self, setting):
        self.press("=")
        self.terminal.wait_for("enter accept")
        self.terminal.press(setting, "enter")
        self.terminal.wait_until(lambda: "enter accept" not in self.terminal.text)

    def find_detached_scans(self):
        """They must be found while they are still children of the explorer."""
        if self.terminal and self.terminal.process.poll() is None:
            self.detached += psutil.Process(self.terminal.process.pid).children()

    def close(self):
        self.find_detached_scans()
        for process in self.detached:
            with suppress(psutil.NoSuchProcess):
                process.kill()


def test_the_tutorial_can_be_followed(cli, monkeypatch):
    # With one CPU, the scan that is detached lasts for minutes on any machine.
    monkeypatch.setenv("SLURM_JOB_ID", "42")
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")
    text = (DOCS / "tutorial.md").read_text()
    with ExitStack() as terminals, closing(TutorialReader(cli, terminals)) as reader:
        reader.follow(text)
    assert Path("big/detached.log").exists()
    assert Path("big.pdf").read_bytes().startswith(b"%PDF")
    columns = re.findall(r"`(\w+)`", re.search(r"Its columns begin with (.*?), and also", text, re.S)[1])
    assert Path("big.csv").read_text().startswith(",".join(columns) + ",")


def least(condition, axis):
    """The least value on the axis at which the condition holds."""
    return condition[axis].where(condition).min(axis)


def rises(values, axis):
    return (values.diff(axis) > 0).all()


def near(values, expected, tolerance):
    return (abs(np.asarray(values) - expected) <= tolerance).all()


def growth_with_ln_n(result):
    """The slope between each two neighbouring sizes."""
    return result.t_consensus.diff("n") / np.log(result.n).diff("n")


def binder_curves_cross(result):
    change = result.binder.isel(n=-1) - result.binder.isel(n=0)
    return change[0] > 0 > change[-1]


def two_stable_orbits_only_under_weak_fields(result):
    two = result.stable.sum("orbit") == 2
    return two[0, 0] and not two.where((result.beta > 0.65) | (result.gamma > 0.65), False).any()


def burst_wins_where_spread_messages_fail(result):
    ahead = result.n_a > result.n_b
    return ahead[-1] and not ahead.sel(t=slice(0, 30)).any()


# By some words of each question: settings that make its command cheaper, and a test of the answer that the page gives.
ANSWERS = {
    "consensus grow with N": ("replicas=2", lambda r: near(growth_with_ln_n(r).sel(update="both"), 3.5, 1)),
    "on a scale-free": ("replicas=4", lambda r: near(growth_with_ln_n(r), 12, 3)),
    "time distributed": (
        "",
        lambda r: r.replica.size == 1000 and near(r.t_consensus.mean(), 16.26, 0.6) and r.t_consensus.max() > 32,
    ),
    "picked first": ("replicas=4", lambda r: (r.t_consensus[0] > 1.5 * r.t_consensus.loc[["listener", "link"]]).all()),
    "convert everyone": (
        "committed_a=[0.06,0.14] max_sweeps=300 replicas=2",
        lambda r: (r.capped[0] == 1).all() and (r.t_consensus[1] < 50).all(),
    ),
    "only listeners forget": (
        "",
        lambda r: near(least(r.success == 1, "committed_a").sel(update=["listener", "both"]), [0.072, 0.098], 0.001),
    ),
    "undecided stay silent": (
        "moderation=0 stubbornness=[0,0.5]",
        lambda r: near(r.critical[0], 0.134, 0.0005) and r.critical[1] < r.critical[0],
    ),
    "both names survive": (
        "agreement=[0.3,0.37] replicas=2",
        lambda r: (r.n_a[0] > 0.1).all() and (r.n_b[0] > 0.1).all() and (r.n_ab[1] < 0.01).all(),
    ),
    "keep different names": ("mixing=[0.1,0.16] replicas=1", lambda r: near(r.capped, [1, 0], 0)),
    "factions": ("replicas=2", lambda r: r.n_a.sel(group="Mr. Hi") > 0.5 and r.n_b.sel(group="Officer") > 0.5),
    "name emerge": (
        "replicas=10",
        lambda r: r.success_rate[r.words.argmax("t")] < 0.1 and r.words.max() > 10 * r.n and r.distinct[-1] < 1.5,
    ),
    "agents remember": ("n=[1000,4000] replicas=8", lambda r: near(r.peak_words / r.n**1.5, 1 / 3, 0.025)),
    "names die out": (
        "replicas=10",
        lambda r: near(np.log(r.distinct.sel(t=400) / r.distinct.sel(t=100)) / np.log(4), -0.9, 0.085),
    ),
    "plant its name": ("nu=0.5 alpha=0.05", lambda r: r.n == 250 and r.wins_a > 0.95),
    "Why is there a critical line": ("", lambda r: near(least(r.stable.sum("orbit") == 2, "tau"), 2.55, 0.011)),
    "steady drip": (
        "nu=[1,0.5,0.2]",
        lambda r: (
            (gain := r.critical.sel(timing="steady") / r.critical.sel(timing="pulsed")).min() > 1 and rises(gain, "nu")
        ),
    ),
    "two stable states": ("--quick", two_stable_orbits_only_under_weak_fields),
    "its own medium": (
        "mixing=0.3 alpha=[0.1,0.6] replicas=2",
        lambda r: (r.n_a > r.n_b).values.tolist() == [[False, False], [True, False]],
    ),
    "alternating fields": ("alpha=[0.42,0.58] periods=300 replicas=4", binder_curves_cross),
    "mean field's exponents": (
        "alpha=0.497 periods=1000 replicas=8",
        lambda r: near(np.polyfit(np.log(r.n), np.log(r.q_abs), 1)[0], -0.25, 0.05),
    ),
    "transition on a lattice": ("alpha=[0.1,0.16] periods=3000 replicas=2", binder_curves_cross),
    "how slow may": ("nu=[0.3,0.45] replicas=20", lambda r: least(r.success >= 0.9, "nu").loc["agents"] == 0.45),
    "And in the mean field": ("", lambda r: near(r.critical, 0.629, 0.0005)),
    "Whom should": (
        "audience_a=0.2 replicas=2",
        lambda r: near(r.success.sel(target_a=["leaves", "hubs"], selection=["speaker", "listener"]), np.eye(2), 0.1),
    ),
    "tip the balance": (
        "alpha=[0,0.1]",
        lambda r: near((needed := least(r.success == 1, "committed_a"))[0], 0.098, 0.0021) and needed[1] < 0.08,
    ),
    "who those supporters are": (
        "--quick",
        lambda r: near((needed := least(r.success > 0.5, "committed_a"))[1] / needed[0], 0.5, 0.15),
    ),
    "burst of messages": ("", burst_wins_where_spread_messages_fail),
    "campaign stop": ("alpha=[0.6,0.4,0.3]", lambda r: rises(least(r.n_a > 0.99, "stop_after"), "alpha")),
    "critical line on a network": (
        "nu=1 replicas=3",
        lambda r: rises(r.critical.sel(case=["ER 4", "ER 10", "mean field"]), "case"),
    ),
    "small world": ("rewire=[0.001,1] replicas=3", lambda r: r.network == "ws" and r.critical[1] > 2 * r.critical[0]),
    "How sharp": (
        "n=[6400,100] --quick",
        lambda r: rises(((r.success > 0) & (r.success < 1)).sum("alpha"), "n"),
    ),
}
QUESTIONS = re.findall(r"^\| (.*?\?) \| `(.*?)` \|", (DOCS / "questions.md").read_text(), re.M)


def test_every_question_has_an_answer_to_test():
    assert [[words for words in ANSWERS if words in question] for question, _ in QUESTIONS] == [[w] for w in ANSWERS]


@pytest.mark.parametrize("words", ANSWERS)
def test_each_command_answers_its_question(words, cli):
    (command,) = (command for question, command in QUESTIONS if words in question)
    cheaper, is_answered_by = ANSWERS[words]
    status, printed, messages = cli("run", *shlex.split(command), *cheaper.split(), "--json")
    assert status == 0
    assert "no effect" not in messages
    output = json.loads(printed)
    values = {name: (list(output["axes"]), np.array(value, float)) for name, value in output["values"].items()}
    result = xr.Dataset(values, output["axes"], output["parameters"])
    assert is_answered_by(result), result


def test_the_batch_script_requeues_a_job_that_is_warned_of_its_end():
    stand_ins = f"""
    scontrol() {{ echo "scontrol $*"; }}
    srun() {{
        {shlex.join(NGTUI)} "${{@:3}}" &
        until compgen -G "results/sm14/*.batches" > /dev/null || ! kill -0 $!; do sleep 0.1; done
        kill -USR1 $!
        wait $!
    }}
    """
    script = re.search(r"```bash\n(.*?)```", (DOCS / "cluster.md").read_text(), re.S)[1]
    job = os.environ | {"SLURM_JOB_ID": "42", "SLURM_CPUS_PER_TASK": "1"}
    done = subprocess.run(["bash", "-c", stand_ins + script], env=job, capture_output=True, text=True, timeout=180)
    assert (done.returncode, done.stdout) == (138, "scontrol requeue 42\n")
    assert "Resume with: ngtui run results/sm14" in done.stderr
