"""Separates a terminal's replies from the keys that arrive among them."""

import re

ESCAPE_KEY = b"\x1b[27u"
"""The escape key in Kitty's form, which cannot be mistaken for the start of a sequence."""
KEY_GAP = 0.1
"""Seconds of silence after which an escape is a key of its own, unless a reply is due."""
_REPLY_GAP = 5.0
_STRING = rb"(?:P[01][$+]r|P>\||\]11;|_G)[ -~]{0,400}"
# urxvt ends a string with a bare escape.
_REPLY = rb"\x1b(?:\[[?>][\d;]*[cS]|\[[46];\d+;\d+t|" + _STRING + rb"(?:\x1b\\|\x07|\x1b(?=[^\\])))"
_OLD_MOUSE = rb"\x1b\[(?:M(?P<x10>...)|(?P<rxvt>\d{2,3};\d{1,4};\d{1,4})M)"
_CERTAIN_START = rb"\x1b(?:\[[?>][\d;]*|\[M.{0,2}|" + _STRING + rb"\x1b?)"
_POSSIBLE_START = rb"\x1b(?:\[(?:[46][\d;]*)?|P(?:[01][$+]?|>)?|\]1{0,2}|_)?"
_TOKEN = re.compile(
    rb"(?P<reply>%b)|%b|(?P<start>%b|%b)\Z" % (_REPLY, _OLD_MOUSE, _CERTAIN_START, _POSSIBLE_START), re.S
)


def _modern_mouse(report: re.Match[bytes]) -> bytes:
    """A mouse report of an older terminal in the SGR form, the only one that Textual understands."""
    if report["x10"]:
        code, column, row = (byte - 32 for byte in report["x10"])
    else:
        code, column, row = map(int, report["rxvt"].split(b";"))
        code -= 32
    if code < 0 or column < 1 or row < 1:  # beyond column 223, X10's bytes hold zero or wrap around
        return b""
    if code & 0b1100011 == 0b11:  # a release, which does not say of which button
        return b"\x1b[<%d;%d;%dm" % (code - 0b11, column, row)
    return b"\x1b[<%d;%d;%dM" % (code, column, row)


class ReplyParser:
    """Holds back bytes that may be the start of a reply, until the rest arrives or a timeout passes."""

    def __init__(self) -> None:
        self._held, self._since = b"", 0.0

    def feed(self, data: bytes, now: float, timeout: float) -> tuple[list[str], bytes]:
        """Returns the replies, and all other input.

        Also call it regularly without data: bytes that could be keys or the start of a reply are held for `timeout`.
        """
        held, waited, replies = self._held, now - self._since, []
        if not data:
            is_broken_reply = re.fullmatch(_CERTAIN_START, held, re.S)
            if waited < (_REPLY_GAP if is_broken_reply else timeout):
                return [], b""
            self._held = b""
            return [], b"" if is_broken_reply else ESCAPE_KEY if held == b"\x1b" else held
        if held == b"\x1b" and waited >= KEY_GAP and not _TOKEN.match(held + data):
            held = ESCAPE_KEY
        self._held, self._since = b"", now

        def keys_in(token: re.Match[bytes]) -> bytes:
            if token["reply"]:
                replies.append(token[0].decode())
            elif token["start"]:
                self._held = token[0]
            else:
                return _modern_mouse(token)
            return b""

        return replies, _TOKEN.sub(keys_in, held + data)
