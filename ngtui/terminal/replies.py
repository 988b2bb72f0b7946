"""Tells a terminal's replies from the keys that arrive among them."""

import re

from ngtui.terminal.mouse import OLD_REPORT, OldMouse

ESCAPE = b"\x1b"
_STRING = rb"\x1b(?:P[01][$+]r|P>\||\]11;|_G)[ -~]{0,400}"
_STRING_END = rb"(?:\x1b\\|\x07|\x1b(?=[^\\]))"  # urxvt ends with a bare escape
_REPLY = re.compile(rb"\x1b\[(?:[?>][\d;]*c|\?[\d;]*S|[46];\d+;\d+t)|" + _STRING + _STRING_END)
_SURELY_BEGUN = re.compile(rb"\x1b\[(?:[?>][\d;]*|M.{0,2})|" + _STRING + rb"\x1b?", re.DOTALL)
_PERHAPS_BEGUN = re.compile(rb"\x1b(?:\[(?:[46][\d;]*)?|P(?:[01][$+]?|>)?|\]1{0,2}|_)?")
KEY_GAP = 0.1
"""Seconds of silence after which an escape is a key of its own, unless a reply is due."""
_REPLY_GAP = 5.0


class Sieve:
    """Holds back what may be the start of a reply, until the rest of it comes or fails to."""

    def __init__(self) -> None:
        self._held, self._since = b"", 0.0
        self._mouse = OldMouse()

    def sift(self, data: bytes, now: float, patience: float) -> tuple[list[str], list[bytes]]:
        """The replies, and the runs of other bytes. An escape that was pressed as a key is a run of its own.

        Call it with no data as time passes. What could as well be a key is held for `patience` seconds.
        Old mouse reports come out among the keys in the modern form.
        """
        if not data:
            return [], self._give_up(now, patience)
        lone_escape = self._held == ESCAPE and now - self._since >= KEY_GAP
        data, self._held, self._since = self._held + data, b"", now
        replies: list[str] = []
        keys: list[bytes] = []
        start, place = 0, data.find(ESCAPE)
        while place >= 0:
            if reply := _REPLY.match(data, place):
                keys.append(data[start:place])
                replies.append(reply[0].decode())
                start = reply.end()
            elif report := OLD_REPORT.match(data, place):
                keys += data[start:place], self._mouse.modernise(report)
                start = report.end()
            elif _SURELY_BEGUN.fullmatch(data, place) or _PERHAPS_BEGUN.fullmatch(data, place):
                data, self._held = data[:place], data[place:]
            elif lone_escape and not place:
                keys.append(ESCAPE)
                start = 1
            place = data.find(ESCAPE, max(start, place + 1))
        return replies, list(filter(None, [*keys, data[start:]]))

    def _give_up(self, now: float, patience: float) -> list[bytes]:
        broken_reply = _SURELY_BEGUN.fullmatch(self._held)
        if not self._held or now - self._since < (_REPLY_GAP if broken_reply else patience):
            return []
        held, self._held = self._held, b""
        return [] if broken_reply else [held]
