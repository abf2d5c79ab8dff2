"""No two labels print alike, in any form of output."""

import csv
import io
import re

import pyarrow as pa
import pytest
from test_parquet import parquet
from test_process import on_terminal

TEXTS = [
    *("", "a", "a ", " a", '"a"', ' "a"', '"a', 'a"', '""', '"', '\\"a\\"', '"a "', "\\N"),
    *("(missing)", '"(missing)"', "null", "=1", "'=1", "''=1", "' =1", " =1", "'a", "\t", "\\t"),
    *("ÿ", "\\xff", "\x80", "\ufffd", "\ufffdxFF", "\ufeffa", "a\u200b", "a\xa0", "a\nb", "a,b"),
    *("x" * 100 + end for end in ("1", "2", "…")),
]
LABELS = [None, *sorted([*(text.encode() for text in TEXTS), b"\xff", b"\xfe", b"\x80"])]
CALL = ("-c", "k", "--by", "g", "a.parquet")


@pytest.fixture(autouse=True)
def table(cli):
    cli.write("a.parquet", parquet({"g": pa.array(LABELS, pa.binary()), "k": [1] * len(LABELS)}))


def test_tab_separated_rows_read_back(cli):
    def unescaped(match):
        if match[1].startswith(b"x"):
            return bytes.fromhex(match[1][1:].decode())
        if match[1].startswith(b"u"):
            return chr(int(match[1][1:], 16)).encode()
        return {b"t": b"\t", b"n": b"\n", b"r": b"\r"}.get(match[1], match[1])

    text = cli.text(*CALL)
    cells = [row[0].encode() for row in csv.reader(io.StringIO(text), delimiter="\t")][1:]
    read = [re.sub(rb"\\(x..|u....|.)", unescaped, cell) for cell in cells]
    assert read == [label or b"" for label in LABELS]
    (row,) = cli.rows("-c", "g", cli.write("out.tsv", text))
    assert (row["estimate"], row["records"]) == (len(LABELS) - 2, len(LABELS))


def test_csv_reads_back(cli):
    text = cli.run(*CALL, "--csv").stdout.decode("latin-1")
    cells = [row[0].encode("latin-1") for row in csv.reader(io.StringIO(text))][1:]
    read = [re.sub(rb"^'(?='*[ \n]*[-=+@\t\r])", b"", cell) for cell in cells]
    assert read == [label or b"" for label in LABELS]
    assert [line[:2] for line in text.split("\n")[1:3]] == [",1", '""']


def test_json_reads_back_and_is_unicode(cli):
    def decoded(label):
        pattern = "\ufffdx([0-9A-F]{2})".encode()
        return re.sub(pattern, lambda match: bytes.fromhex(match[1].decode()), label.encode())

    missing, *labels = (row["group"][0] for row in cli.rows(*CALL))
    assert [missing, *map(decoded, labels)] == LABELS


@pytest.mark.parametrize("style", [[], ["--csv"]])
def test_a_terminal_shows_each_label_differently(cli, style):
    lines = [line for line in on_terminal(cli, *CALL, *style) if "warning" not in line][1:]
    assert len(set(lines)) == len(lines) == len(LABELS)


def test_names_of_columns_are_labels_too(cli):
    content = parquet({'"a"': [1], "a": [1], "=1": [1], "'=1": [1]})
    for style, wanted in [
        ([], ['\\"a\\"', "a", "=1", "'=1"]),
        (["--csv"], ['"""a"""', "a", "'=1", "''=1"]),
    ]:
        lines = cli.text("--all-columns", *style, stdin=content).splitlines()[1:]
        assert [re.split("[\t,]", line)[0] for line in lines] == wanted
