"""Windows, wide inputs, lists that multiply and threads, each at its limit."""

import json
import os
import random
import resource
import shutil
import subprocess
import tempfile

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from test_process import peak_megabytes, sanitized

MINUTES = ["-c", "u", "--time", "t", "--every", "1m"]


def minutes(users_by_minute):
    rows = (f"{1772323200 + 60 * at},{user}\n" for at, users in users_by_minute for user in users)
    return "t,u\n" + "".join(rows)


def allowed_megabytes(limit, threads):
    """What docs/groups.md states."""
    return 1.024 * (limit + limit / 16 + 50 + 8 * threads)


@pytest.mark.parametrize("window", [2, 7, 8, 9, 63, 64, 65, 73, 512, 600])
@pytest.mark.parametrize("kind", [[], ["--exact"]])
def test_a_window_of_any_length_has_just_its_keys(cli, window, kind):
    draw = random.Random(window)
    users = [{draw.randrange(2000) for _ in range(draw.choice([0, 1, 1, 5]))} for _ in range(1500)]
    users[0] = users[-1] = {0}
    cli.write("a.csv", minutes(enumerate(users)))
    assert cli.counts(*MINUTES, *kind, "--window", f"{window}m", "a.csv") == [
        len(set().union(*users[max(0, end - window) : end])) for end in range(1, len(users) + 1)
    ]


@sanitized
def test_a_long_window_takes_little_memory(cli):
    cli.write("a.csv", minutes((at, range(20 * at, 20 * at + 20)) for at in range(6000)))
    done, peak = peak_megabytes(cli, *MINUTES, "--window", "3d", "-j", "2", "a.csv")
    assert (done.returncode, done.stdout.count(b"\n")) == (0, 6001)
    assert peak < 50


@pytest.mark.parametrize("kind", [[], ["--exact"]])
def test_a_window_that_does_not_fit_fails_before_any_output(cli, kind):
    cli.write("a.csv", minutes((at, range(30 * at, 30 * at + 30)) for at in range(800)))
    call = [*MINUTES, *kind, "-j", "1", "--save", "a.nuq", "a.csv"]
    whole = cli.text(*call, "--window", "512m")
    seen = set()
    for limit in (500, 750, 1000, 1500, 2000, 3000, 4500, 9000):
        (cli.folder / "a.nuq").unlink(missing_ok=True)
        done = cli.run(*call, "--window", "512m", "--max-memory", f"{limit}K")
        outcome = (done.returncode, done.stdout.decode(), (cli.folder / "a.nuq").exists())
        assert outcome in [(0, whole, True), (1, "", False)]
        if done.returncode == 0:
            seen.add("fits")
        elif cli.run(*call, "--max-memory", f"{limit}K").returncode == 0:
            assert b"--max-memory" in done.stderr
            seen.add("only the window does not fit")
    assert len(seen) == 2


def wide(columns, rows, groups):
    lines = (
        f"{1772323200 + 60 * (i % groups)},g{i % groups}" + f",{i}" * (columns - 2)
        for i in range(rows)
    )
    return "\n".join([",".join(f"c{i}" for i in range(columns)), *lines, ""])


@sanitized
@pytest.mark.parametrize("threads", [1, 8])
@pytest.mark.parametrize(
    "call",
    [
        "count --by c1",
        "count --by c1 --exact",
        "count --time c0 --every 1m",
        "count --exact",
        "count",
        "moments",
        "moments --exact",
    ],
)
@pytest.mark.parametrize(("columns", "rows"), [(10_000, 300), (1000, 5000)])
def test_many_columns_stop_at_the_memory_limit(cli, columns, rows, call, threads):
    cli.write("a.csv", wide(columns, rows, 1000))
    limits = ["--max-memory", "60M" if columns == 1000 else "100M", "-j", str(threads)]
    done, peak = peak_megabytes(cli, *call.split(), "--all-columns", *limits, "a.csv")
    assert (done.returncode, done.stdout) == (1, b"")
    assert b"--max-memory" in done.stderr
    assert peak < allowed_megabytes(int(limits[1][:-1]), threads)


@pytest.mark.parametrize("columns", [17, 100, 600])
@pytest.mark.parametrize("options", [[], ["--exact"], ["--max-memory", "64M"]])
def test_many_columns_count_right_on_many_threads(cli, columns, options):
    cli.write("a.csv", wide(columns, 1000, 40))
    call = ["--all-columns", "-j", "4", *options, "a.csv"]
    assert [(row["estimate"], row["records"]) for row in cli.rows(*call)] == (
        [(40, 1000)] * 2 + [(1000, 1000)] * (columns - 2)
    )
    assert [(row["estimate"], row["records"]) for row in cli.rows(*call, "--by", "c1")] == (
        [(1, 25)] * 80 + [(25, 25)] * 40 * (columns - 2)
    )


def write_records(cli, form, records):
    if form == "parquet":
        pq.write_table(pa.Table.from_pylist(records), cli.folder / "a.parquet")
        return "a.parquet"
    return cli.write("a.jsonl", "".join(json.dumps(record) + "\n" for record in records)).name


@pytest.mark.parametrize("form", ["jsonl", "parquet"])
@pytest.mark.parametrize(
    ("call", "lengths", "limit"),
    [
        ("-c u --by a[] --by b[]", (1000, 1001, 1), "1000000 groups"),
        ("-c u --by a[] --by b[] --by c[]", (3000, 3000, 3000), "1000000 groups"),
        ("-c u -c a[] --by b[]", (4000, 4000, 1), "10000000 pairs"),
    ],
)
def test_lists_that_multiply_too_far_are_refused(cli, form, call, lengths, limit):
    large = {name: list(range(length)) for name, length in zip("abc", lengths, strict=True)}
    small = {"a": [1], "b": [1], "c": [1]}
    records = [{"u": "ann", **small}, {"u": "bob", **large}, {"u": "eve", **small}]
    path = write_records(cli, form, records)
    cli.refuses(1, f"more than the limit of {limit} for one record", *call.split(), path)
    row = cli.rows(*call.split(), "--skip-bad", path)[0]
    assert (row["estimate"], row["records"], row["skipped"]) == (2, 2, 1)


@pytest.mark.parametrize("form", ["jsonl", "parquet"])
def test_lists_at_the_limit_and_fields_of_one_list_are_counted(cli, form):
    items = [{"k": 1, "v": 2}] * 4000
    path = write_records(cli, form, [{"u": "ann", "a": [1] * 1000, "b": [2] * 1000, "i": items}])
    assert cli.rows("-c", "u", "--by", "a[]", "--by", "b[]", path)[0]["records"] == 1_000_000
    assert cli.rows("-c", "i[].v", "--by", "i[].k", "--by", "i[].v", path)[0]["records"] == 4000


NUMBERS = b"".join(b"%d\n" % (i % 50_000) for i in range(3_000_000))


@sanitized
@pytest.mark.parametrize("kilobytes", [150_000, 400_000, 1_000_000])
def test_threads_make_do_with_little_address_space(cli, kilobytes):
    def restrict():
        resource.setrlimit(resource.RLIMIT_AS, (kilobytes << 10,) * 2)

    assert cli.counts("-j", 64, cli.write("a", NUMBERS), preexec_fn=restrict) == [50_000]


@sanitized
@pytest.mark.parametrize("processes", [1, 4])
def test_the_count_goes_on_when_the_system_refuses_threads(cli, processes):
    # The limit does not bind root. Another user may be unable to reach the build folder.
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        done = subprocess.run(
            [shutil.copy(cli.path, folder), "-j", "64"],
            input=NUMBERS,
            capture_output=True,
            timeout=120,
            user=65534 if os.geteuid() == 0 else None,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NPROC, (processes + 1,) * 2),
        )
    assert (done.returncode, done.stdout, done.stderr) == (0, b"50000\n", b"")
