import bz2
import gzip
import io
import json
import lzma
import random
import subprocess
import zlib

import pytest

K = ("-c", "k")


def zstd(content):
    return subprocess.run(["zstd", "-c"], input=content, capture_output=True, check=True).stdout


def lz4(content):
    return subprocess.run(["lz4", "-c"], input=content, capture_output=True, check=True).stdout


def values(cli, content, *arguments, name="k"):
    content = content.encode() if isinstance(content, str) else content
    return [
        row["group"][0] for row in cli.rows("-c", name, "--by", name, *arguments, stdin=content)
    ]


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "above",
    [
        [],
        ["", ""],
        ["k"],
        ["Report, March; final | v2"],
        ["# made by a tool, with k, v and w", "# k,v,w"],
        ["Title{0}{0}", "{0}{0}"],
        ["From{0}Monday{0}noon", ""],
        ["sep={0}"],
    ],
)
def test_dialects(cli, delimiter, end, above):
    lines = [*above, "v{0}k{0}w", "1{0}a{0}x", "", '2{0}"b{0}c"{0}x', "3{0}a{0}x{0}", "4"]
    assert values(cli, end.join(lines).format(delimiter)) == [None, "a", f"b{delimiter}c"]


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("a;b\n1,5;2,5\n3,5;4\n", ["a", "b"]),
        (",a\n0,x\n1,y\n", ["1", "a"]),
        ("Title\n\na|b\n1|2\n", ["a", "b"]),
        ("# note\n#a\tb\n1\t2\n", ["#a", "b"]),
        ("a,b,c\n1\n2,3\n4,5\n", ["a", "b", "c"]),
        ("k\nv0\na;b\na;c\n", ["k"]),
        ("a,a\n1,2\n", ["a", "a (2)"]),
        ('{"a":null,"b":[1]}\n{"a":{"x":1},"c":2}\n', ["b[]", "a.x", "c"]),
    ],
)
def test_all_columns(cli, content, names):
    assert [row["column"] for row in cli.rows("--all-columns", stdin=content.encode())] == names


def test_a_value_is_not_taken_for_a_column_name(cli):
    cli.refuses(2, "'name'", "-c", "alice", stdin=b"name,age\nalice,3\nbob,4\n")
    cli.refuses(2, "'user_id'", "-c", "userid", stdin=b'{"user_id":1}\n')


def test_each_file_has_its_own_form(cli):
    files = [
        cli.write("empty", ""),
        cli.write("a", "K,v\na,1\n"),
        cli.write("b", gzip.compress("v;k\r\n1;b\r\n".encode("utf-16"))),
        cli.write("c", zstd(b'{"k":"c"}\n{"k":"a"}\n')),
    ]
    assert [(row["column"], row["estimate"]) for row in cli.rows(*K, *files)] == [("K", 3)]
    cli.refuses(2, "other: there is no column", *K, *files, cli.write("other", "x\n1\n"))
    assert (
        b"'z' is not counted"
        in cli.run("--all-columns", "a", cli.write("wider", "z,v\n1,2\n")).stderr
    )


def test_overrides(cli):
    assert values(cli, "junk\nk,v\nx:k\n1:a\n", "--skip-rows", 2, "-d", ":") == ["a"]
    assert values(cli, "a,b\nc,d\n", "--no-header", name="2") == ["b", "d"]
    assert values(cli, 'k\tv\n"a\t1\nb"\t2\n', "--no-quotes") == ['"a', 'b"']
    assert values(cli, "k\na,b\n", "--format", "tsv") == ["a,b"]
    assert cli.counts("-f", 2, "-d", ",", stdin=b"a,1\nb,1\nc,2\n") == [2]
    assert cli.counts("--skip-rows", 100_000, stdin=b"x\n" * 100_000 + b"a\n") == [1]


def test_stray_quotes_never_swallow_rows_silently(cli):
    cli.refuses(1, "--no-quotes", *K, stdin=b'k\tv\n"Weird\t1\nb\t2\n"Al\t3\n')
    done = cli.run(*K, stdin=b'k\tv\n"Weird Al" Yankovic\t1\n')
    assert done.stdout == b"1\n"
    assert b"closing quote" in done.stderr


@pytest.mark.parametrize(
    ("encoding", "mark", "arguments", "guessed"),
    [
        ("utf-8", "\ufeff", [], False),
        ("utf-16-le", "\ufeff", [], False),
        ("utf-16-be", "\ufeff", [], False),
        ("utf-32-le", "\ufeff", [], False),
        ("utf-16-le", "", [], True),
        ("utf-16-be", "", [], True),
        ("cp1252", "", [], True),
        ("utf-16-be", "", ["--encoding", "utf-16"], False),
        ("iso-8859-15", "", ["--encoding", "iso-8859-15"], False),
    ],
)
def test_encodings(cli, encoding, mark, arguments, guessed):
    content = f"{mark}k,v\nKöln,1\n5 €,2\n".encode(encoding)
    assert values(cli, content, *arguments) == ["5 €", "Köln"]
    assert (b"guessed" in cli.run(*K, *arguments, stdin=content).stderr) == guessed


def test_bad_encodings(cli):
    cli.refuses(1, ":3:", stdin="a\nb\n".encode("utf-16") + b"\x00\xd8a\x00")
    cli.refuses(1, "middle of a character", stdin="a\nb\n".encode("utf-16") + b"c")
    cli.refuses(1, ":2:", "--encoding", "utf-8", stdin=b"a\n\xe9\n")
    cli.refuses(2, "klingon", "--encoding", "klingon")


def test_normalising(cli):
    content = "k\nΣΑΣ\nσας\n Straße\u00a0\nSTRAẞE\nstrasse\nNA\n \n"
    assert len(values(cli, content)) == 7
    assert values(cli, content, "--trim", "--ignore-case", "--null", "NA") == [
        None,
        "strasse",
        "straße",
        "σασ",
    ]


@pytest.mark.parametrize(
    ("texts", "count"),
    [
        ("7 07 +7 7.0 7. 0.7e1", 1),
        ("-1 18446744073709551615", 1),
        ("9007199254740993 9007199254740993.0 9007199254740992", 2),
        ("0.1 .10 1e-1 -0.1", 2),
        ("-9223372036854775808 1e300 inf nan", 3),
    ],
)
def test_numbers(cli, texts, count):
    assert cli.counts("--type", "number", stdin=texts.replace(" ", "\n").encode()) == [count]


@pytest.mark.parametrize(
    "text",
    [
        "x",
        "7 ",
        "0x10",
        "1,5",
        "--1",
        "+-1",
        "1e",
        ".",
        "1e999",
        "18446744073709551616",
        "-9223372036854775809",
    ],
)
def test_text_that_is_no_number(cli, text):
    cli.refuses(1, ":2:", "--type", "number", stdin=f"1\n{text}\n".encode())


def test_skip_bad_says_how_many(cli):
    done = cli.run(
        *K,
        "-c",
        "v",
        "--type",
        "number",
        "--skip-bad",
        "--json",
        stdin=b"k,v\n1,1\nx,y\n2,2,2\n3,z\n4,1\n",
    )
    rows = [json.loads(line) for line in done.stdout.splitlines()]
    assert [(row["estimate"], row["records"], row["skipped"]) for row in rows] == [
        (2, 2, 3),
        (1, 2, 3),
    ]
    assert b"skipped 3 malformed records; the first is at standard input:3:" in done.stderr


def test_json_paths(cli):
    assert values(
        cli,
        '{"a":{"b":"deep"},"a.b":"flat"}\n{"a.b":"flat","a":{"b":"deep"}}\n{"a":{"b":true}}\n',
        name="a.b",
    ) == ["flat", "true"]
    assert cli.counts(
        "-c", "a[].b[]", stdin=b'{"a":[{"b":[1,2]},{"b":[2,3,null]},{}]}\n{"a":[]}\n'
    ) == [3]
    assert values(cli, '{"k":1,"k":1.0}\n') == ["1.0"]
    rows = cli.rows(
        "-c",
        "cast[]",
        "--by",
        "tags[]",
        stdin=b'{"cast":["a","b"],"tags":["x","y"]}\n{"cast":["c"],"tags":["y"]}\n',
    )
    assert [(row["group"], row["estimate"]) for row in rows] == [(["x"], 2), (["y"], 3)]
    cli.refuses(1, "'k[]'", *K, stdin=b'{"k":[1]}\n')


def test_json_is_checked_as_strictly_as_python_checks_it(cli):
    def refuse_constant(name):
        raise ValueError(name)

    chance = random.Random(1)
    good = '{"a": [1, -2.5e3, {"b": null}], "k": "v", "c": "x\\n\\u00e9", "d": {}, "e": true}'
    lines, keys, bad = [], set(), 0
    for _ in range(20_000):
        line = good
        for _ in range(chance.randrange(3)):
            at = chance.randrange(len(line))
            line = (
                line[:at]
                + chance.choice(["", *'{}[],:"\\ 0.e-x\t'])
                + line[at + chance.randrange(2) :]
            )
        lines.append(line)
        try:
            keys.add(json.loads(line, parse_constant=refuse_constant).get("k"))
        except (ValueError, AttributeError):
            bad += 1
    [row] = cli.rows(
        *K, "--skip-bad", "--format", "jsonl", stdin="\n".join([good, *lines]).encode()
    )
    assert (row["skipped"], row["estimate"]) == (bad, len(keys - {None}))


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        (b"PAR1\x15\x04", "Parquet file has no footer"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "workbook"),
        (b"LZIP\x01", "lzip -dc"),
    ],
)
def test_other_formats_get_advice(cli, content, advice):
    cli.refuses(1, advice, *K, stdin=content)


@pytest.mark.parametrize(
    ("pack", "name"),
    [
        (gzip.compress, "gzip"),
        (zstd, "zstd"),
        (bz2.compress, "bzip2"),
        (lzma.compress, "xz"),
        (lz4, "lz4"),
    ],
)
def test_compression(cli, pack, name):
    content = b"".join(b"%d\n" % (i * 7919 % 90_000) for i in range(400_000))
    packed = pack(content[:1_000_001]) + pack(b"") + pack(content[1_000_001:])
    assert (
        cli.rows(cli.write("packed", packed)) == cli.rows(stdin=packed) == cli.rows(stdin=content)
    )
    small = pack(content[:300])
    for size in range({"bzip2": 10, "xz": 6}.get(name, 4), len(small)):
        cli.refuses(1, name, stdin=small[:size])
    cli.refuses(1, name, stdin=packed[:-1])
    cli.refuses(1, name, stdin=packed + b"junk")
    cli.refuses(1, name, stdin=packed[:5000] + bytes([packed[5000] ^ 1]) + packed[5001:])


def test_many_named_gzip_members(cli):
    packed = io.BytesIO()
    for i in range(5000):
        with gzip.GzipFile("n" * (i % 90 + 1), "wb", fileobj=packed) as member:
            member.write(b"%d\n" % i)
    assert cli.counts(stdin=packed.getvalue() + bytes(512)) == [5000]


def test_limits(cli):
    cli.refuses(1, "--max-record", *K, "--max-record", "1M", stdin=b'k\n"' + b"x\n" * 1_000_000)
    cli.refuses(1, "--max-record", *K, "--max-record", "1M", stdin=b"k" * 2_000_000)
    cli.refuses(1, "100000 columns", *K, stdin=b"k" + b"," * 200_000 + b"\n")
    cli.refuses(1, "100000 columns", *K, stdin=b"k,v\na,b\n" + b"," * 200_000 + b"\n")
    cli.refuses(1, "512 deep", *K, stdin=b'{"k":1,"x":' + b"[" * 100_000 + b"]" * 100_000 + b"}\n")
    assert cli.counts(*K, stdin=b'{"k":1,"x":' + b"[" * 511 + b"]" * 511 + b"}\n") == [1]
    wide = ",".join(f"column{i}" for i in range(30_000))
    assert cli.counts(
        "-c", "column29999", stdin=f"{wide}\n{wide.replace('c', 'v')}\n".encode()
    ) == [1]


@pytest.mark.parametrize(
    ("content", "call", "counts", "warning"),
    [
        ("tag\nred\nblue\ngreen\ntag;sale\nred\n", "-c tag", [4], ""),
        (
            "Currency,EUR,\nAccount,1,\n,,\nDate,Sum,Currency\nx,5,EUR\ny,5,EUR\n",
            "-c Currency",
            [1],
            "",
        ),
        (
            "Currency,EUR\nAccount,1\n\nDate,Sum,Currency\nx,5,EUR\ny,5,EUR\n",
            "-c Currency",
            [1],
            "",
        ),
        ("Filter,Country\n\ncountry,v\na,1\na,2\n", "-c country", [1], "line 3"),
        ("user,role\nu1,admin\n\nu2,user\nu3,admin\n", "-c user", [3], ""),
        ("# exported today, by admin\nk,v\na,1\nb,1\n", "--all-columns", [2, 1], "line 2"),
        ("Report,March,\nk,v,w\na,1,2\n", "--all-columns", [1, 1, 1], "line 2"),
        ("# c\n" * 250 + "k,v\na,1\n", "-c k", [1], ""),
        ("# c\n" * 250 + "k\na\n", "--all-columns", [1], "line 251"),
        ("#fields\tts\tuid\n1\tu\n2\tu\n", "-c ts", [2], ""),
        ("#names\tts\tuid\n1\tu1\n2\tu2\n", "-c ts", [2], "shifted"),
        ('k\tv\n1\t"Hello\n2\tb\n3\t12"\n4\td\n', "-c k", [2], "--no-quotes"),
        ("a,1\nb,2,3\nc,4,5\n", "--no-header --all-columns", [3, 3, 2], ""),
        ("a,1\n" * 300 + "b,2,3\n", "--no-header --all-columns", [2, 2], "more columns"),
        ("a,1\n", "--no-header -c 5", [0], "no column 5"),
        ("k,v\na,1\n\ufeffk,v\nb,1\n", "-c v", [1], ""),
        ('"k", "v", "w"\n1, "a, b"\n', "-c v", [1], "after a space"),
        ('k,v\n"a,1\nb,2\n"e",3\nf,4\n', "-c k --skip-bad", [1], "record of 3 lines"),
        ("\ufeffa\n\ufeffa\n", "", [1], ""),
        ("a\rb\ra\rb\n", "", [2], ""),
        ('{"k":1}\n\ufeff{"k":2,"v":"\\ud83d"}\n', "-c k", [2], ""),
        ("", "-c k", [0], "empty"),
        ("t,k\n2025,a\n2026,b\n", "-c k --time t --every 1y", [2], "--time-format"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_what_could_be_misread_is_right_or_has_a_warning(cli, content, call, counts, warning):
    done = cli.run(*call.split(), "--json", stdin=content.encode())
    assert [json.loads(line)["estimate"] for line in done.stdout.splitlines()] == counts
    assert warning in done.stderr.decode() if warning else not done.stderr


def test_what_could_be_misread_is_refused(cli):
    cli.refuses(1, "-d tab", "-c", "word", stdin=b"word\nthe\nof\nand\nword, n.\nto\n")
    for end in (b"\n", b"\r\r\n"):
        rows = b"user_id,role\nu1,admin\n\nu2,user\nu3,admin\n".replace(b"\n", end)
        cli.refuses(2, "'user_id'", "-c", "user", stdin=rows)
    cli.refuses(1, ":1: this line is not a JSON object", *K, stdin=b'# a comment\n{"k":1}\n')
    crossed = ("-c", "a[].x[]", "--by", "a[].y", "--by", "b")
    cli.refuses(2, "innermost list", *crossed, stdin=b'{"a":[{"x":[1],"y":2}],"b":3}\n')
    files = [cli.write("a.jsonl", '{"k":1}\n'), cli.write("b.jsonl", '{"j":1}\n')]
    assert b"b.jsonl: no record has the field 'k'" in cli.run(*K, *files).stderr
    cli.refuses(2, "looks like an input", *K, "--save", *files)


@pytest.mark.parametrize("path", ["a.b", "a.b.c", "a[]", "a[].b", "a.b[]"])
def test_of_equal_keys_the_last_counts_at_every_step(cli, path):
    rng = random.Random(path)
    steps = path.replace("[]", ".[]").split(".")

    def make(rest):
        if not rest:
            return str(rng.randrange(10**6))
        if rest[0] == "[]":
            return "[" + ",".join(make(rest[1:]) for _ in range(rng.randrange(3))) + "]"
        keys = rng.choices([rest[0], rest[0], "x"], k=rng.randrange(4))
        members = (f'"{key}":{"null" if rng.random() < 0.1 else make(rest[1:])}' for key in keys)
        return "{" + ",".join(members) + "}"

    def find(value, rest):
        if value is None or not rest:
            return [] if value is None else [str(value)]
        inner = value if rest[0] == "[]" else [value.get(rest[0])]
        return [each for member in inner for each in find(member, rest[1:])]

    # Each line comes twice, so that it is also read by its shape.
    lines = [line for _ in range(500) for line in [make(steps)] * 2]
    wanted = {each for line in lines for each in find(json.loads(line), steps)}
    cli.text(
        "-c", path, "--format", "jsonl", "--exact", "--save", "a", stdin="\n".join(lines).encode()
    )
    cli.text("--exact", "--save", "b", stdin="\n".join(wanted).encode())
    assert (cli.folder / "a").read_bytes() == (cli.folder / "b").read_bytes()


BINARY = random.Random(1).randbytes(5000)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"\x1f\x9d\x90" + BINARY, "Unix compress"),
        (b"\xff\x06\0\0sNaPpY" + BINARY, "Snappy"),
        (b"7z\xbc\xaf\x27\x1c" + BINARY, "7z"),
        (b"Obj\x01\x04\x16avro.schema\x0c" + BINARY, "Avro"),
        (b"ORC" + BINARY, "ORC"),
        (b"PARE" + BINARY, "encrypted Parquet"),
        *((zlib.compress(b"a\nb\n", level), "zlib") for level in (0, 1, 3, 6, 9)),
        (zlib.compress(BINARY.hex().encode() * 30 + random.Random(2).randbytes(99_000)), "zlib"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_binary_formats_are_named(cli, content, name):
    cli.refuses(1, name, stdin=content)
    cli.refuses(1, name, *K, stdin=gzip.compress(content))
    assert cli.run("--raw", stdin=content).returncode == 0


@pytest.mark.parametrize("content", [BINARY, b"a\0b\0c\0dd\0ee\0", bytes(999)], ids=len)
def test_other_binary_input_gets_a_warning(cli, content):
    assert b"binary" in cli.run(stdin=content).stderr
    assert cli.run("--raw", stdin=content).stderr == b""


@pytest.mark.parametrize(
    "content",
    [
        b"ORCA\nORC\n",
        b"x^2\nx^3 + y\n",
        b"Obj\x01a\x01b\nc\x01d\x02e\n",
        b"\x1b[1ma\x1b[0m\n\ab\n",
        b"PAR1\nPAR2\n",
    ],
)
def test_text_is_not_taken_for_binary(cli, content):
    done = cli.run(stdin=content * 3000)
    assert (done.stdout, done.stderr) == (b"2\n", b"")
