"""Tables in the shapes that analysts' benchmarks have. docs/performance.md describes them."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

MARCH_1 = 1_772_323_200


def skewed(random: np.random.Generator, size: int, values: int, power: float) -> np.ndarray:
    return (values * random.random(size) ** power).astype(np.int64)


def scrambled(numbers: np.ndarray) -> np.ndarray:
    return (numbers.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(1)).astype(
        np.int64
    )


def text(*parts: object) -> pa.Array:
    return pc.binary_join_element_wise(
        *(p if isinstance(p, str) else pc.cast(pa.array(p), pa.string()) for p in parts), ""
    )


def write_tpch(folder: Path) -> None:
    generator = Path(sys.executable).with_name("tpchgen-cli")
    subprocess.run([generator, "parquet", "-s", "3", "--output-dir", folder / "tpch"], check=True)
    subprocess.run(
        [generator, "csv", "-s", "1", "--tables", "lineitem", "--output-dir", folder / "tpch"],
        check=True,
    )


def write_hits(folder: Path, random: np.random.Generator) -> None:
    visits = 5_000_000
    user = skewed(random, visits, 6_000_000, 1.5)
    site, day = skewed(random, visits, 6_500, 6), random.integers(0, 30, visits)
    rows = np.repeat(np.lexsort((scrambled(user), day, site)), random.geometric(0.25, visits))
    user, site, day, size = user[rows], site[rows], day[rows], len(rows)
    home = scrambled(user) % 1_000_003 / 1_000_003
    phrase, page = skewed(random, size, 3_000_000, 4), skewed(random, size, 9_000_000, 5)
    pq.write_table(
        pa.table(
            {
                "CounterID": site.astype(np.int32),
                "EventTime": pa.array(
                    MARCH_1 + day * 86_400 + random.integers(0, 86_400, size),
                    pa.timestamp("s", "UTC"),
                ),
                "UserID": scrambled(user),
                "RegionID": (9_000 * home**7).astype(np.int32),
                "MobilePhoneModel": pc.if_else(
                    user % 17 == 0, text("model ", (165 * home**4).astype(np.int64)), ""
                ),
                "SearchPhrase": pc.if_else(
                    random.random(size) < 0.13,
                    text("купить ", phrase % 1_009, " недорого ", phrase),
                    "",
                ),
                "URL": text(
                    "https://site", page % 4_001, ".example/catalog/", page // 7, "/item?id=", page
                ),
            }
        ),
        folder / "hits.parquet",
        row_group_size=450_000,
    )


def write_app(folder: Path, random: np.random.Generator) -> None:
    countries = np.array([a + b for a in "ABCDEFGH" for b in "ABCDEFGHIJKLMNOPQRSTUVWXY"])
    events = np.array(["view", "search", "cart", "checkout", "purchase"])
    for day in range(90):
        size, known = 266_000, 400_000 + 40_000 * day
        user = np.repeat(known - 1 - skewed(random, size // 2, known, 3), 2)[
            random.permutation(size)
        ]
        table = pa.table(
            {
                "time": pa.array(
                    (MARCH_1 + day * 86_400) * 1_000
                    + np.sort(random.integers(0, 86_400_000, size)),
                    pa.timestamp("ms", "UTC"),
                ),
                "user": text("u-", scrambled(user)),
                "country": countries[
                    (200 * (scrambled(user) % 10_007 / 10_007) ** 5).astype(np.int64)
                ],
                "platform": np.array(["web", "ios", "android"])[
                    (user + (random.random(size) < 0.1)) % 3
                ],
                "event": events[skewed(random, size, 5, 4)],
                "item": skewed(random, size, 300_000, 3),
            }
        )
        name = f"day={np.datetime64('2026-03-01') + day}"
        (folder / "app" / name).mkdir(parents=True, exist_ok=True)
        pq.write_table(table, folder / "app" / name / "part-0.parquet", compression="zstd")
        for part in range(100 if day < 30 else 0):
            (folder / "small" / name).mkdir(parents=True, exist_ok=True)
            pq.write_table(
                table.slice(part * size // 100, size // 100),
                folder / "small" / name / f"part-{part}.parquet",
            )


def write_tables(folder: Path, seed: int = 1) -> None:
    """Leaves the folder alone if the last of its files is there."""
    if (folder / "app/day=2026-05-29/part-0.parquet").exists():
        return
    folder.mkdir(parents=True, exist_ok=True)
    random = np.random.default_rng(seed)
    write_tpch(folder)
    write_hits(folder, random)
    write_app(folder, random)
