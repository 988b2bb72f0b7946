"""The commands and their options, and the parser that follows from them."""

import argparse
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

from engine import __version__
from engine.basics.errors import InputError
from engine.basics.text import printable


class Subcommand(NamedTuple):
    words: str
    """What may follow it. A word in brackets is optional, and one with dots may be repeated."""
    purpose: str
    note: str = ""


SETTINGS, VIEW = "[name=value ...]", "[view.KEY=VALUE ...]"
EXPLORER = ""
COMMANDS = {
    EXPLORER: Subcommand(f"[SOURCE] {SETTINGS} {VIEW}", "open the explorer"),
    "run": Subcommand(f"[SOURCE] {SETTINGS} {VIEW}", "compute without a screen, and print a plot or JSON"),
    "show": Subcommand(f"[SOURCE] {SETTINGS} {VIEW}", "compute, and draw the exported figure in the terminal"),
    "export": Subcommand(f"SOURCE FILE {SETTINGS} {VIEW}", "write data, a table, a picture or an animation to a file"),
    "calc": Subcommand(
        f"[SOURCE] FORMULA {SETTINGS}",
        "evaluate a formula, such as a slope or a crossing",
        "Put FORMULA in quotation marks. See ngtui help formulas.",
    ),
    "presets": Subcommand(
        "[WORD ...]", "list the presets, or those that mention some words", "ngtui help NAME describes one."
    ),
    "verify": Subcommand("[PRESET ...]", "print the paper's numbers beside ours"),
    "network": Subcommand(f"FILE {SETTINGS}", "show what is read from a network file"),
    "game": Subcommand(
        "[NAME|FILE]",
        "show a game's rule and its equations, or list the games",
        "FILE may also be a result folder, which keeps the game that it was run with.",
    ),
    "runs": Subcommand("[NAME ...]", "list the automatic result folders, or remove some"),
    "compile": Subcommand(
        "",
        "compile the common simulations now, so that none waits later",
        "The cache is under NUMBA_CACHE_DIR, or else ~/.cache/ngtui. Each kind of CPU has\n"
        "its own, so on a cluster run this on a compute node.",
    ),
    "help": Subcommand("[NAME]", "explain a topic, a command, a parameter, a measure or a preset"),
}
TOPICS = ("parameters", "measures", "view", "formulas", "options")
_OVERVIEW = """Explore the naming game under periodic mass media. Without a COMMAND, this opens
the explorer. SOURCE is a preset, an experiment file or a result folder.

{commands}

For example:
  ngtui fig3a
  ngtui run measure=cost alpha=0.1:0.9:50 'tau=[1,2,4]'
  ngtui help alpha

The topics of ngtui help are {topics}."""
_SOURCE = """SOURCE is a preset, an experiment file or a result folder. Write ./NAME for a
file or folder that has the name of a command or a preset."""


class Flag(NamedTuple):
    commands: tuple[str, ...]
    help: str
    details: Mapping[str, Any] = {"action": "store_true"}
    """For argparse. One that takes a value has a metavar."""


_SAVING = (EXPLORER, "run", "show", "calc")
_COMPUTING = (*_SAVING, "verify", "export")
_IMAGES = ("auto", "kitty", "iterm2", "sixel", "none")
FLAGS = {
    "--json": Flag((EXPLORER, "run", "calc", "presets", "verify", "network", "game", "runs", "compile"), "print JSON"),
    "--toml": Flag(("game",), "print the game as a file, to copy and edit"),
    "--out": Flag(_SAVING, "the result folder, resumed if it exists", {"metavar": "DIR", "type": Path}),
    "--quick": Flag((*_SAVING, "export"), "a preview, with a coarser grid and fewer replicas"),
    "--full": Flag(("verify",), "include the slow checks, as naming a preset does"),
    "--force": Flag(("export",), "overwrite FILE if it exists"),
    "--remove": Flag(("runs",), "remove the named folders, unless they are in use"),
    "--workers": Flag(
        (*_COMPUTING, "compile"), "cores to use (default: the job's CPU allowance)", {"metavar": "N", "type": int}
    ),
    "--scheduler": Flag(_COMPUTING, "compute on this Dask scheduler", {"metavar": "ADDRESS"}),
    "--no-compile-ahead": Flag((EXPLORER,), "do not compile while idle; NGTUI_NO_COMPILE_AHEAD=1 does the same"),
    "--slow-link": Flag((EXPLORER, "run"), "send at most 8 kB a second to the terminal"),
    "--images": Flag(
        (EXPLORER, "show"),
        f"{', '.join(_IMAGES)} (default: auto, which asks the terminal)",
        {"metavar": "HOW", "type": str.lower, "choices": _IMAGES, "default": "auto"},
    ),
    "--ascii": Flag(tuple(COMMANDS), "draw with 7-bit characters only"),
    "--light": Flag(tuple(COMMANDS), "colours for a light background"),
    "--version": Flag(tuple(COMMANDS), "print the version", {"action": "version", "version": f"ngtui {__version__}"}),
}


class _ArgumentParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{printable(message)}. See {self.prog} --help.")


def parser_of(command: str) -> argparse.ArgumentParser:
    """These are not subparsers, because those cannot be left out, and cannot take options among their other words."""
    prog, is_overview = f"ngtui {command}".strip(), command == EXPLORER
    usage = f"[COMMAND] [SOURCE] {SETTINGS}" if is_overview else COMMANDS[command].words
    parser = _ArgumentParser(
        prog,
        " ".join(filter(None, [prog, usage, "[options]"])),
        _description(command),
        add_help=False,
        allow_abbrev=False,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("words", nargs="*", help=argparse.SUPPRESS)
    parser.add_argument("-h", "--help", action="help", help=argparse.SUPPRESS)
    for name, flag in FLAGS.items():
        if command in flag.commands:
            parser.add_argument(name, help=argparse.SUPPRESS if is_overview else flag.help, **flag.details)
    return parser


def _description(command: str) -> str:
    words, purpose, note = COMMANDS[command]
    topics = ", ".join(TOPICS)
    if command == EXPLORER:
        commands = "\n".join(f"  {name:<9}{each.purpose}" for name, each in COMMANDS.items() if name)
        return _OVERVIEW.format(commands=commands, topics=topics)
    if command == "help":
        note = f"The topics are {topics}."
    if command == "export":
        from ngtui.export.files import FORMATS

        note = f"The extension of FILE chooses the format:\n.{', .'.join(FORMATS)}"
    sentence = f"{purpose[0].upper()}{purpose[1:]}."
    return "\n\n".join(filter(None, [sentence, _SOURCE if "SOURCE" in words else "", note]))
