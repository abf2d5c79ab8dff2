import datetime
import decimal
import json
import operator
import random
import re

import pyarrow as pa
import pytest
from test_parquet import parquet

OPERATORS = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
EPOCH = datetime.datetime(2026, 3, 1)
# For each type: its values, and others to compare them with.
TYPES = [
    (pa.int8(), [-128, -1, 0, 5, 127], [-1000, 0.5, -0.5, 10**40]),
    (pa.int64(), [-(2**63), 0, 2**53, 2**53 + 1, 2**63 - 1], [2**63]),
    (pa.uint32(), [0, 7, 2**31, 2**32 - 1], [-1]),
    (pa.uint64(), [0, 2**63 - 1, 2**63, 2**64 - 1], [-1, 2**64]),
    (pa.float64(), [float("-inf"), -0.0, 0.0, 0.1, 1e300, float("nan")], [0.2]),
    (pa.float32(), [-2.5, 0.1, 0.7, float("nan")], [0.2]),
    (pa.float16(), [-2.5, 0.1, 1000.0, float("nan")], [3]),
    (pa.bool_(), [False, True], []),
    (pa.string(), ["a", "z" * 100 + "a", "z" * 100 + "b", "é", "y" * 5000], ["b", "z" * 64]),
    (pa.date32(), [datetime.date(1969, 1, 1), EPOCH.date()], [datetime.date(2000, 1, 1)]),
    (
        pa.timestamp("ms"),
        [EPOCH + datetime.timedelta(milliseconds=i) for i in (-1, 0, 1)],
        [EPOCH + datetime.timedelta(microseconds=500)],
    ),
    (pa.time64("us"), [datetime.time(0), datetime.time(9, 5, 0, 500)], [datetime.time(9, 5)]),
    *(
        (
            kind,
            list(map(decimal.Decimal, ["-300.5", "-0.01", "0", "2.55"])),
            [decimal.Decimal("2.551")],
        )
        for kind in (pa.decimal128(5, 2), pa.decimal128(30, 2), pa.decimal256(50, 2))
    ),
]


@pytest.mark.parametrize(("kind", "values", "others"), TYPES, ids=[str(each[0]) for each in TYPES])
def test_every_operator_with_and_without_pruning(cli, kind, values, others):
    r = random.Random(1)
    rows = [
        each
        for _ in range(40)
        for each in r.choices(r.sample([*values, None], r.randint(1, 2)), k=3)
    ]
    table = {"row": list(range(len(rows))), "k": pa.array(rows, kind)}
    cli.write("pruned", parquet(table, row_group_size=3))
    cli.write(
        "whole", parquet(table, row_group_size=50, write_statistics=False, use_dictionary=False)
    )
    present = {i: each for i, each in enumerate(rows) if each is not None and each == each}
    conditions = {"k=": set(range(len(rows))) - set(present), "k!=": set(present)}
    for value in (each for each in values + others if each == each):
        for name, test in OPERATORS.items():
            conditions[f"k {name} {value}"] = {
                i for i, each in present.items() if test(each, value)
            }
    conditions |= {"k~.": set(present), "k!~.": set()}
    for condition, wanted in conditions.items():
        for file in ("pruned", "whole"):
            found = cli.rows("-c", "row", "--by", "row", "--where", condition, file)
            assert {int(row["group"][0]) for row in found} == wanted, (condition, file)


def passing(cli, values, condition, *options):
    """The same rows pass in CSV, JSON Lines and Parquet."""
    rows = [{"k": value, "i": i} for i, value in enumerate(values)]
    found = []
    for content in (
        "".join(f'{i},"{value or ""}"\n' for i, value in [("i", "k"), *enumerate(values)]).encode(),
        "\n".join(map(json.dumps, rows)).encode(),
        parquet(pa.Table.from_pylist(rows), row_group_size=1),
    ):
        rows_found = cli.rows("-c", "i", "--by", "i", "--where", condition, *options, stdin=content)
        found.append([values[int(row["group"][0])] for row in rows_found])
    assert found[0] == found[1] == found[2]
    return found[0]


def test_text(cli):
    values = ["DE", " de", "FR", "7", "07", "NA", None]
    assert passing(cli, values, "k=DE") == ["DE"]
    assert passing(cli, values, "k == 7") == ["7"]
    assert passing(cli, values, "k=De", "--trim", "--ignore-case") == ["DE", " de"]
    assert passing(cli, values, "k<>DE", "--null", "NA") == [" de", "FR", "7", "07"]
    assert passing(cli, values, "k=", "--null", "NA") == ["NA", None]
    assert passing(cli, values, "k>=FR") == ["FR", "NA"]
    assert passing(cli, values, r"k~^\S?[E7]$") == ["DE", "7", "07"]
    assert passing(cli, values, r"k!~\D", "--ignore-case") == ["7", "07"]
    assert passing(cli, ["", "a", None], "k=") == ["", None]


def test_numbers_never_round(cli):
    values = [
        "9",
        "100",
        "-100",
        "1e2",
        "99.999999999999999999",
        " 0100 ",
        "x",
        "1,5",
        "inf",
        "12345678",
    ]
    assert passing(cli, values, "k>=100") == ["100", "1e2", " 0100 ", "inf", "12345678"]
    assert passing(cli, values, "k<99.5") == ["9", "-100"]
    assert passing(cli, ["9007199254740993", "9007199254740992"], "k>9007199254740992") == [
        "9007199254740993"
    ]
    done = cli.run("--where", "0>5", stdin=b"7\nx\ny\n\n")
    assert (done.stdout, done.stderr.count(b"2 values fail the condition (--where) '0>5'")) == (
        b"1\n",
        1,
    )


def test_times(cli):
    values = [
        "2026-03-14",
        "2026-03-14T23:30:00-05:00",
        "15.03.2026",
        "1773619200000",
        "03/04/2026",
        "x",
    ]
    assert passing(cli, values, "k>=2026-03-15") == values[1:4]
    assert passing(cli, values, "k>2026-03-14T00:00:00.001Z") == values[1:4]
    assert passing(cli, values, "k>=2026-03-15", "--time-format", "%d/%m/%Y") == values[1:5]
    assert passing(cli, values, "k<2026-03-15", "--time-zone", "-05:00") == values[:2]
    line = b'a [14/Mar/2026:23:30:00 -0500] "GET"\n'
    assert cli.counts("-f", "1", "--where", "2>=2026-03-15", stdin=line) == [1]


def test_elements_of_arrays(cli):
    lines = b'{"u":1,"t":["a","b"]}\n{"u":2,"t":["c"]}\n{"u":3,"t":[]}\n'
    assert cli.counts("-c", "u", "--where", "t[]=b", stdin=lines) == [1]
    assert cli.counts("-c", "u", "--where", "t[]=", stdin=lines) == [1]
    assert cli.counts("-c", "t[]", "--where", "t[]!=a", stdin=lines) == [2]
    assert cli.counts("-c", "t[]", "--where", "u<2", stdin=lines) == [2]


def test_a_row_that_fails_cannot_be_malformed(cli):
    options = ["-c", "k", "--type", "number", "--where", "ok=1"]
    assert cli.counts(*options, stdin=b"k,ok\nx,0\n7,1\n") == [1]
    cli.refuses(1, "standard input:4: 'y'", *options, stdin=b"k,ok\nx,0\n7,1\ny,1\n")


def test_the_other_commands(cli):
    (row,) = cli.rows("moments", "-k", "2", "--exact", "--where", "0~a", stdin=b"a\na\nb\n")
    assert (row["estimate"], row["records"], row["filtered"]) == (4, 2, 1)
    sides = cli.write("a", "a\nb\n"), cli.write("b", "a\nb\n")
    assert cli.rows("overlap", "--where", "1=a", *sides)[0]["union"]["estimate"] == 1
    assert "filtered" not in cli.rows("-f", "1", "--by", "1", "--where", "1=a", "a")[0]


@pytest.mark.parametrize(
    ("condition", "reason"),
    [
        ("k", "a name, one of"),
        ("=1", "a name, one of"),
        ("k<", "no value"),
        ("k~(", "RE2"),
        ("k=x", "has integers"),
    ],
)
def test_wrong_conditions(cli, condition, reason):
    cli.refuses(2, reason, "--where", condition, stdin=parquet({"k": [1]}))


@pytest.mark.parametrize(
    "condition", ["k='a'", 'k~"0"', "k=~a", "k=>1", "k=a AND j=b", "k>03/14/2026", "k>2026/3/14"]
)
def test_doubtful_conditions(cli, condition):
    done = cli.run("-c", "k", "--where", condition, stdin=b"k\n0\n")
    assert done.stdout == b"0\n"
    assert re.search(b"is read as it stands", done.stderr)


def test_a_name_with_an_operator_in_it(cli):
    assert cli.counts("-c", "k", "--where", '"a>b"=1', stdin=b"k,a>b\nx,1\ny,0\n") == [1]


@pytest.mark.parametrize("name", ["<", "<=", ">", ">="])
@pytest.mark.parametrize(
    ("value", "reason"),
    [
        ("'2026-03-01'", "in quotes"),
        (' "5" ', "in quotes"),
        ("“5”", "in quotes"),
        ("DATE '2026-03-01'", "in quotes"),
        ("'2026-03-01'::date", "in quotes"),
        ("1 and k<5", "goes on with"),
        ("1 OR k is null", "goes on with"),
        ("1&&k<5", "goes on with"),
        ("a or(b)", "goes on with"),
    ],
)
def test_an_order_refuses_the_syntax_of_sql(cli, name, value, reason):
    cli.refuses(2, reason, "-c", "k", "--where", f"k{name}{value}", stdin=b"k\n3\n")


def test_equality_takes_its_value_literally(cli):
    values = ["Trinidad and Tobago", "'a'", "a", "OR", "Oregon"]
    assert passing(cli, values, "k=Trinidad and Tobago") == values[:1]
    assert passing(cli, values, "k='a'") == ["'a'"]
    assert passing(cli, values, "k<=OR") == ["'a'", "OR"]
    dates = parquet({"k": [EPOCH.date()]})
    cli.refuses(2, "is not one", "--where", "k='2026-03-01'", stdin=dates)


def test_times_of_day(cli):
    values = ["9:05", "11:00:00", "11:00:00.5", "12:30 AM", "1:30 pm", "23:59:59,", "100:00"]
    assert passing(cli, values, "k<=11:00") == ["9:05", "11:00:00", "12:30 AM"]
    assert passing(cli, values, "k>1pm") == values[4:]
    assert cli.counts("--where", "0>=10:00", stdin=b"9:30:00 a\n10:30:00 b\n") == [1]
    typed = parquet({"k": [datetime.time(9), datetime.time(14)]})
    assert cli.counts("--where", "k>1:30 PM", stdin=typed) == [1]
    done = cli.run("-c", "k", "--where", "k>=11:00", stdin=b"k\n2026-03-14T10:00:00Z\n")
    assert done.stdout == b"0\n"
    assert b"'k>=11:00', for not being a time of day" in done.stderr


@pytest.mark.parametrize(
    ("reason", "values"),
    [
        ("no plain number", ["1,000", "1.000,5", "1 000", "1_000", "1'000", "10k", "5 %", "$5"]),
        ("no plain number", ["100ms", "0x1F", "−5", "1.2.3", "10.0.0.1", "2*1024", "PT90S"]),
        ("no ISO date", ["14/Mar/2026:10:00:00", "Mar 14", "2026/03", "yesterday", "11:00Z"]),
        ("one value", ["1,k<5", "1 & k<5"]),
    ],
)
def test_a_value_that_is_compared_as_text_against_its_looks(cli, reason, values):
    for value in values:
        done = cli.run("-c", "k", "--where", f"k>{value}", stdin=b"k\n5\n")
        assert (done.returncode, reason in done.stderr.decode()) == (0, True), value


@pytest.mark.parametrize("value", ["m", "2026-W10", "2026-03", "1e3", "09:00", "May", "v2"])
def test_an_ordinary_value_gets_no_warning(cli, value):
    done = cli.run("-c", "k", "--where", f"k>={value}", stdin=f"k\n{value}\n".encode())
    assert (done.stdout, done.stderr) == (b"1\n", b"")


@pytest.mark.parametrize(
    ("column", "value"), [([5], "1,000"), ([0.5], "0,2"), ([EPOCH], "11:00"), ([EPOCH], "now")]
)
def test_a_typed_column_is_not_compared_as_text(cli, column, value):
    cli.refuses(2, f"'{value}' in --where", "--where", f"k>{value}", stdin=parquet({"k": column}))


def test_a_warning_if_no_row_passes(cli):
    def warns(*arguments):
        done = cli.run("-c", "k", *arguments)
        assert done.returncode == 0, done.stderr
        return b"no row that was read passes" in done.stderr

    (cli.folder / "lake/day=1").mkdir(parents=True)
    cli.write("lake/day=1/a.parquet", parquet({"k": [1, 2, 3, 4]}, row_group_size=1))
    cli.write("a.csv", "k\n1\n4\n")
    cli.write("b.csv", "k\n9\n")
    cli.write("empty.csv", "k\n")
    for path in ("lake", "a.csv"):
        assert warns("--where", "k>4", path)
        assert warns("--where", "k>1", "--where", "k<2", "--by", "k", path)
        assert not warns("--where", "k>3", path)
        assert not warns("--where", "k>4", path, "b.csv")
    assert warns("--where", "day=2", "lake")
    assert not warns("--where", "k>4", "empty.csv")
