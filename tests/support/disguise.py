import tomllib
from pathlib import Path

from engine.experiment.games.library import bundled_file


def disguised(*spare_sides):
    """The paper's game with its states renamed and reordered. Nobody ever enters the spare states."""
    tables, names = tomllib.loads(Path(bundled_file("naming")).read_text()), {"AB": "both", "B": "old", "A": "new"}
    game = {"states": {new: old for old, new in names.items()} | {f"spare_{side}": side for side in spare_sides}}
    for key in ("meetings", "field_a", "field_b"):
        game[key] = [" ".join(names.get(word, word) for word in line.split()) for line in tables[key]]
    return game
