"""Where --save writes, and what is left of what was there."""

import json
import os
import pty
import signal
import subprocess
import sys
import time

import pytest

as_root = pytest.mark.skipif(os.geteuid() != 0, reason="it takes root to change owners and mounts")
KEYS = b"a\nb\n"


@pytest.fixture
def sketch(cli):
    cli.text("--save", "plain", stdin=KEYS)
    content = (cli.folder / "plain").read_bytes()
    (cli.folder / "plain").unlink()
    return content


@pytest.mark.parametrize("name", ["-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"])
def test_to_standard_output(cli, sketch, name):
    done = cli.run("--save", name, stdin=KEYS)
    assert (done.returncode, done.stdout, done.stderr) == (0, sketch, b"2\n")
    merged = cli.run("merge", "--json", "--save", name, "-", stdin=sketch)
    assert merged.stdout == sketch
    assert b'"estimate":2' in merged.stderr
    second = cli.run("moments", "--save", name, stdin=KEYS).stdout
    assert cli.rows("inspect", "-", stdin=second)[0]["kind"] == "f2"

    log = cli.write("log", "before\n")
    with log.open("ab") as file:
        assert cli.run("--save", name, stdin=KEYS, stdout=file).returncode == 0
    assert log.read_bytes() == b"before\n" + sketch
    assert os.listdir(cli.folder) == ["log"]


def test_standard_output_takes_one_sketch_and_no_terminal(cli):
    cli.refuses(2, "needs a file", "--save", "-", "--watch", "1s")
    terminal, other_end = pty.openpty()
    cli.refuses(2, "terminal", "--save", "-", stdout=other_end)
    os.close(terminal)
    os.close(other_end)


@pytest.mark.parametrize("kind", ["memfd", "deleted", "named", "appending"])
def test_to_an_open_file(cli, sketch, kind):
    path = cli.write("file", "")
    flags = os.O_RDWR | (os.O_APPEND if kind == "appending" else 0)
    number = os.memfd_create("sketch") if kind == "memfd" else os.open(path, flags)
    if kind in ("memfd", "deleted"):
        path.unlink()
    old = b"x" * 100
    os.write(number, old)
    assert cli.text("--save", f"/dev/fd/{number}", stdin=KEYS, pass_fds=[number]) == "2\n"
    assert os.pread(number, 1000, 0) == (old if kind == "appending" else b"") + sketch
    assert os.listdir(cli.folder) == ([] if kind in ("memfd", "deleted") else ["file"])
    os.close(number)


def test_an_input_is_not_overwritten(cli):
    path = cli.write("keys", KEYS)
    for name, status in [("keys", 2), ("/dev/stdin", 2)]:
        with path.open("rb") as file:
            done = subprocess.run(
                [cli.path, "--save", name], stdin=file, cwd=cli.folder, capture_output=True
            )
        assert (done.returncode, path.read_bytes()) == (status, KEYS)


@as_root
def test_a_replaced_file_keeps_its_owner_and_mode(cli, sketch):
    path = cli.write("old", "old")
    os.chown(path, 1234, 4321)
    path.chmod(0o640)
    cli.text("--save", path, stdin=KEYS)
    status = path.stat()
    assert (status.st_uid, status.st_gid, status.st_mode & 0o777) == (1234, 4321, 0o640)
    assert path.read_bytes() == sketch


@as_root
@pytest.mark.parametrize("folder_mode", ["rw", "ro"])
def test_to_a_bind_mounted_file(cli, sketch, folder_mode):
    if subprocess.run(["unshare", "--mount", "true"]).returncode != 0:
        pytest.skip("this system allows no mount namespace")
    volume = cli.write("volume", "x" * 100)
    (cli.folder / "in").mkdir()
    cli.write("in/file", "")
    script = f"""mount --bind -o {folder_mode} in in; mount --bind volume in/file
    "$0" --save in/file"""
    command = ["unshare", "--mount", "sh", "-ec", script, cli.path]
    subprocess.run(command, input=KEYS, cwd=cli.folder, check=True, stdout=sys.stderr)
    assert volume.read_bytes() == sketch
    assert os.listdir(cli.folder / "in") == ["file"]


@pytest.mark.parametrize(
    "names",
    [
        ("access.log", "access.log.1"),
        ("access.log", "access.log-20260314.gz"),
        ("syslog.1", "syslog.2.gz"),
        ("day1", "day2"),
    ],
)
def test_a_forgotten_name_does_not_cost_the_first_log(cli, sketch, names):
    first, second = (cli.write(name, KEYS) for name in names)
    cli.refuses(2, "looks like an input", "--save", *names)
    assert first.read_bytes() == KEYS
    first.write_bytes(sketch)
    assert cli.text("--save", first, second) == "2\n"


def test_any_other_file_is_replaced(cli, sketch):
    old, keys = cli.write("keys.nuq", "old"), cli.write("keys.1", KEYS)
    assert cli.text("--save", old, keys) == "2\n"
    assert old.read_bytes() == sketch


interrupts = pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])


@interrupts
@pytest.mark.parametrize(
    ("command", "saves"),
    [(["count"], False), (["moments"], False), (["count", "--watch", "1h"], True)],
)
def test_an_interrupt_while_reading(cli, number, command, saves):
    with cli.start(*command, "--json", "--save", "a.nuq") as process:
        # More than a pipe holds, so the command is reading by the time this has been written.
        process.stdin.write(KEYS * 1_000_000)
        process.send_signal(number)
        row = json.loads(process.stdout.readline())
        assert (row["estimate"], row["partial"], process.wait()) == (2, True, 128 + number)
        said = process.stderr.read()
    assert said.endswith(b"partial, and was saved\n" if saves else b"partial, and was not saved\n")
    assert os.listdir(cli.folder) == (["a.nuq"] if saves else [])


@interrupts
def test_an_interrupt_while_saving(cli, number):
    os.mkfifo(cli.folder / "pipe")
    keys = cli.write("keys", "".join(f"{i}\n" for i in range(200_000)))
    with (
        cli.start("--exact", "--json", "--save", "pipe", keys) as process,
        open(cli.folder / "pipe", "rb") as pipe,
    ):
        process.send_signal(number)
        saved = pipe.read()
        printed, said = process.communicate()
    assert (process.returncode, "partial" in json.loads(printed)) == (128 + number, False)
    assert said.endswith(b"the result is complete, and was saved\n")
    assert cli.counts("merge", "-", stdin=saved) == [200_000]


@interrupts
def test_a_second_interrupt_ends_a_write_that_blocks(cli, number):
    os.mkfifo(cli.folder / "pipe")
    keys = cli.write("keys", "".join(f"{i}\n" for i in range(200_000)))
    with cli.start("--exact", "--save", "pipe", keys) as process, open(cli.folder / "pipe", "rb"):
        while process.poll() is None:
            process.send_signal(number)
            time.sleep(0.1)
    assert process.returncode == -number


@interrupts
def test_no_interrupt_leaves_a_temporary_file(cli, number):
    for delay in range(10):
        with cli.start("--watch", "1ms", "--save", "a.nuq", "-p", "20") as process:
            process.stdin.write(KEYS)
            process.stdout.readline()
            time.sleep(delay / 3000)
            process.send_signal(number)
            process.communicate()
        assert os.listdir(cli.folder) == ["a.nuq"]
