import datetime
import decimal
import os
import subprocess
import sys

import duckdb
import nuniq
import pytest
from expected import bytes_of, sketch_of


def one(db, query, *parameters):
    return db.execute(query, parameters).fetchone()[0]


STORED_TYPES = [
    "i % 2 = 0",
    *(f"(i % 200 - 100)::{name}" for name in ("TINYINT", "SMALLINT", "INTEGER", "BIGINT")),
    *(f"(i % 250)::{name}" for name in ("UTINYINT", "USMALLINT", "UINTEGER")),
    "18446744073709551615::UBIGINT - i::UBIGINT",
    "(i / 8)::FLOAT",
    "if(i % 9 = 0, 'nan'::DOUBLE, -i / 3)",
    *(f"((i - 500) / 8)::DECIMAL({digits}, 1)" for digits in (4, 9, 18, 38)),
    "(i || '.000000000000000001')::DECIMAL(38, 20)",
    "repeat('é', i % 40) || i",
    "repeat('x', i % 30)",
    "encode(md5(i::VARCHAR))",
    "md5(i::VARCHAR)::UUID",
    "json_object('a', i)",
    "['red', 'green', 'a longer name than twelve bytes'][1 + i % 3]"
    "::ENUM('unused', 'green', 'red', 'a longer name than twelve bytes')",
    "DATE '1969-12-01' + i::INTEGER",
    "TIME '10:00:00' + to_microseconds(i * 1001)",
    *(
        f"make_timestamp((i - 500) * 1234567)::TIMESTAMP{unit}"
        for unit in ("", "_S", "_MS", "_NS", "TZ")
    ),
]


@pytest.mark.parametrize("value", STORED_TYPES)
def test_every_type_gives_the_commands_bytes(db, cli, value):
    db.execute(f"CREATE TABLE t AS SELECT i, if(i % 7 = 0, NULL, {value}) x FROM range(3000) r(i)")
    db.execute(f"COPY t TO '{cli.folder}/t.parquet'")
    for precision in (10, 16):
        wanted = cli.run("-c", "x", "--sketch", "hll", "-p", precision, "--save", "-", "t.parquet")
        assert one(db, f"SELECT nuniq_sketch(x, {precision}) FROM t") == wanted.stdout
    parts = "SELECT nuniq_sketch(x) s FROM t GROUP BY i % 100"
    assert one(db, f"SELECT nuniq_merge(s) FROM ({parts})") == wanted.stdout


def test_types_that_parquet_does_not_keep(db):
    numbers = [0, -1, 2**63, 2**64 - 1, 2**64, 10**30, -(2**127) + 1]
    for name, values in [("HUGEINT", numbers), ("UHUGEINT", [0, 2**64, 2**128 - 1])]:
        found = one(db, f"SELECT nuniq_sketch(x::{name}) FROM unnest(?) t(x)", [*map(str, values)])
        assert found == bytes_of([decimal.Decimal(each) for each in values])
    lengths = [datetime.timedelta(days=days, microseconds=-3) for days in (-2, 0, 400)]
    assert one(db, "SELECT nuniq_sketch(x) FROM unnest(?) t(x)", lengths) == bytes_of(lengths)
    assert one(db, "SELECT nuniq_sketch('01:02:03.5'::TIME_NS) = nuniq_sketch('01:02:03.5'::TIME)")


def test_a_group_is_marked_for_its_own_keys(db):
    values = [decimal.Decimal("1.5"), decimal.Decimal("1.0000000000000000001")]
    found = db.execute(
        "SELECT nuniq_sketch(x::DECIMAL(30, 20)) FROM unnest(?) t(x) GROUP BY x ORDER BY x DESC",
        [[*map(str, values)]],
    ).fetchall()
    assert found == [(bytes_of([each]),) for each in values]


@pytest.mark.parametrize("groups", [1, 3, 50, 100_000])
def test_groups(db, groups):
    rows = db.execute(
        f"SELECT i % {groups} g, nuniq_sketch(i // 2), nuniq_count(i // 2) FROM range(400000) r(i) "
        "GROUP BY g ORDER BY g LIMIT 60"
    ).fetchall()
    assert len(rows) == min(groups, 60)
    for group, sketch, count in rows:
        assert sketch == bytes_of([i // 2 for i in range(group, 400_000, groups)])
        assert count == int(nuniq.from_bytes(sketch).estimate())


def test_filter_distinct_and_order(db):
    found = db.execute(
        "SELECT nuniq_sketch(i) FILTER (i < 50), nuniq_sketch(DISTINCT i % 50), "
        "nuniq_sketch(i % 50 ORDER BY i DESC), nuniq_sketch(i % 50, 16 ORDER BY -i) "
        "FROM range(9000) r(i)"
    ).fetchone()
    assert found == (bytes_of(range(50)),) * 4


@pytest.mark.parametrize(
    "window",
    [
        "",
        "PARTITION BY i % 3",
        "ORDER BY i",
        "ORDER BY i ROWS 70 PRECEDING",
        "PARTITION BY i % 3 ORDER BY i ROWS BETWEEN 9 PRECEDING AND 900 FOLLOWING",
        "ORDER BY i ROWS BETWEEN 20 PRECEDING AND 20 FOLLOWING EXCLUDE CURRENT ROW",
        "ORDER BY i ROWS BETWEEN 5 PRECEDING AND 6 PRECEDING",
    ],
)
@pytest.mark.parametrize(
    "call", ["(x)", "(DISTINCT x)", "(x ORDER BY i DESC)", "(x) FILTER (i > 9)"]
)
def test_windows(db, window, call):
    exact = "(DISTINCT x)" + call.partition(")")[2]
    wrong, rows = db.execute(
        f"SELECT count(*) FILTER (a <> b), count(*) FROM (SELECT nuniq_count{call} OVER w a, "
        f"count{exact} OVER w b FROM (SELECT i, nullif(i * i % 301, 4)::VARCHAR x "
        f"FROM range(5000) r(i)) WINDOW w AS ({window}))"
    ).fetchone()
    assert (wrong, rows) == (0, 5000)


def test_merge_in_a_window(db):
    weeks = db.execute(
        "SELECT nuniq_estimate(nuniq_merge(s) OVER (ORDER BY day ROWS 6 PRECEDING)) FROM "
        "(SELECT i // 10 AS day, nuniq_sketch(i) s FROM range(3000) r(i) GROUP BY day) ORDER BY day"
    ).fetchall()
    assert weeks == [(10 * min(day + 1, 7),) for day in range(300)]


def test_nulls_and_no_rows(db):
    calls = "nuniq_count(x), nuniq_sketch(x), nuniq_merge(x::BLOB), nuniq_estimate(nuniq_sketch(x))"
    for rows in ("WHERE false", ""):
        found = db.execute(f"SELECT {calls} FROM (SELECT NULL x FROM range(20)) {rows}").fetchone()
        assert found == (0, bytes_of([]), None, 0)
    assert one(db, "SELECT nuniq_sketch(NULL, 12)") == bytes_of([], 12)
    nothing = nuniq.from_bytes(one(db, "SELECT nuniq_sketch(i, 20) FROM range(0) r(i)"))
    nothing.merge(nuniq.Hll(20))
    assert nothing.to_bytes() == bytes_of([], 20)
    found = db.execute(
        "SELECT nuniq_estimate(s), nuniq_bounds(s) FROM unnest(?) t(s)", [[None, bytes_of([1])]]
    ).fetchall()
    assert found == [(None, None), (1, {"lower": 1, "upper": 1})]


@pytest.mark.parametrize(
    "kind",
    [
        "hll",
        "ull",
        "ell",
        "pcsa",
        "fm",
        "linear",
        "kmv",
        "exact",
        "redis",
        "datasketches",
        "postgres",
        "bigquery",
        "trino",
        "theta",
    ],
)
def test_every_kind_merges_and_estimates(db, kind):
    sketches = [
        sketch_of(kind, [f"k{i}" for i in range(*ends)])
        for ends in [(0, 300), (200, 20_000), (0, 20_000)]
    ]
    merged, count, bounds = db.execute(
        "SELECT m, nuniq_estimate(m), nuniq_bounds(m) FROM "
        "(SELECT nuniq_merge(s) m FROM unnest(?) t(s))",
        [[each.to_bytes() for each in sketches[:2]]],
    ).fetchone()
    wanted = sketches[2].estimate()
    assert merged == sketches[2].to_bytes()
    assert (count, bounds) == (int(wanted), {"lower": wanted.lower, "upper": wanted.upper})


@pytest.mark.parametrize(
    ("query", "reason"),
    [
        ("nuniq_estimate('abc'::BLOB)", "not a sketch"),
        ("nuniq_bounds(''::BLOB)", "not a sketch"),
        ("nuniq_merge('abc'::BLOB)", "not a sketch"),
        ("nuniq_count(i, 3)", "from 4 to 24"),
        ("nuniq_count(i, 4294967312)", "from 4 to 24"),
        ("nuniq_count(i, NULL)", "second argument is the precision"),
        ("nuniq_count(i, 10 + i)", "same in every row"),
        ("nuniq_count([i])", "no key"),
        ("nuniq_count({'a': i})", "no key"),
        ("nuniq_count(INTERVAL 1 MONTH)", "months"),
    ],
)
def test_errors(db, query, reason):
    with pytest.raises(duckdb.InvalidInputException, match=reason):
        db.execute(f"SELECT {query} FROM range(5) r(i)").fetchall()
    assert one(db, "SELECT nuniq_count(1)") == 1


def test_damaged_and_unlike_sketches(db):
    whole = bytes_of(range(30))
    for size in range(len(whole)):
        with pytest.raises(duckdb.InvalidInputException, match="sketch"):
            one(db, "SELECT nuniq_estimate(?)", whole[:size])
    with pytest.raises(duckdb.InvalidInputException, match="cannot combine"):
        one(db, "SELECT nuniq_merge(s) FROM unnest(?) t(s)", [whole, nuniq.Ull().to_bytes()])


def test_an_older_release_is_refused(extension):
    program = (
        "import duckdb; duckdb.connect(config={'allow_unsigned_extensions': 'true'})"
        f".execute(\"LOAD '{extension}'\")"
    )
    older = os.environ | {"PYTHONPATH": str(extension.parents[1] / "older/duckdb")}
    done = subprocess.run([sys.executable, "-c", program], env=older, capture_output=True)
    assert done.returncode == 1
    assert b"nuniq needs DuckDB 2.0 or later, and this is v1." in done.stderr
