import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from ngtui.presets.preset import Preset
from scripts.pages import DOCS, ROOT, references
from tests.support.terminal import NGTUI

PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]


def test_the_generated_lists_are_current():
    for page, _, content in references():
        assert content in (DOCS / page).read_text(), "run make gallery"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_example_file_reads():
    Path("example.toml").write_text(re.search(r"```toml\n(.*?)```", (DOCS / "experiments.md").read_text(), re.S)[1])
    assert Preset.read(Path("example.toml")).experiment.shape == (10, 64, 2)


@pytest.mark.parametrize(("page", "fewest"), [("campaigns.md", 5), ("results.md", 1)])
def test_commands_give_the_answers_that_are_quoted(page, fewest, cli):
    shutil.copytree(DOCS / "study", ".", dirs_exist_ok=True)
    steps = re.findall(r"^\$ ngtui (.*)\n((?:[^$`].*\n)*)", (DOCS / page).read_text(), re.M)
    assert len(steps) >= fewest
    for command, quoted in steps:
        status, printed, _ = cli(*shlex.split(command))
        assert status == 0, command
        assert " ".join(quoted.split()) in " ".join(printed.split()), command
    assert Path("ward.gexf").exists() == (page == "campaigns.md")


@pytest.mark.parametrize("command", re.findall(r"`ngtui (run [^`]*)`", (DOCS / "questions.md").read_text()))
def test_each_question_has_a_command_that_runs(command, cli):
    smaller = {"replicas": 2, "periods": 20, "transient": 20, "max_sweeps": 50}
    status, printed, _ = cli(
        *shlex.split(command), "--quick", *(f"{k}={v}" for k, v in smaller.items() if k not in command)
    )
    assert (status, printed.rstrip()[-1]) == (0, ".")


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
