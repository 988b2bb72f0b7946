"""Reads a command line: its command and options, the names of sources and files, and the settings."""

import os
import re
from argparse import Namespace

from engine.basics.errors import InputError, suggest
from engine.basics.text import quoted
from engine.experiment.parameters import PARAMETERS
from ngtui.cli.commands import COMMANDS, EXPLORER, FLAGS, SETTINGS, VIEW, parser_of
from ngtui.presets.view import LABELS
from ngtui.presets.view_words import is_view_key, view_changes

_SETTING = re.compile(r"[^/=]+=")
_SETTING_BESIDE_A_FORMULA = re.compile(r"[^/=()<>!*+]+(\(0\))?=(?!=)")
"""A formula may hold an equals sign too, as in n_a(tau=2) or tau == 2."""


def parse(argv: list[str]) -> Namespace:
    """The flags, the `command`, the `names` of sources and files, `settings` as (name, text) pairs, and `view`."""
    command, words = _command_and_rest(argv)
    if command == "calc":  # the space keeps a formula that starts with a minus sign from being taken for an option
        words = [f" {word}" if re.match("-(?!-|h$)", word) else word for word in words]
    arguments, unknown = parser_of(command).parse_known_intermixed_args(words, Namespace(command=command))
    if unknown:
        raise InputError(f"unknown option {quoted(unknown[0])}. {_remedy_for_option(unknown[0], command)}")
    setting = _SETTING_BESIDE_A_FORMULA if command == "calc" else _SETTING
    arguments.names, pairs = [], []
    for word in _rejoined(arguments.words):
        if setting.match(word) and not os.path.exists(word):  # noqa: PTH110 (Path.exists raises on a long name)
            name, _, value = word.partition("=")
            pairs.append((name, value))
        else:
            arguments.names.append(word)
    arguments.settings = [pair for pair in pairs if not is_view_key(pair[0])]
    arguments.view = view_changes(pair for pair in pairs if is_view_key(pair[0]))
    _check_usage(arguments)
    return arguments


def _command_and_rest(argv: list[str]) -> tuple[str, list[str]]:
    """A command is the first word that is neither an option nor the value of one."""
    valued = {name for name, flag in FLAGS.items() if "metavar" in flag.details}
    first = next((i for i, word in enumerate(argv) if word[:1] != "-" and (not i or argv[i - 1] not in valued)), None)
    if first is None or argv[first].lower() not in COMMANDS:
        return EXPLORER, argv
    return argv[first].lower(), argv[:first] + argv[first + 1 :]


def _remedy_for_option(word: str, command: str) -> str:
    name = word.lstrip("-").partition("=")[0]
    if name.replace("-", "_") in PARAMETERS:
        return f"Parameters are written without dashes, as {name}=VALUE."
    return suggest(word, [each for each in FLAGS if command in FLAGS[each].commands], "See ngtui help options.")


def _rejoined(words: list[str]) -> list[str]:
    """The shell cuts `n = 100` and `tau=[1, 2]` into several words."""
    joined: list[str] = []
    for word in words:
        last = joined[-1] if joined else ""
        may_be_empty = is_view_key(last) and last.lower().removesuffix("=").endswith(LABELS)
        lacks_value = last.endswith("=") and "=" not in word and not may_be_empty
        if last and (word.startswith("=") or lacks_value or ("=[" in last and "]" not in last)):
            joined[-1] += word
        else:
            joined.append(word)
    return joined


def _check_usage(arguments: Namespace) -> None:
    """Refuse what does not fit the words that the command declares."""
    words, names = COMMANDS[arguments.command].words, arguments.names
    usage = " ".join(filter(None, ["Usage: ngtui", arguments.command, words]))
    places = words.replace(SETTINGS, "").replace(VIEW, "").split()
    if len(names) > len(places) and "...]" not in places:
        remedy = "put the formula in quotation marks" if "FORMULA" in words else "a parameter is name=value"
        raise InputError(f"{quoted(names[len(places)])} is one word too many; {remedy}. {usage}")
    if len(names) < sum(map(str.isalpha, places)):
        raise InputError(f"something is missing. {usage}")
    if arguments.view and VIEW not in words:
        raise InputError(f"this command draws no result, so it takes no view. {usage}")
    if arguments.settings and SETTINGS not in words:
        raise InputError(f"this command takes no parameters. {usage}")
