"""Ordinary inputs that take another path than a neighbour of the same size does."""

import datetime
import random
import re
from collections.abc import Callable, Iterator
from pathlib import Path

BYTES = 250_000_000


def neighbours(folder: Path) -> Iterator[tuple[str, str, str]]:
    """Each input's name, its arguments, and those of its neighbour."""
    with (folder / "events.csv").open() as events:
        header = events.readline()
        rows = "".join(events.readlines(BYTES // 25))
    own = folder / "neighbours"
    own.mkdir(exist_ok=True)

    def write(name: str, change: Callable[[str], str], encoding: str = "utf-8") -> Path:
        if not (own / name).exists():
            block = change(rows)
            copies = round(BYTES / len(block.encode(encoding)))
            with (own / name).open("w", encoding=encoding, newline="") as file:
                file.writelines([change(header), *[block] * copies])
        return own / name

    plain = f"-c user {write('plain.csv', str)}"
    for name, file, end in [
        ("CSV with `\\r\\r\\n`", "returns.csv", "\r\r\n"),
        ("CSV with a blank line after each row", "blank.csv", "\n\n"),
        ("CSV with `,,,,,` after each row", "commas.csv", "\n,,,,,\n"),
    ]:
        path = write(file, _replacing("\n", end))
        yield name, f"-c user {path}", plain
    yield "CSV in UTF-16", f"-c user {write('wide.csv', str, 'utf-16')}", plain
    yield "CSV with `--escape`", f"--escape '\\' {plain}", plain
    escaped = write(
        "escaped.tsv",
        lambda text: text.replace(", ", " ").replace(",", "\t").replace("ab", "a\\\tb"),
    )
    yield "TSV with `--escape`, and some escapes", f"--escape '\\' -c user {escaped}", plain
    bars = write("bars.txt", _replacing(",", "||"))
    yield "A delimiter of two characters", f"-d '||' -c user {bars}", plain

    daily = f"-c user --time time --every 1d {write('unsorted.csv', _with_random_times)}"
    yield "Unsorted times with `--time-zone`", f"--time-zone Europe/Berlin {daily}", daily

    for i in range(30):
        (own / f"{i}.list").write_text(
            "".join(f"u{key}\n" for key in range(2000 * i, 2000 * i + 50_000))
        )
    lists = f"{own}/*.list"
    yield (
        "`overlap` of 30 small inputs, beside `--exact`",
        f"overlap {lists}",
        f"overlap --exact {lists}",
    )


def _replacing(old: str, new: str) -> Callable[[str], str]:
    return lambda text: text.replace(old, new)


def _with_random_times(text: str) -> str:
    chance = random.Random(1)
    start = datetime.datetime(2026, 1, 1)
    return re.sub(
        r"(?m)^2026-[^,]*",
        lambda _: str(start + datetime.timedelta(seconds=chance.randrange(365 * 86_400))),
        text,
    )
