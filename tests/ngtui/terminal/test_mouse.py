import random

import pytest

from ngtui.terminal.replies import ReplyParser


def keys_of(*pieces):
    parser = ReplyParser()
    return b"".join(parser.feed(piece, 0.0, 0.1)[1] for piece in pieces)


@pytest.mark.parametrize(
    ("old", "modern"),
    [
        (b"\x1b[M\x20\x8e\x2a", b"\x1b[<0;110;10M"),
        (b"\x1b[M\x22qq\x1b[M\x23qq", b"\x1b[<2;81;81M\x1b[<0;81;81m"),  # the right button, down and up
        (b"\x1b[M\x43\xc3\xa9", b"\x1b[<35;163;137M"),  # a move that happens to be UTF-8
        (b"\x1b[M\x61!!", b"\x1b[<65;1;1M"),  # the wheel
        (b"\x1b[M\x20\x00q\x1b[M\x20\x1bq\x1b[M\x20\nq", b""),  # beyond column 223
        (b"\x1b[32;300;10M\x1b[35;300;10M", b"\x1b[<0;300;10M\x1b[<0;300;10m"),
    ],
)
def test_old_reports_become_modern(old, modern):
    assert keys_of(b"a" + old + b"b") == b"a" + modern + b"b"


def test_no_byte_of_a_report_is_a_key_wherever_it_is_split():
    chance = random.Random(1)
    for _ in range(2000):
        data = b"\x1b[M" + chance.randbytes(3) + b"z"
        cut = chance.randrange(1, len(data))
        keys = keys_of(data[:cut], data[cut:])
        assert keys == keys_of(data)
        assert keys.translate(None, b"0123456789") in (b"z", b"\x1b[<;;Mz", b"\x1b[<;;mz")


def test_a_slow_link_may_pause_inside_a_report():
    parser = ReplyParser()
    assert parser.feed(b"\x1b[M ", 0.0, 0.1) == parser.feed(b"", 2.0, 0.1) == ([], b"")
    assert parser.feed(b"q!", 2.1, 0.1) == ([], b"\x1b[<0;81;1M")
