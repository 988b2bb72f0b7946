"""Files that are too large end in a message. Each is read by a process with a cap on its memory and its CPU time."""

import gzip
import io
import os
import resource
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from openpyxl import Workbook

from tests.support.terminal import NGTUI

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="other systems ignore the cap on memory")
MOST_BYTES, MOST_CPU_SECONDS, MEGABYTE = 1_500_000_000, 120, 1_000_000


def capped(name):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
        resource.setrlimit(resource.RLIMIT_CPU, (MOST_CPU_SECONDS, MOST_CPU_SECONDS))

    one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # each would reserve memory
    done = subprocess.run([*NGTUI, "network", name], capture_output=True, text=True, env=one_thread, preexec_fn=cap)
    assert "Traceback" not in done.stderr
    return done.returncode, done.stdout + done.stderr


def packed(start, piece, megabytes):
    """A gzip file may be many members in a row, so a huge one is quick to make."""
    return gzip.compress(start) + gzip.compress(piece * (MEGABYTE // len(piece))) * megabytes


@pytest.mark.parametrize(
    ("start", "piece", "megabytes", "words"),
    [
        (b'{"nodes": [], "links": [', b"[1,2],", 1100, "the limit for JSON"),
        (b'{"nodes": [], "links": [', b"[1,2],", 200, "of memory"),
        (b"<graphml><graph>", b'<edge source="1" target="2"/>', 2200, "the limit for GRAPHML"),
        (b"<gexf><graph>", b"<a>", 10, "nested more than"),
        (b"<graphml><graph><desc>", b"words ", 100, "without an element"),
        (b"", b"1000001 1000002\n", 3000, "memory"),
        ("Zoë,Bob\n".encode(), b"Ann,Bob\n", 3000, "memory"),
        (b"1 2\n", b"x", 100, "a line of more than 64 MB"),
    ],
    ids=[
        "JSON over the limit",
        "JSON over the memory",
        "XML over the limit",
        "deep XML",
        "long text",
        "table",
        "accents",
        "line",
    ],
)
def test_huge_text_is_refused(start, piece, megabytes, words):
    Path("huge.gz").write_bytes(packed(start, piece, megabytes))
    status, said = capped("huge.gz")
    assert status == 2 and words in said


def with_rows(path, rows):
    """A small edge list, and then these pieces of XML."""
    book = Workbook()
    for row in (["from", "to"], [1, 2], [2, 3]):
        book.active.append(row)
    book.save(small := io.BytesIO())
    with zipfile.ZipFile(small) as old, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new:
        for name in old.namelist():
            before, end, after = old.read(name).partition(b"</sheetData>")
            with new.open(name, "w") as member:
                member.writelines([before, *rows * bool(end), end, after])


def far_row(row, *columns):
    cells = "".join(f'<c r="{column}{row}"><v>{value}</v></c>' for value, column in enumerate(columns, 3))
    return [f'<row r="{row}">{cells}</row>'.encode()]


@pytest.mark.parametrize(
    ("rows", "status", "words"),
    [
        (far_row(1_048_576, "A", "B"), 0, "edges       3"),
        (far_row(1_048_576, "XFD"), 2, "line 1048576"),
        (far_row(2_000_000_000, "A"), 2, "Delete stray cells"),
        ([b" " * MEGABYTE] * 520, 2, "the limit for a workbook"),
    ],
    ids=["last row", "last cell", "beyond the last row", "over the limit"],
)
def test_far_cells_and_huge_sheets(rows, status, words):
    with_rows("book.xlsx", rows)
    found, said = capped("book.xlsx")
    assert found == status and words in said
