"""What has to be settled before delimited text can be split: its comments, its separator, and Python's notation."""

import io
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice, takewhile

from engine.networks.source import Source
from engine.networks.tables.missing import SPREADSHEET_ERRORS
from engine.networks.tables.values import is_number, most

DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": " "}
TOP_LINES, _TOP_WIDTH = 1000, 2000
_COMMENT = r"[ \t]*(?://|[#%](?![^\s#%]))"
_ANY_COMMENT = rf"[ \t]*(?://|(?!{'|'.join(map(re.escape, SPREADSHEET_ERRORS))})[#%])"
_TUPLE = r'\([^()"\n]*\)'
_BRACKETED = r"(?m)^[\[({]([^][(){}\n]*)[\])}],?$"
_COLON = r"\s*[^\s:,;]+\s*:(?:\s|$)"


class Dialect:
    """It is found from the top of a file, and then applied to each block of lines."""

    def __init__(self, source: Source, delimiter: str | None, has_comments: bool) -> None:
        self._source, self._steps, self._skipped = source, list[Callable[[bytes], bytes]](), 0
        self.comments: list[str] = []
        """Those above the first row."""
        if has_comments:
            self._find_comments()
        top = self._top()
        self.has_colons = bool(top) and all(re.match(_COLON, line) for line in top)
        """Whether each line was like `1: 2, 3`."""
        if self.has_colons:
            self._replace(r":(?=\s)|[][,;]", " ")
        elif top and all(re.match(_BRACKETED, line) for line in top):
            self._replace(_BRACKETED, r"\1")
        elif top and re.match(f"{_TUPLE}[ \t,;|]+{_TUPLE}", top[-1]):  # networkx's names for the nodes of a grid
            self._replace(_TUPLE, r'"\g<0>"')
        if top and re.search(r"[ \t,;]\{('.*)?\}$", top[-1]):  # networkx ends a row with {'weight': 3}
            self._steps.append(lambda text: text.replace(b"{}\n", b"\n").replace(b"}\n", b'}"\n'))
            self._replace(r"\{'(?<=[ \t,;]\{')(?<!: \{')", "\"{'")
        asked = " " if self.has_colons else delimiter or DELIMITERS.get(source.options.delimiter)
        self.delimiter = asked or _delimiter(self._top(r"\S +\S|[\t;,|]"))
        margins = [len(line) - len(line.lstrip(self.delimiter)) for line in top]
        if top[1:] and set(margins[1:]) == {margins[0] - 1} != {0}:  # a matrix that does not start in column A
            self._replace(f"(?m)^{re.escape(self.delimiter * margins[1])}", "")
        if self.delimiter == " ":
            self._steps.append(lambda text: text.replace(b"\t", b" "))
            self._replace(r' # [^"\n]*(?=\n)', "", only_with="#")

    def _replace(self, pattern: str, replacement: str, only_with: str = "\n") -> None:
        """`only_with` has signs that are far quicker to look for than the pattern."""
        substitute, signs = partial(re.compile(pattern.encode()).sub, replacement.encode()), only_with.encode()
        self._steps.append(lambda text: substitute(text) if any(sign in text for sign in signs) else text)

    def blocks(self, first_line: int = 1) -> Iterator[bytes]:
        """Comments become blank lines, so each line keeps its number."""
        line = 1
        for block in self._source.blocks():
            if line < max(first_line, self._skipped + 1):
                *above, block = block.split(b"\n", max(first_line, self._skipped + 1) - line)
                block, line = b"\n" * len(above[max(first_line - line, 0) :]) + block, line + len(above)
            for step in self._steps:
                block = step(block)
            if block:
                yield block

    def lines(self) -> Iterator[str]:
        return (line.decode() for block in self.blocks() for line in io.BytesIO(block))

    def _top(self, having: str = "") -> list[str]:
        lines = (line[:_TOP_WIDTH].rstrip("\n") for line in self.lines())
        return list(islice((line for line in lines if line.strip(" \t,;|") and re.search(having, line)), TOP_LINES))

    def _find_comments(self) -> None:
        """Among names that are words, #metoo is a name. A comment then needs a blank after its sign, or one below."""
        leading = list(takewhile(lambda line: re.match(f'{_ANY_COMMENT}|\n|"?sep=.{{1,2}}\n', line), self.lines()))
        self._skipped = len(leading)
        starts = (re.match(r"\s*[-+.]?\d", line) for line in self._top() if not re.match(_ANY_COMMENT, line))
        comment = _ANY_COMMENT if most(starts) else _COMMENT
        while leading and not re.match(f'{comment}|"?sep=', leading[-1]):  # the second is a hint for Excel
            leading.pop()
        self._skipped, self.comments = len(leading), [line[:-1] for line in leading if re.match(_ANY_COMMENT, line)]
        self._replace(f"(?m)^{comment}.*", "", only_with="#%/")


def _delimiter(top: list[str]) -> str:
    """The sign in the most rows, if it is in most of them, in the first and another, or in more than blanks are."""
    lines = list(map(_unmasked, top))
    counts = {sign: sum(sign in line for line in lines) for sign in "\t;,|"}
    sign, spaced = max(counts, key=counts.__getitem__), sum(len(line.split()) > 1 for line in lines)
    if not (2 * counts[sign] > len(lines) or counts[sign] > spaced or (counts[sign] > 1 and sign in lines[0])):
        return " "
    is_aligned = sign == "\t" and all(len(line.split()) == 2 and " " not in line for line in lines)
    return " " if is_aligned and any("\t\t" in line or line[0] == "\t" for line in lines) else sign


def _unmasked(line: str) -> str:
    """A line without signs that separate nothing: those in quotation marks, or among numbers set apart by spaces."""
    line = re.sub(r'"[^"]*"', "x", line).partition(" # ")[0]
    words = line.split()
    if re.match(r"\s*\d+ +\d+\s", line) or (
        " " in line.strip() and "\t" not in line and all(is_number(w) and w[-1] != "," for w in words)
    ):
        return " ".join(words).replace(",", ".")
    return re.sub(r"^(\S+ +\S+ +-?\d+),(\d+)$", r"\1.\2", line)
