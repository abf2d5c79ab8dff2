"""nuniq inside other programs, and beside the libraries of their sketches."""

from functools import partial
from pathlib import Path
from typing import Any

from bench.pages import write_table
from bench.performance import engines, in_memory
from bench.performance.bench import PAGE, Bench, detail_rows
from bench.performance.timing import call, command
from bench.warehouses import systems


def estimate_by(system: Any, path: Path, precision: int) -> float:
    return float(system.build(path, "text", precision)[1])


def groups(bench: Bench) -> None:
    rows = []
    for name, truth, contenders in (*in_memory.group_races(), in_memory.exact_race()):
        rows += [row[:-1] for row in detail_rows(name, truth, bench.race(contenders))]
    write_table(PAGE, "groups", ["Work", "Tool", "Seconds", "Error"], rows)


def python(bench: Bench) -> None:
    rows = []
    for races in (in_memory.array_races(), in_memory.cluster_races()):
        for name, truth, contenders in races:
            rows += [row[:-1] for row in detail_rows(name, truth, bench.race(contenders))]
    write_table(PAGE, "python", ["Work", "Tool", "Seconds", "Error"], rows)


def in_engines(bench: Bench) -> None:
    rows = []
    for races in (engines.duckdb_races, engines.spark_races):
        for name, truth, contenders in races(bench.threads):
            for *row, megabytes in detail_rows(name, truth, bench.race(contenders)):
                rows.append([*row, "" if megabytes == "0" else megabytes])
    write_table(PAGE, "engines", ["Work", "Function", "Seconds", "Error", "Peak MB"], rows)


def warehouses(bench: Bench) -> None:
    rows = []
    names = Path("names.txt").resolve()
    for name, precision in {"postgres": 11, "bigquery": 15, "trino": 12, "theta": 12}.items():
        ours = command(f"{bench.nuniq} --compat {name} {names}")
        ours()  # So that the input is in the page cache.
        with systems.start(name) as system:
            theirs = call(partial(estimate_by, system, names, precision))
            times = bench.race({"ours": ours, "theirs": theirs})
        gain = times["theirs"].seconds / times["ours"].seconds
        rows.append([f"`{name}`", str(times["ours"]), str(times["theirs"]), f"{gain:.0f}"])
    header = ["`--compat`", "nuniq, seconds", "Its own library, seconds", "Library ÷ nuniq"]
    write_table(PAGE, "warehouses", header, rows)
