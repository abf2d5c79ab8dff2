"""How the engines answer a question.

Usage: python -m bench.performance.question_peers FOLDER NAME PEER

Each imports only its own library, so that its memory can be measured in a process of its own.
"""

import functools
import sys
from collections.abc import Callable
from pathlib import Path

from bench.performance.question_list import MORE_QUESTIONS, QUESTIONS, Question


def _sql(question: Question, table: str, count: str) -> str:
    names = question.keys.split()
    keys = [f"({', '.join(names)})"] if question.together else names
    counts = [f"{count.format(key)} as n{i}" for i, key in enumerate(keys)]
    groups = question.by.split()
    return (
        f"select {', '.join(groups + counts)} from {table}"
        + (f" where {question.present} <> ''" if question.present else "")
        + (f" group by {', '.join(groups)}" if groups else "")
        + (f" order by n0 desc limit {question.top}" if question.top else "")
    )


def _duckdb(question: Question, path: str, exact: bool) -> None:
    import duckdb

    count = "count(distinct {})" if exact else "approx_count_distinct({})"
    duckdb.sql(_sql(question, f"'{path}'", count)).to_arrow_table()


def _clickhouse(question: Question, path: str, exact: bool) -> None:
    import chdb

    chdb.query(_sql(question, f"file('{path}')", "uniqExact({})" if exact else "uniq({})"))


def _polars(question: Question, path: str, exact: bool) -> None:
    import polars as pl

    if path.endswith(".csv"):
        frame = pl.scan_csv(path)
    else:
        frame = pl.scan_parquet(path, hive_partitioning="*" in path)
    if question.present:
        frame = frame.filter(pl.col(question.present) != "")
    names = question.keys.split()
    keys = [pl.struct(names)] if question.together else [pl.col(name) for name in names]
    counts = [
        (key.n_unique() if exact else key.approx_n_unique()).alias(f"n{i}")
        for i, key in enumerate(keys)
    ]
    frame = frame.group_by(question.by.split()).agg(counts) if question.by else frame.select(counts)
    (frame.top_k(question.top, by="n0") if question.top else frame).collect()


def peers(question: Question, folder: Path) -> dict[str, Callable[[], None]]:
    """Each engine's exact way and, unless the question is exact, its approximate one."""
    source = folder / question.source
    path = f"{source}/*/*.parquet" if source.is_dir() else str(source)
    engines = {"DuckDB": _duckdb, "ClickHouse": _clickhouse, "Polars": _polars}
    return {
        name + ", exact" * exact: functools.partial(engine, question, path, exact)
        for exact in ([True] if question.exact else [False, True])
        for name, engine in engines.items()
    }


if __name__ == "__main__":
    peers((QUESTIONS | MORE_QUESTIONS)[sys.argv[2]], Path(sys.argv[1]))[sys.argv[3]]()
