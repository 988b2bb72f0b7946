"""Runs `ngtui verify --full`, and writes what it finds into docs/paper.md."""

import json
import re
import subprocess

from engine.basics.words import number
from ngtui.presets import library
from scripts.pages import fill, table
from tests.support.terminal import NGTUI


def is_listed(check):
    """Whether it differs, or compares with a number in the paper. Claims in words are stated as 0, 1 or a bound."""
    is_of_the_paper = re.match(r"(fig|sm)\d", check["preset"])
    return check["verdict"] != "ok" or (is_of_the_paper and re.fullmatch(r"\d+\.\d+", check["stated"]))


def table_of_checks(checks):
    rows = [
        [each["preset"], each["claim"], each["stated"], number(each["ours"]), each["verdict"]]
        for each in checks
        if is_listed(each)
    ]
    others = f"The other {len(checks) - len(rows)} checks are `ok`. They test claims in words, and the other presets."
    return table(["preset", "claim", "paper", "ours", "verdict"], rows) + f"\n\n{others}"


def table_of_areas(checks):
    rows = {}
    for each in checks:
        verdict = "" if each["verdict"] == "ok" else f" {each['verdict']}"
        rows.setdefault(each["claim"].partition(":")[0], []).append(f"{each['ours']:.3f} ({each['stated']}){verdict}")
    titles = ["Table III: ours (paper)", *library.load("table3").table.columns]
    return table(titles, [[label, *areas] for label, areas in rows.items()])


def findings(checks):
    areas = [each for each in checks if each["preset"] == "table3"]
    others = [each for each in checks if each["preset"] != "table3"]
    return f"{table_of_checks(others)}\n\n{table_of_areas(areas)}"


if __name__ == "__main__":
    verified = subprocess.run([*NGTUI, "verify", "--full", "--json"], stdout=subprocess.PIPE)
    fill("paper.md", "findings", findings(json.loads(verified.stdout)))
