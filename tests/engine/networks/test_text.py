"""From bytes to numbered names, against the csv module, pandas and Python's own codecs."""

import csv
import io
import json
import subprocess
import sys
from pathlib import Path
from random import Random

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.basics.errors import InputError
from engine.basics.text import decode
from engine.networks import source
from engine.networks.tables import columns
from engine.networks.tables.columns import Column, number_names
from tests.support.network_files import by_name, listing, read

texts = st.text(st.characters(exclude_categories=("Cs", "Cc"), exclude_characters="\ufeff"), min_size=1)


@given(texts, st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]), st.sampled_from(["\n", "\r\n", "\r"]))
def test_unicode_is_always_read_as_what_it_is(text, encoding, ending):
    assert decode(f"a{text}{ending}".encode(encoding))[0] == f"a{text}\n"


@pytest.mark.parametrize(("encoding", "name"), [("cp1250", "Łukasz"), ("koi8-r", "Юрий"), ("utf-16-be", "Zoë")])
def test_a_given_encoding_wins(encoding, name):
    assert name in by_name(read(f"from,to\n{name},Bob\n".encode(encoding), encoding=encoding))[0]
    assert "ZoÃ«" in by_name(read("from,to\nZoë,Bob\n", encoding="latin-1"))[0]


@pytest.mark.parametrize("written", ["iso-8859-2", "utf-8"])
def test_xml_is_read_in_the_encoding_that_it_declares_unless_it_is_utf8(written):
    content = (
        '<?xml version="1.0" encoding="ISO-8859-2"?><graphml><graph><edge source="Łu" target="b"/></graph></graphml>'
    )
    assert by_name(read(content.encode(written)))[0] == {"Łu", "b"}


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("a,b\nZoë,Bob\n".encode() + "Zoë,Cy\n".encode("cp1252"), {}, "partly UTF-8, but line 3 is not"),
        ("a,b\n".encode("utf-16-le"), {}, "UTF-16 without a byte order mark"),
        ("Zoë,b\n".encode("cp1252"), {"encoding": "utf-8"}, "not valid 'utf-8'"),
        (b"a,b\n", {"encoding": "klingon"}, "unknown"),
    ],
)
def test_text_that_cannot_be_decoded_is_refused(content, options, words):
    with pytest.raises(InputError, match=words):
        read(content, **options)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_pieces_may_end_anywhere(encoding, ending, monkeypatch):
    rows = ["# a comment", "", "from,to", *(f'p{k},"p {k + 1}"' for k in range(9)), "# more", 'Zoë,"two', 'lines"']
    content = ending.join(rows).encode(encoding)
    expected = {frozenset([f"p{k}", f"p {k + 1}"]) for k in range(9)} | {frozenset(["Zoë", "two\nlines"])}
    for size in range(4, 60, 5):
        monkeypatch.setattr(source, "_PIECE", size)
        assert by_name(read(content))[1] == expected
        with pytest.raises(InputError, match="line 16: "):
            read(content + f"{ending}p3,".encode(encoding).removeprefix(b"\xff\xfe"))


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.sampled_from([3, 8, 9, 40, 300]), st.integers(1, 3), st.sampled_from([7, 1 << 15]))
def test_names_are_numbered_as_pandas_would(seed, longest, count, block):
    random = Random(seed)
    names = ["".join(random.choices("ab", k=random.randint(0, longest))) for _ in range(random.randint(1, 200))]
    rows = [random.choices(names, k=count) for _ in range(random.randint(1, 200))]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(columns, "_BLOCK", block)
        nodes, found = number_names([Column.of(column) for column in zip(*rows, strict=True)])
    numbers, distinct = pd.factorize(pd.Series([name for row in rows for name in row], dtype=object))
    assert (nodes.ravel().tolist(), found.texts) == (numbers.tolist(), distinct.tolist())


@pytest.mark.parametrize("length", [7, 8, 9, 16, 17, 64, 65, 256, 257, 5000])
@pytest.mark.parametrize("further", [0, 1, 2, 20])
def test_nothing_far_down_a_file_is_cut_off(length, further):
    rows = [["from", "to"], *([f"a{k % 7}", f"b{k % 5}"] for k in range(1200))]
    late = ["x" * (length - 1) + "y", "x" * (length - 1) + "z"]
    csv.writer(text := io.StringIO()).writerows([*rows, [*late, *["more"] * further]])
    found = listing(text.getvalue())
    assert list(map(found.label_of, found.links[-1])) == late and found.annotated == bool(further)


def test_reading_compiles_nothing(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    Path("links.csv").write_text("from,to,weight\na,b,1\nb,c,2\nd,e,1\n")
    Path("people.csv").write_text("node,group\na,x\n")
    program = (
        "from numba.core import event; from ngtui.cli.main import dispatch\n"
        "with event.install_recorder('numba:compile') as seen:\n"
        "    dispatch('network links.csv nodes=people.csv weights=true largest_component=true'.split())\n"
        "print(len(seen.buffer))"
    )
    printed = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    assert "edges       2" in printed and printed.split()[-1] == "0"


NAMES = ["Zoë", "José Lee", "Müller, K", "Ann"]
SAVED = {
    "edges": [["Quelle", "Ziel", "Gewicht"], *([NAMES[k - 1], NAMES[k], k + 0.5] for k in range(4))],
    "matrix": [
        ["", *NAMES],
        *([NAMES[k], *((k + 0.5) * (other == (k + 1) % 4) for other in range(4))] for k in range(4)),
    ],
    "people": [["Name", "Group", "Exposure A"], *([name, "äö"[k % 2], k / 4] for k, name in enumerate(NAMES))],
}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(("delimiter", "ending"), [(",", "\r"), (";", "\r\n"), ("\t", "\r\n"), (" ", "\n")])
@pytest.mark.parametrize("kind", SAVED)
def test_tables_as_spreadsheets_save_them(kind, encoding, delimiter, ending, cli):
    def summary(encoding, delimiter, ending):
        for name, rows in SAVED.items():
            rows = [[str(c).replace(".", ",") if delimiter == ";" else c for c in row] for row in rows]
            with Path(name).open("w", encoding=encoding, newline="") as file:
                quoting = csv.QUOTE_NONNUMERIC if delimiter == " " else csv.QUOTE_MINIMAL
                csv.writer(file, delimiter=delimiter, lineterminator=ending, quoting=quoting).writerows(rows)
        words = ["edges", "nodes=people"] if kind == "people" else [kind]
        status, printed, errors = cli("network", *words, "weights=true", "--json")
        assert status == 0, errors
        return json.loads(printed) | {"notes": None}

    clean = summary("utf-8", ",", "\n")
    assert summary(encoding, delimiter, ending) == clean and (clean["nodes"], clean["edges"]) == (4, 4)
