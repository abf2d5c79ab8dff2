import collections
import csv
import io
import json
import os
import re
from pathlib import Path

import pytest


def numbers(first, end):
    return b"".join(b"%d\n" % i for i in range(first, end))


def test_one_count_is_a_bare_integer(cli):
    done = cli.run(stdin=b"a\nb\na\n")
    assert (done.stdout, done.stderr) == (b"2\n", b"")


def test_json_has_the_stated_members(cli):
    wanted = (
        '{"column":"k","estimate":1,"lower":1,"upper":1,"exact":true,"records":2,"missing":1}\n'
    )
    assert cli.text("-c", "k", "--json", stdin=b"k,v\na,1\n,2\n") == wanted


def test_no_estimate_exceeds_the_values_read(cli):
    path = cli.write("numbers", numbers(0, 150_000))
    seeds = [("--seed", seed * 10**15) for seed in range(8)]
    assert max(cli.counts(*seed, path)[0] for seed in seeds) == 150_000
    assert max(cli.counts(*seed, "--sketch", "hll", path)[0] for seed in seeds) > 150_000


@pytest.mark.parametrize(
    "kind", ["hll", "ull", "pcsa", "fm", "linear", "kmv", "loglog", "superloglog", "exact"]
)
def test_saved_parts_merge_to_the_whole(cli, kind):
    options = [
        "--sketch",
        kind,
        *([] if kind == "exact" else ["--error", "3%", "--max-distinct", "1e5"]),
    ]
    cli.text(*options, "--save", "a.nuq", stdin=numbers(0, 40_000))
    cli.text(*options, "--save", "b.nuq", stdin=numbers(30_000, 60_000))
    [whole] = cli.rows(*options, "--save", "whole.nuq", stdin=numbers(0, 60_000))
    estimator = ["--estimator", kind] if kind.endswith("loglog") else []
    [merged] = cli.rows("merge", "a.nuq", "b.nuq", "--save", "a.nuq", *estimator)
    assert merged == {key: whole[key] for key in ("column", "estimate", "lower", "upper", "exact")}
    assert abs(merged["estimate"] / 60_000 - 1) < 4 * 0.03
    assert (cli.folder / "a.nuq").read_bytes() == (cli.folder / "whole.nuq").read_bytes()
    [shown] = cli.rows("inspect", "a.nuq")
    assert (shown["kind"], shown["bytes"]) == (
        "hll" if estimator else kind,
        (cli.folder / "a.nuq").stat().st_size,
    )


def test_merges_that_are_refused_or_doubtful(cli):
    cli.text("--save", "text.nuq", stdin=b"42\n")
    cli.text("--save", "number.nuq", "--type", "number", stdin=b"42\n")
    cli.text("--save", "seeded.nuq", "--seed", 1, stdin=b"42\n")
    cli.text("--save", "redis.bin", "--compat", "redis", stdin=b"42\n")
    assert b"count twice" in cli.run("merge", "text.nuq", "number.nuq").stderr
    cli.refuses(
        1, "seeded.nuq: cannot combine a sketch with seed 1", "merge", "text.nuq", "seeded.nuq"
    )
    cli.refuses(1, "different hash functions", "merge", "text.nuq", "redis.bin")
    cli.refuses(1, "not a sketch", "merge", cli.write("plain", "a\n"))
    cli.refuses(1, "nuniq merge", "text.nuq")


def test_stored_groups_roll_up(cli):
    options = ("-c", "k", "--by", "g", "--time", "t", "--every", "1d")
    cli.text(*options, "--save", "1.nuq", stdin=b"t,g,k\n2026-03-01,x,a\n2026-03-01,y,b\n")
    cli.text(*options, "--save", "2.nuq", stdin=b"t,g,k\n2026-03-02,x,a\n2026-03-02,x,c\n")
    files = ("merge", "1.nuq", "2.nuq")
    assert cli.counts(*files) == [1, 2, 1, 0]
    assert cli.counts(*files, "--window", "2d") == [1, 2, 1, 1]
    assert cli.counts(*files, "--every", "1mo") == [2, 1]
    assert cli.counts(*files, "--total", "--every", "1d") == [2, 2]
    assert cli.text(*files, "--total") == "3\n"


def test_overlap(cli):
    cli.write("a", numbers(0, 300))
    cli.write("b", numbers(200, 400))
    wanted = {
        "a": 300,
        "b": 200,
        "union": 400,
        "intersection": 100,
        "only_a": 200,
        "only_b": 100,
        "jaccard": 0.25,
    }
    cli.text("--sketch", "kmv", "--save", "a.nuq", "a")
    for sides in (["a", "b"], ["a.nuq", "b"], ["--exact", "a", "b"]):
        [parts] = cli.rows("overlap", *sides)
        assert {name: part["estimate"] for name, part in parts.items()} == wanted
    assert "intersection\t100\t100\t100\n" in cli.text("overlap", "a", "b")


def test_moments(cli):
    keys = [str(i * i % 1009) for i in range(5000)] + ["big"] * 20_000
    path = cli.write("keys", "\n".join(keys))
    truth = [sum(count**k for count in collections.Counter(keys).values()) for k in range(9)]
    assert cli.counts("moments", "--exact", "-k", 8, "-k", 0, path) == [truth[8], truth[0]]
    rows = cli.rows("moments", "--save", "f2.nuq", path)
    assert all(row["lower"] <= truth[row["k"]] <= row["upper"] for row in rows)
    assert [row["k"] for row in rows] == [0, 1, 2]
    assert cli.counts("merge", "f2.nuq", "f2.nuq") == [4 * rows[2]["estimate"]]
    cli.refuses(2, "cannot be stored or merged", "moments", "-k", 3, "--save", "f3.nuq", path)


def test_plan(cli):
    rows = {row["kind"]: row for row in cli.rows("plan", "--error", "1%", "--max-distinct", "1e9")}
    assert (rows["hll"]["precision"], rows["hll"]["memory_bytes"]) == (14, 16_384)
    assert [kind for kind, row in rows.items() if row["recommended"]] == ["ell"]


def test_a_full_bitmap_is_no_number(cli):
    cli.refuses(1, "saturated", "--sketch", "linear", "-p", 4, stdin=numbers(0, 1000))
    rows = cli.rows("--sketch", "linear", "-p", 4, "--by", 2, stdin=numbers(0, 1000))
    assert (rows[0]["estimate"], rows[0]["saturated"]) == (None, True)


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        ("--colum k", "did you mean --column?"),
        ("--exatc", "did you mean --exact?"),
        ("-x", "unknown option -x"),
        ("-c", "needs a value"),
        ("--json=1", "takes no value"),
        ("-p 3", "from 4 to 24"),
        ("-p x", "--precision"),
        ("-f 0", "--field"),
        ("-j 0", "--threads"),
        ("--seed -1", "--seed"),
        ("--error 0", "--error"),
        ("--error 1% -p 10", "only one of"),
        ("--confidence 95", "--confidence"),
        ("--sketch bloom", "hll|ull"),
        ("--sketch ull --estimator loglog", "no estimator"),
        ("--sketch fm --lanes 0", "--lanes"),
        ("--sketch fm --lanes 8 --estimator median-of-means --group-size 9", "--group-size"),
        ("--sketch linear --error 1%", "--max-distinct"),
        ("--exact -p 10", "--exact"),
        ("--compat redis -p 12", "precision"),
        ("--compat redis --seed 1", "seed"),
        ("-c a -f 1", "not both"),
        ("--raw --trim", "--raw"),
        ("--by country", "a field is a number"),
        ("--time 1", "--every"),
        ("--window 7d", "--window"),
        ("--time 1 --every 1x", "--every"),
        ("--time 1 --every 2d --window 7d", "whole number of periods"),
        ("--max-memory lots", "--max-memory"),
        ("--json --csv", "without --json"),
        ("merge", "usage"),
        ("merge --tuple a.nuq", "not an option of"),
        ("moments -k 65", "--moment"),
        ("moments --variables 0", "--variables"),
        ("overlap a", "usage"),
        ("marge a.nuq", "nuniq merge"),
    ],
)
def test_wrong_calls(cli, call, reason):
    cli.refuses(2, reason, *call.split(), stdin=b"a\n")


def test_help_version_and_targets(cli):
    assert cli.text("--help").splitlines()[2] == "Examples:"
    assert "--variables" in cli.text("moments", "--help")
    for target in cli.text("--version").split("available:")[1].split():
        assert f"in use: {target}\n" in cli.text(
            "--version", env=os.environ | {"NUNIQ_SIMD": target}
        )
    cli.refuses(2, "mmx", env=os.environ | {"NUNIQ_SIMD": "mmx"})


def test_the_short_help_fits_a_screen(cli):
    short = cli.text("--help").splitlines()
    assert len(short) < 24
    assert max(map(len, short)) <= 80
    assert "--max-record" not in "".join(short)
    assert "--max-record" in cli.text("--help-all")
    assert cli.text("count", "--help") == cli.text("--help-all")


LABELS = [
    "=cmd()",
    " +1",
    "-1",
    "@a",
    "\tx",
    'a"b,c\nd',
    "\x1b[2J",
    "\u202eabc",
    "日本",
    "a\\b",
    "",
]


def test_labels_stay_text(cli):
    content = "".join(
        json.dumps({"=g": label, "k": 1}) + "\n" for label in [*LABELS, None]
    ).encode()
    call = ("-c", "k", "--by", "=g")
    assert [row["group"][0] for row in cli.rows(*call, stdin=content)] == [None, *sorted(LABELS)]
    table = cli.text(*call, stdin=content)
    assert {line.count("\t") for line in table.splitlines()} == {5}
    assert table.replace("\t", "").replace("\n", "").isprintable()
    cells = [row[0] for row in csv.reader(io.StringIO(cli.text(*call, "--csv", stdin=content)))]
    assert [cell.removeprefix("'") for cell in cells] == ["=g", "", *sorted(LABELS)]
    assert not any(cell.lstrip(" ").startswith(tuple("=+-@\t\r")) for cell in cells)
    assert cli.rows("--raw", "--by", 1, stdin=b"\xff\xed\xa0\x80\n")[0]["group"] == [
        "\ufffdxFF\ufffdxED\ufffdxA0\ufffdx80"
    ]


def test_names_that_differ_in_case_merge_in_any_order(cli):
    cli.text("-c", "k", "--by", "g", "--save", "1", stdin=b"k,G\na,x\n")
    cli.text("-c", "k", "--by", "G", "--save", "2", stdin=b"K,g\nb,x\n")
    assert cli.counts("merge", 1, 2, "--save", 12) == cli.counts("merge", 2, 1, "--save", 21) == [2]
    assert (cli.folder / "12").read_bytes() == (cli.folder / "21").read_bytes()


def test_top_passes_over_empty_periods(cli):
    lines = "".join(f"{1772359200 + 9000 * i} {i} a\n" for i in range(3000)) + "1799350200 2999 b\n"
    rows = cli.rows(
        "-f", 3, "--by", 2, "--time", 1, "--every", "1s", "--top", 2, stdin=lines.encode()
    )
    assert [(row["group"], row["estimate"]) for row in rows] == [(["2999"], 2), (["0"], 1)]


def test_stored_exact_keys_obey_the_memory_limit(cli):
    cli.text("--exact", "--save", "a.nuq", "-f", 1, "--by", 2, stdin=numbers(0, 200_000))
    cli.refuses(1, "--max-memory", "merge", "--max-memory", "1M", "a.nuq")


@pytest.mark.parametrize("name", ["columns", "groups", "days", "months"])
def test_stored_labelled_fixtures(cli, name):
    path = Path(__file__).parents[1] / f"fixtures/labelled-{name}.sketch"
    assert (
        cli.text("merge", "--json", "--save", "again", path)
        == path.with_suffix(".jsonl").read_text()
    )
    assert (cli.folder / "again").read_bytes() == path.read_bytes()


def test_a_union_is_no_smaller_than_an_exact_side(cli):
    cli.text("--save", "a.nuq", cli.write("a", numbers(1, 90_001)))
    [parts] = cli.rows("overlap", "a.nuq", "a")
    assert parts["union"]["estimate"] >= parts["union"]["lower"] >= parts["b"]["estimate"] == 90_000


def test_two_quotes_are_not_the_empty_label(cli):
    content = b'{"u":1,"g":""}\n{"u":1,"g":"\\"\\""}\n'
    rows = cli.text("-c", "u", "--by", "g", stdin=content).splitlines()[1:]
    assert [row.split("\t")[0] for row in rows] == ['""', '\\"\\"']


def test_a_message_shows_bytes_that_are_no_text(cli):
    cli.refuses(
        1, "'a\\x01\\xff'", "--encoding", "utf-8", stdin=b"abcdefgh\n" * 99 + b"a\x01\xff\n"
    )


def test_a_stored_exact_count_obeys_the_memory_limit(cli):
    for name, first in [("a", 0), ("b", 100_000)]:
        keys = "\n".join(map(str, range(first, first + 100_000)))
        cli.text("--exact", "--save", name, stdin=keys.encode())
    for call in (
        ["inspect", "a"],
        ["merge", "a"],
        ["merge", "--total", "a"],
        ["overlap", "a", "b"],
    ):
        for limit in ("100K", "1M"):
            cli.refuses(1, "more memory than the limit", *call, "--max-memory", limit)
    assert cli.counts("merge", "a", "b", "--max-memory", "32M") == [200_000]


@pytest.mark.parametrize(
    "sketch", [[], *(["--sketch", name] for name in ("hll", "ull", "pcsa", "fm", "linear", "kmv"))]
)
def test_the_parts_of_an_overlap_add_up(cli, sketch):
    for a, b in [
        (range(90_000), range(30_000, 400_000)),
        (range(300), range(100, 150_000)),
        (range(99_000), range(101_000)),
        (range(150_000), range(150_000, 300_000)),
        (range(5000), range(2000, 7000)),
    ]:
        files = [cli.write(name, "\n".join(map(str, keys))) for name, keys in [("a", a), ("b", b)]]
        for order in (files, files[::-1]):
            (row,) = cli.rows("overlap", *sketch, *order)
            size = {name: part["estimate"] for name, part in row.items()}
            assert size["only_a"] + size["intersection"] == size["a"]
            assert size["only_b"] + size["intersection"] == size["b"]
            assert size["a"] + size["only_b"] == size["union"]
            assert size["jaccard"] == pytest.approx(size["intersection"] / size["union"], rel=1e-5)
            for part in row.values():
                assert 0 <= part["lower"] <= part["estimate"] <= part["upper"]


@pytest.mark.parametrize("system", ["redis", "datasketches"])
@pytest.mark.parametrize("count", [0, 3, 100, 20_000])
def test_a_line_break_after_another_systems_sketch(cli, system, count):
    keys = "\n".join(map(str, range(count))).encode()
    stored = cli.run("--compat", system, "--save", "-", stdin=keys).stdout
    for end in (b"\n", b"\r\n"):
        assert cli.run("merge", "--save", "-", "-", stdin=stored + end).stdout == stored
    for end in (b"x", b"\n\n", b"\nx"):
        cli.refuses(1, "damaged", "merge", "-", stdin=stored + end)


def test_a_line_break_after_our_own_sketch_is_named(cli):
    cli.refuses(1, "head -c -1", "merge", "-", stdin=cli.run("--save", "-").stdout + b"\n")


@pytest.mark.parametrize("options", [(), ("--json",), ("--time", "t", "--every", "1d")])
def test_many_rows_are_in_order_on_any_threads(cli, options):
    labels = [f"https://example.org/{i * 7919 % 20_000:x}" for i in range(20_000)]
    rows = "".join(f"{label},{i},2026-03-0{1 + i % 3}\n" for i, label in enumerate(labels * 2))
    call = ("-c", "k", "--by", "g", *options, cli.write("f", "g,k,t\n" + rows))
    text = cli.text(*call, "-j", 5)
    assert text == cli.text(*call, "-j", 1)
    repeats = 3 if "--time" in options else 1
    assert re.findall(r"https://[\w./]+", text) == sorted(labels * repeats)


def test_an_option_of_one_value_that_is_given_twice(cli):
    done = cli.run("-p", 10, "--precision=12", "--save", "a", "--save", "b", stdin=b"a\n")
    assert done.stderr.decode().splitlines() == [
        f"nuniq: warning: {flag} takes one value and is given more than once; "
        f"the last, '{value}', is used"
        for flag, value in [("-p (--precision)", 12), ("--save", "b")]
    ]
    same = ("-p", 10, "-p", 10, "--json", "--json")
    repeatable = ("-f", 1, "-f", 2, "--by", 1, "--by", 2, "--null", "x", "--null", "y")
    done = cli.run(*same, *repeatable, "--where", "1=a", "--where", "2=b", stdin=b"a b\n")
    assert (done.returncode, done.stderr) == (0, b"")


VISITS = (
    "k,g,day,hour\n"
    "a,x,2026-03-01,10:00\na,x,2026-03-01,11:00\nb,x,2026-03-03,10:00\n,,2026-03-01,10:00\n"
)


def test_moments_of_groups(cli):
    path = cli.write("visits.csv", VISITS)
    call = ["moments", "-c", "k", "--by", "g", "-k", 2, path]
    assert cli.text(*call) == "g\tk\testimate\tlower\tupper\n\t2\t0\t0\t0\nx\t2\t5\t5\t5\n"
    assert cli.text(*call, "--json").splitlines()[1] == (
        '{"column":"k","group":["x"],"k":2,"estimate":5,"lower":5,"upper":5,"exact":true,'
        '"records":3,"missing":0}'
    )
    # One group is still a row under a header, and so is none.
    assert cli.text(*call, "--where", "g=x", "--csv").splitlines()[1:] == ["x,2,5,5,5"]
    assert cli.text(*call, "--where", "g=x").count("\n") == 2
    assert cli.text(*call, "-c", "g", "--where", "g=z").startswith("column\tg\tk\t")
    cli.refuses(2, "cannot be stored", *call, "--save", "groups.nuq")
    assert not (cli.folder / "groups.nuq").exists()


@pytest.mark.parametrize(
    "labels",
    [
        "--by G",
        "--time day --every 1d",
        "--by g -c g --time day --clock hour --every 720m --time-zone Asia/Tokyo",
    ],
)
def test_moments_have_the_labels_of_counts(cli, labels):
    call = ["-c", "k", *labels.split(), cli.write("visits.csv", VISITS)]
    rows = cli.rows("moments", "-k", 0, *call)
    assert [row.pop("k") for row in rows] == [0] * len(rows)
    assert [list(row.items()) for row in rows] == [list(row.items()) for row in cli.rows(*call)]
    counted, moments = cli.text(*call), cli.text("moments", "-k", 0, *call)
    assert moments.startswith(counted[: counted.index("estimate")] + "k\testimate")


def test_a_users_backticks_are_not_reworded(cli):
    path = cli.write("`nulls`.csv", b"k\na\ncaf\xe9\n")
    assert b"`nulls`.csv:3: some values" in cli.run("-c", "k", path).stderr
    cli.refuses(2, "not '`nulls`'", "--top", "`nulls`", path)
