"""Runs two builds of the command on generated calls, and prints those on which they differ.

Usage: compare.py OLD NEW [CALLS [SEED]]. Each difference must be one that docs/upgrading.md lists.
It compares the exit status, the output, the saved bytes and the set of messages.
"""

import csv
import datetime as dt
import json
import random
import subprocess
import sys
import tempfile
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

NAMES = ["user", "country", "number", "price", "time", "day", "clock", "epoch"]
CONDITIONS = [
    *("country=DE", "country!=", "country=", "user~^[Uu]1", "number>=7", "number<3.5", "price>2"),
    *("time>=2026-03-10", "day<2026-03-20", "epoch>=2026-03-05", "user>u3", "part=a", "part>=b"),
]
SWITCHES = [
    *("--trim", "--ignore-case", "--null NA", "--null 7", "--skip-bad", "--exact", "--tuple"),
    *("--type text", "--type number", "--sketch ull", "-p 8", "-j 1", "-j 3"),
]
TIMES = ["--time time", "--time day", "--time epoch", "--time day --clock clock"]


def make_row(dice):
    time = dt.datetime(2026, 3, 1) + dt.timedelta(seconds=dice.randrange(30 * 86400))
    row = {
        "user": dice.choice(["u", "U", " u", "ü"]) + str(dice.randrange(300)),
        "country": dice.choice(["DE", "de", "FR", "NA", "FR "]),
        "number": dice.randrange(20),
        "price": dice.randrange(50) / 4,
        "time": time,
        "day": time.date(),
        "clock": str(time.time()),
        "epoch": int(time.replace(tzinfo=dt.timezone.utc).timestamp()),
    }
    return {name: None if dice.random() < 0.03 else value for name, value in row.items()}


def write_inputs(dice, folder):
    for part in ("a", "b"):
        rows = [make_row(dice) for _ in range(3000)]
        rows.sort(key=lambda row: row["number"] or 0)
        (folder / f"lake/part={part}").mkdir(parents=True)
        pq.write_table(
            pa.Table.from_pylist(rows), folder / f"lake/part={part}/0.parquet", row_group_size=500
        )
        with open(folder / f"{part}.csv", "w") as file:
            writer = csv.DictWriter(file, NAMES, lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)
        lines = (json.dumps(row, default=str) + "\n" for row in rows)
        (folder / f"{part}.jsonl").write_text("".join(lines))
        lines = (" ".join(str(row[name]).split()[-1] for name in NAMES) + "\n" for row in rows)
        (folder / f"{part}.txt").write_text("".join(lines))


def make_call(dice):
    inputs = dice.choice(["a.csv", "a.jsonl", "lake", "lake b.csv", "a.jsonl b.csv", "a.txt"])
    names = dice.sample(NAMES, dice.choice([1, 1, 2, 3]))
    words = ["--all-columns"] if dice.random() < 0.1 else [f"-c {name}" for name in names]
    words += dice.sample(SWITCHES, dice.randrange(4))
    words += [f"--where {each}" for each in dice.sample(CONDITIONS, dice.choice([0, 0, 1, 2]))]
    if dice.random() < 0.1:
        words = ["moments -k 0 -k 2 -k 3", *words]
    else:
        words += [f"--by {name}" for name in dice.sample(NAMES[:3], dice.choice([0, 0, 1, 2]))]
        if dice.random() < 0.4:
            words += [dice.choice(TIMES), dice.choice(["--every 1d", "--every 1w --window 2w"])]
            words += dice.choice([[], ["--time-zone America/New_York"]])
    text = " ".join([*words, dice.choice(["", "--json", "--csv"]), "--save saved.nuq", inputs])
    if inputs == "a.txt":
        for number, name in enumerate(NAMES, 1):
            text = text.replace(f"-c {name}", f"-f {number}").replace(f" {name}", f" {number}")
    return text.split()


def outcome(command, call, folder):
    saved = folder / "saved.nuq"
    saved.unlink(missing_ok=True)
    done = subprocess.run([command, *call], cwd=folder, capture_output=True, timeout=60)
    stored = saved.read_bytes() if saved.exists() else None
    return done.returncode, sorted(done.stderr.decode().splitlines()), done.stdout, stored


def main(old, new, calls=1000, seed=1):
    dice = random.Random(int(seed))
    differences = counted = 0
    with tempfile.TemporaryDirectory() as name:
        write_inputs(dice, Path(name))
        for _ in range(int(calls)):
            call = make_call(dice)
            before, after = (outcome(Path(each).resolve(), call, Path(name)) for each in (old, new))
            counted += after[0] == 0
            if before != after:
                differences += 1
                parts = ("status", "messages", "output", "saved bytes")
                unlike = [part for part, a, b in zip(parts, before, after, strict=True) if a != b]
                print(" ".join(call), f"differs in {unlike}:", before[:2], after[:2], sep="\n  ")
    print(f"{calls} calls, of which {counted} gave results and {differences} differed")
    return differences > 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
