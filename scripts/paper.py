"""Runs every preset of the paper afresh at full size, then `verify --full`, and writes both into docs/paper.md."""

import json
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

from engine import allowance
from ngtui.presets import library
from ngtui.words import number

ROOT = Path(__file__).parents[1]
RESULTS = ROOT / "build/paper"
NGTUI = [sys.executable, "-m", "ngtui"]
GROUPS = {
    "Figs. 2 to 5": r"fig[2-5]\w?",
    "Fig. 6": r"fig6\w",
    "Figs. 7 to 12": r"fig([7-9]|1\d)\w?",
    "SM2 to SM10": r"sm(\d|10)",
    "SM11 to SM19": r"sm1[1-9]",
    "Table III": r"table3",
}


def table(header, rows):
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def timings():
    shutil.rmtree(RESULTS, ignore_errors=True)
    for warm_up in ("fig2", "fig6c", "fig6e", "fig9b"):  # compiling is not counted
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


def main():
    page = ROOT / "docs/paper.md"
    for name in sys.argv[1:] or ("timings", "findings"):
        content = f"<!-- {name} -->\n{globals()[name]()}\n<!-- end -->"
        before, _, rest = page.read_text().partition(f"<!-- {name} -->")
        page.write_text(before + content + rest.partition("<!-- end -->")[2])


if __name__ == "__main__":
    main()
