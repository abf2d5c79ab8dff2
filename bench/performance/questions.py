"""Analysts' questions, beside DuckDB, ClickHouse and Polars. Usage: bench/run questions [NAME...]

Each engine gets its faster way to an answer, approximate or exact. Where the question is exact, it
gets only the exact one. Its start-up is not charged, and nuniq's is. This changes no page.
"""

import argparse
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import chdb
import duckdb
import polars as pl

from bench.pages import ROOT
from bench.workloads.tables import write_tables


@dataclass
class Question:
    source: str
    keys: str  # One count for each name; with `together`, one count of the tuple.
    by: str = ""
    present: str = ""  # Only rows where this text column is not empty.
    top: int = 0
    exact: bool = False
    together: bool = False

    def arguments(self) -> list[str]:
        words = [word for key in self.keys.split() for word in ("-c", key)]
        words += [word for name in self.by.split() for word in ("--by", name)]
        words += ["--where", f"{self.present}!="] * bool(self.present) + [
            "--top",
            str(self.top),
        ] * bool(self.top)
        return words + ["--exact"] * self.exact + ["--tuple"] * self.together

    def sql(self, table: str, count: str) -> str:
        keys = [f"({', '.join(self.keys.split())})"] if self.together else self.keys.split()
        by = ", ".join(self.by.split())
        counts = ", ".join(f"{count.format(key)} as n{i}" for i, key in enumerate(keys))
        return (
            f"select {by + ', ' if by else ''}{counts} from {table}"
            + f" where {self.present} <> ''" * bool(self.present)
            + f" group by {by}" * bool(by)
            + f" order by n0 desc limit {self.top}" * bool(self.top)
        )

    def polars(self, path: str, exact: bool) -> None:
        frame = (
            pl.scan_csv(path)
            if path.endswith(".csv")
            else pl.scan_parquet(path, hive_partitioning="*" in path)
        )
        if self.present:
            frame = frame.filter(pl.col(self.present) != "")
        keys = (
            [pl.struct(self.keys.split())]
            if self.together
            else [pl.col(key) for key in self.keys.split()]
        )
        counts = [
            (key.n_unique() if exact else key.approx_n_unique()).alias(f"n{i}")
            for i, key in enumerate(keys)
        ]
        frame = frame.group_by(self.by.split()).agg(counts) if self.by else frame.select(counts)
        (frame.top_k(self.top, by="n0") if self.top else frame).collect()

    def peers(self, folder: Path) -> dict[str, Callable[[], object]]:
        path = (
            f"{folder / self.source}/*/*.parquet"
            if (folder / self.source).is_dir()
            else str(folder / self.source)
        )
        ways: dict[str, Callable[[], object]] = {
            "DuckDB exact": lambda: duckdb.sql(
                self.sql(f"'{path}'", "count(distinct {})")
            ).to_arrow_table(),
            "ClickHouse exact": lambda: chdb.query(self.sql(f"file('{path}')", "uniqExact({})")),
            "Polars exact": lambda: self.polars(path, exact=True),
        }
        return (
            ways
            if self.exact
            else {
                "DuckDB": lambda: duckdb.sql(
                    self.sql(f"'{path}'", "approx_count_distinct({})")
                ).to_arrow_table(),
                "ClickHouse": lambda: chdb.query(self.sql(f"file('{path}')", "uniq({})")),
                "Polars": lambda: self.polars(path, exact=False),
                **ways,
            }
        )


LINEITEM = "tpch/lineitem.parquet"
QUESTIONS = {
    "users": Question("hits.parquet", "UserID"),
    "users-exact": Question("hits.parquet", "UserID", exact=True),
    "phrases-exact": Question("hits.parquet", "SearchPhrase", exact=True),
    "urls": Question("hits.parquet", "URL"),
    "regions": Question("hits.parquet", "UserID", by="RegionID", top=10),
    "regions-exact": Question("hits.parquet", "UserID", by="RegionID", top=10, exact=True),
    "phones-exact": Question(
        "hits.parquet",
        "UserID",
        by="MobilePhoneModel",
        present="MobilePhoneModel",
        top=10,
        exact=True,
    ),
    "by-phrase-exact": Question(
        "hits.parquet", "UserID", by="SearchPhrase", present="SearchPhrase", top=10, exact=True
    ),
    "sorted-keys": Question(LINEITEM, "l_orderkey"),
    "prices": Question(LINEITEM, "l_extendedprice"),
    "pairs": Question(LINEITEM, "l_partkey l_suppkey", together=True),
    "by-supplier": Question(LINEITEM, "l_partkey", by="l_suppkey"),
    "by-order": Question(LINEITEM, "l_suppkey", by="l_orderkey", top=10),
    "eight-columns": Question(
        LINEITEM,
        "l_orderkey l_partkey l_suppkey l_quantity l_discount l_shipdate l_shipmode l_comment",
    ),
    "csv-by-flags": Question("tpch/lineitem.csv", "l_partkey", by="l_returnflag l_linestatus"),
    "cube": Question("app", "user", by="day country platform"),
    "small-files": Question("small", "user"),
}


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def compare(
    nuniq: str, folder: Path, question: Question, rounds: int = 3
) -> tuple[float, str, float]:
    """Our median time, and the name and median time of the fastest peer."""
    peers, first = question.peers(folder), {}
    for name, work in peers.items():
        try:
            first[name] = seconds(work)
        except Exception as error:  # An engine may lack the function for this type.
            print(f"{name}: {str(error)[:80]}", file=sys.stderr)
    command = [nuniq, *question.arguments(), str(folder / question.source)]
    # Only the two best peers run more than once.
    works = {name: peers[name] for name in sorted(first, key=first.__getitem__)[:2]}
    works["nuniq"] = lambda: subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    times = [{name: seconds(work) for name, work in works.items()} for _ in range(rounds)]
    medians = {name: statistics.median(row[name] for row in times) for name in works}
    ours, best = medians.pop("nuniq"), min(medians, key=medians.__getitem__)
    return ours, best, medians[best]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=", ".join(QUESTIONS))
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    parser.add_argument("--folder", type=Path, default=ROOT / "build/workloads/tables")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(QUESTIONS):
        parser.error(f"there is no question {min(unknown)!r}; --help lists them")
    write_tables(arguments.folder)
    leads = []
    for name in arguments.names or QUESTIONS:
        ours, peer, theirs = compare(
            str(arguments.build / "nuniq"), arguments.folder, QUESTIONS[name]
        )
        leads.append(theirs / ours)
        print(
            f"{name:18} {ours:6.3f} s   {peer:17} {theirs:6.3f} s   lead {leads[-1]:.2f}",
            flush=True,
        )
    mean = statistics.geometric_mean(leads)
    print(f"The geometric mean of the leads is {mean:.2f}, and the least is {min(leads):.2f}.")


if __name__ == "__main__":
    main()
