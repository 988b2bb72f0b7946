"""Prints the tables of docs/performance.md. Name some benchmarks to run only those."""

import os
import sys
import tempfile
import warnings

from tests.benchmarks import (
    against_release,
    compiling,
    games,
    kernels,
    many_names,
    reading,
    research,
    resources,
    screen,
)

TABLES = {
    "Against a plain loop": [kernels.single_runs, kernels.equilibrium_scans, kernels.cost_scans],
    "Against other software": [kernels.complete_graph, kernels.mean_field_maps],
    "Games as files": [games.game_runs, games.game_scans, games.new_games, games.game_maps, games.mean_fields],
    "Many names": [many_names.many_name_runs, many_names.many_name_memory],
    "Whole studies": [research.short_studies, research.whole_paper],
    "What options cost or gain": [
        kernels.variants,
        research.own_noise,
        research.settling,
        research.thresholds,
        research.weights,
        research.classes,
        research.one_point,
        research.formulas,
        kernels.threads,
    ],
    "The explorer": [screen.first_frame, screen.key_to_curve, screen.bytes_sent, screen.idle, screen.stopping],
    "Memory and files": [resources.memory, reading.ten_million_links, reading.other_files, reading.small_file],
    "Compiling": [compiling.compile_times],
}
ONLY_IF_NAMED = {"Against the released commit": [against_release.no_slower, against_release.cold_start]}

warnings.simplefilter("ignore")
names = sys.argv[1:]
known = [benchmark.__name__ for benchmarks in (TABLES | ONLY_IF_NAMED).values() for benchmark in benchmarks]
if unknown := [name for name in names if name not in known]:
    sys.exit(f"There is no benchmark called {unknown[0]}. Choose from {', '.join(known)}.")
with tempfile.TemporaryDirectory() as state:
    os.environ["XDG_STATE_HOME"] = state
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    for title, benchmarks in (TABLES | ONLY_IF_NAMED if names else TABLES).items():
        if chosen := [benchmark for benchmark in benchmarks if not names or benchmark.__name__ in names]:
            print(f"\n## {title}\n\n| work | measured |\n| --- | --- |")
        for benchmark in chosen:
            for row in benchmark():
                print(f"| {row.work} | {row.measured} |", flush=True)
