import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent


class Command:
    """The command under test, run in a test's own folder."""

    def __init__(self, path, folder):
        self.path = path
        self.folder = folder

    def run(self, *arguments, stdin=b"", **options):
        options.setdefault("stdout", subprocess.PIPE)
        return subprocess.run(
            [self.path, *map(str, arguments)],
            input=stdin,
            stderr=subprocess.PIPE,
            cwd=self.folder,
            timeout=120,
            **options,
        )

    def start(self, *arguments, **options):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return subprocess.Popen(
            [self.path, *arguments], cwd=self.folder, bufsize=0, **pipes | options
        )

    def text(self, *arguments, **options):
        done = self.run(*arguments, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout.decode()

    def rows(self, *arguments, **options):
        return [
            json.loads(line) for line in self.text(*arguments, "--json", **options).split("\n")[:-1]
        ]

    def counts(self, *arguments, **options):
        return [row["estimate"] for row in self.rows(*arguments, **options)]

    def refuses(self, status, reason, *arguments, **options):
        done = self.run(*arguments, **options)
        assert (done.returncode, done.stdout or b"") == (status, b""), done.stderr
        assert reason in done.stderr.decode()

    def write(self, name, content):
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path


@pytest.fixture
def cli(tmp_path):
    return Command(Path(os.environ.get("NUNIQ", ROOT / "build/nuniq")).resolve(), tmp_path)


@pytest.fixture
def data():
    """Public files that are not part of the project."""
    if "NUNIQ_DATA" in os.environ:
        folder = Path(os.environ["NUNIQ_DATA"])
        assert folder.is_dir(), f"NUNIQ_DATA names {folder}, which is no folder"
        return folder
    folder = ROOT.parent / "shared/data"
    if not folder.is_dir():
        pytest.skip("the public data files are absent; NUNIQ_DATA names their folder")
    return folder


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item):
    """Where the public files are named, a test of them that is skipped for any reason fails."""
    report = (yield).get_result()
    reads_data = "data" in getattr(item, "fixturenames", ())
    if report.skipped and reads_data and "NUNIQ_DATA" in os.environ:
        report.outcome = "failed"
        report.longrepr = f"NUNIQ_DATA is set, but this test was skipped: {report.longrepr}"
