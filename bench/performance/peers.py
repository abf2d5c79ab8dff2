"""One query on one peer, in a process of its own. Usage: peers.py PEER FILE count|exact|by THREADS

It prints the answer and the seconds that the query took, without the time to start Python and
import. For `by`, the answer is the sum over the groups.
"""

import sys
import time
from collections.abc import Callable

Query = Callable[[], float]


def duckdb_query(path: str, work: str, threads: int) -> Query:
    import duckdb

    user = "columns={'user': 'VARCHAR'}"
    source = f"read_csv('{path}', {user}, header=false, quote='', auto_detect=false)"
    if path.endswith(".csv"):
        source = f"read_csv('{path}', all_varchar=true, header=true, quote='\"', escape='\"')"
    if path.endswith(".jsonl"):
        source = f"read_ndjson('{path}', {user})"
    count = "count(distinct user)" if work == "exact" else "approx_count_distinct(user)"
    sql = f"select {count} n from {source}"
    connection = duckdb.connect(config={"threads": threads})
    connection.execute("set enable_progress_bar = false")
    return lambda: float(
        connection.sql(
            f"select sum(n) from ({sql} group by url)" if work == "by" else sql
        ).fetchall()[0][0]
    )


def clickhouse_query(path: str, work: str, threads: int) -> Query:
    import chdb

    source = f"file('{path}', LineAsString, 'user String')"
    if path.endswith((".csv", ".jsonl")):
        form = "CSVWithNames" if path.endswith(".csv") else "JSONEachRow"
        source = f"file('{path}', {form}, 'user String{', url String' if work == 'by' else ''}')"
    sql = f"select {'uniqExact' if work == 'exact' else 'uniq'}(user) n from {source}"
    if work == "by":
        sql = f"select sum(n) from ({sql} group by url)"
    chdb.query("select 1")
    return lambda: float(str(chdb.query(f"{sql} settings max_threads = {threads}")))


def polars_query(path: str, work: str, threads: int) -> Query:
    import polars

    def run() -> float:
        schema = {"user": polars.String}
        if path.endswith(".jsonl"):
            frame = polars.scan_ndjson(path, schema=schema)
        elif path.endswith(".csv"):
            frame = polars.scan_csv(path, infer_schema=False)
        else:
            frame = polars.scan_csv(path, has_header=False, quote_char=None, schema=schema)
        user = polars.col("user")
        if work == "by":
            frame = frame.group_by("url").agg(user.n_unique()).select(user.sum())
        else:
            frame = frame.select(user.n_unique() if work == "exact" else user.approx_n_unique())
        return float(frame.collect(engine="streaming").item())

    return run


def datasketches_query(path: str, work: str, threads: int) -> Query:
    import datasketches

    def run() -> float:
        sketch = datasketches.hll_sketch(16, datasketches.HLL_8)
        with open(path) as lines:
            for line in lines:
                sketch.update(line)
        return float(sketch.get_estimate())

    return run


def main() -> None:
    peer, path, work, threads = sys.argv[1:]
    makers = {
        "DuckDB": duckdb_query,
        "ClickHouse": clickhouse_query,
        "Polars": polars_query,
        "datasketches": datasketches_query,
    }
    query = makers[peer](path, work, int(threads))
    start = time.perf_counter()
    print(query(), time.perf_counter() - start)


if __name__ == "__main__":
    main()
