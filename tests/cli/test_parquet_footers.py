"""What a footer says, and whether the rest of the file bears it out."""

import base64
import datetime
import struct

import pyarrow as pa
import pytest
from support import parquet_writer as w
from test_containers import counted_every_way, refused_every_way
from test_parquet import WORD, one_page, parquet, values_of

FIRST, SECOND = parquet({"u": ["ann", "bob"]}), parquet({"u": ["eve", "joe"]})
EMPTY = parquet({"u": pa.array([], pa.string())})
LARGE = parquet({"u": [f"u{i}" for i in range(50_000)]}, write_page_index=True, row_group_size=9000)


@pytest.mark.parametrize(
    "parts",
    [
        (FIRST, SECOND),
        (FIRST, FIRST),
        (FIRST, SECOND, FIRST),
        (FIRST, b"other bytes", SECOND),
        (FIRST[:-30], SECOND),
        (FIRST, LARGE),
        (LARGE, FIRST),
        (LARGE, LARGE),
        (FIRST, EMPTY),
        (EMPTY, FIRST),
        (b"u\nann\n", FIRST),
        (bytes(999), FIRST),
    ],
    ids=range(12),
)
def test_joined_files(cli, parts):
    refused_every_way(cli, "more than one", b"".join(parts), "-c", "u")


def with_bytes_before_footer(content, extra):
    footer = len(content) - 8 - struct.unpack("<I", content[-8:-4])[0]
    return content[:footer] + extra + content[footer:]


def test_other_bytes_may_come_before_the_footer(cli):
    counted_every_way(cli, 2, with_bytes_before_footer(FIRST, b"an index of the writer's own" * 9))
    counted_every_way(cli, 0, EMPTY)
    counted_every_way(cli, 1, one_page(w.page(1, WORD), {15: [1]}))  # Not a Bloom filter's length.
    inner = parquet({"u": ["ann"]}, compression="none")
    outer = parquet({"u": [inner]}, compression="none", write_statistics=False)
    counted_every_way(cli, 1, with_bytes_before_footer(outer, bytes(2000)))


def test_numbers_of_rows_that_disagree(cli):
    page, two_columns = w.page(1, WORD), [w.leaf("k", w.INT32), w.leaf("g", w.INT32)]
    for content in (
        w.file(two_columns[:1], 0, (1, page)),
        w.file([w.leaf("k", w.INT32, w.REPEATED)], 0, (1, page)),
        w.file(two_columns, 1, (1, page), (2, page * 2)),
        w.file(two_columns, 1, (1, page * 2), (1, page)),
        one_page(page, rows=0),
        one_page(page, rows=2),
        one_page(page, footer={3: 0, 4: []}),
        one_page(page * 2, {7: len(page)}),
    ):
        cli.refuses(1, "damaged", "--all-columns", stdin=content)


def test_no_zeroed_byte_of_a_footer_loses_a_row(cli):
    content = parquet({"u": ["a", "b", "c"]}, store_schema=False, row_group_size=2)
    for at in range(len(content) - 8 - struct.unpack("<I", content[-8:-4])[0], len(content)):
        done = cli.run(stdin=content[:at] + b"\0" + content[at + 1 :])
        assert (done.returncode, done.stdout) in [(0, b"3\n"), (1, b""), (2, b"")], at


@pytest.mark.parametrize(
    ("element", "pack", "value", "low", "high"),
    [
        (w.leaf("k", w.INT32), struct.Struct("<i").pack, 9, -2, 1),
        (w.leaf("k", w.INT64), struct.Struct("<q").pack, -9, -2, -1),
        (w.leaf("k", w.INT32, more={6: 13}), struct.Struct("<I").pack, 1, 2, 2**31),
        (w.leaf("k", w.FLOAT), struct.Struct("<f").pack, 9, -2, -1),
        (w.leaf("k", w.DOUBLE), struct.Struct("<d").pack, 9, -2, 1),
        (w.leaf("k", w.FIXED, more={2: 2, 6: 5, 8: 4}), struct.Struct(">h").pack, 9, -2, 1),
        (w.leaf("k", w.FIXED, more={2: 2}), str.encode, "aa", "bb", "é"),
    ],
)
def test_a_minimum_above_the_maximum_prunes_nothing(cli, element, pack, value, low, high):
    def passing(least, greatest):
        chunk = (1, w.page(1, pack(value)), {12: {5: pack(greatest), 6: pack(least)}})
        content = w.file([element], 1, chunk, footer={7: [{1: {}}]})
        return cli.rows("--where", f"k={value}", stdin=content)[0]["records"]

    assert (passing(low, high), passing(high, low)) == (0, 1)


@pytest.mark.parametrize("codec", [5, 7])
def test_lz4_frames_in_pages(cli, codec):
    body = pa.compress(struct.pack("<3i", 7, 8, 7), "lz4", asbytes=True)
    content = one_page(w.page(3, body, header={2: 12}), {4: codec}, rows=3)
    assert values_of(cli, content) == {"7": 2, "8": 1}
    content = one_page(w.page(3, body[:-1], header={2: 12}), {4: codec}, rows=3)
    cli.refuses(1, "not valid LZ4", stdin=content)


@pytest.mark.parametrize("is_annotated", [True, False])
def test_variant(cli, is_annotated):
    group = {3: w.REQUIRED, 4: "w", 5: 2, 10: {16: {}} if is_annotated else None}
    schema = [group, w.leaf("value", w.BYTES), w.leaf("metadata", w.BYTES), w.leaf("k", w.INT32)]
    spark = {1: "org.apache.spark.sql.parquet.row.metadata", 2: '{"name":"w","type":"variant"}'}
    footer = {2: [{4: "schema", 5: 2}, *schema], 5: None if is_annotated else [spark]}
    binary = (1, w.page(1, WORD + b"\0"))
    content = w.file(schema, 1, binary, binary, (1, w.page(1, WORD)), footer=footer)
    for name in ("w", "w.metadata", "w.value", "w.user", "w[]"):
        cli.refuses(2, "'w' is a VARIANT", "-c", name, stdin=content)
    cli.refuses(2, "'w' is a VARIANT", "-c", "k", "--by", "w.value", stdin=content)
    cli.refuses(2, "there are 'w', 'k'", stdin=content)
    assert values_of(cli, content) == {"1": 1}
    assert [row["column"] for row in cli.rows("--all-columns", stdin=content)] == ["k"]
    assert b"'w' is a VARIANT" in cli.run("--all-columns", stdin=content).stderr


def as_bare_integers(typed, bare):
    """The file that arrow-rs writes, where only Arrow's schema has the types."""
    schema = base64.b64encode(pa.table(typed).schema.serialize())
    out = pa.BufferOutputStream()
    with pa.parquet.ParquetWriter(out, pa.table(bare).schema, store_schema=False) as writer:
        writer.write_table(pa.table(bare), row_group_size=1)
        writer.add_key_value_metadata({"ARROW:schema": schema})
    return out.getvalue().to_pybytes()


@pytest.mark.parametrize(
    ("kind", "numbers", "condition"),
    [
        (pa.timestamp("s"), [1773531000, 86400], "k>2026-03-14T23:00"),
        (pa.timestamp("s", "Asia/Tokyo"), [1773531000, 86400], "k>2026-03-15T00:00"),
        (pa.date64(), [1773446400_000, 0], "k=2026-03-14"),
        (pa.time32("s"), [3600, 60], "k>=01:00:00"),
        (pa.duration("s"), [3600, 60], "k>60"),
    ],
)
def test_types_that_only_the_schema_of_arrow_has(cli, kind, numbers, condition):
    integers = pa.array(numbers, f"int{kind.bit_width}")
    values = integers.view(kind)
    typed = {"k": values, "list": pa.ListArray.from_arrays([0, 2, 2], values)}
    bare = {"k": integers, "list": pa.ListArray.from_arrays([0, 2, 2], integers)}
    content = as_bare_integers(
        typed | {"coded": values.dictionary_encode()}, bare | {"coded": integers}
    )
    wanted = values_of(cli, parquet(typed))
    assert values_of(cli, content) == values_of(cli, content, "coded") == wanted
    assert values_of(cli, content, "list[]") == wanted | {None: 1}
    where = ["--where", condition, "--time-zone", "Europe/Berlin"]
    assert cli.counts("-c", "k", *where, stdin=content) == [1]


@pytest.mark.parametrize(("zone", "day"), [(None, "15"), ("UTC", "14"), ("Asia/Tokyo", "14")])
def test_the_zone_of_int96(cli, zone, day):
    times = pa.array([1773540000], pa.timestamp("s", zone))  # 02:00 on 15 March
    columns = {"t": times, "s": pa.StructArray.from_arrays([times], ["t"])}
    content = parquet(columns, use_deprecated_int96_timestamps=True)
    for name in ("t", "s.t"):
        daily = ["--time", name, "--every", "1d", "--time-zone", "America/New_York"]
        (row,) = cli.rows("-c", "t", *daily, stdin=content)
        assert row["start"].startswith(f"2026-03-{day}")


def test_int96_that_has_wrapped_around_in_spark(cli):
    micros_a_day = datetime.timedelta(days=1) // datetime.timedelta(microseconds=1)
    before_day_0 = 2**64 - (9089380393200_000_000 + 2_440_588 * micros_a_day)
    days, micros = divmod(before_day_0, micros_a_day)
    page = w.page(1, struct.pack("<qi", -1000 * micros, -days))
    assert values_of(cli, one_page(page, physical=w.INT96)) == {"290000-12-30T23:00:00Z": 1}
