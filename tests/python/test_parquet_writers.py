"""The files of each writer give the sketches that their values give through Arrow."""

import random

import chdb
import duckdb
import nuniq
import polars
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from support.tables import ALL, COMMON, paths_of, random_table


def summary(counts):
    return counts.to_bytes(), [(row.group, row.records, row.missing) for row in counts.results()]


def check(path, table):
    for name, values, rows in paths_of(table):
        groups = table["g"].take(rows)
        for by in ((), "g"):
            wanted = nuniq.Counts(name, by=by, sketch="exact")
            wanted.update(values, by=groups if by else None)
            found = nuniq.sketch_file(path, name, by=by, sketch="exact")
            assert summary(found) == summary(wanted), (name, by)


def encodings_for(kind):
    if kind in ("INT32", "INT64"):
        return ["PLAIN", "DELTA_BINARY_PACKED", "BYTE_STREAM_SPLIT"]
    return {
        "BOOLEAN": ["PLAIN", "RLE"],
        "BYTE_ARRAY": ["PLAIN", "DELTA_LENGTH_BYTE_ARRAY", "DELTA_BYTE_ARRAY"],
        "FIXED_LEN_BYTE_ARRAY": ["PLAIN", "DELTA_BYTE_ARRAY", "BYTE_STREAM_SPLIT"],
    }.get(kind, ["PLAIN", "BYTE_STREAM_SPLIT"])


@pytest.mark.parametrize("seed", range(60))
def test_pyarrow(tmp_path, seed):
    r, path = random.Random(seed), tmp_path / "a.parquet"
    table = random_table(r, ALL, r.choice([1, 100, 9000]))
    options = {
        "compression": r.choice(["none", "snappy", "gzip", "brotli", "lz4", "zstd"]),
        "data_page_version": r.choice(["1.0", "2.0"]),
        "data_page_size": r.choice([100, 5000, 1 << 20]),
        "write_batch_size": r.choice([7, 1024]),
        "dictionary_pagesize_limit": r.choice([200, 1 << 20]),
        "row_group_size": r.choice([2500, 10**6]),
        "write_page_checksum": r.random() < 0.5,
        "store_decimal_as_integer": r.random() < 0.5,
    }
    pq.write_table(table, path, **options)
    if seed % 2 == 1:
        leaves = pq.ParquetFile(path).schema
        chosen = {each.path: r.choice(encodings_for(each.physical_type)) for each in leaves}
        pq.write_table(table, path, **options, use_dictionary=False, column_encoding=chosen)
    check(path, table)


def write_with_duckdb(table, path, r):
    options = f"parquet_version {r.choice(['v1', 'v2'])}, compression {r.choice(['snappy', 'lz4'])}"
    duckdb.from_arrow(table).query("t", f"copy t to '{path}' ({options}, row_group_size 4096)")


def write_with_polars(table, path, r):
    polars.from_arrow(table).write_parquet(path, data_page_size=r.choice([500, None]))


def write_with_clickhouse(table, path, r):
    pq.write_table(table, f"{path}.in")
    codec = r.choice(["lz4", "zstd", "brotli"])
    chdb.query(
        f"insert into function file('{path}', Parquet) select * from file('{path}.in', Parquet) "
        f"settings output_format_parquet_compression_method = '{codec}'"
    )


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("write", [write_with_duckdb, write_with_polars, write_with_clickhouse])
def test_other_writers(tmp_path, write, seed):
    r, path = random.Random(seed), tmp_path / "a.parquet"
    write(random_table(r, COMMON, 6000), path, r)
    check(path, pq.read_table(path))


@pytest.mark.parametrize("seed", range(6))
def test_spark(spark, tmp_path, seed):
    r = random.Random(seed)
    pq.write_table(random_table(r, COMMON, 6000), tmp_path / "in.parquet")
    spark.conf.set("spark.sql.parquet.writeLegacyFormat", seed % 2 == 1)
    writer = spark.read.parquet(str(tmp_path / "in.parquet")).coalesce(1).write
    writer.option("parquet.writer.version", "v2" if seed % 3 == 0 else "v1")
    writer.option("parquet.page.size", 2000)
    writer.parquet(str(tmp_path / "out"), compression=r.choice(["snappy", "lz4", "gzip"]))
    check(tmp_path / "out", pq.read_table(tmp_path / "out"))


def test_int96_is_in_utc_if_spark_wrote_it(spark, tmp_path):
    def day_in_new_york(name):
        zone = {"every": "1d", "time_zone": "America/New_York"}
        (result,) = nuniq.sketch_file(tmp_path / name, "k", time="t", **zone).results()
        return result.start.day

    spark.conf.set("spark.sql.parquet.outputTimestampType", "INT96")
    spark.sql("SELECT 1 k, timestamp'2026-03-02 01:00:00Z' t").write.parquet(f"{tmp_path}/spark")
    assert day_in_new_york("spark") == 1
    local = pq.read_table(tmp_path / "spark")
    pq.write_table(local, tmp_path / "pandas", use_deprecated_int96_timestamps=True)
    assert day_in_new_york("pandas") == 2


def reference_table(path):
    if path.name == "incorrect_map_schema.parquet":  # pyarrow refuses its optional keys.
        return duckdb.read_parquet(str(path)).to_arrow_table()
    return pq.ParquetFile(path, coerce_int96_timestamp_unit="us").read()


def test_conformance_files(data):
    paths = sorted((data / "parquet-testing").glob("*.parquet"))
    assert len(paths) > 60
    for path in paths:
        for name, values, _ in paths_of(reference_table(path)):
            if path.name == "map_no_value.parquet" and name == "my_map_no_v[]":
                name += ".key"  # pyarrow has a map without values as a list.
            wanted = nuniq.Counts(name, sketch="exact")
            wanted.update(values)
            found = nuniq.sketch_file(path, name, sketch="exact")
            # pyarrow misreads the year 290,000, which has overflowed in that file.
            first = 1 if path.name == "int96_from_spark.parquet" else 0
            assert summary(found)[first:] == summary(wanted)[first:], (path.name, name)
            assert found.by_group() == wanted.by_group()
    encrypted = list((data / "parquet-testing").glob("*.encrypted"))
    assert len(encrypted) == 2
    for path in encrypted:
        with pytest.raises(nuniq.DataError, match="encrypted"):
            nuniq.sketch_file(path, all_columns=True)


def test_the_year_290000_from_spark(data):
    path = data / "parquet-testing/int96_from_spark.parquet"
    micros = [1704141296123456, 1704070800000000, 253402225200000000, 1735599600000000]
    wanted = nuniq.Counts("a", sketch="exact")
    wanted.update(pa.array([*micros, None, 9089380393200000000], pa.timestamp("us", "UTC")))
    assert summary(nuniq.sketch_file(path, "a", sketch="exact")) == summary(wanted)


def test_one_row_group_whose_pages_do_not_line_up(tmp_path):
    numbers = range(400_000)
    table = pa.table(
        {
            "g": [f"group {i % 3}" for i in numbers],
            "long": [f"{i % 70_000:020}" if i % 11 else None for i in numbers],
            "list": [[i, i // 2][: i % 3] for i in numbers],
        }
    )
    pq.write_table(table, tmp_path / "a.parquet", max_rows_per_page=10**7, data_page_size=300_000)
    check(tmp_path / "a.parquet", table)
