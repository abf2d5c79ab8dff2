"""nuniq beside itself and beside the limits of the machine."""

import json
import re
import subprocess
from pathlib import Path

from bench.pages import write_block, write_table
from bench.performance import profile
from bench.performance.bench import PAGE, Bench
from bench.performance.neighbours import neighbours
from bench.performance.shapes import shapes
from bench.performance.timing import call, command, race
from bench.workloads.tables import write_tables


def features(bench: Bench) -> None:
    if not Path("urls.txt.gz").exists():
        subprocess.run("gzip -1 -k urls.txt", shell=True, check=True)
    Path("ten.txt").write_text("".join(f"{i}\n" for i in range(10)))
    if not Path("urls.zst").exists():
        subprocess.run(
            "bgzip -l 1 < urls.txt > urls.bgz && pzstd -q -c urls.txt > urls.zst",
            shell=True,
            check=True,
        )
    column = "nuniq -c user events.csv"
    pairs = [
        ("nuniq -j 1 names.txt", "nuniq names.txt"),
        ("nuniq -j 64 names.txt", "nuniq names.txt"),
        ("nuniq -j 64 -c user --by url events.csv", "nuniq -c user --by url events.csv"),
        ("nuniq -j 64 --exact names.txt", "nuniq --exact names.txt"),
        (
            "nuniq --exact --max-memory 100M --spill . names.txt",
            "LC_ALL=C sort -u -S 100M -T . names.txt | wc -l",
        ),
        *((f"nuniq -j 1 {file}", f"nuniq {file}") for file in ("urls.bgz", "urls.zst")),
        ("cat names.txt | nuniq -", "cat names.txt | wc -l"),
        ("nuniq urls.txt.gz", "zcat urls.txt.gz > /dev/null"),
        ("nuniq -c user --time time --every 1h events.csv", column),
        *(
            (f"nuniq --sketch {kind} names.txt", "nuniq --sketch hll names.txt")
            for kind in ("ull", "ell", "pcsa")
        ),
        *((f"nuniq moments -k {k} names.txt", "nuniq names.txt") for k in (2, 3)),
    ]
    rows = [[f"`{ours}`", f"`{other}`", *bench.ratio(ours, other)] for ours, other in pairs]
    header = ["A", "B", "A, seconds", "B, seconds", "A ÷ B", "Peak MB"]
    write_table(PAGE, "features", header, rows)
    start = race(
        {"": call(lambda: float(subprocess.check_output([bench.nuniq, "ten.txt"])))}, 200, 10
    )[""]
    write_block(
        PAGE,
        "start",
        f"A file of ten lines takes {1000 * start.seconds:.1f} ms from start to finish.",
    )


def steps(bench: Bench) -> None:
    write_tables(bench.folder / "tables")
    rows = []
    for work, runs in [
        *((file, 4) for file in ("names.txt", "urls.txt", "few.txt")),
        *((f"-c user {file}", 4) for file in ("events.csv", "mixed.jsonl")),
        ("-c user --by url events.csv", 1),
        ("--exact names.txt", 1),
        ("-c l_suppkey --by l_orderkey --top 10 tables/tpch/lineitem.parquet", 2),
        ("-c l_partkey --by l_suppkey tables/tpch/lineitem.parquet", 2),
        ("-c UserID --by RegionID --exact tables/hits.parquet", 4),
    ]:
        command(f"wc -l {work.split()[-1]}")()
        shares = profile.shares([str(bench.nuniq), "-j", "1", *work.split()], runs)
        unshared = shares["Loading"] + shares["Serial"]
        projected = 1 / (unshared + (1 - unshared) / 64)
        rows.append(
            [f"`{work}`", *(f"{share:.1%}" for share in shares.values()), f"{projected:.0f}"]
        )
    write_table(PAGE, "steps", ["Work", *profile.STEPS, "Projected gain on 64 cores"], rows)


def targets(bench: Bench) -> None:
    names = (
        subprocess.check_output([bench.nuniq, "--version"], text=True)
        .split("available:")[1]
        .split()
    )
    works = ["names.txt", "urls.txt", "few.txt", "-c user events.csv", "-c user mixed.jsonl"]
    times = [
        race(
            {name: command(f"NUNIQ_SIMD={name} {bench.nuniq} {work}") for name in names},
            3,
            bench.patience,
        )
        for work in works
    ]
    rows = [[name, *(f"{each[name].seconds:.2f}" for each in times)] for name in names]
    write_table(PAGE, "targets", ["Seconds", *(work.split()[-1] for work in works)], rows)


def other_shapes(bench: Bench) -> None:
    rows = [
        [name, *bench.ratio(f"nuniq {options} {files}", f"wc -l {files}")[:3]]
        for name, options, files in shapes(bench.folder)
    ]
    write_table(PAGE, "shapes", ["Input", "nuniq, seconds", "`wc -l`, seconds", "Ratio"], rows)


def beside_neighbours(bench: Bench) -> None:
    rows = [
        [name, *bench.ratio(f"nuniq {odd}", f"nuniq {plain}")[:3]]
        for name, odd, plain in neighbours(bench.folder)
    ]
    write_table(PAGE, "neighbours", ["Input", "Seconds", "Its neighbour", "Ratio"], rows)


def memory(bench: Bench) -> None:
    flags = [
        "filter=^(words_(bare|scalar|random|hash)|words<(Hll|Ull|Pcsa)|strings|lanes)",
        "format=json",
        "min_time=0.2",
        "repetitions=3",
        "enable_random_interleaving=true",
    ]
    output = subprocess.check_output(
        [bench.build / "bench/nuniq_bench", *(f"--benchmark_{flag}" for flag in flags)]
    )
    table: dict[str, dict[str, str]] = {}
    for run in json.loads(output)["benchmarks"]:
        if run.get("aggregate_name") == "median":
            distinct = re.search(r"distinct:(\d+)", run["name"])
            name = re.sub(r"/(distinct:\d+|real_time_median)", "", run["name"])
            nanoseconds = float(f"{run['per_key'] * 1e9:.3g}")
            table.setdefault(name, {})[distinct[1] if distinct else str(2**40)] = f"{nanoseconds:g}"
    rows = [
        [f"`{name}`", *(times.get(str(count), "") for count in (2**40, 50_000, 5000))]
        for name, times in sorted(table.items())
    ]
    write_table(
        PAGE,
        "memory",
        ["Nanoseconds a key", "All distinct", "50,000 distinct", "5,000 distinct"],
        rows,
    )
