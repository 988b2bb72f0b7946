"""The commands and their flags."""

import argparse
import os
import re
import sys
import textwrap
from pathlib import Path
from typing import NamedTuple, NoReturn

from engine import __version__
from engine.basics.errors import InputError, suggest
from engine.basics.text import printable, quoted
from engine.experiment.parameters import PARAMETERS
from engine.experiment.values import spell
from ngtui.presets.view import KINDS, LABELS
from ngtui.presets.view_words import is_view_key, view_changes


class _Subcommand(NamedTuple):
    usage: str
    purpose: str
    fewest_names: int = 0
    most_names: int = 1


_COMMANDS = {
    "": _Subcommand("[SOURCE] [name=value ...]", "open the explorer"),
    "run": _Subcommand("[SOURCE] [name=value ...]", "compute without a screen, and print a plot or JSON"),
    "show": _Subcommand("[SOURCE] [name=value ...]", "compute, and draw the exported figure in the terminal"),
    "calc": _Subcommand("[SOURCE] FORMULA [name=value ...]", "evaluate a formula, such as a slope or a crossing", 1, 2),
    "presets": _Subcommand("", "list the presets", 0, 0),
    "verify": _Subcommand("[PRESET ...]", "print the paper's numbers beside ours", 0, 1000),
    "export": _Subcommand(
        "SOURCE FILE [name=value ...]", "write .csv, .json, .npz, .nc, .png, .svg, .pdf, .gif, .gexf or .graphml", 2, 2
    ),
    "network": _Subcommand("FILE [name=value ...]", "show what is read from a network file", 1, 1),
    "game": _Subcommand("[NAME|FILE]", "show a game's rule and its equations, or list the games"),
    "runs": _Subcommand("[--remove NAME ...]", "list the automatic result folders, or remove some", 0, sys.maxsize),
    "compile": _Subcommand("", "compile the common simulations now, so that none waits later", 0, 0),
}
_IMAGES = ("auto", "kitty", "iterm2", "sixel", "none")
_SAVING = ("", "run", "show", "calc")
_COMPUTING = (*_SAVING, "verify", "export")
_SETTING = re.compile(r"[^/=]+=")
_SETTING_BESIDE_A_FORMULA = re.compile(r"[^/=()<>!*+]+(\(0\))?=(?!=)")
"""A formula may hold an equals sign too, as in n_a(tau=2) or tau == 2."""
_NOTES = {
    "calc": "Put FORMULA in quotation marks. For example:\n\n"
    "  ngtui calc consensus-time 'slope(t_consensus, log(n))'\n"
    "  ngtui calc binder-complete 'crossing(binder(n=3200) - binder(n=800), alpha)'\n\n"
    "A formula has values, axes, numbers, + - * / **, comparisons, and, or, not.\n"
    "Its functions are abs, sqrt, log, exp, where, diff, mean, min, max, slope,\nintercept, crossing and peak.",
    "game": "FILE may also be a result folder, which keeps the game that it was run with.",
    "compile": "The cache is under NUMBA_CACHE_DIR, or else ~/.cache/ngtui. Each kind of CPU has\n"
    "its own, so on a cluster run this on a compute node.",
}
_FLAGS: tuple[tuple[str, tuple[str, ...], dict[str, object]], ...] = (
    ("--json", ("", "run", "calc", "presets", "verify", "network", "game", "runs", "compile"), {"help": "print JSON"}),
    ("--toml", ("game",), {"help": "print the game as a file, to copy and edit"}),
    ("--out", _SAVING, {"metavar": "DIR", "type": Path, "help": "the result folder, resumed if it exists"}),
    ("--quick", (*_SAVING, "export"), {"help": "a preview, with a coarser grid and fewer replicas"}),
    ("--full", ("verify",), {"help": "include the slow checks, as naming a preset does"}),
    ("--force", ("export",), {"help": "overwrite FILE if it exists"}),
    ("--remove", ("runs",), {"help": "remove the named folders, unless they are in use"}),
    ("--workers", _COMPUTING, {"metavar": "N", "type": int, "help": "threads (default: the job's CPU allowance)"}),
    ("--workers", ("compile",), {"metavar": "N", "type": int, "help": "processes (default: the job's CPU allowance)"}),
    ("--no-compile-ahead", ("",), {"help": "do not compile while idle; NGTUI_NO_COMPILE_AHEAD=1 does the same"}),
    ("--scheduler", _COMPUTING, {"metavar": "ADDRESS", "help": "compute on this Dask scheduler"}),
    ("--slow-link", ("", "run"), {"help": "send at most 8 kB a second to the terminal"}),
    (
        "--images",
        ("", "show"),
        {
            "metavar": "HOW",
            "type": str.lower,
            "choices": _IMAGES,
            "default": "auto",
            "help": f"{', '.join(_IMAGES)} (default: auto, which asks the terminal)",
        },
    ),
    ("--ascii", tuple(_COMMANDS), {"help": "draw with 7-bit characters only"}),
    ("--light", tuple(_COMMANDS), {"help": "colours for a light background"}),
)


class _ArgumentParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{printable(message)}. See {self.prog} --help.")

    def format_help(self) -> str:
        from ngtui.drawing.style import TerminalStyle

        if self.prog in ("ngtui", "ngtui run", "ngtui show"):
            self.epilog = _parameter_help()
        return TerminalStyle.detect().text(super().format_help())


def _parameter_help() -> str:
    lines = ["parameters (alpha=0.1:0.9:50 is an axis of 50 values; tau=[1,2,4] is a list):"]
    for name, parameter in PARAMETERS.items():
        default = "" if parameter.default is None else f"; default {spell(parameter.default)}"
        text = f"{parameter.help} ({parameter.allowed}{default})"
        lines.append(textwrap.fill(text, 79, initial_indent=f"  {name:<18}", subsequent_indent=" " * 20))
    return "\n".join(lines)


def _parser(command: str) -> _ArgumentParser:
    usage, purpose, *_ = _COMMANDS[command]
    description = f"{purpose.capitalize()}."
    if not command:
        listed = (f"  {f'ngtui {name}'.strip():<15} {each.purpose}" for name, each in _COMMANDS.items())
        description = "Explore the binary naming game under periodic mass media.\n\n" + "\n".join(listed)
    if "SOURCE" in usage:
        description += "\n\nSOURCE is a preset, a TOML file or a result folder. Write ./NAME for a file\n"
        description += "or folder that has the name of a command or a preset."
    if "SOURCE" in usage and command != "calc":
        keys = f"view.KEY=VALUE changes the figure, and computes nothing again. The keys are {', '.join(KINDS)}."
        description += f"\n\n{textwrap.fill(keys, 79)}"
    if command in _NOTES:
        description += f"\n\n{_NOTES[command]}"
    prog = f"ngtui {command}".strip()
    parser = _ArgumentParser(
        prog,
        f"{prog} {usage} [options]",
        description,
        allow_abbrev=False,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("words", nargs="*", help=argparse.SUPPRESS)
    parser.add_argument("--version", action="version", version=f"ngtui {__version__}")
    for flag, commands, details in _FLAGS:
        if command in commands:
            parser.add_argument(flag, **details if "metavar" in details else details | {"action": "store_true"})  # type: ignore[arg-type]
    return parser


def parse(argv: list[str]) -> argparse.Namespace:
    """The flags, the `command`, the `names` of sources and files, `settings` as (name, text) pairs, and `view`."""
    valued = {flag for flag, _, details in _FLAGS if "metavar" in details}
    first = next((i for i, word in enumerate(argv) if word[:1] != "-" and (not i or argv[i - 1] not in valued)), None)
    command = argv[first].lower() if first is not None and argv[first].lower() in _COMMANDS else ""
    parser = _parser(command)
    words = [word for index, word in enumerate(argv) if not command or index != first]
    if command == "calc":  # the space keeps a formula that starts with a minus sign from being taken for an option
        words = [f" {word}" if re.match("-(?!-|h$)", word) else word for word in words]
    arguments, unknown = parser.parse_known_intermixed_args(words)
    for word in unknown:
        name = word.lstrip("-").partition("=")[0]
        remedy = suggest(
            word, [flag for flag, commands, _ in _FLAGS if command in commands], f"See {parser.prog} --help."
        )
        if name.replace("-", "_") in PARAMETERS:
            remedy = f"Parameters are written without dashes, as {name}=VALUE."
        raise InputError(f"unknown option {quoted(word)}. {remedy}")
    arguments.command = command
    arguments.names, settings = _split(arguments.words, _SETTING_BESIDE_A_FORMULA if command == "calc" else _SETTING)
    arguments.settings = [pair for pair in settings if not is_view_key(pair[0])]
    arguments.view = view_changes(pair for pair in settings if is_view_key(pair[0]))
    return arguments


def _split(words: list[str], setting: re.Pattern[str] = _SETTING) -> tuple[list[str], list[tuple[str, str]]]:
    """Separate the names of sources and files from the name=value settings."""
    joined: list[str] = []
    for word in words:  # the shell cuts `n = 100` and `tau=[1, 2]` into several words
        last = joined[-1] if joined else ""
        may_be_empty = is_view_key(last) and last.lower().removesuffix("=").endswith(LABELS)
        lacks_value = last.endswith("=") and "=" not in word and not may_be_empty
        if last and (word.startswith("=") or lacks_value or ("=[" in last and "]" not in last)):
            joined[-1] += word
        else:
            joined.append(word)
    names, settings = [], []
    for word in joined:
        if setting.match(word) and not os.path.exists(word):  # noqa: PTH110
            name, _, value = word.partition("=")
            settings.append((name, value))
        else:
            names.append(word)
    return names, settings


def check_usage(arguments: argparse.Namespace) -> None:
    """Refuse too many or too few names, and parameters for a command that takes none."""
    usage, _, least, most = _COMMANDS[arguments.command]
    usage = f"ngtui {arguments.command} {usage}".replace("  ", " ").strip()
    if len(arguments.names) > most:
        remedy = "put the formula in quotation marks" if "FORMULA" in usage else "a parameter is name=value"
        raise InputError(f"{quoted(arguments.names[most])} is one word too many; {remedy}. Usage: {usage}")
    if len(arguments.names) < (1 if getattr(arguments, "remove", False) else least):
        raise InputError(f"something is missing. Usage: {usage}")
    if arguments.view and ("SOURCE" not in usage or "FORMULA" in usage):
        raise InputError(f"this command draws no result, so it takes no view. Usage: {usage}")
    if arguments.settings and "name=value" not in usage:
        raise InputError(f"this command takes no parameters. Usage: {usage}")
