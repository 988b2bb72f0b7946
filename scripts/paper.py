"""Runs every preset of the paper afresh at full size, then `verify --full`, and writes both into docs/paper.md."""

import json
import re
import shutil
import subprocess
import sys
import time

from engine.basics import allowance
from engine.basics.words import number
from ngtui.presets import library
from scripts.pages import ROOT, fill, table
from tests.support.terminal import NGTUI

RESULTS = ROOT / "build/paper"
GROUPS = {
    "Figs. 2 to 5": r"fig[2-5]\w?",
    "Fig. 6": r"fig6\w",
    "Figs. 7 to 12": r"fig([7-9]|1\d)\w?",
    "SM2 to SM10": r"sm(\d|10)",
    "SM11 to SM19": r"sm1[1-9]",
    "Table III": r"table3",
}


def timings():
    shutil.rmtree(RESULTS, ignore_errors=True)
    for warm_up in ("fig2", "fig6c", "fig6e", "fig9b", "sm14"):  # compiling is not counted
        subprocess.run([*NGTUI, "run", warm_up, "--quick", f"--out={RESULTS}/warm-{warm_up}"], capture_output=True)
    seconds = dict.fromkeys(GROUPS, 0.0)
    for group, pattern in GROUPS.items():
        for name in filter(re.compile(pattern).fullmatch, library.bundled()):
            started = time.perf_counter()
            print(name, file=sys.stderr)
            subprocess.run([*NGTUI, "run", name, f"--out={RESULTS / name}"], stdout=subprocess.DEVNULL, check=True)
            seconds[group] += time.perf_counter() - started
    rows = [[group, f"{taken:.0f} s"] for group, taken in seconds.items()]
    whole = ["**the whole paper**", f"**{sum(seconds.values()) / 60:.1f} min**"]
    return table(["presets", f"on {allowance.cpus()} cores"], [*rows, whole])


def findings():
    found = json.loads(subprocess.run([*NGTUI, "verify", "--full", "--json"], stdout=subprocess.PIPE).stdout)
    rows = [
        [
            each["preset"],
            each["claim"],
            each["stated"],
            number(each["ours"]),
            number(each["tolerance"]),
            each["verdict"],
        ]
        for each in found
        if each["preset"] != "table3"
    ]
    areas = {}
    for each in (each for each in found if each["preset"] == "table3"):
        cell = f"{each['ours']:.3f} ({each['stated']})" + f" {each['verdict']}" * (each["verdict"] != "ok")
        areas.setdefault(each["claim"].partition(":")[0], []).append(cell)
    titles = ["ours (paper)", *library.load("table3").table.columns]
    checks = table(["preset", "claim", "paper", "ours", "tolerance", "verdict"], rows)
    return f"{checks}\n\n" + table(titles, [[label, *cells] for label, cells in areas.items()])


if __name__ == "__main__":
    for part in (timings, findings):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            fill("paper.md", part.__name__, part())
