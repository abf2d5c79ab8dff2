import gzip
import os

import pytest
from test_parquet import USERS, groups, parquet


@pytest.fixture
def write(cli):
    def write(name, content=b""):
        (cli.folder / name).parent.mkdir(parents=True, exist_ok=True)
        return cli.write(name, content)

    return write


def test_files_of_any_format_with_columns_from_their_paths(cli, write):
    write("lake/day=1/a.parquet", USERS)
    write("lake/day=a%2Fb%3Dc%2541/deep/a.csv.gz", gzip.compress(b"user\neve\n"))
    write("lake/day=__HIVE_DEFAULT_PARTITION__/a", '{"user":"ann"}\n')
    write("lake/day=2/own.csv", "user,day\nann,3\n")
    for hidden in ("_SUCCESS", ".a.crc", "_temporary/a.csv"):
        write(f"lake/{hidden}", "other\n")
    (cli.folder / "lake/day=1/up").symlink_to("..")
    assert groups(cli, "-c", "user", "--by", "day", "lake") == {
        None: 1,
        "1": 2,
        "3": 1,
        "a/b=c%41": 1,
    }
    assert cli.run("-c", "user", "lake/").stderr == b""
    assert groups(cli, "-c", "user", "--by", "day", "lake/day=1/a.parquet") == {"1": 2}
    assert cli.counts("-c", "day", "lake") == [3]


def test_lines_and_all_columns(cli, write):
    write("logs/host=a/1", "k\nx\n")
    write("logs/host=b/1", "k\n")
    assert groups(cli, "--by", "host", "logs") == {"a": 2, "b": 1}
    assert cli.counts("--where", "host=b", "logs") == [1]
    assert [row["column"] for row in cli.rows("--all-columns", "logs")] == ["k", "host"]
    assert [row["column"] for row in cli.rows("--all-columns", "logs/host=a/1")] == ["k"]


def test_a_partition_that_cannot_match_is_not_read(cli, write):
    write("lake/day=2026-02-28/a", USERS[:4] + b"\x15" + bytes(40) + USERS[45:])
    write("lake/day=2026-03-01/a", USERS)
    (row,) = cli.rows("-c", "user", "--where", "day>=2026-03-01", "--where", "n<3", "lake")
    assert (row["estimate"], row["records"], row["filtered"]) == (2, 2, 6)
    cli.refuses(1, "the column 'user' is damaged", "-c", "user", "lake")


def test_a_column_that_only_some_files_have(cli, write):
    write("lake/a", parquet({"n": [9]}))
    write("lake/b", USERS)
    (row,) = cli.rows("-c", "user", "lake")
    assert (row["estimate"], row["records"], row["missing"]) == (2, 5, 2)
    assert b"lake/a: there is no column 'user'" in cli.run("-c", "user", "lake").stderr
    assert cli.counts("-c", "n", "--where", "user=", "lake") == [2]
    cli.refuses(2, "no column 'usr'", "-c", "n", "--by", "usr", "lake")


@pytest.mark.parametrize(
    ("mark", "name"),
    [
        ("_delta_log/0.json", "Delta"),
        (".hoodie/x", "Hudi"),
        ("metadata/v1.metadata.json", "Iceberg"),
    ],
)
def test_tables_with_deleted_rows(cli, write, mark, name):
    write(f"all/t/{mark}")
    path = write("all/t/data/day=1/a.parquet", USERS)
    for folder in ("all", "all/t", "all/t/data/day=1"):
        cli.refuses(1, f"{name} table", "-c", "user", folder)
    assert f"{name} table" in cli.run("-c", "user", path).stderr.decode()


def test_what_is_not_read(cli, write):
    write("empty/_SUCCESS")
    cli.refuses(1, "has no file to read", "empty")
    write("f/a", "x\n")
    write("f/_k=1/a", "y\n")
    os.mkfifo(cli.folder / "f/pipe")
    done = cli.run("f")
    assert done.stdout == b"1\n"
    assert b"f/pipe" in done.stderr
    assert b"f/_k=1" in done.stderr
    cli.refuses(2, "among the inputs", "--save", "f/a", "f")
    assert cli.counts("--save", "f/_a.nuq", "f") == [1]


@pytest.mark.parametrize("ending", ["", ".parquet"])
def test_a_partition_of_a_hudi_table(cli, write, ending):
    write(f"copy/2026/.hoodie_partition_metadata{ending}")
    path = write("copy/2026/a.parquet", USERS)
    for folder in ("copy", "copy/2026"):
        cli.refuses(1, "partition of a Hudi table", "-c", "user", folder)
    assert b"Hudi table" in cli.run("-c", "user", path).stderr
