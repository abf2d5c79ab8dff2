"""This build beside another, on the work of the benchmark. Usage: bench/run against OTHER [TEXT]

OTHER is a build folder. Only the rows that have TEXT in them are run. It changes no page.
"""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

from bench.pages import ROOT
from bench.performance.bench import Bench
from bench.performance.files import PARQUET_WORK
from bench.performance.shapes import shapes
from bench.performance.timing import Contender, command, self_timed
from bench.workloads.store import store_as_array, store_as_parquet

WORK = (
    *("names.txt", "uuids.txt", "urls.txt", "few.txt", "-j 1 names.txt", "-j 64 names.txt"),
    *(f"-c user {file}" for file in ("events.csv", "events.jsonl", "mixed.jsonl", "events.json")),
    "-c user --by url events.csv",
    "-c user --time time --every 1h events.csv",
    "--exact names.txt",
    "--exact --max-memory 100M --spill . names.txt",
    "access.log -c path",
    "access.log -c ip -c agent --tuple --where status=200",
    "--sketch ull names.txt",
    "moments -k 2 names.txt",
    "moments -k 3 names.txt",
    *PARQUET_WORK,
)

# The values and the arguments of `nuniq.count`, made from `n`, which is 50 million integers.
IN_MEMORY = {
    "int64": "n, {}",
    "int64, exact": "n, {'sketch': 'exact'}",
    "int64 by 1,000 groups": "n, {'by': n % 1000}",
    "strings": "pyarrow.array(n[:20_000_000] * 7919).cast('string'), {}",
}
TIMED_COUNT = """
import time, numpy, pyarrow, nuniq
n = numpy.random.default_rng(1).integers(0, 30_000_000, 50_000_000)
values, options = {}
def once():
    start = time.perf_counter()
    nuniq.count(values, **options)
    return time.perf_counter() - start
print(0, min(once() for _ in range(3)))
"""


def rows(bench: Bench, builds: list[Path]) -> Iterator[tuple[str, list[Contender]]]:
    for work in (*WORK, *(f"{options} {files}" for _, options, files in shapes(bench.folder))):
        name = work.replace(f"{bench.folder}/", "").strip()
        yield name, [command(f"{build}/nuniq {work}") for build in builds]
    for name, arguments in IN_MEMORY.items():
        line = f'{sys.executable} -c "{TIMED_COUNT.format(arguments)}"'
        yield name, [self_timed(f"PYTHONPATH={build}/python {line}") for build in builds]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path)
    parser.add_argument("text", nargs="?", default="")
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    parser.add_argument("--folder", type=Path, default=ROOT / "build/workloads")
    parser.add_argument("--rounds", type=int, default=9)
    parser.add_argument("--patience", type=float, default=3)
    arguments = parser.parse_args()
    other = arguments.other.resolve()
    bench = Bench(arguments)
    store_as_parquet(bench.folder)
    store_as_array(bench.folder)
    print(f"{'The median of each, in seconds':55} {'this':>7} {'other':>7} {'ratio':>6}")
    for name, (ours, theirs) in rows(bench, [bench.build, other]):
        if arguments.text not in name:
            continue
        theirs()  # So that the input is in the page cache.
        times = bench.race({"this": ours, "other": theirs}).values()
        this, that = (each.seconds for each in times)
        print(f"{name:55} {this:7.3f} {that:7.3f} {this / that:6.2f}", flush=True)


if __name__ == "__main__":
    main()
