"""ngtui verify: compares our numbers with those that the presets state."""

import json
import math
import time
from argparse import Namespace
from collections import Counter
from typing import Any

from rich.table import Table
from rich.text import Text

from engine.basics.errors import InputError
from engine.basics.words import number
from engine.experiment import Experiment
from engine.scan.result import Snapshot
from ngtui import scans
from ngtui.cli.output import Output
from ngtui.formatting import duration
from ngtui.presets import library
from ngtui.verify.checks import Finding, findings

_STYLES = {"ok": "green", "differs": "yellow", "MISS": "bold red"}


def command(arguments: Namespace) -> int:
    output, started = Output(arguments), time.monotonic()
    resources = scans.Resources(arguments.workers, arguments.scheduler)
    presets = [library.load(name) for name in arguments.names or library.bundled()]
    for preset in presets if arguments.names else ():
        if not preset.checks and not preset.table:
            raise InputError(f"{preset.name} states nothing to verify. Add a [[check]], or name a preset of the paper.")

    def compute(name: str, experiment: Experiment) -> Snapshot:
        return output.follow(scans.prepare(experiment, resources), f"{name}: ")

    output.stop_on_hangup()
    found: list[Finding] = []
    if not arguments.json:
        _print_row(output, ["preset", "claim", "stated", "ours", "tolerance", "verdict"], "bold", "bold")
    for preset in presets:
        for finding in findings(preset, arguments.full or bool(arguments.names), compute):
            found.append(finding)
            if not arguments.json:
                _print_finding(output, finding)
    count = Counter(finding.verdict for finding in found)
    if arguments.json:
        print(json.dumps([_record(finding) for finding in found]))
    else:
        took = duration(time.monotonic() - started)
        output.line(f"\n{count['ok']} ok, {count['differs']} known differences, {count['MISS']} missed, in {took}.")
    return int(count["MISS"] > 0)


def _record(finding: Finding) -> dict[str, Any]:
    check, ours = finding.check, finding.ours if math.isfinite(finding.ours) else None
    bounds = [end if math.isfinite(end) else None for end in check.paper]
    record = {"preset": finding.preset, "claim": check.claim, "paper": bounds, "stated": finding.stated, "ours": ours}
    return record | {"tolerance": check.tolerance, "verdict": finding.verdict, "differs": check.differs}


def _print_finding(output: Output, finding: Finding) -> None:
    check, verdict = finding.check, finding.verdict
    claim = f"{check.claim}. {check.differs}" if verdict == "differs" else check.claim
    fields = [finding.preset, claim, finding.stated, number(finding.ours, 5), number(check.tolerance), verdict]
    _print_row(output, fields, "", _STYLES[verdict])


def _print_row(output: Output, fields: list[str], style: str, last_style: str) -> None:
    """Each row is its own table, so that it shows as soon as it is known."""
    table = Table.grid(padding=(0, 1))
    for width in (16, max(min(output.console.width, 130) - 59, 20), 12, 10, 9, 7):
        table.add_column(width=width, overflow="fold")
    styles = [style] * 5 + [last_style]
    table.add_row(*(Text(output.style.text(field), each) for field, each in zip(fields, styles, strict=True)))
    output.console.print(table)
