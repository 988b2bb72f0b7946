"""Reads TOML, tolerating common slips of editors and word processors, and checks the keys and types of tables."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import tomli

from engine.basics.errors import InputError, suggest
from engine.basics.text import decode, quoted
from engine.experiment.parameters import find, letters
from engine.experiment.values import flag, parse, real

_SETTING = re.compile(r"^([ \t]*)([^\s=#\"'\[](?:[^=#\"'\n]*[^\s=#\"'])?)[ \t]*=[ \t]*(.*)$", re.MULTILINE)
_TEXT_OR_COMMENT = re.compile(
    r"""
    "{3} (?: \\[\s\S] | [\s\S] )*? (?: "{3,5} | \Z )
    | '{3} [\s\S]*? (?: '{3,5} | \Z )
    | " (?: \\. | [^"\n] )*+ (?: " | (?P<unclosed>) )
    | ' [^'\n]* '
    | \# .*
    """,
    re.VERBOSE,
)
_KINDS: dict[Any, str] = {str: "text in quotation marks", list: "a list", dict: "a table"}


def read_toml(data: bytes, encoding: str | None = None) -> tuple[dict[str, Any], str]:
    """The tables, and the text that they came from."""
    text, _ = decode(data, encoding)
    try:
        tables = tomli.loads(_without_slips(text))
        repr(tables)  # a hexadecimal number may have more digits than Python will print in a message
    except RecursionError:
        raise InputError("the lists are nested too deeply. Flatten them.") from None
    except tomli.TOMLDecodeError as error:
        number = min(error.lineno, len(text.rstrip().split("\n")))
        line = text.split("\n")[number - 1].strip()
        raise InputError(f"line {number}: {quoted(line)} is not valid TOML. {_advice(line, error.msg)}") from None
    except ValueError:
        longest = max(re.finditer(r"\w+", _syntax_of(text)), key=lambda word: len(word[0]))
        number = longest.string.count("\n", 0, longest.start()) + 1
        raise InputError(f"line {number}: {quoted(longest[0], 20)} has too many digits. Shorten it.") from None
    return tables, text


def _syntax_of(text: str) -> str:
    """The same lines with every text and comment emptied. Those may hold any character, so they have no slips."""

    def emptied(found: re.Match[str]) -> str:
        return found[0] if found["unclosed"] is not None else '""' + re.sub(r"[^\n]+", "", found[0])

    return _TEXT_OR_COMMENT.sub(emptied, text)


def _without_slips(text: str) -> str:
    pairs = zip(text.split("\n"), _syntax_of(text).split("\n"), strict=True)
    return "\n".join(line if _repaired(syntax) == syntax else _repaired(line) for line, syntax in pairs)


def _repaired(line: str) -> str:
    """Repairs only what is unambiguous: Greek or spaced names, TRUE, and a word processor's quotes and spaces."""
    line = line.translate({0xA0: " ", 0x3000: " ", 0x200B: None, 0xFEFF: None, 0x2212: "-", 0x201C: '"', 0x201D: '"'})
    line = re.sub(r"(=\s*)(true|false)\b", lambda found: found[1] + found[2].lower(), line, flags=re.IGNORECASE)
    setting = _SETTING.match(line)
    if not setting or "{" in setting[2] or "," in setting[2]:  # the latter are entries of a list of tables
        return line
    if all(re.fullmatch(r"[\w-]*", part.strip(), re.ASCII) for part in setting[2].split(".")):
        return line
    return f'{setting[1]}"{setting[2]}" = {setting[3]}'


def _advice(line: str, cause: str) -> str:
    if "overwrite" in cause or "twice" in cause:
        return "That name is already set above; keep one."
    if "Unclosed array" in cause:
        return "Put a comma after each entry of a list, and end the list with ]."
    if "->" in line and not re.search(r"""(["']).*->.*\1""", line):
        return "Put each line of a game in quotation marks."
    if setting := _SETTING.match(line):
        value = setting[3].partition("#")[0].strip()
        if "\\" in value:
            return "Put text with backslashes in single quotation marks."
        with suppress(InputError):
            parameter = find(setting[2])
            if value[:1] not in ("[", "{", '"', "'") or not value:
                try:
                    parse(parameter, value)
                except InputError as error:
                    return str(error)
                return f'Write {setting[2]} = "{value}".'
    return f"{cause}; a line should read name = value."


def line_of(text: str, message: str) -> str:
    """A prefix such as "line 5: " for an error message, from the line that sets the first name in that message."""
    name = re.search(r"'([^']+)'", message) if message.startswith("unknown") else re.match(r"(\w+)", message)
    for setting in _SETTING.finditer(text) if name else ():
        spelt = setting[2]
        with suppress(InputError):
            spelt = find(spelt).name
        if name and letters(spelt) == letters(name[1]):
            return f"line {text.count(chr(10), 0, setting.start()) + 1}: "
    return ""


def checked(table: Any, kinds: Mapping[str, Any], place: str, has_parameters: bool = True) -> dict[str, Any]:
    """The table with its keys spelt as in `kinds`, which gives each key's type, or `object` for any type.

    `has_parameters` says that ngtui's parameters have their place elsewhere in the same file.
    """
    if not isinstance(table, Mapping):
        raise InputError(f"{place} should be a table of name = value lines.")
    proper = {letters(key): key for key in kinds}
    found: dict[str, Any] = {}
    for key, value in table.items():
        if (name := proper.get(letters(str(key)))) is None:
            remedy = suggest(str(key), kinds, f"It may hold {', '.join(kinds)}.")
            with suppress(InputError):
                remedy = f"{find(key).name} belongs under [parameters]." if has_parameters else remedy
            raise InputError(f"unknown key {quoted(key)} in {place}. {remedy}")
        if name in found:
            raise InputError(f"{name} is given twice in {place}. Keep one.")
        kind = kinds[name]
        try:
            value = flag(value) if kind is bool else float(real(value)) if kind is float else value
        except InputError as error:
            raise InputError(f"{name} in {place}: {error}") from None
        value = [value] if kind is list and isinstance(value, str | dict) else value
        if not isinstance(value, kind):
            raise InputError(f"{name} in {place} should be {_KINDS[kind]}.")
        found[name] = value
    return found
