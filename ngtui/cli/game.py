"""ngtui game: shows a game's rule and its mean-field equations, or lists the bundled games."""

import json
import os
import sys
from argparse import Namespace
from pathlib import Path

import tomli_w

from engine.basics.errors import InputError
from engine.basics.text import printable
from engine.basics.words import shown
from engine.experiment import Experiment
from engine.experiment.games.game import Game
from engine.experiment.games.library import bundled, bundled_file, is_bundled, notes_on_copies
from engine.experiment.parameters import GAMES
from engine.store.manifest import Manifest
from ngtui.cli.output import Output
from ngtui.drawing.game_page import GamePage
from ngtui.wording.game_equations import right_hand_sides


def command(arguments: Namespace) -> int:
    output = Output(arguments)
    if not arguments.names:
        return _list(arguments, output)
    games = _games_of(source := arguments.names[0])
    output.warn(notes_on_copies([source]))
    if len(games) > 1 and (arguments.toml or arguments.json):
        raise InputError(f"{printable(source)} holds {len(games)} games. They are under games in its ngtui.json.")
    for number, (label, game) in enumerate(games.items()):
        if arguments.toml:
            sys.stdout.buffer.write(_as_toml(label, game).encode())  # TOML is UTF-8 in every locale
        elif arguments.json:
            rates = map(" ".join, right_hand_sides(game, ("meetings", "alone")))
            print(json.dumps({"game": game.to_plain(), "equations": dict(zip(game.states, rates, strict=True))}))
        else:
            if number:
                output.console.print()
            output.console.print(GamePage(output.style, output.console.width).of(game, shown(label)), soft_wrap=True)
    return 0


def _as_toml(label: str, game: Game) -> str:
    """A bundled game keeps its comments."""
    return bundled_file(label).read_text("utf-8") if is_bundled(label, game) else tomli_w.dumps(game.to_plain())


def _games_of(source: str) -> dict[str, Game]:
    """That of a name or a file, or those that a result folder holds."""
    if source not in GAMES and os.path.isdir(source):  # noqa: PTH112
        experiment = Manifest.read(Path(source)).experiment
    else:
        experiment = Experiment().override({"game": source})
    return {label: experiment.games.get(label) or bundled(label) for label in experiment.game_labels}


def _list(arguments: Namespace, output: Output) -> int:
    if arguments.toml:
        raise InputError("--toml prints one game. Name it, as in ngtui game voter --toml.")
    if arguments.json:
        print(json.dumps({name: bundled(name).to_plain() for name in GAMES}))
        return 0
    for name in GAMES:
        game = bundled(name)
        output.line(f"{name:<11}{game.title}" + (f" ({', '.join(game.parameters)})" if game.parameters else ""))
    output.line("\nngtui game NAME shows one, and game=NAME plays it. To start your own:")
    output.line("ngtui game voter --toml > mine.toml")
    return 0
