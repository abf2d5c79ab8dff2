"""Inputs unlike the workloads, on which a cliff would show."""

import itertools
import random
from collections.abc import Iterator
from pathlib import Path

MEGABYTES = 250


def _write(path: Path, head: str, lines: Iterator[str]) -> str:
    """A block of many lines, over and over."""
    if not path.exists():
        block = "".join(itertools.islice(lines, 1000))
        block += "".join(itertools.islice(lines, 8_000_000_000 // len(block)))
        with path.open("w") as file:
            file.write(head)
            file.writelines([block] * round(MEGABYTES * 1e6 / len(block)))
    return str(path)


def shapes(folder: Path) -> Iterator[tuple[str, str, str]]:
    """Each shape's name, its options and its files."""
    chance = random.Random(1)

    def word(shortest: int, longest: int) -> str:
        return chance.randbytes(longest).hex()[: chance.randint(shortest, longest)]

    def keys(shortest: int, longest: int) -> Iterator[str]:
        return (word(shortest, longest) + "\n" for _ in itertools.count())

    def rows(columns: int, quote: str) -> Iterator[str]:
        return (
            ",".join(quote + word(4, 16) + quote for _ in range(columns)) + "\n"
            for _ in itertools.count()
        )

    def header(columns: int) -> str:
        return ",".join(f"c{i}" for i in range(columns)) + "\n"

    yield "Keys of 1 to 3 bytes", "", _write(folder / "tiny.txt", "", keys(1, 3))
    yield "Keys of 4 to 8 bytes", "", _write(folder / "short.txt", "", keys(4, 8))
    yield "Keys of 241 to 600 bytes", "", _write(folder / "long.txt", "", keys(241, 600))
    yield (
        "Sorted keys",
        "",
        _write(folder / "sorted.txt", "", (f"key{i:012}\n" for i in itertools.count())),
    )
    yield (
        "Long runs of one value",
        "",
        _write(folder / "runs.txt", "", (f"key{i // 50_000:012}\n" for i in itertools.count())),
    )
    yield "CSV, every field quoted", "-c c2", _write(folder / "quoted.csv", header(8), rows(8, '"'))
    yield (
        "CSV, 1 of 200 columns",
        "-c c150",
        _write(folder / "wide.csv", header(200), rows(200, "")),
    )
    yield "CSV, all of 200 columns", "--all-columns", str(folder / "wide.csv")

    small = folder / "small"
    if not small.exists():
        small.mkdir()
        for i in range(10_000):
            (small / f"{i}.csv").write_text(header(3) + "".join(itertools.islice(rows(3, ""), 60)))
    yield "10,000 files of 2 KB, lines", "", f"{small}/*"
    yield "10,000 files of 2 KB, a column", "-c c1", f"{small}/*"
