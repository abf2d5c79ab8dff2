"""Forms that people have reported to other tools, in the shape of cases.py."""

import bz2
import io
import json
import lzma
import zipfile

from outcomes import refused, warned


def n(estimate, **more):
    return {"estimate": estimate, **more}


def day(date, estimate):
    return n(estimate, start=f"{date}T00:00:00Z")


def zipped(files):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as writer:
        for name, data in files.items():
            writer.writestr(name, data)
    return archive.getvalue()


K = ["-c", "k"]
DAILY = ["--every", "1d"]
FIRST = b"i,k\n" + b"".join(b"%d,u%d\n" % (i, i % 50) for i in range(40_000))
MOVED = b"k,i\n" + b"".join(b"u%d,%d\n" % (i % 50, i) for i in range(40_000))
COMBINED = (
    b'192.0.2.1 - - [14/Mar/2026:23:30:00 -0500] "GET /a?x=1 HTTP/1.1" 200 10 "-" "Mozilla/5.0 (X11; Linux)"\n'
    b'192.0.2.2 - ann [15/Mar/2026:10:00:00 +0000] "GET /a?x=2 HTTP/1.1" 200 900 "-" "Mozilla/5.0 (Macintosh)"\n'
    b'192.0.2.2 - - [16/Mar/2026:10:00:00 +0000] "POST /b HTTP/2.0" 404 - "http://example.org/" "say \\"hi\\" bot"\n'
    b'2001:db8::1 - - [16/Mar/2026:11:00:00 +0000] "-" 400 0 "-" "-"\n'
)
W3C = (
    b"#Software: Microsoft Internet Information Services 10.0\r\n#Version: 1.0\r\n"
    b"#Fields: date time c-ip sc-status\r\n2026-03-14 10:00:00 192.0.2.1 200\r\n2026-03-14 10:00:01 192.0.2.2 200\r\n"
    b"#Version: 1.0\r\n#Fields: date time sc-status cs-method c-ip\r\n2026-03-15 00:00:02 404 GET 192.0.2.1\r\n"
)
ZEEK = (
    b"#separator \\x09\n#unset_field\t-\n#path\thttp\n#fields\tts\tid.orig_h\thost\n#types\ttime\taddr\tstring\n"
    b"1773482400.1\t192.0.2.1\ta.example\n1773482401.2\t192.0.2.2\t-\n1773482402.3\t192.0.2.1\tb.example\n"
    b"#close\t2026-03-14-11-00-00\n"
)
ROWS = [{"k": "a", "g": "x"}, {"k": "b", "g": "x"}, {"k": "a", "g": "y"}]
SALES = b"k,country,ms,t\na,DE,9,2026-03-14\nb,DE,100,2026-03-15\nc,FR,1000,2026-03-16\nd,,,\n"

CASES = [
    # Files joined with cat, or appended to for years
    ("joined-same.csv", FIRST * 2, K, [n(50, records=80_000)]),
    ("joined-respelt.csv", FIRST + b'\xef\xbb\xbf"i","k"\r\n1,u1\r\n', K, [n(50, records=40_001)]),
    ("joined-moved.csv", FIRST + MOVED, K, [n(50, records=80_000)]),
    (
        "joined-second-table.csv",
        b"i,k\n1,a\n2,b\n\nRegion,Sales\nNorth,7\n",
        K,
        warned(":5: a note or a second table may begin here", n(4)),
    ),
    (
        "joined-two-encodings.txt",
        b"a\r\nb\r\n" + "a\r\nb\r\n".encode("utf-16-le"),
        [],
        warned("the encoding is guessed to be UTF-16LE", n(2)),
    ),
    (
        "joined-zeros-after-rotation.log",
        b"\0" * 70_000 + b"a\nb\na\n",
        [],
        warned("the first 70000 bytes are NUL", n(2, records=3)),
    ),
    # What clients and spreadsheets print around a table
    (
        "export-psql.txt",
        b" i | k \n---+---\n 1 | a\n 2 | bb\n 3 | a\n(3 rows)\n\n",
        K,
        [n(2, records=3)],
    ),
    ("export-psql-unaligned.txt", b"k|i\na|1\nb|2\na|3\n(3 rows)\n", K, [n(2, records=3)]),
    (
        "export-sqlcmd.csv",
        b"k,i\r\n-,--\r\na,1\r\nb,2\r\n\r\n(2 rows affected)\r\n",
        K,
        [n(2, records=2)],
    ),
    (
        "export-markdown.txt",
        b"```\n| i | k |\n|---|---|\n| 1 | a |\n| 2 | a |\n```\n",
        K,
        [n(1, records=2)],
    ),
    (
        "export-total-row.csv",
        b"k,n\na,1\nb,2\nTotal,3\n",
        K,
        warned(":4: this row may be a Total or a footer", n(3)),
    ),
    (
        "export-comment-below.csv",
        b"k,i\na,1\n# checked\nb,2\n",
        K,
        warned(":3: this row begins with # and may be a comment", n(3)),
    ),
    ("export-ctrl-z.csv", b"k,i\r\na,1\r\nb,2\r\n\x1a", K, [n(2, records=2)]),
    (
        "export-r-row-names.tsv",
        b'"k"\t"i"\n"1"\t"a"\t7\n"2"\t"a"\t8\n"3"\t"b"\t9\n',
        K,
        [n(2, records=3)],
    ),
    (
        "export-space-after-comma.csv",
        b"i, k\n1, a\n2,a\n3, b\n",
        K,
        warned("and are counted with it; --trim drops it", n(3)),
    ),
    (
        "export-aligned.txt",
        b"NAME    K        AGE\nweb-1   Running  2d\nweb-2   Running  3h\n",
        ["-c", "K"],
        [n(1, records=2)],
    ),
    (
        "export-mysql-null.tsv",
        b"i\tk\n1\ta\n2\t\\N\n",
        K,
        warned(":3: \\N is counted as a value; with --escape", n(2)),
    ),
    (
        "export-backslash.csv",
        b'k,i\n"a\\",b",1\n\\N,2\n"c",3\n',
        [*K, "--escape", "\\"],
        [n(2, missing=1)],
    ),
    (
        "export-backslash-unasked.csv",
        b'k,i\n"a\\",b",1\n"c",3\n',
        K,
        refused(1, "if a backslash escapes what follows it, use --escape"),
    ),
    ("export-two-character-delimiter.txt", b"i||k\n1||a|b\n2||a|c\n", [*K, "-d", "||"], [n(2)]),
    (
        "export-field-of-csv.csv",
        b"i,k\n1,a\n2,b\n",
        ["-f", "2"],
        warned("to split at its ',', give that as -d", n(0, missing=3)),
    ),
    # Logs
    ("log-agent.log", COMBINED, ["-c", "agent"], [n(3, missing=1)]),
    ("log-path.log", COMBINED, ["-c", "path"], [n(2, missing=1)]),
    (
        "log-daily.log",
        COMBINED,
        ["-c", "ip", "--time", "time", *DAILY],
        [day("2026-03-15", 2), day("2026-03-16", 2)],
    ),
    ("log-w3c.log", W3C, ["-c", "c-ip"], [n(2, records=3)]),
    (
        "log-w3c-daily.log",
        W3C,
        ["-c", "c-ip", "--time", "date", *DAILY],
        [day("2026-03-14", 2), day("2026-03-15", 1)],
    ),
    ("log-zeek.log", ZEEK, ["-c", "host"], [n(2, records=3, missing=1)]),
    (
        "log-logfmt.log",
        b'at=info k=a msg="x k=z"\nk="a" at=warn\nat=info\nk="b c"\n',
        [*K, "--format", "logfmt"],
        [n(2, missing=1)],
    ),
    (
        "log-pattern.log",
        b"Failed for ann from 192.0.2.1\nclosed\nFailed for bob from 192.0.2.1\n",
        ["--pattern", r"for (?P<user>\S+) from (?P<ip>\S+)", "-c", "user", "-c", "ip"],
        [n(2, missing=1), n(1)],
    ),
    ("log-last-field.log", b"a b x\nc x\nd e f y\n", ["-f", "-1"], [n(2)]),
    ("log-nul-ends.txt", b"./a\nb\0./c\0./a\nb\0", ["-z"], [n(2, records=3)]),
    (
        "log-nul-ends-unasked.txt",
        b"./a\0./c\0./a\0",
        [],
        warned("if those end the records, use -z", n(1)),
    ),
    # Times
    (
        "time-short-offset.log",
        b"2026-03-14 01:00:00 +09 a\n",
        ["-f", "4", "--time", "1", *DAILY],
        [day("2026-03-13", 1)],
    ),
    (
        "time-offset-and-name.csv",
        b"t,k\n2026-03-14 00:30:00.5 +0100 CET,a\n",
        [*K, "--time", "t", *DAILY],
        [day("2026-03-13", 1)],
    ),
    (
        "time-year-last.csv",
        b"t,k\nSat Mar 14 04:47:44 2026,a\n",
        [*K, "--time", "t", *DAILY],
        [day("2026-03-14", 1)],
    ),
    (
        "time-narrow-space.csv",
        "t,k\n3/14/2026 1:00\u202fPM,a\n".encode(),
        [*K, "--time", "t", "--every", "1h"],
        [n(1, start="2026-03-14T13:00:00Z")],
    ),
    (
        "time-two-digit-year.csv",
        b"t,k\n26-03-14 10:00:00,a\n26-03-15 10:00:00,b\n",
        [*K, "--time", "t", *DAILY],
        refused(1, "is not a time in a known form; give its form with --time-format"),
    ),
    (
        "time-no-year.log",
        b"Dec 31 23:59:59 a\nJan  1 00:00:01 b\n",
        ["-f", "4", "--time", "1", "--year", "2025", *DAILY],
        [day("2025-12-31", 1), day("2026-01-01", 1)],
    ),
    (
        "time-date-and-clock.csv",
        b"d,c,k\n2026-03-14,10:15:00,a\n2026-03-14,11:15:00,a\n",
        [*K, "--time", "d", "--clock", "c", "--every", "1h"],
        [n(1, start="2026-03-14T10:00:00Z"), n(1)],
    ),
    (
        "time-file-name-style.csv",
        b"t,k\n2026-03-14_12-15,a\n",
        [*K, "--time", "t", *DAILY],
        [day("2026-03-14", 1)],
    ),
    # JSON that is not one object a line
    ("json-array.json", json.dumps(ROWS).encode(), K, [n(2, records=3)]),
    (
        "json-pretty.json",
        "\n".join(json.dumps(row, indent=2) for row in ROWS).encode(),
        K,
        [n(2, records=3)],
    ),
    ("json-run-together.json", "".join(map(json.dumps, ROWS)).encode(), K, [n(2, records=3)]),
    (
        "json-envelope.json",
        json.dumps({"Records": ROWS}).encode(),
        ["-c", "Records[].k", "--by", "Records[].g"],
        [n(2, group=["x"]), n(1, group=["y"])],
    ),
    ("json-nan.jsonl", b'{"k":"a","x":NaN}\n{"k":NaN,"x":-Infinity}\n', K, [n(1, missing=1)]),
    (
        "json-object-or-array.jsonl",
        b'{"a":{"k":"x"}}\n{"a":[{"k":"y"}]}\n',
        ["-c", "a.k"],
        warned(":2: a path meets an array here", n(1, missing=1)),
    ),
    # Containers
    ("pack.csv.bz2", bz2.compress(b"k\na\n") + bz2.compress(b"b\n"), K, [n(2)]),
    ("pack.csv.xz", lzma.compress(b"k\na\nb\n"), K, [n(2)]),
    (
        "pack.zip",
        zipped({"a.csv": "k,i\na,1\n", "d/b.csv": "i,k\n1,b\n", "__MACOSX/._a.csv": "\0\5\26\7"}),
        K,
        [n(2, records=2)],
    ),
    # Filters
    ("where-equal.csv", SALES, [*K, "--where", "country=DE"], [n(2, records=2, filtered=2)]),
    ("where-unequal.csv", SALES, [*K, "--where", "country != DE"], [n(1)]),
    ("where-number.csv", SALES, [*K, "--where", "ms>=100", "--where", "ms<1e3"], [n(1)]),
    ("where-time.csv", SALES, [*K, "--where", "t>=2026-03-15"], [n(2)]),
    ("where-missing.csv", SALES, [*K, "--where", "country="], [n(1)]),
    (
        "where-pattern.log",
        b"a /x.png\nb /y\nc /z\n",
        ["-f", "1", "--where", r"2 !~ \.png$"],
        [n(2)],
    ),
    (
        "where-unknown.csv",
        SALES,
        [*K, "--where", "contry=DE"],
        refused(2, "no column 'contry'; the nearest names are 'country'"),
    ),
]
